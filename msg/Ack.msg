# The answer to an award.
# Generated from uav_auction.market.messages.Ack by tools/generate_messages.py.

string round  # of the award
DeedId deed  # of the award
Refusal[<=1] refusal  # present if the UAV declines, which is final for this deed
Expected[<=1] expected  # present if it has taken the task
float64 held_up_s  # by which traffic would put off a flight, if it declines for that [s]

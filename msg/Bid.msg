# A UAV's price, or why it has none.
# Generated from uav_auction.market.messages.Bid by tools/generate_messages.py.

string round  # the announcement that it answers
float64 price  # the lowest wins: J, or s where the soonest wins
float64 energy_j  # what the task adds to its schedule [J]
float64 lift_s  # when it would take off with a parcel that needs several carriers [s]
float64 delivery_s  # when it would drop the parcel off [s]
Refusal[<=1] refusal  # present if it does not bid
bool hopeless  # it would refuse even with nothing else to do, and a full battery
bool late  # after its due time, where rules allow that; such a bid comes last
PricePart[] surcharges  # what the market's price adds to energy_j
bool narrow  # it would have no time in hand, so it wins only if no other can

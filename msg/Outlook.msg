# What the coordinator expects of the orders to come.
# Generated from uav_auction.market.messages.Outlook by tools/generate_messages.py.

float64 time_price_w  # of each second in flight; it rises as the fleet fills up [W]
float64 wait_price_w  # of each second that a task stays in hand; it sets no speed [W]
Demand[] demand  # for each station; none once orders have ended
float64 hold_up_s  # by which traffic has lately put off the usual flight [s]

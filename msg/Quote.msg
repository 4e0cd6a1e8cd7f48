# A UAV's own price for its part of a deal. It binds the UAV until the deal is settled.
# Generated from uav_auction.market.messages.Quote by tools/generate_messages.py.

string deal  # of the proposal
bool accepted  # it can fly the proposed order
float64 added_j  # cost after the deal, less cost before: energy, and time at its prices [J]
float64 end_before_s  # its last drop-off without the deal [s]
float64 end_after_s  # and with it [s]
string detail  # why it does not accept
string[] late  # its tasks that are then after their due times
float64 until_s  # it must hear the settlement by then, to keep its reserved legs [s]

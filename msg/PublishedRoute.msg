# The part of a UAV's schedule that can still change.
# Generated from uav_auction.model.trading.PublishedRoute by tools/generate_messages.py.

string uav  # its id
UavType type  # its airframe
Condition condition  # what it plans with
Start start  # its state once the leg under way is over
Stop[] stops  # in flying order
string[] kept  # tasks that must stay with this UAV
int64 finished  # tasks delivered, which count as workload
Terms terms  # under which it can fly these stops
string[] skills  # its own and its type's
float64 least_hold_up_s  # after each flight, if it gives up all other time in hand [s]

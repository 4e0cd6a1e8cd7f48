# The run as the coordinator sees it.
# Generated from uav_auction.ros.wire.FleetState by tools/generate_messages.py.

string scenario  # its name
float64 time_s  # mission time [s]
int64 unannounced  # the scenario's tasks that are still to come
FleetView fleet  # every UAV, every open task, and the latest to have ended
string start  # the date and time at 0 s, as the scenario gives it
Place[<=1] origin  # of the plane on which points lie; absent in an x/y scenario
string leader  # which of two coordinators leads, and whether the other stands by
float64 highest_m  # above the ground, of any flight in cruise [m]
float64[<=1] ground_amsl_m  # absent unless the ground is known to be level [m]

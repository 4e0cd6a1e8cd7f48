# A UAV's heartbeat: all that the coordinator may not know yet.
# Generated from uav_auction.market.messages.Status by tools/generate_messages.py.

string birth  # names its journal
string run  # the run that it has joined; empty before its first briefing
int64 sequence  # grows with each status of one life
float64 deaf_s  # how long it has heard nothing from the coordinator [s]
int64 roster  # the version that it obeys; -1 before its first briefing
Uav uav  # as it began
Point at  # where it is, as far as it knows
float64 battery_j  # at the end of its last leg [J]
PublishedRoute route  # what can still change
float64 end_s  # its last planned drop-off [s]
Deed[] held  # deeds that it is to fly
Deed[] selling  # deeds that it is auctioning
Claim[] claims  # its own once cleared, and those that it has witnessed
Release[] released  # deeds given up
Flown[] flown  # its latest legs
Leg[] planned  # the leg under way; in a plan-only run, all legs once asked for
string deal  # the deal that it has quoted for and not seen settled
bool busy  # it has a leg, a deed or a deal in hand
bool withdrawn  # it obeys an order to stay out
string fault  # why its vehicle cannot fly; empty if it can
float64 recovered_s  # when it would have done its work and recharged [s]
int64 eased  # how often in this life something has happened that may undo a refusal
Holding[<=1] holding  # its bookings
Holding[] witnessed  # other UAVs' requests that it has answered
string waiting  # what keeps it on the ground, though it has somewhere to go
string[] closed  # the stations that it knows to be closed
bool restorable  # its vehicle waits only for an operator's restore
int64 restores  # of those that it has heard of
string[] cargo  # the tasks whose parcels it has lifted and not delivered
Expected[] expected  # for those, and for the tasks that it holds
string[] closures  # the names of those that it obeys

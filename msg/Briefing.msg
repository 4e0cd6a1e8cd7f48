# The coordinator's answer to a status.
# Generated from uav_auction.market.messages.Briefing by tools/generate_messages.py.

string run  # names the coordinator's journal
string birth  # the journal that it knows this UAV by
int64 life  # of the status that it has recorded
int64 sequence  # of that status
int64 legs  # how many of the UAV's legs it has recorded
Roster[<=1] roster  # present if the UAV's is out of date
bool ask  # the coordinator wants a new status at once
bool withdrawn  # the operator wants the UAV out
bool hold  # a sale is under way: better to wait on the ground
bool send_plan  # a plan-only run is over, and the coordinator wants the legs
Outlook outlook  # prices, and where demand has been
bool lull  # the fleet has long had nothing to do, so heartbeats may be sparse
Booking[] charges  # that are booked
int64 restores  # how often an operator has restored its vehicle
DeedId[] unloaded  # parcels that an operator has found, and it no longer has

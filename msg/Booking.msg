# A flight, a stay on a charger or a spot on the ground, kept for one UAV.
# Generated from uav_auction.model.booking.Booking by tools/generate_messages.py.

string uav  # whose it is
int64 number  # tells the UAV's bookings apart; a flight and the stand after it share one
string kind  # flight, charge or stand
float64 start_s  # take-off, the start of charging, or a stand's landing [s]
float64 end_s  # touch-down or the end of charging; infinite for a stand until the UAV has left [s]
string station  # where a charge takes place
Waypoint[] waypoints  # a flight from ground to ground; a stand's one spot
bool urgent  # it cannot wait: it was reserved, or the UAV is turning in the air
Leeway leeway  # what is kept free round it
bool spare  # a charge or a stay that no task needs, which gives way to one that is
float64 bid_j  # what a spare charge is worth; the lowest gives way first [J]
bool reserved  # it is for later on the route, and gives no leave to fly
string deal  # for which it was reserved

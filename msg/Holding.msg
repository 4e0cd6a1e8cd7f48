# All that one UAV has booked, and what it asks for. A higher serial replaces a lower.
# Generated from uav_auction.market.booking_messages.Holding by tools/generate_messages.py.

string uav  # its id
int64 serial  # grows with each change; a booking has the number at which it was asked for
Booking[] held  # granted, and not yet past
Booking[] wanted  # asked for, all or none
float64 since_s  # when it began to wait for them; the longest wait goes first [s]
int64 landed  # its flights up to this number are over
float64 by_s  # the first time that its route must keep [s]
string[] partners  # in the deal for which it wants reservations
bool pleads  # it knows of others in their way, and would have them asked to move
float64 held_up_s  # by which traffic has put off each of those flights, on average [s]

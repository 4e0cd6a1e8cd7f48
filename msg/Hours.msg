# A time in which an area is barred.
# Generated from uav_auction.model.closure.Hours by tools/generate_messages.py.

float64 from_s  # when it begins [s]
float64 until_s  # when it is over [s]

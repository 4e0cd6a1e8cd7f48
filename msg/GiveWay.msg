# The coordinator asks a UAV to step off a pad.
# Generated from uav_auction.market.booking_messages.GiveWay by tools/generate_messages.py.

Holding holding  # of the UAV that wants the pad

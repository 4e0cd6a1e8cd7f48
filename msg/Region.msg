# A polygon, a line or a point, and all that lies within a distance of it.
# Generated from uav_auction.ros.wire.Region by tools/generate_messages.py.

Place[] outline  # a polygon's corners, a line's two ends, or a circle's centre
float64 radius_m  # round the outline [m]
Hours[] hours  # within the restriction's times; none for all of them

# The limit that stopped something, and by how much.
# Generated from uav_auction.model.refusal.Refusal by tools/generate_messages.py.

string reason  # the limit: malformed, no_uav, too_heavy, skills, unsupported, outside_map, out_of_range, no_path, risk, wind, too_few_carriers, battery, duty, max_aboard, pickup_by, traffic, deadline, displaced, method, blocked, lost, cancelled, aboard, stopped
string detail  # one sentence with the figures
float64 miss  # by how much, in the limit's own unit: kg, J, s, m/s or fatalities/h

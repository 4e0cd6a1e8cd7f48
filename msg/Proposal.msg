# One UAV's part of a package deal.
# Generated from uav_auction.market.messages.Proposal by tools/generate_messages.py.

string deal  # unique in the run
DeedId[] keep  # the deeds that it is thought to hold now
Deed[] take  # the deeds that it would get
string[] order  # its tasks afterwards; what is not listed it gives up
Stop[] stops  # its route afterwards
int64 roster  # the sender's version; a UAV that obeys a later one waits for a repeat
string[] parties  # all the UAVs whose routes it changes
bool needed  # it places an order, so others are asked to make room for its legs

"""Without a PX4 build nothing flies them, so a change to the market could spoil them unseen."""

import pytest

import uav_auction
from uav_auction.ros.share import px4_scenario


@pytest.mark.parametrize("name", ["scenario", "corridor", "hub"])
def test_every_order_is_delivered_in_virtual_time(name):
    day = uav_auction.load(px4_scenario().with_stem(name))
    flown = uav_auction.simulate(day)
    assert (flown.unserved, uav_auction.check(day, flown)) == ((), [])

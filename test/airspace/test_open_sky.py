import subprocess
import sys

from support.scenarios import LIGHT, scenario, uav

from uav_auction.airspace.airspace import open_airspace
from uav_auction.model.geometry import Point, Track


def test_without_a_map_tracks_are_straight_and_free_of_risk():
    airspace = open_airspace(scenario([uav("u")]))
    origin, far = Point(0, 0), Point(300, 400)
    assert airspace.tracks(LIGHT, 1, [origin], [far]) == [[Track((origin, far), 500, 0)]]


def test_open_sky_imports_no_heavy_library():
    code = (
        "import sys, uav_auction.airspace.airspace;"
        "print(sorted({'numpy', 'shapely', 'pyproj'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"

"""`restrict --zone` keeps to a file's own times and heights, over a simulated fleet."""

import math
from dataclasses import replace

import pytest
import shapely
from support.maps import feature, write_features
from support.rig import C, Rig
from support.scenarios import scenario, task, uav
from support.web import RigFleet

import uav_auction
from uav_auction.model.closure import Hours
from uav_auction.model.errors import InputError
from uav_auction.model.geometry import length_m
from uav_auction.model.map_settings import MapSettings
from uav_auction.model.separation import Separation
from uav_auction.ros.restrictions import from_file, hours_text

DAY = scenario(
    [uav("a")], [], start="2026-05-04 14:00 UTC", separation=Separation(levels_m=(50, 80))
)


def wall(name, x_m=1000, hours="", **properties):
    begin, _, end = (f"2026-05-04T{each}Z" for each in hours.partition("-"))
    times = {"timeBegin": begin, "timeEnd": end} if hours else {}
    return feature(shapely.box(x_m - 50, -300, x_m + 50, 300), name=name, **times, **properties)


@pytest.fixture
def close(tmp_path):
    def close(*zones, day=DAY, **times):
        (rig := Rig(day)).run_to(60)
        fleet, path = RigFleet(rig), write_features(tmp_path / "z.json", *zones)
        restriction, notes = from_file(path, "file", times, fleet.status())
        assert fleet.restrict(restriction).accepted
        return rig, rig.world.hosts[C].agent.restrictions.zones["file"].closure, notes

    return close


def test_each_zone_bars_in_its_own_hours_and_check_holds_the_flights_to_them(close, tmp_path):
    orders = [
        task(f"p{n}", (2000 * (n % 2), 0), (2000 - 2000 * (n % 2), 0), announce_s=s, due_s=s + 500)
        for n, s in enumerate((700, 2000, 3700))
    ]
    day = replace(DAY, tasks=tuple(orders))
    rig, closure, notes = close(
        wall("race", 500, "14:10-14:30"), wall("fair", 1500, "15:00-15:30"), day=day
    )
    said = "from 14:10:00 until 15:30:00, each zone in its own hours"
    assert (hours_text(closure, day.start), notes) == (said, [])
    uav_auction.write(day, rig.finish(), tmp_path / "result.json")
    flown = uav_auction.read(day, tmp_path / "result.json")
    assert uav_auction.check(day, flown) == []
    legs = [leg for leg in flown.itineraries[0].legs if leg.tasks]
    assert [length_m(leg.path) > 2050 for leg in legs] == [True, False, True]

    (zone,) = flown.added_zones
    between = tuple(replace(area, hours=(Hours(1900, 3000),)) for area in closure.areas)
    moved = replace(zone, closure=replace(closure, areas=between))
    (found,) = uav_auction.check(day, replace(flown, added_zones=(moved,)))
    assert (found.rule, "carry p1" in str(found)) == ("no_fly", True)


def test_what_is_over_or_above_every_level_is_left_out_and_named(close):
    _, closure, notes = close(
        wall("upper level", 0, lower_m=70),
        wall("airway", 500, lower_m=150),
        wall("parade", 1000, "12:00-14:01"),
        wall("low", 1500, upper_m=10),
    )
    assert sorted(min(x_m for x_m, _ in area.outline) for area in closure.areas) == [-50, 1450]
    assert (closure.from_s, closure.until_s) == (0, math.inf)
    assert notes == [
        "airway: left out, being at other heights",
        "parade: left out, being over",
    ]
    with pytest.raises(InputError, match="it closes nothing; parade: left out"):
        close(wall("parade", 1000, "12:00-13:00"))


def test_times_that_the_operator_gives_replace_those_of_the_file(close):
    _, closure, _ = close(wall("a", 0, "12:00-13:00"), wall("b", 900, "16:00-17:00"), until_s=900)
    assert [(len(part.areas), part.spans_s) for part in closure.parts()] == [(2, ((0, 900),))]


def test_daily_hours_are_kept_and_ban_for_good_once_they_are_not_listed(close):
    daily = [{"schedule": [{"day": ["ANY"], "startTime": "15:00Z", "endTime": "16:00Z"}]}]
    ((_, _, spans_s),) = close(wall("school", applicability=daily))[1].parts()
    assert (spans_s[:2], spans_s[-1][1]) == (((3600, 7200), (90_000, 93_600)), math.inf)


def test_a_doubt_closes_more_and_says_so(close):
    zone = wall("mast", 1000, "16:00-17:00", lowerLimit="400 m AMSL")
    _, closure, (floor, times) = close(zone, day=replace(DAY, start="14:00"))
    assert (closure.from_s, closure.until_s) == (0, math.inf)
    assert ("map.ground_amsl_m" in floor, "`start` with a date" in times) == (True, True)
    with pytest.raises(InputError, match="mast: left out, being at other heights"):
        close(zone, day=replace(DAY, map=MapSettings(ground_amsl_m=240)))

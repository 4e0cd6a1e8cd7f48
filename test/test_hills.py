"""Flights over hills from end to end: planned, simulated, checked and written."""

import csv
import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from support.aircraft import QUAD, WINGED
from support.hills import hill_m, hilly, write_elevation
from support.maps import FRAME
from support.scenarios import HEAVY, LIGHT, station, task, uav
from support.skies import position, too_near

from uav_auction import plan, simulate
from uav_auction.airspace.airspace import open_airspace
from uav_auction.checker import Rule, check
from uav_auction.cli.main import cli
from uav_auction.flight.energy import energy_model
from uav_auction.formats.result import read_result, write_result
from uav_auction.formats.scenario.writer import write_scenario
from uav_auction.model.airframe import EnergySettings, Wind
from uav_auction.model.geometry import Point
from uav_auction.model.leg import Start
from uav_auction.model.profile import along
from uav_auction.model.px4_fleet import TERRAIN_STEP_M
from uav_auction.model.refusal import Reason
from uav_auction.model.separation import Separation
from uav_auction.routing.router import Router
from uav_auction.strategies import STRATEGIES
from uav_auction.traffic.levels import Levels
from uav_auction.traffic.sky import Flyer, Sky


@pytest.fixture(scope="module")
def hill(tmp_path_factory):
    return write_elevation(tmp_path_factory.mktemp("ground") / "hill.tif")


def only_leg(world):
    (leg,) = plan(world, "search").itineraries[0].legs
    return leg


def errand(elevation, start, end, kind=LIGHT, **fields):
    return hilly(elevation, [uav("u", start, kind)], [task("p", start, end)], **fields)


def with_leg(result, leg):
    return replace(result, itineraries=(replace(result.itineraries[0], legs=(leg,)),))


def test_a_steady_slope_costs_what_the_manual_says(tmp_path):
    ramp = write_elevation(tmp_path / "e.tif", lambda x_m, _: 500 + x_m / 10)
    level = only_leg(replace(errand(ramp, (0, 0), (1000, 0)), map=None))
    up, down = (only_leg(errand(ramp, (0, 0), (x_m, 0))) for x_m in (1000, -1000))
    hover_w = (1.5 * 9.81) ** 1.5 / (0.9 * math.sqrt(2 * 1.23 * 0.2)) / 0.8
    for leg, rate_mps, work_j in ((up, 3, 1.5 * 9.81 * 100 / 0.8), (down, 1.5, 0)):
        delay_s = math.hypot(1000 / 16, 100 / rate_mps) - 1000 / 16
        assert leg.end_s - level.end_s == pytest.approx(delay_s)
        assert leg.energy_j - level.energy_j == pytest.approx(delay_s * hover_w + work_j)


def test_level_ground_costs_nothing_and_needs_no_profile(tmp_path):
    world = errand(write_elevation(tmp_path / "e.tif", lambda *_: 240), (0, 0), (1000, 0))
    level = plan(replace(world, map=None), "search")
    assert replace(only_leg(world), profile=()) == level.itineraries[0].legs[0]
    assert check(world, level) == []


def test_check_rejects_a_flight_that_was_planned_without_the_hill(hill):
    world = errand(hill, (0, 0), (2000, 0))
    (found,) = check(world, plan(replace(world, map=None), "search"))
    assert found.rule is Rule.CLEARANCE
    assert "236.6 m below the ground" in found.detail


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda point: point._replace(ground_m=point.ground_m - 31), Rule.CLEARANCE),
        (lambda point: point._replace(ground_m=point.ground_m + 11), Rule.TERRAIN),
        (lambda point: point._replace(delay_s=0.9 * point.delay_s), Rule.TERRAIN),
        (lambda point: point._replace(delay_s=1.1 * point.delay_s), Rule.DURATION),
        (lambda point: point._replace(distance_m=point.distance_m / 2), Rule.TERRAIN),
        (lambda point: point._replace(ground_m=math.nan), Rule.CONTINUITY),
    ],
)
def test_check_rejects_a_false_profile(hill, change, rule):
    world = errand(hill, (0, 0), (2000, 0))
    result = plan(world, "search")
    (leg,) = result.itineraries[0].legs
    forged = with_leg(result, replace(leg, profile=tuple(map(change, leg.profile))))
    assert rule in {each.rule for each in check(world, forged)}


def test_check_rejects_a_climb_that_is_not_paid_for_and_a_hill_that_is_not_there(hill):
    world = errand(hill, (0, 0), (1000, 0))
    result = plan(world, "search")
    (leg,) = result.itineraries[0].legs
    cheap = replace(leg, energy_j=leg.energy_j - 500, battery_j=leg.battery_j + 500)
    assert [each.rule for each in check(world, with_leg(result, cheap))] == [Rule.ENERGY]
    assert [each.rule for each in check(replace(world, map=None), result)] == [Rule.TERRAIN]


def test_exports_follow_the_ground(tmp_path):
    def exported(world, kind):
        write_scenario(world, tmp_path / "s.yaml")
        write_result(plan(world, "search"), world, tmp_path / "r.json")
        files = [str(tmp_path / name) for name in ("s.yaml", "r.json", kind)]
        run = CliRunner().invoke(cli, ["export", *files[:2], "--format", kind, "-o", files[2]])
        assert run.exit_code == 0, run.output
        return tmp_path / kind

    hill = write_elevation(tmp_path / "e.tif", crs=FRAME.proj4)
    world = errand(hill, (0, 0), (2400, 0), frame=FRAME)
    world = replace(world, uavs=(replace(world.uavs[0], vehicle="px4"),))
    layer = json.loads((exported(world, "geojson") / "result.geojson").read_text())
    rows = csv.DictReader((exported(world, "csv") / "paths.csv").read_text().splitlines())
    (mission,) = (json.loads(each.read_text()) for each in exported(world, "qgc").iterdir())
    *cruise, _ = (item["params"][4:] for item in mission["mission"]["items"] if item["frame"] == 3)
    for points, step_m in (
        ([(lon, lat, up_m + hill_m(0, 0)) for lat, lon, up_m in cruise], TERRAIN_STEP_M),
        (layer["features"][0]["geometry"]["coordinates"], 0),
        ([[float(row[key]) for key in ("lon", "lat", "amsl_m")] for row in rows], 0),
    ):
        way = np.array([(*FRAME.to_local(lat, lon), height_m) for lon, lat, height_m in points])
        x_m, y_m, height_m = np.linspace(way[:-1], way[1:], 20).reshape(-1, 3).T
        above_m = height_m - hill_m(x_m, y_m)  # A mission goes down in steps, above the slope.
        assert 50 - 5.2 < above_m.min() <= above_m.max() < 50 + 5.2 + step_m


def town(hill, kinds, wind=None):
    draw = random.Random(3)

    def place():
        return draw.uniform(-500, 2500), draw.uniform(-1000, 1000)

    return hilly(
        hill,
        [uav(f"u{at}", place(), kind, charge=0.5) for at, kind in enumerate(kinds)],
        [task(f"p{at}", place(), place(), due_s=2400) for at in range(5)],
        [station("s", place(), 600), station("t", place())],
        energy=EnergySettings(wind=wind or Wind()),
    )


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_flies_every_kind_of_type_over_hills(hill, strategy, tmp_path):
    world = town(hill, (LIGHT, QUAD, WINGED))
    result = plan(world, strategy, time_limit_s=0.3 if "ga" in strategy else math.inf)
    write_result(result, world, tmp_path / "r.json")
    assert check(world, read_result(tmp_path / "r.json", world)) == []
    assert result.summary.delivered >= 3


@pytest.mark.parametrize("wind", [Wind(), Wind(4, 100)])
def test_the_search_sees_the_hills_as_the_proof_and_the_market_do(hill, wind):
    world = town(hill, (LIGHT, QUAD), wind)
    exact, search, market = (plan(world, name).summary for name in ("exact", "search", "market"))
    assert exact.delivered == 5
    assert search.energy_j == pytest.approx(exact.energy_j) == market.energy_j


def test_the_parcel_goes_to_the_uav_that_need_not_cross_the_hill(hill):
    uavs = [uav("behind", (2000, 0)), uav("plain", (-2100, 0))]
    world = hilly(hill, uavs, [task("p", (0, 0), (0, 500))])
    for case, winner in ((world, "plain"), (replace(world, map=None), "behind")):
        assert [each.uav for each in plan(case, "search").itineraries if each.legs] == [winner]


def test_carriers_share_one_profile_and_no_wing_joins_them(hill):
    slow = replace(HEAVY, max_climb_mps=1)
    uavs = [uav("a"), uav("b", kind=slow), uav("w", kind=WINGED)]
    parcel = task("p", (0, 0), (1000, 0), 1.6, carriers=2)
    world = hilly(hill, uavs, [parcel])
    for strategy in ("market", "asga"):
        result = plan(world, strategy)
        first, second = (leg for each in result.itineraries for leg in each.legs)
        assert first.profile == second.profile
        assert check(world, result) == []
    pinned = replace(parcel, earliest_s=900, due_s=900)
    for case in (world, replace(world, map=None)):
        router = Router(case, WINGED, open_airspace(case))
        refusal = router.schedule(Start(Point(0, 0), 0, WINGED.battery_j), [pinned])
        assert refusal.reason is Reason.UNSUPPORTED


def true_samples(world, leg):
    model, rows = energy_model(world.at_level(leg.altitude_m).energy, LIGHT), []
    for after_s in np.linspace(1e-9, leg.end_s - leg.start_s - 1e-9, 200).tolist():
        at, height_m, done_m = position(model, leg, after_s)
        rows.append((*at, along(leg.profile, done_m).ground_m + height_m, leg.start_s + after_s))
    return np.array(rows)


def test_bookings_and_check_keep_uavs_apart_by_true_heights(hill):
    """On this flank, 30 m across make up for the 15 m between two levels."""
    rule, draw, verdicts = Separation(30, 10, 10, (40, 55)), random.Random(1), []
    world = hilly(hill, [uav("a"), uav("b")], separation=rule, energy=EnergySettings("phased"))
    sky, flyers = Sky(world), [Flyer(name, LIGHT) for name in "ab"]
    levels, template = Levels(world, flyers[0], open_airspace(world)), plan(world, "search")
    for _ in range(30):
        legs = []
        for level_m in rule.levels_m:
            start, end = (Point(draw.uniform(500, 750), draw.uniform(-90, 90)) for _ in "ab")
            leg = levels.flight(Start(start, draw.uniform(0, 30), LIGHT.battery_j), end)
            legs.append(levels.reflown(leg, 0, level_m, leg.track, leg.speed_mps))
        ours, theirs = (sky.book(flyer, leg)[0] for flyer, leg in zip(flyers, legs, strict=True))
        verdicts.append(bool(sky.conflicts(ours, [theirs])))
        points = [true_samples(world, leg) for leg in legs]
        assert too_near(rule, *points, widened=0.15 * verdicts[-1]) == verdicts[-1]
        flown = [
            replace(own, legs=(leg,)) for own, leg in zip(template.itineraries, legs, strict=True)
        ]
        broken = check(world, replace(template, itineraries=tuple(flown)))
        assert any(each.rule is Rule.SEPARATION for each in broken) == verdicts[-1]
    assert 5 < sum(verdicts) < 25


def test_a_live_day_over_hills_keeps_every_rule(hill):
    world = replace(town(hill, (LIGHT, QUAD, WINGED)), separation=Separation(levels_m=(40, 55)))
    result = simulate(world)
    assert (check(world, result), result.summary.delivered) == ([], 5)

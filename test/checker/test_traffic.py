import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from support.outside import Pilot, findings, parcel, result, world, xy
from support.scenarios import LIGHT, uav
from support.skies import RULE, flight, position, random_flight, samples, shared_sky, too_near

from uav_auction.checker import check, closest_approach
from uav_auction.flight.energy import energy_model
from uav_auction.model.airframe import EnergySettings, Wind
from uav_auction.model.result import Itinerary, Result
from uav_auction.model.separation import Separation
from uav_auction.traffic.sky import Flyer, Sky

APART = {"horizontal_m": 30, "vertical_m": 10, "buffer_s": 10, "levels_m": [50, 60]}


def flown(*legs):
    return Result("test", "", 0, tuple(map(Itinerary, "ab", zip(legs))), ())


def too_close(scenario, *legs):
    return any(each.rule == "separation" for each in check(scenario, flown(*legs)))


@pytest.mark.parametrize("model", ["cruise", "phased"])
def test_separation_agrees_with_sampling(model):
    scenario = shared_sky(energy=EnergySettings(model, altitude_m=40, wind=Wind(3, 70)))
    rng, verdicts = random.Random(5), []
    for _ in range(30):
        legs = random_flight(scenario, rng), random_flight(scenario, rng)
        verdicts.append(too_close(scenario, *legs))
        points = [samples(scenario, leg) for leg in legs]
        assert too_near(RULE, *points, widened=0.15 * verdicts[-1]) == verdicts[-1]
    assert 4 < sum(verdicts) < 25


@pytest.mark.parametrize("model", ["cruise", "phased"])
@pytest.mark.parametrize("rule", [RULE, Separation(12, 20, 0, (40, 55, 70))])
def test_it_accepts_the_ends_of_what_traffic_forbids_and_rejects_the_inside(model, rule):
    scenario, rng, seen = shared_sky(model=model, separation=rule), random.Random(6), 0
    sky = Sky(scenario)
    for _ in range(40):
        ours, theirs = random_flight(scenario, rng), random_flight(scenario, rng)
        booked = sky.book(Flyer("a", LIGHT), ours)[:1], sky.book(Flyer("b", LIGHT), theirs)[:1]
        for low_s, high_s in sky.forbidden(*booked):
            verdicts = [
                too_close(
                    scenario,
                    flight(scenario, ours.path, at_s, ours.speed_mps, ours.altitude_m),
                    theirs,
                )
                for at_s in (low_s, high_s, low_s + 0.3, high_s - 0.3)
            ]
            assert verdicts == [False, False, True, True]
            seen += 1
    assert seen > 15


def test_the_closest_approach_agrees_with_sampling():
    scenario, rng, seen = shared_sky(), random.Random(7), 0
    for _ in range(25):
        legs = random_flight(scenario, rng), random_flight(scenario, rng)
        approach = closest_approach(scenario, flown(*legs))
        times_s = max(leg.start_s for leg in legs), min(leg.end_s for leg in legs)
        if times_s[0] > times_s[1]:
            assert approach is None
            continue
        gaps_m = []
        for now_s in np.linspace(*times_s, 300).tolist():
            here, there = (
                position(
                    energy_model(scenario.at_level(leg.altitude_m).energy, LIGHT),
                    leg,
                    now_s - leg.start_s,
                )
                for leg in legs
            )
            gaps_m.append(np.hypot(np.hypot(*np.subtract(here[0], there[0])), here[1] - there[1]))
        seen += 1
        assert min(gaps_m) - 3 < approach.distance_m <= min(gaps_m) + 1e-6
    assert seen > 15


def test_the_closest_approach_needs_no_key_and_counts_the_column_under_a_take_off():
    scenario = shared_sky([uav("a"), uav("b", (500, 20))], model="cruise", separation=None)
    legs = flight(scenario, [(0, 0), (1000, 0)]), flight(scenario, [(500, 20), (500, 900)], 50)
    approach = closest_approach(scenario, flown(*legs))
    assert (approach.distance_m, approach.time_s, approach.at) == (20, 50, (500, 10))


@pytest.mark.parametrize(("after_s", "broken"), [(12.9, {"separation"}), (13.1, set())])
def test_one_behind_the_other_needs_the_buffer_and_the_distance(judge, after_s, broken):
    city = world([], uavs="ab", separation=APART)
    assert judge(city, Pilot(city).fly(3000), Pilot(city, "b").wait(after_s).fly(3000)) == broken


def test_without_the_key_nothing_is_kept_apart(judge):
    city = world([], uavs="ab")
    assert judge(city, Pilot(city).fly(1000), Pilot(city, "b").fly(1000)) == set()


@pytest.mark.parametrize(
    ("altitude_m", "broken"), [(50, {"separation"}), (60, set()), (70, {"level"})]
)
def test_head_on_flights_need_two_of_the_levels(judge, altitude_m, broken):
    city = world([], uavs="ab", separation=APART)
    city["uavs"][1]["at"] = xy(3000)
    theirs = Pilot(city, "b").fly(0, altitude_m=altitude_m)
    assert judge(city, Pilot(city).fly(3000), theirs) == broken


def test_without_levels_a_flight_keeps_the_scenarios_altitude(judge):
    city = world([])
    assert judge(city, Pilot(city).fly(1000, altitude_m=5)) == {"level"}


def test_a_flight_costs_what_its_own_level_costs():
    scenario = shared_sky()
    high, low = (flight(scenario, [(0, 0), (900, 0)], level_m=level_m) for level_m in (70, 40))
    assert not check(scenario, Result("test", "", 0, (Itinerary("a", (high,)),), ()))
    cheat = Itinerary("a", (replace(low, altitude_m=70),))
    broken = {each.rule for each in check(scenario, Result("test", "", 0, (cheat,), ()))}
    assert broken == {"duration", "energy"}


@pytest.mark.parametrize(
    ("lands_at", "stays_s", "broken"),
    [(1004, 500, {"occupied"}), (1006, 500, set()), (1000, 50, set())],
)
def test_nobody_lands_on_a_uav_that_stands_on_a_pad(judge, lands_at, stays_s, broken):
    city = world([], uavs="ab", separation=APART)
    first = Pilot(city).fly(1000).wait(stays_s).fly(3000)
    assert judge(city, first, Pilot(city, "b").wait(100).fly(lands_at)) == broken


@pytest.mark.parametrize(
    ("starts_s", "broken"), [((0, 50, 100), set()), ((0, 50, 99), {"chargers"})]
)
def test_no_more_charge_at_once_than_there_are_chargers(judge, starts_s, broken):
    city = world([], uavs="abc", charge=0.5)
    city["stations"][0]["chargers"] = 2
    pilots = [
        Pilot(city, name).wait(start_s).charge("home", 100, 60_000)
        for name, start_s in zip("abc", starts_s, strict=True)
    ]
    assert judge(city, *pilots) == broken


def test_each_pair_of_flights_is_named_once(tmp_path):
    city = world([parcel()], uavs="abc", separation=APART)
    pilots = [Pilot(city, name).fly(1000, 3000) for name in "abc"]
    found = findings(tmp_path, city, result(city, *pilots, p="method"))
    assert len(found) == len(list(combinations(pilots, 2)))

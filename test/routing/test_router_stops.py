"""Recharge stops, worked by hand. The light type flies a kilometre empty on 16.6 kJ."""

from dataclasses import replace

import pytest
from support.routes import case, fly_replanning, story
from support.scenarios import LIGHT, station, task

from uav_auction.model.airframe import EnergySettings
from uav_auction.model.geometry import Point
from uav_auction.model.leg import Start
from uav_auction.model.refusal import Reason
from uav_auction.model.route import Stop, StopKind
from uav_auction.model.rules import Rules
from uav_auction.model.trading import Condition

SMALL = replace(LIGHT, battery_j=200_000)
OUT_AND_BACK = [task("out", (0, 0), (3000, 0)), task("back", (3000, 0), (0, 0))]
HOME = station("home", (0, 0), 1000)


def test_no_task_needs_no_leg_even_on_an_empty_battery():
    plan = case([], [HOME], at=(900, 0), charge=0).schedule()
    assert (plan.legs, plan.energy_j, plan.end_s, plan.delivery_s) == ((), 0, 0, ())


def test_a_station_on_the_way_is_passed_by_if_it_is_not_needed():
    assert story(case(OUT_AND_BACK, [HOME]).schedule().legs) == "out back"


def test_it_charges_what_is_needed():
    plan = case(OUT_AND_BACK, [HOME], kind=SMALL, charge=0.2).schedule()
    assert story(plan.legs) == "home out back"
    assert 20_000 < plan.legs[-1].battery_j < 20_002
    assert plan.legs[0].end_s == pytest.approx((plan.legs[0].battery_j - 40_000) / 200)


def test_a_due_time_sends_it_to_the_quicker_station():
    stations = [station("slow", (0, 0), 5000), station("swap", (0, 300))]
    subject = case(OUT_AND_BACK, stations, kind=SMALL, charge=0.2)
    assert story(subject.schedule().legs) == "slow out back"
    subject = subject.with_tasks(replace(each, due_s=1200) for each in OUT_AND_BACK)
    assert story(subject.schedule().legs) == "- swap - out back"


def test_it_hops_between_stations_to_a_far_pick_up():
    stations = [station(f"s{km}", (1000 * km, 0), 600) for km in (9, 18, 27)]
    subject = case([task("far", (28_000, 0), (27_000, 0))], stations, kind=SMALL)
    plan = subject.schedule()
    assert story(plan.legs) == "- s9 - s18 - s27 - far"
    assert subject.violations(plan.legs) == []


def test_a_uav_under_its_reserve_may_fly_to_a_station_and_nowhere_else():
    subject = case(OUT_AND_BACK[:1], [HOME], at=(500, 0), kind=SMALL, charge=0.05)
    plan = subject.schedule()
    assert story(plan.legs) == "- home out"
    assert subject.violations(plan.legs) == []
    stranded = case(OUT_AND_BACK[:1], [HOME], at=(1000, 0), kind=SMALL, charge=0.05).schedule()
    assert (stranded.reason, stranded.miss) == (Reason.BATTERY, pytest.approx(6640, rel=0.01))


def test_the_first_station_is_honoured():
    subject = case(OUT_AND_BACK, [HOME, station("side", (0, 800), 1000)], kind=SMALL, charge=0.3)
    assert story(subject.schedule().legs) == "home out back"
    assert story(subject.schedule(first_station="side").legs) == "- side - out back"


def test_the_stops_of_the_plan_before_are_kept_unless_others_are_clearly_better():
    stations = [HOME, station("beside", (0, 20), 1000), station("away", (0, 800), 1000)]
    subject = case(OUT_AND_BACK, stations, at=(-200, 0), kind=SMALL, charge=0.3)
    for before, after in (("beside", "beside"), ("away", "home")):
        stops = (Stop(StopKind.CHARGE, station=before), *subject.route)
        assert [leg.station for leg in replace(subject, stops=stops).schedule().charges] == [after]


def test_a_worn_uav_plans_with_its_condition():
    subject = case(OUT_AND_BACK, [HOME, station("far", (3000, 0), 1000)], kind=SMALL, charge=0.8)
    worn = Condition(energy_factor=1.3, time_factor=1.2, max_charge=0.8, allowance_s=7)
    fresh = subject.router().schedule(subject.start, subject.tasks[:1]).legs[0]
    plan = replace(subject, condition=worn).schedule()
    assert story(plan.legs) == "out far back"
    assert plan.legs[0].energy_j == pytest.approx(1.3 * fresh.energy_j)
    assert plan.legs[0].end_s == pytest.approx(1.2 * fresh.end_s + 7)
    swapping = case(OUT_AND_BACK, [station("far", (3000, 0)), HOME], kind=SMALL, charge=0.8)
    assert replace(swapping, condition=worn).schedule().charges[0].battery_j == 160_000


def test_loading_under_way_goes_on():
    subject = case(OUT_AND_BACK[:1], energy=EnergySettings(loading_s=60))
    for free_since_s, lift_off_s in ((100, 160), (70, 130), (0, 100)):
        start = Start(Point(0, 0), 100, 680_000, free_since_s)
        assert subject.router().schedule(start, subject.tasks).legs[0].start_s == lift_off_s


def test_loading_waits_for_a_charge_at_the_pick_up():
    subject = case(
        OUT_AND_BACK, [HOME], kind=SMALL, charge=0.2, energy=EnergySettings(loading_s=60)
    )
    charge, carry, _ = subject.schedule().legs
    assert carry.start_s == pytest.approx(charge.end_s + 60)


def test_a_due_time_that_is_just_met_is_met():
    fixed = replace(LIGHT, min_speed_mps=3, max_speed_mps=3)
    parcel = task("t", (100, 0), (300, 0), due_s=100, earliest_s=100)
    subject = case([parcel], kind=fixed)
    assert fly_replanning(subject)[-1].end_s == 100


def test_only_urgent_work_may_spend_the_reserve_and_only_if_the_rules_say_so():
    urgent = replace(OUT_AND_BACK[0], urgent=True)
    fields = {"kind": SMALL, "charge": 0.45, "rules": Rules(urgent_uses_reserve=True)}
    subject = case([urgent], **fields)
    assert 0 < subject.schedule().legs[0].battery_j < 20_000
    assert subject.violations(subject.schedule().legs) == []
    assert case(OUT_AND_BACK[:1], **fields).schedule().reason is Reason.BATTERY
    assert case([urgent], kind=SMALL, charge=0.45).schedule().reason is Reason.BATTERY


def test_it_unloads_before_it_loads_at_one_place():
    subject = case([task("in", (0, 0), (1000, 0))], kind=replace(LIGHT, max_parcels=2))
    assert story(subject.insert(task("on", (1000, 0), (2000, 0))).legs) == "in on"

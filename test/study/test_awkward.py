import math
from dataclasses import replace

import pytest
from support.scenarios import scenario, station, task, uav

import uav_auction
from uav_auction import Itinerary, Leg, LegKind, Point, Result
from uav_auction.formats.scenario.writer import write_scenario
from uav_auction.model.faults import Faults
from uav_auction.study.awkward import awkward
from uav_auction.study.flaws import Flaw, flaws_of, waste_in

PLAIN = scenario([uav("a")], [task("p")], [station("s", (0, 0), 600)])


@pytest.mark.filterwarnings("ignore::uav_auction.formats.parsing.problems.InputWarning")
def test_each_is_a_valid_scenario_file_and_a_seed_fixes_it(tmp_path):
    cases = [awkward(n, faults=True, ranged=True, rules=True, zones=tmp_path) for n in range(30)]
    for case in cases:
        write_scenario(case, tmp_path / "case.yaml")
        assert uav_auction.load(tmp_path / "case.yaml") == case
    assert cases[7] == awkward(7, faults=True, ranged=True, rules=True, zones=tmp_path)
    assert any(case.map for case in cases)
    assert any(each.off_duty and each.type.max_parcels > 1 for c in cases for each in c.uavs)


def test_faults_and_range_leave_the_rest_as_it_was():
    plain, harsh = awkward(3), awkward(3, faults=True, ranged=True)
    assert harsh.link.range_m < plain.link.range_m == math.inf
    assert replace(harsh, faults=Faults(), link=plain.link) == plain


def test_a_sound_run_has_no_flaw_and_one_over_its_step_limit_is_endless():
    assert flaws_of(PLAIN) == {}
    assert flaws_of(PLAIN, most_steps=3).keys() == {Flaw.ENDLESS}


# Among them: UAVs that need the same pad in turn or each other's, a parcel that must be loaded
# long before it is flown, a detour after a charge, a task that waits for the end of a rest, a hop
# under the reserve, a parcel that is held up while the coordinator is away, one aboard that may not
# land yet, and urgent ones that need the reserve.
ONCE_WRONG = {
    "": (24, 80, 138, 234),
    "rules": (107, 137, 353, 401, 1251, 1739, 1763, 2457),
    "faults": (36, 820, 1892),
    "faults rules": (509, 1005),
}


@pytest.mark.parametrize(
    ("kind", "seeds"),
    [*ONCE_WRONG.items(), ("", range(8)), ("faults ranged rules", range(8))],
)
def test_awkward_runs_end_and_keep_every_promise(kind, seeds, tmp_path):
    for seed in seeds:
        case = awkward(seed, zones=tmp_path, **dict.fromkeys(kind.split(), True))
        excused = {Flaw.OUTDONE, Flaw.FOR_NOTHING} if "faults" in kind else {Flaw.OUTDONE}
        assert flaws_of(case, seed).keys() <= excused, seed


def test_no_pad_stays_reserved_for_a_task_that_has_been_traded(tmp_path):
    assert flaws_of(awkward(587, zones=tmp_path, rules=True), 587) == {}


@pytest.mark.parametrize("seed", [7, 35, 95, 181])
def test_a_plan_ends_and_passes_check_where_a_uav_begins_off_duty(seed, tmp_path):
    case = awkward(seed, zones=tmp_path, rules=True)
    assert any(each.from_s == 0 for uav in case.uavs for each in uav.off_duty)
    assert uav_auction.check(case, uav_auction.plan(case, seed=seed)) == []


def test_a_plan_in_which_traffic_keeps_a_parcel_aboard_too_long_is_replaced(tmp_path):
    case = awkward(297, zones=tmp_path, rules=True)
    assert uav_auction.check(case, uav_auction.plan(case, seed=297)) == []


def test_a_flight_that_fetches_nothing_and_a_charge_of_a_second_are_waste():
    there = Leg(LegKind.EMPTY, 0, 100, 0, path=(Point(0, 0), Point(1000, 0)))
    back = Leg(LegKind.EMPTY, 100, 200, 0, path=there.path[::-1])
    charge = Leg(LegKind.CHARGE, 200, 201, 0, station="s")
    carry = replace(back, kind=LegKind.CARRY, tasks=("p",))

    def waste(*legs):
        return [flaw for flaw, _ in waste_in(PLAIN, Result("", "", 0, (Itinerary("a", legs),), ()))]

    assert waste(there, back, charge) == [Flaw.FOR_NOTHING, Flaw.SHORT_CHARGE]
    assert waste(there, carry, replace(charge, end_s=260)) == []

from collections import Counter

import pytest
from support import sabotage as broken
from support.rig import Rig
from support.scenarios import scenario, task, uav

from uav_auction.model.scenario import Rules
from uav_auction.sim.audit import BrokenPromiseError
from uav_auction.sim.mishaps import run_schedule


def test_the_promises_hold_under_random_faults():
    counts = sum((run_schedule(seed)[1] for seed in range(20)), Counter())
    assert counts["coordinator restart"] + counts["UAV restart"] > 0
    assert counts["partition"] + counts["one-way cut"] > 0
    assert counts["6: an answer was timed on a sound link"] > 0


def test_they_hold_with_a_standby_that_is_struck_too():
    counts = sum((run_schedule(seed, standby=True)[1] for seed in range(8)), Counter())
    assert counts["a coordinator's host is lost"] > 0
    assert counts["2: one coordinator took over from the other"] > 0


@pytest.mark.parametrize(
    "sabotage",
    [
        broken.offer_the_refused_again,
        broken.never_say_no,
        broken.trade_promises_away,
        broken.amend_without_a_trial,
    ],
)
def test_they_find_the_sixth_promise_broken_on_purpose(monkeypatch, sabotage):
    sabotage(monkeypatch)
    with pytest.raises(BrokenPromiseError, match=r"^promise 6"):
        all(map(run_schedule, range(100)))


def test_a_uav_that_leaves_a_station_on_a_tight_plan_keeps_its_promises():
    assert run_schedule(296)[0].broken_promises == ()


def test_a_team_that_traffic_bars_is_not_offered_its_task_for_ever():
    assert run_schedule(1347)[0].stats["messages"] < 20_000


def test_a_uav_that_has_agreed_to_leave_a_pad_does_not_take_that_back():
    assert "t7" in run_schedule(1819)[0].delivered


def test_the_broker_searches_round_a_teams_task_in_either_of_its_routes():
    assert run_schedule(1647)[0].delivered


def test_a_parcel_that_an_operator_finds_after_its_time_is_not_forgiven_by_its_estimate():
    result = run_schedule(3101)[0]
    assert "fell silent" in result.last_answers["t3"].broken


def test_uavs_that_have_joined_on_one_spot_can_leave_it():
    assert "t2" in run_schedule(2309)[0].delivered


def test_the_carriers_of_a_team_reserve_the_very_times_that_they_agreed():
    assert "t2" in run_schedule(491)[0].delivered


def test_traffic_that_keeps_five_winners_from_an_order_does_not_speak_for_the_sixth():
    assert "t3" in run_schedule(2710)[0].last_answers


def test_legs_that_are_granted_after_a_uav_has_found_itself_slower_are_not_flown():
    assert "t1" in run_schedule(5689)[0].delivered


def test_legs_that_are_granted_after_airspace_was_closed_are_not_flown():
    assert run_schedule(7633)[0].added_zones


def test_an_order_that_displaced_another_may_be_amended_to_a_lower_level():
    assert "made room for t6" in run_schedule(7192, standby=True)[0].last_answers["t4"].broken


def test_a_teams_promise_stays_broken_though_one_carrier_was_in_time():
    assert "held up" in run_schedule(4665)[0].last_answers["t2"].broken


def test_no_deal_drops_a_late_task_that_the_next_sale_would_put_back():
    assert "t6" in run_schedule(3301)[0].delivered


def test_a_team_that_keeps_failing_does_not_hold_up_other_sales():
    assert "t0" in run_schedule(253, standby=True)[0].last_answers


def test_an_amendment_to_a_higher_level_may_take_the_place_of_a_lower_promise():
    assert "made room for t9" in run_schedule(3744)[0].last_answers["t8"].broken


def test_the_broker_copes_with_a_teams_task_in_two_routes_and_another_that_is_late():
    orders = [task("team", carriers=2, ready_s=900), task("late", due_s=5), task("other")]
    fleet = [uav("a"), uav("b", (0, 100))]
    outcome = Rig(scenario(fleet, orders, rules=Rules(late_delivery=True))).finish()
    assert outcome.delivered == {"team", "late", "other"}

"""One answer to each order: a yes that holds, and a no that is final."""

import re
from dataclasses import replace

import pytest
from support.rig import C, Rig, carriers, reasons
from support.scenarios import HEAVY, scenario, task, uav

import uav_auction
from uav_auction.market import messages as m
from uav_auction.market.events import Located, Submitted, Whereabouts, Withdrawn
from uav_auction.market.policy import Policy
from uav_auction.model.airframe import EnergySettings
from uav_auction.model.faults import Crash, Faults, LinkQuality, LinkSettings, Partition
from uav_auction.model.geometry import Point
from uav_auction.model.rules import Rules
from uav_auction.model.separation import Separation
from uav_auction.study.presets import generate

PAIR = [uav("a"), uav("b", (-1500, 0))]
DUE = task("p", ready_s=600, due_s=900)


def started(*tasks, fleet=PAIR, **fields):
    rig = Rig(scenario(fleet, tasks, **fields))
    rig.run_to(10)
    return rig


def record(rig, name):
    return rig.world.coordinator.ledger.records[name]


def slot(name, x_m, **fields):
    """A UAV has the time for one of these, or for two that begin 100 m apart or less."""
    return task(name, (x_m, 0), (x_m, 300), **{"ready_s": 600, "due_s": 680, **fields})


def test_a_yes_names_the_due_time_or_else_the_estimate_and_ten_minutes():
    dated, undated = Rig(scenario(PAIR, [DUE, task("q")])).finish().answers
    assert (dated.task, dated.promised_s) == ("p", 900)
    assert undated.promised_s == pytest.approx(undated.estimate_s + 600)


def test_so_does_one_that_may_be_late_and_must_be():
    (answer,) = Rig(scenario(PAIR, [task("p", due_s=20)], rules=Rules(True))).finish().answers
    assert answer.promised_s == pytest.approx(answer.estimate_s + 600)


def test_a_team_is_promised_no_tighter_than_one_uav():
    (answer,) = Rig(scenario(PAIR, [task("p", carriers=2)])).finish().answers
    assert answer.promised_s == pytest.approx(answer.estimate_s + 600)


def test_there_is_no_yes_until_the_winner_has_the_award():
    rig = started()
    rig.lose(m.Award)
    rig.operate(Submitted((DUE,)))
    rig.run_to(40)
    assert record(rig, "p").answers == ()
    rig.heal()
    assert [answer.promised_s for answer in rig.finish().answers] == [900]


def test_the_orders_of_time_0_are_answered_together():
    orders = [DUE, task("undated"), task("heavy", payload_kg=9), task("late", due_s=5)]
    slow = LinkSettings(LinkQuality(delay_s=0.05))
    answers = Rig(scenario(PAIR, orders, link=slow)).finish().answers
    assert (len(answers), len({answer.time_s for answer in answers})) == (4, 1)


def test_a_promise_is_not_given_up_for_two_later_orders_of_its_level():
    later = [slot(name, x_m, announce_s=60) for name, x_m in (("q", 0), ("r", 50))]
    outcome = Rig(scenario([uav("a")], [slot("first", 3000), *later])).finish()
    assert (outcome.delivered, outcome.broken_promises) == ({"first"}, ())
    assert [(a.time_s, a.promised_s) for a in outcome.answers[1:]] == [(60, None)] * 2


def test_the_broker_makes_room_before_a_no():
    fleet = [uav("strong", kind=HEAVY), uav("far", (-6000, 0))]
    heavy = slot("heavy", 3000, payload_kg=2, announce_s=20)
    outcome = Rig(scenario(fleet, [slot("light", 0), heavy])).finish()
    assert (carriers(outcome), outcome.broken_promises) == ({"light": "far", "heavy": "strong"}, ())


@pytest.mark.parametrize(("held", "best_s"), [([], 618.75), ([slot("first", 3000)], 825.9)])
def test_a_no_offers_a_due_time_that_is_then_promised(held, best_s):
    rig = started(*held, fleet=[uav("a")])
    rig.operate(Submitted((order := slot("p", 0, due_s=605),)))
    rig.run_to(40)
    refusal = record(rig, "p").refusal
    offer_s = int(re.search(r"a due time of ([\d,]+) s", refusal.detail)[1].replace(",", ""))
    assert (refusal.reason, order.due_s + refusal.miss) == ("deadline", offer_s)
    assert offer_s == pytest.approx(best_s + 60, abs=1)
    rig.operate(Submitted((replace(order, due_s=offer_s),)))
    outcome = rig.finish()
    assert [a.promised_s for a in outcome.answers if a.task == "p"] == [None, offer_s]
    assert "p" in outcome.delivered


def test_no_due_time_is_offered_where_time_is_not_the_obstacle():
    (entry,) = Rig(scenario(PAIR, [task("p", (0, 0), (90_000, 0), due_s=9000)])).finish().unserved
    assert (entry.reason, "due time" in entry.detail) == ("battery", False)


def test_a_no_is_final_across_a_restart():
    rig = started(slot("first", 3000), slot("p", 0, announce_s=5), fleet=[uav("a")])
    rig.world.kill(C)
    rig.world.start(C)
    rig.world.uavs["new"] = uav("new")
    rig.world.start("new")
    outcome = rig.finish()
    assert (reasons(outcome), len(outcome.answers)) == ({"p": "deadline"}, 2)


def test_an_order_waits_for_a_silent_uav_that_could_serve_it_and_may_be_repeated_meanwhile():
    rig = started(fleet=[uav("a"), uav("strong", kind=HEAVY)])
    rig.world.kill("strong")
    rig.operate(Submitted((order := replace(DUE, payload_kg=2),)))
    rig.run_to(300)
    assert rig.operate(Submitted((order,))).detail == "already known, and unserved"
    assert not rig.operate(Submitted((replace(order, payload_kg=0.1),))).accepted
    rig.world.start("strong")
    assert [answer.promised_s for answer in rig.finish().answers] == [900]


def test_it_does_not_wait_for_one_that_could_not_lift_it_anyway():
    rig = started()
    rig.world.kill("b")
    rig.operate(Submitted((task("p", payload_kg=50),)))
    assert [(a.time_s, a.promised_s) for a in rig.finish().answers] == [(20, None)]


@pytest.mark.parametrize("announce_s", [0, 200], ids=["promised", "refused"])
def test_a_reason_does_not_call_a_uav_silent_that_has_come_back(announce_s):
    order = replace(DUE, payload_kg=2, announce_s=announce_s)
    away = Faults(crashes=(Crash("strong", 20, 1500),))
    outcome = Rig(scenario([uav("a"), uav("strong", kind=HEAVY)], [order], faults=away)).finish()
    (entry,), (answer,) = outcome.unserved, outcome.answers
    assert (entry.reason, "silent" in entry.detail) == ("deadline", False)
    assert answer.promised_s == (None if announce_s else 900)


def test_a_no_is_final_though_the_uav_that_was_waited_for_stood_at_the_pick_up_in_time():
    fleet = [uav("a"), uav("strong", (1000, 0), HEAVY)]
    order = task("p", payload_kg=2, announce_s=100, pickup_by_s=300)
    cut = Faults(partitions=(Partition(("strong",), 5, 302),))
    energy = EnergySettings(loading_s=60)
    outcome = Rig(scenario(fleet, [order], faults=cut, energy=energy)).finish()
    assert [answer.promised_s for answer in outcome.answers] == [None]
    assert reasons(outcome) == {"p": "pickup_by"}


def test_an_order_of_time_0_that_is_delivered_during_the_trading_does_not_wait_for_its_answer():
    orders = [task("near", (0, 0), (50, 0), urgent=True), task("other", payload_kg=2)]
    rig = Rig(scenario([uav("a"), uav("strong", (-1500, 0), HEAVY)], orders))
    rig.lose(m.Bid, sender="strong", receiver=C)
    rig.run_until(lambda: "delivered" in rig.states.get("near", ()))
    assert not record(rig, "other").answered
    rig.world.kill(C)
    rig.world.start(C)
    rig.heal()
    assert [answer.task for answer in rig.finish().answers] == ["near", "other"]


def test_a_team_that_cannot_be_kept_apart_is_not_said_to_be_too_heavy():
    fleet = [uav("a"), uav("b", (0, 100), HEAVY), uav("c", (0, 200), HEAVY)]
    town = scenario(fleet, [task("p", payload_kg=5, carriers=2)], separation=Separation())
    assert reasons(Rig(town).finish()) == {"p": "unsupported"}


@pytest.mark.parametrize("order", [DUE, task("p", ready_s=600)], ids=["dated", "undated"])
def test_a_task_that_loses_its_uav_is_sold_again_within_its_promise(order):
    rig = started(order)
    rig.world.kill("a")
    outcome = rig.finish()
    assert (carriers(outcome), len(outcome.answers), outcome.broken_promises) == ({"p": "b"}, 1, ())


def test_and_the_broker_makes_room_for_that():
    fleet = [uav("dead", (3000, 0), HEAVY), uav("strong", kind=HEAVY), uav("far", (-6000, 0))]
    undated = task("heavy", (3000, 0), (3000, 300), payload_kg=2, ready_s=600)
    long = task("long", (0, 0), (-3000, 0), payload_kg=1, ready_s=700, due_s=1000)
    rig = started(undated, long, fleet=fleet)
    rig.world.kill("dead")
    outcome = rig.finish()
    assert (outcome.delivered, outcome.broken_promises) == ({"heavy", "long"}, ())


@pytest.mark.parametrize(
    ("blow", "cause"),
    [
        (lambda rig: rig.world.kill("a"), "a fell silent"),
        (lambda rig: rig.operate(Withdrawn("a", True)), "an operator withdrew a"),
    ],
)
def test_if_no_uav_can_keep_it_the_fleet_says_so_at_once_and_why(blow, cause):
    rig = started(DUE, fleet=[uav("a"), uav("far", (-20_000, 0))])
    blow(rig)
    rig.run_to(110)
    assert record(rig, "p").answers[0].broken.startswith(cause)
    assert sum("promise for p is broken" in warning for warning in rig.warnings) == 1
    assert rig.finish().summary.broken_promises == 1


def test_a_promise_that_is_kept_after_all_does_not_count_as_broken():
    rig = started(DUE, fleet=[uav("a"), uav("far", (-20_000, 0))])
    rig.world.kill("a")
    rig.run_to(200)
    assert record(rig, "p").answers[0].broken
    rig.world.start("a")
    outcome = rig.finish()
    assert (outcome.delivered, len(outcome.answers), outcome.broken_promises) == ({"p"}, 1, ())


def test_a_parcel_aboard_a_silent_uav_is_given_until_its_promised_time():
    rig = started(DUE)
    rig.run_until_said("a begins carry p")
    rig.world.kill("a")
    rig.run_to(899)
    assert not record(rig, "p").answers[0].broken
    rig.run_to(905)
    assert record(rig, "p").answers[0].broken.startswith("a fell silent")


def test_a_parcel_that_is_located_keeps_its_answer():
    rig = started(replace(DUE, pickup_by_s=650, due_s=1500))
    rig.run_until_said("a begins carry p")
    rig.world.kill("a")
    rig.run_to(800)
    rig.operate(Located("p", Whereabouts.POINT, Point(1400, 0)))
    outcome = rig.finish()
    assert (carriers(outcome), len(outcome.answers), outcome.broken_promises) == ({"p": "b"}, 1, ())


def test_of_the_orders_of_time_0_the_highest_level_is_served():
    orders = [slot("low", 0, priority=-1), slot("high", 3000, priority=1), slot("plain", -3000)]
    outcome = Rig(scenario([uav("a")], orders)).finish()
    assert (outcome.delivered, outcome.broken_promises) == ({"high"}, ())


@pytest.mark.parametrize("level", [{"priority": 1}, {"urgent": True}], ids=str)
def test_a_higher_level_breaks_as_few_promises_as_it_can(level):
    fleet = [uav("a", (3000, 0)), uav("b", (-3000, 0))]
    promised = [slot("one", 3000), slot("two", 3050), slot("alone", -3000)]
    outcome = Rig(scenario(fleet, [*promised, slot("high", 0, announce_s=20, **level)])).finish()
    assert reasons(outcome) == {"alone": "displaced"}
    assert [answer.broken for answer in outcome.broken_promises] == ["it made room for high"]


def test_a_task_whose_promise_is_already_broken_is_not_called_displaced(monkeypatch):
    monkeypatch.setattr(Policy, "books_ahead", False)  # Scarce chargers then break many.
    day = generate("sky", 0, uavs=6, tasks=100, stations=1)
    day = replace(day, stations=(replace(day.stations[0], chargers=1),))
    outcome = uav_auction.simulate(day)
    assert outcome.broken_promises
    assert "displaced" not in reasons(outcome).values()


def test_it_breaks_the_lowest_ones():
    fleet = [uav("a", (3000, 0)), uav("b", (-3000, 0))]
    promised = [slot("one", 3000), slot("two", 3050), slot("alone", -3000, priority=1)]
    outcome = Rig(scenario(fleet, [*promised, slot("high", 0, announce_s=20, priority=2)])).finish()
    assert outcome.delivered == {"alone", "high"}


def test_it_breaks_none_if_a_dearer_uav_can_serve_it():
    fleet = [uav("a"), uav("dear", (-6000, 0), HEAVY)]
    outcome = Rig(scenario(fleet, [slot("p", 0), slot("high", 2000, announce_s=20, priority=1)]))
    assert outcome.finish().delivered == {"p", "high"}


def test_a_lower_level_is_refused():
    orders = [slot("p", 3000, priority=1), slot("low", 0, announce_s=20)]
    assert reasons(Rig(scenario([uav("a")], orders)).finish()) == {"low": "deadline"}


def test_a_parcel_that_no_uav_could_lift_is_too_heavy_though_all_are_silent():
    rig = started()
    rig.lose(m.Status)
    rig.lose(m.Bid)
    rig.run_to(400)
    rig.operate(Submitted((task("p", payload_kg=50),)))
    rig.run_to(420)
    assert record(rig, "p").refusal.reason == "too_heavy"


def test_the_due_time_that_a_no_offers_allows_for_orders_that_were_sold_after_it():
    orders = [task("missed", due_s=50), task("sold", (1000, 0), (-1000, 0), due_s=200)]
    rig = started(*orders, fleet=[uav("a")])
    again = replace(orders[0], due_s=record(rig, "missed").possible_due_s)
    rig.operate(Submitted((again,)))
    assert rig.finish().delivered == {"missed", "sold"}

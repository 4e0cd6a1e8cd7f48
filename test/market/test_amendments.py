"""Changing an order that has been promised: the new one is promised, or the old one stands."""

from dataclasses import replace

import pytest
from support.rig import C, Rig, carriers, reasons
from support.scenarios import HEAVY, scenario, task, uav

from uav_auction.market import messages as m
from uav_auction.market.events import Amended, Cancelled
from uav_auction.model.geometry import Point
from uav_auction.model.separation import Separation

PAIR = [uav("a"), uav("strong", (-1500, 0), HEAVY)]
P = task("p", ready_s=600, due_s=900)
MOVED = replace(P, dropoff=Point(1000, 700), due_s=800)


def started(*tasks, fleet=PAIR):
    rig = Rig(scenario(fleet, tasks or [P]))
    rig.run_to(10)
    return rig


def ends(outcome):
    return [leg.path[-1] for each in outcome.itineraries for leg in each.legs if "p" in leg.tasks]


def test_the_reply_has_the_new_promise():
    rig = started()
    reply = rig.operate(Amended(MOVED))
    assert (reply.accepted, reply.detail) == (True, "changed; promised by 800 s")
    outcome = rig.finish()
    assert ([a.promised_s for a in outcome.answers], ends(outcome)) == ([900, 800], [MOVED.dropoff])


def test_it_goes_to_another_uav_if_its_own_cannot_fly_it():
    rig = started()
    assert rig.operate(Amended(replace(P, payload_kg=2))).accepted
    assert carriers(rig.finish()) == {"p": "strong"}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"due_s": 610}, "a due time of 710 s could be promised"),
        ({"payload_kg": 50}, "too_heavy"),
        ({"dropoff": Point(90_000, 0), "due_s": 9000}, "battery"),
        ({"carriers": 2}, "team"),
    ],
)
def test_one_that_cannot_be_promised_is_refused_and_the_order_is_never_let_go(change, words):
    rig = started()
    reply = rig.operate(Amended(replace(P, **change)))
    assert (reply.accepted, words in reply.detail) == (False, True)
    outcome = rig.finish()
    assert (len(outcome.answers), ends(outcome), outcome.amended_tasks) == (1, [P.dropoff], ())
    assert rig.states["p"] == ["queued", "awarded", "held", "cleared", "aboard", "delivered"]


OTHER = task("other", (-3000, 0), (-3000, 300), ready_s=1600, due_s=1650)
LATER = task("p", (1000, 0), (1000, 300), ready_s=1600, due_s=3000)


def test_it_does_not_break_another_promise_of_its_level():
    rig = started(LATER, OTHER, fleet=[uav("a")])
    assert not rig.operate(Amended(replace(LATER, due_s=1650))).accepted
    assert rig.finish().delivered == {"p", "other"}


def test_at_a_higher_level_it_may():
    rig = started(LATER, OTHER, fleet=[uav("a")])
    assert rig.operate(Amended(replace(LATER, due_s=1650, priority=1))).accepted
    assert reasons(rig.finish()) == {"other": "displaced"}


def test_the_broker_makes_room_for_it():
    fleet = [uav("strong", (-3000, 0), HEAVY), uav("far", (-9000, 0))]
    rig = started(heavy := replace(LATER, payload_kg=2), OTHER, fleet=fleet)
    assert rig.operate(Amended(replace(heavy, due_s=1650))).accepted
    assert carriers(rig.finish()) == {"p": "strong", "other": "far"}


@pytest.mark.parametrize("kind", [m.Status, m.Proposal, m.Quote, m.Settlement])
@pytest.mark.parametrize("delays_s", [(), (0, 0), (0, 400)], ids=["lost", "twice", "echo"])
def test_no_single_mishap_stops_it(kind, delays_s):
    rig = started()
    rig.delay(kind, *delays_s, **{"sender" if kind in (m.Status, m.Quote) else "receiver": "a"})
    assert rig.operate(Amended(MOVED)).accepted
    assert ends(rig.finish()) == [MOVED.dropoff]


def test_a_holder_that_never_hears_the_end_does_not_fly_the_old_order():
    rig = started(replace(P, ready_s=0))
    rig.run_until_said("C > a: clear p#2")
    rig.lose(m.Settlement)
    assert rig.operate(Amended(replace(MOVED, ready_s=0))).accepted
    assert ends(rig.finish()) == [MOVED.dropoff]


def test_it_is_refused_while_the_holder_cannot_be_asked():
    rig = started()
    rig.isolate("a")
    assert "cannot be asked" in rig.operate(Amended(MOVED)).detail
    rig.heal()
    assert ends(rig.finish()) == [P.dropoff]


@pytest.mark.parametrize(("kind", "end"), [(m.Proposal, P.dropoff), (m.Settlement, MOVED.dropoff)])
def test_a_crash_of_the_coordinator_leaves_the_old_order_or_the_new(kind, end):
    rig = started()
    rig.world.deliver(C, Amended(MOVED))
    rig.kill_before_sending(C, kind)
    rig.world.start(C)
    outcome = rig.finish()
    assert (ends(outcome), outcome.broken_promises) == ([end], ())


def test_one_is_tried_at_a_time_and_a_cancellation_overtakes_it():
    rig = started()
    for event in (Amended(MOVED), Amended(MOVED), Amended(replace(P, due_s=990)), Cancelled("p")):
        rig.world.deliver(C, event)
    assert reasons(rig.finish()) == {"p": "cancelled"}
    assert [reply.accepted for reply in rig.replies] == [False, True, False]


def test_one_that_traffic_bars_does_not_stand_in_the_way_of_the_next():
    p = task("p", (0, 0), (1500, 0), ready_s=2000, due_s=2100)
    q = task("q", (0, 0), (0, 1500), ready_s=2000, due_s=2600)
    rig = Rig(scenario([uav("a"), uav("b")], [p, q], separation=Separation()))
    rig.run_to(20)
    barred = rig.operate(Amended(replace(q, due_s=2100)))
    assert (barred.accepted, "other UAVs have the air" in barred.detail) == (False, True)
    rig.run_to(rig.world.now_s + 20)
    assert rig.operate(Amended(replace(q, due_s=2800))).accepted


def test_it_does_not_undo_a_no():
    rig = started(replace(P, due_s=610))
    assert rig.operate(Amended(P)).detail == "it was refused; submit it again"
    assert not rig.finish().delivered

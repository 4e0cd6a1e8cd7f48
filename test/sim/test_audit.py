"""Each story keeps the promises, until one rule is broken on purpose: then the audit says which."""

import math
from dataclasses import replace
from functools import partial

import pytest
from support import sabotage as broken
from support.rig import C, Rig
from support.scenarios import HEAVY, scenario, station, task, uav

from uav_auction.market.events import Amended, Cancelled, Submitted, Withdrawn
from uav_auction.market.uav.agent import UavAgent
from uav_auction.model.faults import Crash, Faults, Partition
from uav_auction.model.separation import Separation
from uav_auction.sim.audit import BrokenPromiseError
from uav_auction.sim.stage import Stage

PAIR = [uav("a"), uav("b", (-1500, 0))]


def urgent_orders_long_after_two_founders_died():
    orders = [task(f"blood{n}", (50, 0), (400, 0), urgent=True, announce_s=700) for n in range(4)]
    faults = Faults(
        partitions=(Partition(("c", "d"), 20, 200),), crashes=(Crash("a", 250), Crash("b", 400))
    )
    fleet = [uav(name, (0, 80 * index)) for index, name in enumerate("abcd")]
    rig = Rig(scenario(fleet, orders, [station("s")], faults=faults))
    rig.run_to(1200)
    return rig


def an_order_is_given_again_as_urgent_while_the_coordinator_is_away():
    rig = Rig(scenario([uav("a"), uav("b", (300, 0))]))
    rig.run_to(5)
    rig.operate(Submitted((order := task("p", (0, 0), (3000, 0)),)))
    rig.run_to(30)
    rig.world.kill(C)
    for node in "ab":
        rig.operate(Submitted((replace(order, urgent=True),)), node)
    rig.run_to(400)
    rig.world.start(C)
    return rig


def a_holder_is_cut_off():
    rig = Rig(scenario(PAIR, [task("p")]))
    rig.run_to(10)
    rig.isolate("a")
    return rig


def only_a_witness_sees_the_claim():
    rig = Rig(scenario(PAIR, [task("p", (300, 0))]))
    rig.run_to(10)
    rig.lose(sender="a", receiver=C)
    rig.run_to(25)
    rig.lose(sender="b", receiver=C)
    rig.run_to(400)
    rig.heal()
    return rig


def the_only_strong_uav_is_dead():
    orders = [task("p", payload_kg=2), task("late", due_s=1, announce_s=400)]
    faults = Faults(crashes=(Crash("strong", 0),))
    return Rig(scenario([*PAIR, uav("strong", kind=HEAVY)], orders, faults=faults))


def a_due_time_is_tight():
    return Rig(scenario(PAIR, [task("p", due_s=200)]))


def two_ways_cross(*crashes):
    fleet = [uav("a", (-300, 0)), uav("b", (0, -300))]
    orders = [
        task("p", (-300, 0), (300, 0), ready_s=100),
        task("q", (0, -300), (0, 300), ready_s=104),
    ]
    faults = Faults(crashes=crashes)
    return Rig(scenario(fleet, orders, separation=Separation(), faults=faults))


def leg_by_leg(rig):
    """Bookings alone keep UAVs apart, though reservations mostly leave them nothing to do."""
    rig.world.policy.reserves = False
    return rig


def two_ways_cross_without_the_coordinator():
    return leg_by_leg(two_ways_cross(Crash(C, 50, 450)))


def two_tight_orders_cross():
    fleet = [uav("a", (-300, 0)), uav("b", (0, -300))]
    orders = [
        task("p", (-300, 0), (300, 0), ready_s=100, due_s=140),
        task("q", (0, -300), (0, 300), ready_s=100, due_s=140, announce_s=30),
    ]
    return Rig(scenario(fleet, orders, separation=Separation()))


def a_dead_uav_stands_on_the_drop_off_and_the_coordinator_is_away():
    fleet = [uav("a", (0, 900), kind=HEAVY), uav("b", (0, 5000)), uav("dead")]
    orders = [
        task("p", (0, 0), (100, 0), due_s=120),
        task("q", (0, 900), (100, 0), payload_kg=2, ready_s=400),
    ]
    faults = Faults(crashes=(Crash("dead", 60), Crash(C, 300, 600)))
    return leg_by_leg(Rig(scenario(fleet, orders, separation=Separation(), faults=faults)))


def two_want_one_charger():
    fleet = [uav("a", charge=0.5), uav("b", charge=0.5)]
    hub = replace(station("hub", full_charge_s=200), chargers=1)
    return Rig(scenario(fleet, [task("p", (0, 0), (100, 0), announce_s=300)], [hub]))


PROMISED = task("first", (3000, 0), (6000, 0), ready_s=600, due_s=850)
RIVALS = [
    task(name, *ends, ready_s=600, due_s=850, announce_s=60)
    for name, ends in (("q", ((0, 0), (-500, 0))), ("r", ((-500, 0), (0, 0))))
]


def two_orders_could_take_the_place_of_one():
    return Rig(scenario([uav("a")], [PROMISED, *RIVALS]))


def a_command_comes(event):
    def story():
        rig = two_orders_could_take_the_place_of_one()
        rig.run_to(100)
        rig.operate(event)
        return rig

    return story


def a_uav_that_holds_a_promise_is_withdrawn():
    rig = Rig(scenario([uav("a")], [PROMISED]))
    rig.run_to(10)
    rig.operate(Withdrawn("a", True))
    rig.run_to(300)
    return rig


CASES = [
    (a_command_comes(Cancelled("first")), broken.offer_the_refused_again, "6 .* was refused"),
    (a_due_time_is_tight, broken.promise_on_the_award, "6 .* no UAV has journalled it"),
    (two_orders_could_take_the_place_of_one, broken.never_say_no, "6 .* has had no answer"),
    (
        a_command_comes(Submitted((PROMISED,))),
        broken.take_a_repeat_for_a_new_order,
        "6 .* first is answered twice",
    ),
    (two_orders_could_take_the_place_of_one, broken.trade_promises_away, "6 .* first is displaced"),
    (
        a_uav_that_holds_a_promise_is_withdrawn,
        broken.hush_up_a_broken_promise,
        "6 .* its promise stands",
    ),
    (
        a_command_comes(Amended(replace(PROMISED, due_s=610))),
        broken.amend_without_a_trial,
        "6 .* a refused amendment has changed first",
    ),
    (
        urgent_orders_long_after_two_founders_died,
        broken.keep_every_roster,
        "4 .* recalled with no holder",
    ),
    (
        an_order_is_given_again_as_urgent_while_the_coordinator_is_away,
        broken.take_any_id_for_new,
        "1 .* b sets off with p, as did",
    ),
    (a_holder_is_cut_off, broken.lift_without_clearance, "1 .* sets off with p, as did"),
    (
        only_a_witness_sees_the_claim,
        broken.resell_without_a_fence,
        "2 .* p is queued, but .* took it",
    ),
    (a_due_time_is_tight, broken.keep_no_orders, "2 .* accepted but not journalled"),
    (the_only_strong_uav_is_dead, broken.take_silence_for_refusal, "2 .* never refused it"),
    (
        the_only_strong_uav_is_dead,
        broken.blame_the_absent,
        "2 .* late is `no_uav`, but a is in service",
    ),
    (
        lambda: leg_by_leg(a_due_time_is_tight()),
        broken.ignore_due_times,
        "3 .* which it cannot deliver",
    ),
    (two_tight_orders_cross, broken.reserve_nothing, "6 .* broken for nothing"),
    (two_ways_cross, broken.fly_without_asking, "5 .* without a booking"),
    (two_want_one_charger, broken.charge_without_asking, "5 .* charge leg without a booking"),
    (
        lambda: leg_by_leg(two_ways_cross()),
        broken.grant_everything,
        "5 .* flight .* conflicts with",
    ),
    (two_want_one_charger, broken.grant_everything, "5 .* charge .* conflicts with"),
    (two_ways_cross_without_the_coordinator, broken.ignore_the_witnesses, "5 .* conflicts with"),
    (a_dead_uav_stands_on_the_drop_off_and_the_coordinator_is_away, broken.forget_the_absent, "5 "),
]


@pytest.mark.parametrize(("story", "sabotage", "verdict"), CASES)
def test_the_audit_catches_a_rule_broken_on_purpose(monkeypatch, story, sabotage, verdict):
    story().finish()
    sabotage(monkeypatch)
    with pytest.raises(BrokenPromiseError, match=f"^promise {verdict}"):
        story().finish()


def test_a_lone_founders_booking_still_counts_once_another_uav_has_joined():
    town = scenario([uav("a")], [task("p", (0, 0), ready_s=100)], separation=Separation())
    stage = Stage(town)
    stage.after(50, lambda: stage.crash(C, 40))
    stage.after(95, lambda: stage.join(uav("b", (0, 900))))
    assert stage.finish().delivered == {"p"}


def test_what_an_outbid_uav_keeps_of_its_time_at_a_charger_is_still_booked():
    fleet = [uav("a", charge=0.2), uav("b", (600, 0), HEAVY, charge=0.14)]
    orders = [task("p", (0, 0), (900, 0), 2, announce_s=5, due_s=400), task("q", announce_s=900)]
    hub = replace(station("hub", full_charge_s=900), chargers=1)
    kept, won = (each.legs for each in Rig(scenario(fleet, orders, [hub])).finish().itineraries)
    assert 60 < kept[0].end_s <= next(leg.start_s for leg in won if leg.station)


def test_an_old_reason_is_not_judged_again_when_its_task_is_ordered_anew():
    stage = Stage(scenario(PAIR, [late := task("p", due_s=5)]))
    stage.after(100, lambda: stage.join(uav("c", (0, 900))))
    stage.after(200, lambda: stage.submit(replace(late, due_s=900)))
    assert stage.finish().delivered == {"p"}


def test_a_task_that_is_cancelled_before_it_is_announced_may_be_ordered_again():
    rig = Rig(scenario(PAIR, [order := task("p", announce_s=100)]))
    rig.run_to(10)
    rig.operate(Cancelled("p"))
    rig.operate(Submitted((order,)))
    assert rig.finish().delivered == {"p"}


def test_a_fleet_of_which_only_an_empty_standby_is_left_is_at_rest():
    stage = Stage(scenario([uav("a")], [task("p")], standby=True))
    for node in ("a", C):
        stage.after(0, partial(stage.crash, node, math.inf))
    assert not stage.finish().delivered


def test_a_fleet_that_never_comes_to_rest_is_given_up_after_its_last_fault(monkeypatch):
    monkeypatch.setattr(UavAgent, "working", True)
    stage = Stage(scenario(PAIR))
    stage.world.at(10, lambda: stage.crash("a", 5))
    with pytest.raises(BrokenPromiseError, match="never comes to rest"):
        stage.finish()


@pytest.mark.parametrize(
    ("story", "trial"),
    [
        (a_holder_is_cut_off, "1: a parcel was lifted that another UAV had held"),
        (
            only_a_witness_sees_the_claim,
            "1: a parcel was lifted that the coordinator had not cleared",
        ),
        (the_only_strong_uav_is_dead, "2: a task was given up while an able UAV was silent"),
        (two_ways_cross_without_the_coordinator, "5: a booking was asked of witnesses alone"),
    ],
)
def test_a_trial_is_counted_only_where_it_takes_place(story, trial):
    tried, calm = story(), two_ways_cross()
    tried.finish()
    calm.finish()
    assert tried.audit.trials[trial] > calm.audit.trials[trial] == 0

"""A yes reserves every leg that it needs, so no traffic can break it."""

from copy import deepcopy
from dataclasses import replace

import pytest
from support.rig import Rig, carriers, reasons
from support.scenarios import HEAVY, scenario, task, uav

import uav_auction
from uav_auction.market import booking_messages as b
from uav_auction.market.coordinator.crowding import Crowding
from uav_auction.market.uav.clearing import Clearing
from uav_auction.model.faults import Crash, Faults, Wear
from uav_auction.model.rules import Rules
from uav_auction.model.separation import Separation
from uav_auction.study.presets import generate

CROSSING = [uav("a", (-300, 0)), uav("b", (0, -300))]
PAD = (500, 0)


def sky(fleet, tasks, **fields):
    return scenario(fleet, tasks, separation=Separation(), **fields)


def carry(outcome, name):
    return next(leg for each in outcome.itineraries for leg in each.legs if name in leg.tasks)


def test_a_run_ends_though_a_parcel_waits_aboard_for_a_pad_that_a_dead_uav_may_stand_on():
    van = uav("van", (-3000, 0), replace(HEAVY, max_parcels=2))
    orders = [
        task("own", (500, 900), PAD, due_s=100),
        task("near", (-3000, 0), (-1500, 0), payload_kg=1.2, due_s=400),
        task("far", (-3000, 0), PAD, payload_kg=1.2, due_s=700),
    ]
    death = Faults(crashes=(Crash("a", 30),))
    outcome = Rig(sky([uav("a", (500, 900)), van], orders, faults=death)).finish()
    left = outcome.unserved[-1]
    assert (left.task, left.reason) == ("far", "aboard")
    assert "a is silent, and may stand on its drop-off" in left.detail


def crossing(first_due_s):
    """Each flight takes 37.5 s at top speed, and they meet half way."""
    first = task("p", (-300, 0), (300, 0), ready_s=100, due_s=first_due_s)
    return sky(
        CROSSING, [first, task("q", (0, -300), (0, 300), ready_s=100, due_s=140, announce_s=30)]
    )


def test_an_order_that_the_reserved_air_leaves_no_way_is_refused_with_a_time_that_would_do():
    rig = Rig(crossing(first_due_s=140))
    deliver = rig.world.deliver  # As on a wire, a task's announcement and its award are copies.
    rig.world.deliver = lambda node, event: deliver(node, deepcopy(event))
    outcome = rig.finish()
    assert (carriers(outcome), reasons(outcome)) == ({"p": "a"}, {"q": "deadline"})
    assert "other UAVs have the air" in outcome.unserved[0].detail
    assert "could be promised now" in outcome.unserved[0].detail
    assert outcome.broken_promises == ()


def test_where_lateness_is_allowed_such_an_order_is_promised_for_later():
    outcome = Rig(replace(crossing(first_due_s=140), rules=Rules(late_delivery=True))).finish()
    assert carry(outcome, "p").end_s <= 140 < carry(outcome, "q").end_s
    assert outcome.answers[1].promised_s == pytest.approx(carry(outcome, "q").end_s + 600, abs=2)


def test_a_uav_with_time_to_spare_moves_its_flight_for_an_order_that_has_none():
    outcome = Rig(crossing(first_due_s=175)).finish()
    assert carriers(outcome) == {"p": "a", "q": "b"}
    assert carry(outcome, "q").end_s <= 140


def test_a_uav_that_has_finished_on_a_pad_leaves_it_before_another_needs_it():
    fleet = [uav("a"), uav("b", (0, 400), kind=HEAVY)]
    later = task("q", (0, 400), PAD, payload_kg=2, announce_s=20, earliest_s=300, due_s=305)
    outcome = Rig(sky(fleet, [task("p", (0, 0), PAD), later])).finish()
    _, hop = outcome.itineraries[0].legs
    assert hop.path[0] == PAD
    assert hop.start_s < carry(outcome, "q").start_s
    assert 300 <= carry(outcome, "q").end_s <= 305


def test_nothing_is_promised_before_its_legs_are_reserved():
    rig = Rig(sky([uav("a"), uav("b", (50_000, 0))], [task("p", announce_s=20)]))
    rig.run_to(10)
    rig.lose(b.BookingAnswer)
    rig.run_to(30)
    assert not rig.world.coordinator.ledger.records["p"].answers
    rig.heal()
    assert carriers(rig.finish()) == {"p": "a"}


def test_a_uav_that_restarts_reserves_its_legs_again():
    rig = Rig(sky(CROSSING, [task("p", (-300, 0), (300, 0), ready_s=300, due_s=345)]))
    rig.run_to(20)
    rig.world.kill("a")
    rig.world.start("a")
    rig.run_to(40)
    assert any(each.reserved for each in rig.world.coordinator.traffic.holdings["a"].bookings)
    assert rig.finish().broken_promises == ()


def test_a_vehicle_that_has_become_quicker_or_slower_does_not_fly_its_old_legs():
    chain = [task(f"t{n}", (400 * n, 0), (400 * n + 400, 0)) for n in range(5)]
    case = sky([uav("a")], chain, faults=Faults(wear=(Wear("a", 0, 100, time_factor=1.2),)))
    outcome = uav_auction.simulate(case)
    assert (len(outcome.delivered), uav_auction.check(case, outcome)) == (5, [])


def test_an_order_at_the_end_of_a_long_route_leaves_its_first_legs_as_they_are(monkeypatch):
    kept, search = [], Clearing._search
    monkeypatch.setattr(
        Clearing,
        "_search",
        lambda it, steps, *rest: kept.append(len(steps)) or search(it, steps, *rest),
    )
    chain = [task(f"t{n}", (100 * n, 0), (100 * n + 50, 0), due_s=900 + n) for n in range(9)]
    assert len(Rig(sky([uav("a")], chain)).finish().delivered) == 9
    assert max(kept) >= 10


@pytest.mark.parametrize("drop", [0, 0.3])
def test_no_promise_is_broken_at_a_hub_whose_air_is_full(drop):
    day = generate("sky", 2, uavs=10, tasks=50, stations=1, side_m=2500)
    burst = (
        replace(t, announce_s=130 + 6 * n, ready_s=0, due_s=700 + 6 * n)
        for n, t in enumerate(day.tasks)
    )
    day = replace(day, tasks=tuple(burst))
    outcome = uav_auction.simulate(day, drop=drop)
    assert 10 < len(outcome.delivered) < 50
    assert (outcome.broken_promises, uav_auction.check(day, outcome)) == ((), [])


def test_bids_allow_for_a_queue_only_once_most_flights_are_held_up():
    crowding = Crowding(from_s=0)
    crowding.on_decline(1, 500)
    assert crowding.hold_up_s(1) == 0
    for _ in range(20):
        crowding.on_grant(2, 35)
    assert crowding.hold_up_s(2) == 40
    crowding.on_decline(3, 500)
    assert [crowding.hold_up_s(at_s) for at_s in (3, 423, 2000)] == [110, 80, 0]

"""Keeping UAVs apart. The rig's audit has `check` judge every run's flights and pads."""

from dataclasses import replace

import pytest
from support.rig import C, Rig, carriers, reasons
from support.scenarios import HEAVY, LIGHT, scenario, station, task, uav

from uav_auction.market import booking_messages as b
from uav_auction.market.coordinator.view import view_of
from uav_auction.market.events import LegEnded, Submitted, Withdrawn
from uav_auction.model.airframe import EnergySettings
from uav_auction.model.faults import Faults, Wear
from uav_auction.model.geometry import length_m
from uav_auction.model.options import Goals, PlanOptions
from uav_auction.model.separation import Separation
from uav_auction.sim.simulation import simulate
from uav_auction.vehicles.kinematic import KinematicVehicle

ONE_LEVEL = Separation(30, 10, 10)
WEST_AND_SOUTH = [uav("a", (-1000, 0)), uav("b", (0, -1000))]
CROSSING = [
    task("p", (-1000, 0), (1000, 0), due_s=400),
    task("q", (0, -1000), (0, 1000), due_s=400),
]


def sky(uavs, tasks, stations=(), separation=ONE_LEVEL, **fields):
    return scenario(uavs, tasks, stations, separation=separation, **fields)


def carry(outcome, name):
    return next(leg for each in outcome.itineraries for leg in each.legs if leg.task == name)


def test_a_flight_is_booked_before_it_begins():
    rig = Rig(sky([uav("a")], [task("p", (0, 0))]))
    rig.finish()
    assert rig.said("book", "grant", "begins") == [
        "a > C: book flight",
        "C > a: grant",
        "a begins carry p",
    ]


def test_of_two_crossing_flights_one_makes_way():
    together = Rig(scenario(WEST_AND_SOUTH, CROSSING)).finish()
    apart = Rig(sky(WEST_AND_SOUTH, CROSSING)).finish()
    assert carry(together, "p").end_s == pytest.approx(carry(together, "q").end_s, abs=1)
    assert abs(carry(apart, "p").end_s - carry(apart, "q").end_s) > 10
    assert carriers(apart) == {"p": "a", "q": "b"}


def test_with_no_time_to_wait_it_takes_another_level():
    tight = [replace(each, due_s=132) for each in CROSSING]
    outcome = Rig(sky(WEST_AND_SOUTH, tight, separation=Separation(300, 10, 1, (50, 65)))).finish()
    assert {carry(outcome, name).altitude_m or 50 for name in "pq"} == {50, 65}


@pytest.mark.parametrize("kind", [b.BookingRequest, b.BookingAnswer])
@pytest.mark.parametrize("delays_s", [(), (0, 0), (0, 300), (3,)], ids=str)
def test_no_single_mishap_stops_either_flight(kind, delays_s):
    rig = Rig(sky(WEST_AND_SOUTH, CROSSING))
    rig.delay(kind, *delays_s)
    assert rig.finish().summary.delivered == 2


def test_without_the_coordinator_uavs_book_with_each_other():
    later = [replace(each, ready_s=100, due_s=600) for each in CROSSING]
    rig = Rig(sky(WEST_AND_SOUTH, later))
    rig.run_to(5)
    rig.world.kill(C)
    rig.run_to(1000)
    assert len(rig.said("begins carry")) == 2
    rig.world.start(C)
    assert rig.finish().summary.delivered == 2


def test_a_uav_that_can_get_no_booking_stays_down_and_says_why():
    rig = Rig(sky([uav("a")], [task("p", (0, 0), ready_s=50)]))
    rig.run_to(5)
    rig.lose(b.BookingAnswer)
    rig.lose(b.BookingRequest)
    rig.world.uavs["b"] = uav("b", (50_000, 0))
    rig.world.start("b")
    rig.run_to(100)
    assert not rig.said("begins")
    assert "to be reserved" in view_of(rig.world.coordinator).uavs[0].detail
    rig.heal()
    assert carriers(rig.finish()) == {"p": "a"}


def test_bookings_survive_a_restart_of_the_coordinator():
    rig = Rig(sky(WEST_AND_SOUTH, [CROSSING[0], replace(CROSSING[1], announce_s=3)]))
    rig.run_until_said("a begins carry p")
    rig.world.kill("a")
    rig.world.kill(C)
    rig.world.start(C)
    rig.run_to(60)
    rig.world.start("a")
    assert rig.finish().summary.delivered == 2


def test_two_uavs_take_turns_on_one_pad():
    fleet = [uav("a", (-800, 0)), uav("b", (800, 0))]
    tasks = [task(n, (0, 0), (0, y), due_s=420) for n, y in (("p", 2500), ("q", -2500))]
    outcome = Rig(sky(fleet, tasks, energy=EnergySettings(loading_s=30))).finish()
    assert sorted(carriers(outcome).values()) == ["a", "b"]


def test_an_idle_uav_steps_off_a_pad_that_another_needs():
    fleet = [uav("a"), uav("b", (3000, 3000), kind=HEAVY)]
    tasks = [task("p", (0, 0), (1000, 0)), task("q", (3000, 3000), (1000, 0), 2, announce_s=500)]
    rig = Rig(sky(fleet, tasks))
    assert carriers(rig.finish()) == {"p": "a", "q": "b"}
    assert rig.said("give way", "a begins")[-2:] == ["C > a: give way", "a begins empty"]


def test_two_that_each_need_the_others_pad_do_not_wait_for_ever():
    fleet = [uav("a", (-100, 0)), uav("b", (2100, 0))]
    tasks = [task(n, (x, 0), (2000 - x, 0), ready_s=200) for n, x in (("p", 0), ("q", 2000))]
    rig = Rig(sky(fleet, tasks), options=PlanOptions(goals=Goals(workload_weight_j=1e6)))
    assert carriers(rig.finish()) == {"p": "a", "q": "b"}


def test_a_silent_uav_keeps_its_pad_until_an_operator_has_taken_it_away():
    rig = Rig(sky([uav("a"), uav("b", (0, 3000))], [task("p", (0, 0), (1000, 0))]))
    rig.run_to(300)
    rig.world.kill("a")
    rig.run_to(1500)
    rig.operate(Submitted((task("q", (0, 3000), (1000, 0)),)))
    (entry,) = rig.finish().unserved
    assert (entry.reason, entry.detail[:11]) == ("blocked", "a is silent")


def test_and_then_the_pad_is_free():
    rig = Rig(sky([uav("a"), uav("b", (0, 3000))], [task("p", (0, 0), (1000, 0))]))
    rig.run_to(300)
    rig.world.kill("a")
    rig.run_to(1500)
    rig.operate(Submitted((task("q", (0, 3000), (1000, 0)),)))
    assert rig.operate(Withdrawn("a", True, gone=True)).accepted
    rig.run_to(3000)
    assert rig.states["q"][-1] == "delivered"


def test_a_slow_vehicle_keeps_its_space():
    faults = Faults(wear=(Wear("a", time_factor=1.15),))
    tasks = [replace(CROSSING[0], due_s=600), replace(CROSSING[1], ready_s=25, due_s=500)]
    assert Rig(sky(WEST_AND_SOUTH, tasks, faults=faults)).finish().summary.delivered == 2


class Dawdler(KinematicVehicle):
    """Lands 25 s late, which nothing in the scenario foretells."""

    def fly(self, now_s, order):
        super().fly(now_s, order)
        if order.leg.task == "p":
            late = replace(order.leg, end_s=order.leg.end_s + 25, measured=True)
            self._outcome = LegEnded(late)


def test_others_wait_for_a_vehicle_that_is_overdue():
    fleet = [uav("a", (-1000, 0)), uav("b", kind=HEAVY)]
    inbound = task("p", (-1000, 0), (0, 0), due_s=141)
    outbound = task("q", (0, 0), (-1000, 0), payload_kg=2, ready_s=118)
    outcome = simulate(sky(fleet, [inbound, outbound], [station("hub")]), vehicle=Dawdler)
    assert carry(outcome, "q").start_s >= carry(outcome, "p").end_s + 10 > 130


def test_a_task_for_several_carriers_cannot_keep_the_rule():
    outcome = Rig(sky(WEST_AND_SOUTH, [task("p", payload_kg=1.8, carriers=2)])).finish()
    assert reasons(outcome) == {"p": "unsupported"}


def drained_on_the_pad(*stations):
    """It has landed with 200 J more than it must keep, and a hop takes more."""
    first = task("first", (0, 0), (1000, 0), 0.0, needs=("key",))
    needed_j = Rig(sky([uav("a", skills=("key",))], [first])).finish().summary.energy_j * (
        1 + len(stations)
    )
    fleet = [
        uav("a", charge=0.1 + (needed_j + 200) / LIGHT.battery_j, skills=("key",)),
        uav("b", (0, 900), HEAVY),
    ]
    second = task("second", (0, 900), (1000, 0), 2.0, announce_s=600)
    return Rig(sky(fleet, [first, second], stations, readiness=False))


def test_a_uav_with_no_charge_to_step_aside_flies_to_a_station():
    assert carriers(drained_on_the_pad(station("hub")).finish()) == {"first": "a", "second": "b"}


def test_a_uav_with_no_charge_to_leave_a_pad_at_all_says_so():
    (left,) = drained_on_the_pad().finish().unserved
    assert (left.task, left.reason) == ("second", "blocked")
    assert left.detail.startswith("a is grounded")


def test_a_uav_that_has_learnt_that_it_is_slow_steps_aside_as_slowly():
    orders = [task("first", (0, 0), (1000, 0)), task("q", (0, 900), (1000, 0), 2.0, announce_s=600)]
    fleet, slow = [uav("a"), uav("b", (0, 900), HEAVY)], Faults(wear=(Wear("a", time_factor=1.3),))
    flown, hop = Rig(sky(fleet, orders, faults=slow)).finish().itineraries[0].legs
    paces = [(leg.end_s - leg.start_s) * leg.speed_mps / length_m(leg.path) for leg in (flown, hop)]
    assert paces == pytest.approx([1.3, 1.3])


def test_a_uav_waits_where_it_is_if_a_landing_beside_the_pad_would_cost_its_task():
    """a has the charge for its task, but not for one more climb. b is slow to load."""
    fleet = [uav("a", (-1500, 0), charge=0.189), uav("b", (0, 100), kind=HEAVY, charge=0.18)]
    tasks = [
        task("heavy", (0, 0), (0, 300), payload_kg=2, due_s=400),
        task("p", (0, 0), (1000, 0), announce_s=20, due_s=1200),
    ]
    energy = EnergySettings(model="phased", loading_s=120)
    outcome = Rig(sky(fleet, tasks, energy=energy, readiness=False)).finish()
    assert carriers(outcome) == {"heavy": "b", "p": "a"}


def test_a_uav_with_no_time_in_hand_for_traffic_wins_only_if_no_other_can():
    fleet = [uav("thrifty", (900, 0)), uav("quick", (1000, 0), kind=HEAVY)]
    tasks = [task("p", (1000, 0), (2000, 0), due_s=72)]
    assert carriers(Rig(sky(fleet, tasks)).finish()) == {"p": "quick"}
    fleet[1] = uav("far", (9000, 0))
    assert carriers(Rig(sky(fleet, tasks)).finish()) == {"p": "thrifty"}

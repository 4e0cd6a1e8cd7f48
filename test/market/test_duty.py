"""Hours off duty, and the end of a UAV's day."""

from dataclasses import replace

import pytest
from support.rig import Rig, carriers, reasons
from support.scenarios import scenario, station, task, uav

from uav_auction.model.errors import InputError
from uav_auction.model.faults import Crash, Faults
from uav_auction.model.geometry import Point
from uav_auction.model.scenario import OffDuty
from uav_auction.model.separation import Separation

HUB = [station("hub", full_charge_s=600)]
RESTING = uav("a", off_duty=(OffDuty(1000, 2000),))


def flights(outcome):
    return [leg for leg in outcome.itineraries[0].legs if leg.path]


def test_a_uav_is_at_a_station_when_its_time_off_begins():
    orders = [task("before", due_s=900), task("after", announce_s=1200)]
    outcome = Rig(scenario([RESTING], orders, HUB, readiness=False)).finish()
    assert outcome.delivered == {"before", "after"}
    assert [leg for leg in flights(outcome) if leg.start_s < 2000][-1].path[-1] == (0, 0)
    assert not [leg for leg in flights(outcome) if leg.end_s > 1000.01 and leg.start_s < 2000]


def test_an_order_that_falls_into_it_goes_to_another_uav():
    order = task("p", ready_s=1100, due_s=1600)
    assert carriers(Rig(scenario([RESTING, uav("b", (-3000, 0))], [order], HUB)).finish()) == {
        "p": "b"
    }


def test_or_is_refused_with_a_due_time_after_it():
    outcome = Rig(scenario([RESTING], [task("p", ready_s=1100, due_s=1600)], HUB)).finish()
    assert reasons(outcome) == {"p": "deadline"}
    assert "a due time of 2,185 s" in outcome.unserved[0].detail


def test_a_uav_that_has_ended_its_day_takes_nothing():
    done = uav("a", off_duty=(OffDuty(100),))
    outcome = Rig(scenario([done], [task("p", announce_s=200)], HUB)).finish()
    assert (reasons(outcome), flights(outcome)) == ({"p": "duty"}, [])


def test_a_restart_does_not_make_it_forget_its_hours():
    orders, faults = [task("p", announce_s=1200)], Faults(crashes=(Crash("a", 900, 1100),))
    outcome = Rig(scenario([RESTING], orders, HUB, faults=faults)).finish()
    assert (outcome.delivered, flights(outcome)[0].start_s >= 2000) == ({"p"}, True)


def test_it_ends_the_day_where_it_is_to():
    outcome = Rig(scenario([uav("a", ends_at=Point(500, 500))], [task("p")], HUB)).finish()
    assert flights(outcome)[-1].path[-1] == (500, 500)


PAD = Point(400, 800)


def with_a_home_pad(*tasks, **fields):
    fleet = [uav("a"), uav("b", ends_at=PAD, **fields)]
    return scenario(fleet, tasks, [station("hub")], separation=Separation())


def test_no_order_is_promised_a_pad_on_which_a_uav_will_be_off_duty():
    late = task("p", (0, 0), PAD, announce_s=502, due_s=2300)
    outcome = Rig(with_a_home_pad(late, off_duty=(OffDuty(600),))).finish()
    assert [answer.promised_s for answer in outcome.answers] == [None]
    assert len(outcome.itineraries[1].legs) == 1


def test_an_order_without_a_due_time_is_told_that_traffic_keeps_it_from_such_a_pad():
    order = task("p", (0, 0), PAD, announce_s=700)
    outcome = Rig(with_a_home_pad(order, off_duty=(OffDuty(600),))).finish()
    assert [each.reason for each in outcome.unserved] == ["traffic"]


def test_a_uav_goes_home_only_once_others_have_had_its_pad():
    orders = [task(f"p{n}", (0, 0), PAD, announce_s=5, ready_s=300 * n) for n in range(2)]
    outcome = Rig(with_a_home_pad(*(replace(t, due_s=t.ready_s + 140) for t in orders))).finish()
    assert (outcome.delivered, outcome.broken_promises) == ({"p0", "p1"}, ())
    assert max(len(each.legs) for each in outcome.itineraries) <= 6


def test_two_uavs_cannot_end_the_day_on_one_pad():
    fleet = [uav(name, ends_at=PAD) for name in "ab"]
    with pytest.raises(InputError, match="a and b end the day on one pad"):
        Rig(scenario(fleet, [task("p")], separation=Separation()))


def test_an_order_without_a_due_time_does_not_wait_for_the_end_of_a_break():
    fleet = [uav("a", off_duty=(OffDuty(7200, 10_800),))]
    outcome = Rig(scenario(fleet, [task("p", (0, 0))], [station("hub")])).finish()
    assert outcome.delivered_s["p"] < 600

"""Orders that nobody foresees: idle UAVs get ready for them, and bids leave room for them."""

import random
from dataclasses import replace

import pytest
from support.rig import Rig, carriers, reasons
from support.scenarios import HEAVY, scenario, station, task, uav

import uav_auction
from uav_auction.market.coordinator import forecast
from uav_auction.market.events import Cancelled
from uav_auction.model.faults import LinkSettings
from uav_auction.model.rules import Rules


def legs_of(outcome, index=0):
    return outcome.itineraries[index].legs


def day(seed, orders, fleet, hours, notice_s=1200):
    """Parcels from two hubs, at an even rate."""
    draw, hubs = random.Random(seed), [(0, 0), (3000, 0)]
    tasks = []
    for number, at_s in enumerate(sorted(draw.uniform(0, hours * 3600) for _ in range(orders))):
        x_m, y_m = hub = draw.choice(hubs)
        dropoff = (x_m + draw.uniform(-2500, 2500), y_m + draw.uniform(-2500, 2500))
        tasks.append(task(f"o{number}", hub, dropoff, announce_s=at_s, due_s=at_s + notice_s))
    stations = [station(f"hub{index}", hub, 1800) for index, hub in enumerate(hubs)]
    return scenario([uav(f"u{i}", hubs[i % 2]) for i in range(fleet)], tasks, stations)


@pytest.mark.parametrize(("readiness", "delivered"), [(True, 1), (False, 0)])
def test_an_idle_uav_charges_while_orders_can_come(readiness, delivered):
    order = task("p", (0, 0), (2500, 0), announce_s=5000, due_s=5200)
    idle = scenario([uav("a", charge=0.12)], [order], [station("s", (0, 0), 1800)])
    assert Rig(replace(idle, readiness=readiness)).finish().summary.delivered == delivered


def test_nothing_is_flown_or_charged_for_orders_that_cannot_come():
    batch = scenario([uav("a", charge=0.5)], [task("p")], [station("s", (0, 0), 1800)])
    assert [leg.kind for leg in legs_of(Rig(batch).finish())] == ["empty", "carry"]


def test_an_idle_uav_waits_where_demand_has_been_and_not_at_the_nearest_station():
    stations = [station("quiet", (0, 0), 600), station("busy", (4000, 0), 600)]
    orders = [task(f"p{i}", (4000, 0), (1500, 0), announce_s=2000 * i) for i in range(4)]
    tight = task("tight", (4000, 0), (4000, 1000), announce_s=9000, due_s=9100)
    outcome = Rig(scenario([uav("a", (4000, 0))], [*orders, tight], stations)).finish()
    assert "tight" in outcome.delivered


def test_idle_uavs_do_not_all_move_to_the_same_station():
    stations = [station("west", (0, 0), 600), station("east", (4000, 0), 600)]
    hubs = [(4000, 0), (4000, 0), (0, 0)] * 3
    orders = [task(f"p{i}", at, (at[0], 300), announce_s=1500 * i) for i, at in enumerate(hubs)]
    fleet = [uav(name) for name in "abcd"]
    outcome = Rig(scenario(fleet, orders, stations)).finish()
    ends_x_m = [[0, *(leg.path[-1].x_m for leg in i.legs if leg.path)] for i in outcome.itineraries]
    assert {each[-1] for each in ends_x_m} == {0, 4000}


@pytest.mark.parametrize("stations", [[station("s")], []], ids=["to a station", "with none"])
def test_a_uav_out_of_radio_range_flies_back(stations):
    tasks = [task("p", (0, 0), (2000, 0)), task("q", (0, 0), (500, 0), announce_s=3000)]
    far = scenario([uav("a")], tasks, stations, link=LinkSettings(range_m=1000))
    assert uav_auction.simulate(far).summary.delivered == 2


def test_a_wait_for_a_parcel_is_spent_on_a_charger():
    booked = task("p", (0, 0), (1000, 0), ready_s=3000)
    tight = task("q", (1000, 0), (9000, 0), announce_s=3100, due_s=3900)
    stations = [station("s", (0, 0), 1800)]
    outcome = Rig(scenario([uav("a", charge=0.25)], [booked, tight], stations)).finish()
    assert outcome.summary.delivered == 2


def test_a_uav_whose_order_is_cancelled_lands_where_it_has_booked_and_lifts_nothing():
    rig = Rig(scenario([uav("a")], [task("p", (6000, 0), (7000, 0))]))
    rig.run_to(30)
    rig.operate(Cancelled("p"))
    assert [(leg.kind, leg.path[-1]) for leg in legs_of(rig.finish())] == [("empty", (6000, 0))]


def test_two_days_that_agree_until_noon_are_flown_alike_until_noon():
    noon_s, first, other = 3600, day(1, 24, 3, hours=2), day(2, 40, 3, hours=3)
    morning = [each for each in first.tasks if each.announce_s < noon_s]
    evening = [replace(t, id=f"other {t.id}") for t in other.tasks if t.announce_s >= noon_s]
    flown = [
        [[leg for leg in each.legs if leg.end_s < noon_s] for each in outcome.itineraries]
        for outcome in map(
            uav_auction.simulate, (first, replace(first, tasks=(*morning, *evening)))
        )
    ]
    assert flown[0] == flown[1]
    assert sum(map(len, flown[0])) > 2 * len(morning) - 6


def test_a_full_fleet_flies_faster_and_serves_more(monkeypatch):
    rush = day(3, 40, 2, hours=2)
    priced = uav_auction.simulate(rush).summary
    monkeypatch.setattr(forecast, "_TOP", 0.0)
    assert priced.delivered > uav_auction.simulate(rush).summary.delivered


@pytest.mark.parametrize(("full_charge_s", "winner"), [(1800, "full"), (0, "low")])
def test_a_full_uav_flies_while_a_nearer_one_gains_charge(full_charge_s, winner):
    fleet = [uav("low", (0, 0), charge=0.5), uav("full", (-100, 0))]
    orders = [task("p", (0, 0), (1000, 0), announce_s=1), task("q", announce_s=9e3, payload_kg=99)]
    hubs = [station("s", (1000, 0), full_charge_s)]
    assert carriers(Rig(scenario(fleet, orders, hubs)).finish())["p"] == winner


def test_a_wait_weight_buys_time_with_energy():
    calm = day(4, 12, 3, hours=2, notice_s=3000)
    waits_s, energies_j = [], []
    for weight_w in (0, 500):
        outcome = uav_auction.simulate(calm, goals=uav_auction.Goals(wait_weight_w=weight_w))
        legs = [leg for each in outcome.itineraries for leg in each.legs if leg.task]
        waits_s.append(sum(leg.end_s for leg in legs) - sum(t.announce_s for t in calm.tasks))
        energies_j.append(outcome.summary.energy_j)
    assert waits_s[1] < 0.7 * waits_s[0]
    assert energies_j[1] > energies_j[0]


def test_a_task_beyond_every_uav_is_not_offered_again_after_each_delivery():
    rig = Rig(replace(calm := day(5, 6, 2, hours=2), tasks=(task("far", (9e4, 0)), *calm.tasks)))
    assert reasons(rig.finish()) == {"far": "battery"}
    assert sum("announce far" in line for line in rig.transcript) == 1


def test_a_late_delivery_is_made_where_the_rules_allow_it():
    late = scenario([uav("a")], [task("p", (0, 0), (1600, 0), due_s=80)], rules=Rules(True))
    for outcome in (uav_auction.simulate(late), uav_auction.plan(late)):
        assert legs_of(outcome)[0].end_s == pytest.approx(100, abs=1.1)


def test_the_uav_that_is_in_time_wins_though_a_late_one_is_cheaper():
    fleet = [uav("a"), uav("fast", kind=HEAVY)]
    tasks = [task("p", (0, 0), (1600, 0), due_s=90)]
    assert carriers(Rig(scenario(fleet, tasks, rules=Rules(True))).finish()) == {"p": "fast"}


def test_a_parcel_goes_by_way_of_a_station_where_the_rules_allow_it():
    stations = [station("mid", (16_000, 0), 900), station("end", (32_000, 0), 900)]
    far = scenario([uav("a")], [task("p", (0, 0), (32_000, 0))], stations)
    assert reasons(Rig(far).finish()) == {"p": "battery"}
    outcome = uav_auction.simulate(far := replace(far, rules=Rules(loaded_recharge=True)))
    assert [leg.task or leg.station for leg in legs_of(outcome)] == ["p", "mid", "p"]
    assert (outcome.summary.delivered, uav_auction.check(far, outcome)) == (1, [])


def test_one_late_order_does_not_make_a_batch_hurry():
    batch = [task(f"p{n}", (0, 300 * n), (3000, 300 * n), due_s=9000) for n in range(6)]
    late = task("late", announce_s=8000)
    speeds_mps = []
    for tasks in (batch, [*batch, late]):
        outcome = uav_auction.simulate(scenario([uav("a")], tasks, [station("hub")]))
        speeds_mps.append(max(leg.speed_mps for leg in legs_of(outcome) if leg.task))
    assert speeds_mps[1] == pytest.approx(speeds_mps[0])

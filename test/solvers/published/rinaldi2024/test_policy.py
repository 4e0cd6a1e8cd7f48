from dataclasses import replace
from types import SimpleNamespace

import pytest
from support.scenarios import HEAVY, LIGHT, scenario, station, task, uav

from uav_auction.airspace.airspace import Airspace
from uav_auction.checker import check
from uav_auction.market.messages import Announce
from uav_auction.market.settings import MarketSettings
from uav_auction.model.airframe import EnergySettings
from uav_auction.model.faults import Crash, Faults, Wear
from uav_auction.model.geometry import Point
from uav_auction.model.leg import Start
from uav_auction.model.options import PlanOptions
from uav_auction.model.route import route_of
from uav_auction.model.rules import Rules
from uav_auction.model.trading import Condition, Terms
from uav_auction.sim.simulation import simulate
from uav_auction.solvers.published.rinaldi2024.policy import MultiAuctioneer
from uav_auction.strategies import plan
from uav_auction.study.awkward import awkward

NAME = "multi-auctioneer"
FULL = Start(Point(0, 0), 0.0, LIGHT.battery_j)
PHASED = scenario([uav("a")], energy=EnergySettings("phased"))


def planner(case, **settings):
    policy = MultiAuctioneer(case, MarketSettings(options=PlanOptions(settings=settings)))
    routing = policy.routing(LIGHT, Airspace(), Condition())
    return SimpleNamespace(
        schedule=lambda start, tasks: routing.schedule(start, route_of(tasks), Terms()),
        insert=lambda start, tasks, new: routing.insert(start, route_of(tasks), new, Terms()),
    )


def fly(case, drop=None):
    packets = []

    def listen(world):
        world.packet_observers.append(lambda _now, packet, _fates: packets.append(packet))

    result = simulate(case, strategy=NAME, drop=drop, prepare=listen)
    assert check(case, result) == []
    return result, packets


def test_a_new_task_goes_to_the_end_even_where_the_front_is_cheaper():
    held, on_the_way = task("held", (2000, 0), (3000, 0)), task("new", (0, 0), (2000, 0))
    assert planner(PHASED).insert(FULL, [held], on_the_way).tasks == (held, on_the_way)


def test_a_task_may_precede_an_urgent_one_only_if_that_arrives_no_later():
    new = task("new", (0, 0), (900, 0))
    distant, pressing = (task("x", urgent=True, announce_s=at_s) for at_s in (5000, 0))
    assert planner(PHASED).insert(FULL, [distant], new).tasks == (new, distant)
    assert planner(PHASED).insert(FULL, [pressing], new).tasks == (pressing, new)


def test_resource_sharing_evens_the_workload_at_a_cost_in_energy():
    tasks = [task(f"t{n}", (100 * n, 0), (100 * n + 100, 0)) for n in range(4)]
    case = scenario([uav("a"), uav("b", kind=HEAVY)], tasks)
    shared, selfish = (
        plan(case, NAME, PlanOptions(settings={"sharing": on})) for on in ("true", "false")
    )
    for result, loads in ((shared, [2, 2]), (selfish, [4, 0])):
        assert [sum(bool(leg.task) for leg in each.legs) for each in result.itineraries] == loads
    assert shared.summary.energy_j > selfish.summary.energy_j


def test_planning_again_while_loading_does_not_put_off_the_lift():
    own = planner(scenario([uav("a")], energy=EnergySettings(loading_s=30)))
    for now_s in (100, 120):
        start = replace(FULL, time_s=now_s, free_since_s=100)
        assert own.schedule(start, [task("t", (0, 0))]).legs[0].start_s == 130


def test_the_baseline_flies_every_leg_at_top_speed():
    legs = planner(PHASED, speeds="full").schedule(FULL, [task("t")]).legs
    assert {(leg.speed_mps, leg.climb_mps, leg.descent_mps) for leg in legs} == {(16, 3, 1.5)}


@pytest.mark.parametrize("due_s", [1e5, 300])
def test_the_penalty_optimiser_comes_close_to_the_exact_speeds_and_is_on_time(due_s):
    exact, penalty = (
        planner(PHASED, speeds=speeds).schedule(FULL, [task("t", due_s=due_s)])
        for speeds in ("exact", "penalty")
    )
    assert penalty.end_s <= due_s
    assert exact.energy_j - 1 <= penalty.energy_j <= 1.02 * exact.energy_j


@pytest.mark.parametrize("speeds", ["exact", "penalty"])
@pytest.mark.parametrize(("allowed", "left_j"), [(True, 0), (False, 68_000)])
def test_an_urgent_task_spends_all_that_the_rules_allow_on_speed(speeds, allowed, left_j):
    case = scenario([uav("a")], rules=Rules(urgent_uses_reserve=allowed))
    low = replace(FULL, battery_j=200_000)
    urgent = task("x", (1000, 0), (5000, 0), urgent=True)
    last = planner(case, speeds=speeds).schedule(low, [urgent]).legs[-1]
    assert left_j <= last.battery_j < left_j + 500


def test_under_the_threshold_a_uav_recharges_before_a_task_that_it_could_fly():
    case = scenario([uav("a")], [task("t")], [station("s", (0, 100))])
    low = replace(FULL, battery_j=160_000)
    for threshold, stops in (("0.1", ["s"]), ("0", [])):
        legs = planner(case, threshold=threshold).schedule(low, case.tasks).legs
        assert [leg.station for leg in legs if leg.station] == stops


def test_a_uav_auctions_an_urgent_task_and_all_is_delivered_under_loss():
    tasks = [task("t"), task("x", (0, 500), (0, 1500), urgent=True, announce_s=100)]
    result, packets = fly(scenario([uav("a"), uav("b", (0, 400))], tasks), drop=0.3)
    sellers = {p.sender for p in packets if isinstance(p.body, Announce) and p.body.task.urgent}
    assert sellers & {"a", "b"}
    assert result.delivered == {"t", "x"}


def test_a_worn_uav_plans_with_what_it_has_learnt_and_a_restart_loses_nothing():
    tasks = [task(f"t{n}", (0, 300 * n), (1500, 300 * n)) for n in range(5)]
    faults = Faults(wear=(Wear("a", energy_factor=1.3),), crashes=(Crash("a", 400, 450),))
    result, _ = fly(scenario([uav("a")], tasks, [station("s", (700, 0))], faults=faults))
    assert result.summary.delivered == 5


@pytest.mark.parametrize("seed", range(12))
def test_check_accepts_what_it_flies(seed):
    case = awkward(seed, extremes=True, shared=False)
    assert fly(case)[0].summary.tasks == len(case.tasks)

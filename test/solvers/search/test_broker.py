import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from support.scenarios import HEAVY, LIGHT, scenario, station, task, uav
from support.trades import (
    after,
    crowd,
    enumerated_score,
    orders,
    problem_of,
    schedules,
    score,
    search,
    small_awkward_scenario,
    traded,
)

from uav_auction.airspace.airspace import Airspace
from uav_auction.model.airframe import EnergySettings, Wind
from uav_auction.model.leg import Start
from uav_auction.model.route import route_of, trip
from uav_auction.model.trading import Condition, RouteChange
from uav_auction.solvers.search.broker import Broker

ONE_SPEED = replace(LIGHT, name="one_speed", min_speed_mps=10, max_speed_mps=10)
WEST, EAST = task("west", (0, 100), (0, 900)), task("east", (5000, 100), (5000, 900))
ENDS = [uav("w"), uav("e", (5000, 0))]


def test_crossed_tasks_change_hands_and_other_routes_are_not_mentioned():
    north = task("north", (0, 9000), (0, 9500))
    case = scenario([*ENDS, uav("n", (0, 9000))], [WEST, EAST, north])
    problem = problem_of(case, {"w": ["east"], "e": ["west"], "n": ["north"]})
    assert search(case, problem) == (RouteChange("w", trip(WEST)), RouteChange("e", trip(EAST)))


def test_the_best_plan_is_left_alone():
    case = scenario(ENDS, [WEST, EAST])
    assert search(case, problem_of(case, {"w": ["west"], "e": ["east"]})) == ()


def test_an_equally_good_plan_is_no_reason_to_trade():
    case = scenario([uav("a"), uav("twin")], [WEST])
    assert search(case, problem_of(case, {"twin": ["west"]})) == ()


@pytest.mark.parametrize("case", [scenario([], [WEST]), scenario(ENDS)])
def test_nothing_comes_of_no_uav_or_no_task(case):
    assert search(case, problem_of(case)) == ()


def test_a_kept_task_stays_with_its_uav():
    case = scenario(ENDS, [WEST, EAST])
    problem = problem_of(case, {"w": ["east"], "e": ["west"]}, kept=["east"])
    assert orders(traded(case, problem)) == {"w": ["west", "east"], "e": []}


def rivals(**urgent):
    """One UAV has time for `long` or for both short tasks, which cost less."""
    tasks = [
        task("long", (0, 0), (0, 3000), due_s=310),
        task("first", (0, 0), (1000, 0), due_s=110),
        task("second", (1000, 0), (2000, 0), due_s=210),
    ]
    return scenario([uav("u", kind=ONE_SPEED)], [replace(t, urgent=t.id in urgent) for t in tasks])


def test_a_held_task_gives_way_to_two():
    case = rivals()
    assert orders(traded(case, problem_of(case, {"u": ["long"]}))) == {"u": ["first", "second"]}


def test_two_held_tasks_give_way_to_an_urgent_one():
    case = rivals(long=True)
    assert orders(traded(case, problem_of(case, {"u": ["first", "second"]}))) == {"u": ["long"]}


def test_a_promised_task_gives_way_only_to_a_higher_level():
    case = rivals()
    assert search(case, problem_of(case, {"u": ["long"]}, promised=("long",))) == ()
    case = rivals(first=True)
    problem = problem_of(case, {"u": ["long"]}, promised=("long",))
    assert orders(traded(case, problem)) == {"u": ["first", "second"]}


def test_a_kept_task_gives_way_to_nothing():
    case = rivals(first=True)
    assert search(case, problem_of(case, {"u": ["long"]}, kept=["long"])) == ()


def test_an_unsold_task_for_several_carriers_is_not_handed_out():
    case = scenario(ENDS, [replace(WEST, carriers=2, due_s=100), EAST])
    assert orders(traded(case, problem_of(case))) == {"w": [], "e": ["east"]}


def test_a_pinned_task_stays_with_each_of_its_carriers_and_at_its_time():
    pinned = task("pair", (0, 0), (1000, 0), 2, carriers=2, ready_s=500, due_s=600)
    early = task("early", (0, 500), (0, 0), due_s=400)
    late = task("late", (1000, 0), (1500, 0))
    case = scenario([uav("a", (0, 500)), uav("b"), uav("idle")], [early, late])
    problem = problem_of(case)
    a, b, idle = problem.routes
    problem = replace(
        problem,
        routes=(replace(a, stops=route_of([pinned])), replace(b, stops=route_of([pinned])), idle),
    )
    changes = {change.uav: tuple(t.id for t in change.tasks) for change in search(case, problem)}
    assert "idle" not in changes
    assert changes["a"][:2] == ("early", "pair")
    assert sorted(changes["a"][2:] + changes.get("b", ("pair",))) == ["late", "pair"]


def test_a_route_that_cannot_be_flown_is_left_alone_while_others_trade():
    lost = task("lost", (0, 3000), (0, 4000), due_s=1)
    case = scenario([uav("stuck", (0, 100)), *ENDS], [lost, WEST, EAST])
    problem = problem_of(case, {"stuck": ["lost"], "w": ["east"], "e": ["west"]})
    assert orders(traded(case, problem)) == {"stuck": ["lost"], "w": ["west"], "e": ["east"]}


@pytest.mark.parametrize(("due_s", "served"), [(200, ["t"]), (199.999, [])])
def test_a_due_time_is_met_to_the_instant(due_s, served):
    case = scenario([uav("u", kind=ONE_SPEED)], [task("t", due_s=due_s)])
    assert orders(traded(case, problem_of(case))) == {"u": served}


def test_loading_that_is_under_way_counts():
    parcel = task("t", (0, 0), (1000, 0), due_s=170)
    case = scenario([uav("u", kind=ONE_SPEED)], [parcel], energy=EnergySettings(loading_s=60))
    problem = problem_of(case)
    loading = replace(problem.routes[0], start=Start(parcel.pickup, 50, 6e5, free_since_s=0))
    landed = replace(loading, start=replace(loading.start, free_since_s=50))
    assert search(case, replace(problem, routes=(loading,))) == (RouteChange("u", trip(parcel)),)
    assert search(case, replace(problem, routes=(landed,))) == ()


def test_a_worn_uav_loses_its_task_to_its_twin():
    case = scenario([uav("worn"), uav("twin")], [WEST])
    problem = problem_of(case, {"worn": ["west"]})
    worn = replace(problem.routes[0], condition=Condition(energy_factor=1.2))
    problem = replace(problem, routes=(worn, problem.routes[1]))
    assert orders(traded(case, problem)) == {"worn": [], "twin": ["west"]}


def test_a_uav_under_its_reserve_charges_first():
    case = scenario([uav("u", kind=HEAVY, charge=0.05)], [WEST], [station("s", (300, 0), 900)])
    assert orders(traded(case, problem_of(case))) == {"u": ["west"]}


@pytest.mark.parametrize("seed", range(60))
def test_small_cases_end_at_the_enumerated_optimum(seed):
    case = small_awkward_scenario(seed)
    assert score(case, traded(case, problem_of(case))) == pytest.approx(
        enumerated_score(case), rel=1e-5
    )


@pytest.mark.parametrize("wind_mps", [0, 6])
@pytest.mark.parametrize("model", ["cruise", "phased"])
def test_routers_accept_the_routes_of_a_worn_fleet(model, wind_mps):
    energy = EnergySettings(model, loading_s=20, unloading_s=10, wind=Wind(wind_mps, 70))
    case = crowd(24, due_s=(600, 6000), energy=energy)
    problem = problem_of(case, effort=0.2)
    worn = replace(problem.routes[0], condition=Condition(1.1, 1.05, 0.9, 15))
    problem = replace(problem, routes=(worn, *problem.routes[1:]))
    flown = schedules(case, found := traded(case, problem))
    assert any(each.charges for each in flown)
    assert len(found.unsold) < 8


def test_every_deal_under_overload_is_strictly_better_and_keeps_every_promise():
    deals = 0
    for seed in range(8):
        case = crowd(30, uavs=2, seed=seed, due_s=(600, 3000))
        problem = traded(case, problem_of(case, effort=0))
        held = tuple(each.id for route in problem.routes for each in route.tasks)
        if changes := search(case, replace(problem, effort=0.3, promised=held)):
            deals += 1
            assert score(case, found := after(problem, changes)) < score(case, problem)
            assert set(found.unsold) <= set(problem.unsold)
    assert deals


def test_a_seed_repeats_and_another_differs():
    case = crowd(60, uavs=8)
    first, again, other = (
        search(case, problem_of(case, seed=seed, effort=0.05)) for seed in (1, 1, 2)
    )
    assert first == again != other


def test_two_threads_under_a_time_limit_reach_the_optimum_and_stop_early():
    case = crowd(5, uavs=2)
    problem = traded(case, problem_of(case, time_limit_s=1e6))
    assert score(case, problem) == pytest.approx(enumerated_score(case))


@pytest.mark.parametrize("time_limit_s", [0, -1])
def test_with_no_time_it_only_places_what_is_unsold(time_limit_s):
    case = scenario(ENDS, [WEST])
    assert search(case, problem_of(case, {"e": ["west"]}, time_limit_s=time_limit_s)) == ()
    assert traded(case, problem_of(case, time_limit_s=time_limit_s)).unsold == ()


def test_a_number_that_is_none_changes_nothing():
    case = scenario(ENDS, [WEST, task("bad", (math.nan, 0))])
    assert search(case, problem_of(case, {"e": ["west"]})) == ()


def endless():
    case = crowd(200, uavs=30)
    return case, problem_of(case, effort=1e9)


def test_cancel_ends_a_search_from_another_thread_and_all_later_ones():
    case, problem = endless()
    broker = Broker(case, Airspace())
    with ThreadPoolExecutor(1) as executor:
        running = executor.submit(broker.search, problem)
        with pytest.raises(TimeoutError):
            running.result(timeout=0.3)
        broker.cancel()
        assert running.result(timeout=60) == ()
    assert broker.search(problem) == ()

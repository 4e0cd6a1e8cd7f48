"""Trade problems, their true worth by the routers, and their optimum by enumeration."""

import math
from dataclasses import replace
from itertools import permutations
from random import Random

from support.scenarios import HEAVY, LIGHT, scenario, station, task, uav

from uav_auction.airspace.airspace import open_airspace
from uav_auction.model.options import Goals
from uav_auction.model.refusal import Refusal
from uav_auction.model.route import route_of
from uav_auction.model.rules import Rules
from uav_auction.model.trading import Condition, PublishedRoute, Terms, TradeProblem
from uav_auction.routing.router import Router
from uav_auction.solvers.results import first_start
from uav_auction.solvers.search.broker import Broker
from uav_auction.study.awkward import awkward


def problem_of(case, held=None, kept=(), goals=None, terms=None, **fields):
    """`held` maps a UAV's id to task ids; all other tasks are unsold."""
    tasks = {task.id: task for task in case.tasks}
    terms = terms or Terms()
    routes = tuple(
        PublishedRoute(
            flyer.id,
            flyer.type,
            Condition(),
            first_start(flyer),
            route_of(tasks.pop(name) for name in (held or {}).get(flyer.id, ())),
            kept=tuple(kept),
            terms=terms,
        )
        for flyer in case.uavs
    )
    return TradeProblem(routes, tuple(tasks.values()), goals or Goals(), **{"seed": 0, **fields})


def search(case, problem):
    return Broker(case, open_airspace(case)).search(problem)


def after(problem, changes):
    stops = {change.uav: change.stops for change in changes}
    routes = tuple(replace(each, stops=stops.get(each.uav, each.stops)) for each in problem.routes)
    tasks = (*problem.unsold, *(task for each in problem.routes for task in each.tasks))
    held = {task.id for each in routes for task in each.tasks}
    return replace(problem, routes=routes, unsold=tuple(t for t in tasks if t.id not in held))


def traded(case, problem):
    return after(problem, search(case, problem))


def orders(problem):
    return {route.uav: [task.id for task in route.tasks] for route in problem.routes}


def schedules(case, problem):
    airspace, flown = open_airspace(case), []
    for route in problem.routes:
        router = Router(case, route.type, airspace, route.condition)
        flown.append(router.schedule(route.start, route.stops, route.terms))
        assert not isinstance(flown[-1], Refusal), flown[-1]
    return flown


def score(case, problem):
    """Urgent tasks left, tasks left and cost: the lower the better."""
    flown = schedules(case, problem)
    counts = [route.finished + len(route.tasks) for route in problem.routes]
    makespan_s = max((each.end_s for each in flown if each.tasks), default=0)
    cost_j = sum(each.cost_j for each in flown) + problem.goals.penalty_j(counts, makespan_s)
    return sum(task.urgent for task in problem.unsold), len(problem.unsold), cost_j


def enumerated_score(case, workload_weight_j=0, **prices):
    """The best score of any plan, from every order that each UAV's router accepts."""
    airspace, least_j = open_airspace(case), {frozenset(): 0.0}
    for flyer in case.uavs:
        router, joined_j = Router(case, flyer.type, airspace), dict(least_j)
        for order, energy_j in _flyable(router, first_start(flyer), case.tasks, Terms(**prices)):
            names = {each.id for each in order}
            for others, others_j in least_j.items():
                if others.isdisjoint(names):
                    total_j = others_j + energy_j + workload_weight_j * len(order) ** 2
                    joined_j[others | names] = min(total_j, joined_j.get(others | names, math.inf))
        least_j = joined_j
    urgent = {each.id for each in case.tasks if each.urgent}
    return min(
        (len(urgent - served), len(case.tasks) - len(served), cost_j)
        for served, cost_j in least_j.items()
    )


def _flyable(router, start, tasks, terms):
    """Each is tried, as the router may refuse the beginning of an order that it accepts."""
    for order in (each for n in range(len(tasks)) for each in permutations(tasks, n + 1)):
        flown = router.schedule(start, order, terms)
        if not isinstance(flown, Refusal):
            yield flown.tasks, flown.cost_j


def small_awkward_scenario(seed, tasks=5):
    """Under the strict rules, which are the kernel's."""
    case = awkward(seed, extremes=True, shared=False)
    return replace(case, tasks=case.tasks[:tasks], rules=Rules())


def crowd(tasks, uavs=4, seed=0, due_s=(1200, 9000), stations=2, side_m=4000, **fields):
    """Light and heavy UAVs by turns, deadlines and slow chargers."""
    rng = Random(seed)

    def place():
        return rng.uniform(0, side_m), rng.uniform(0, side_m)

    return scenario(
        [uav(f"u{n}", place(), (LIGHT, HEAVY)[n % 2]) for n in range(uavs)],
        [
            task(f"t{n}", place(), place(), rng.choice((0.5, 1, 2)), due_s=rng.uniform(*due_s))
            for n in range(tasks)
        ],
        [station(f"s{n}", place(), 1800) for n in range(stations)],
        **fields,
    )


def busy_day(tasks, uavs, from_stations, seed=0):
    """More orders than the fleet can serve, each due half an hour after it is ready."""
    rng = Random(seed)
    hubs = [(1000, 1000), (3000, 2500)]

    def place():
        return rng.uniform(0, 4000), rng.uniform(0, 4000)

    def order(number):
        ready_s = rng.uniform(0, (560 if from_stations else 480) * tasks / uavs)
        pickup = rng.choice(hubs) if from_stations else place()
        return task(f"t{number}", pickup, place(), 0.5, ready_s=ready_s, due_s=ready_s + 1800)

    return scenario(
        [uav(f"u{n}", hubs[n % 2]) for n in range(uavs)],
        [order(n) for n in range(tasks)],
        [station(f"s{n}", at, 2400) for n, at in enumerate(hubs)],
    )

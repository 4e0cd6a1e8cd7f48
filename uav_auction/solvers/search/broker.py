"""Searches the routes that UAVs have published for a better deal. See docs/search.md."""

import ctypes
import math
from functools import cache, partial

from uav_auction.airspace.airspace import Airspace
from uav_auction.airspace.timed import in_time
from uav_auction.model.airframe import UavType
from uav_auction.model.route import Stop, StopKind, trip
from uav_auction.model.scenario import Scenario
from uav_auction.model.task import Task
from uav_auction.model.trading import PublishedRoute, RouteChange, TradeProblem
from uav_auction.routing import rules
from uav_auction.routing.kernel import Aircraft, Effort, Question

_WORK_A_TASK = 6e5  # in the kernel's own count, at an effort of 1


class Broker:
    """Of the scenario it uses the energy model, reserve, rules and stations alone."""

    def __init__(self, scenario: Scenario, airspace: Airspace) -> None:
        self._scenario = scenario
        self._all_day = self._airspace = airspace
        self._aircraft = cache(lambda kind, state: Aircraft(scenario, kind, self._airspace, state))
        self._cancelled = ctypes.c_double(0)

    def search(self, problem: TradeProblem) -> tuple[RouteChange, ...]:
        """The routes to change, together, for a strictly better plan; none if it finds none.

        A held task is left out only if the order of goals gains by it. A route that its UAV could
        not fly as published is left alone, with its tasks.
        """
        routes, goals = problem.routes, problem.goals
        tasks = {task.id: task for task in (*problem.unsold, *(t for r in routes for t in r.tasks))}
        if not (routes and tasks) or self._cancelled.value:
            return ()
        now_s = min(route.start.time_s for route in routes)
        airspace = in_time(self._scenario, self._all_day, problem.closures, now_s)
        if airspace is not self._airspace:
            self._airspace = airspace
            self._aircraft.cache_clear()
        kept = {task for route in routes for task in route.kept}
        worth = rules.worths(tasks.values(), problem.promised, kept)
        work = problem.effort * _WORK_A_TASK * len(tasks)
        weights = goals.workload_weight_j, goals.makespan_weight_w, problem.move_j
        question = Question(Effort(problem.seed % 2**53, work, problem.time_limit_s, *weights))
        given = [[self._enter(question, r, stop, worth) for stop in r.stops] for r in routes]
        owed_s = {stop.task: stop.by_s for stop in problem.owed}
        for task in problem.unsold:
            by_s = owed_s.get(task, math.inf if self._may_be_late(routes[0], task) else None)
            for stop in trip(task, by_s):
                self._enter(question, routes[0], stop, worth)
        names = list(question.tasks)

        @cache
        def able(kind: UavType, skills: tuple[str, ...]) -> list[bool]:
            free = (name not in kept and tasks[name].carriers == 1 for name in names)
            fit = (not rules.obstacle(kind, skills, tasks[name]) for name in names)
            return [all(both) for both in zip(free, fit, strict=True)]

        for route, numbers in zip(routes, given, strict=True):
            may_take = [each and not route.terms.limping for each in able(route.type, route.skills)]
            for task in route.tasks:
                may_take[int(question.job(task.id)[0])] = True
            aircraft = self._aircraft(route.type, route.condition)
            question.member(
                aircraft, route.start, route.terms, numbers, may_take, finished=route.finished
            )
        words = iter(question.ask("route_search", ctypes.byref(self._cancelled)))
        changes = []
        for route in routes:
            stops = tuple(question.stops[int(next(words))] for _ in range(int(next(words))))
            if stops != tuple(stop for stop in route.stops if not stop.station):
                changes.append(RouteChange(route.uav, stops))
        return () if self._cancelled.value else tuple(changes)

    def cancel(self) -> None:
        """From any thread: ends the search under way, and makes every later one return nothing."""
        self._cancelled.value = 1

    def _may_be_late(self, route: PublishedRoute, task: Task) -> bool:
        allowed = route.terms.relaxed_rules and self._scenario.rules.late_delivery
        return allowed and task.carriers == 1

    def _enter(
        self, question: Question, route: PublishedRoute, stop: Stop, worth: dict[str, int]
    ) -> int:
        """A drop-off that no promise binds is entered twice where it may be late."""
        aircraft, task = self._aircraft(route.type, route.condition), stop.task
        enter = partial(
            question.call, aircraft, terms=route.terms, worth=worth[task.id] if task else 0
        )
        if task and stop.kind is StopKind.DROPOFF and task.due_s < stop.by_s == math.inf:
            enter(trip(task)[1])
        return enter(stop)

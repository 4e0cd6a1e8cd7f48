"""Changing an order that has been promised.

The old deed is given up and the new one granted in one deal, which is struck whole or not at all.
Until then nothing is journalled, so an amendment that fails leaves the order as it was.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from uav_auction.airspace.airspace import Airspace
from uav_auction.formats.parsing.clock import time_text
from uav_auction.market.coordinator.answers import with_offer
from uav_auction.market.coordinator.ledger import Ledger
from uav_auction.market.coordinator.schedule import TrafficSchedule
from uav_auction.market.effects import Outbox, Reply
from uav_auction.market.lifecycle import State
from uav_auction.market.plans import Plan
from uav_auction.market.policy import Policy, promise_for
from uav_auction.model.refusal import Refusal, nearest_miss
from uav_auction.model.result import Answer
from uav_auction.model.route import Route, StopKind, without
from uav_auction.model.task import Task
from uav_auction.model.trading import PublishedRoute, RouteChange
from uav_auction.routing.rules import obstacle


class Trial(NamedTuple):
    """An amended order, and the routes into which it must fit."""

    task: Task
    holder: str
    routes: Mapping[str, PublishedRoute]  # without the order as it was
    found: RouteChange | Refusal  # a place for it that moves nothing else, or why there is none


class Amendments:
    def __init__(
        self,
        ledger: Ledger,
        traffic: TrafficSchedule,
        policy: Policy,
        airspace: Airspace,
        out: Outbox,
    ) -> None:
        self.waiting: dict[str, Task] = {}  # for their replies
        self._ledger = ledger
        self._traffic = traffic
        self._policy = policy
        self._out = out
        self._routing = lru_cache(lambda kind, state: policy.routing(kind, airspace, state))

    def next_trial(self, routes: Sequence[PublishedRoute]) -> Trial | None:
        """Refuses those that need no trial."""
        for task in list(self.waiting.values()):
            trial = self._weigh(task, {route.uav: route for route in routes})
            if isinstance(trial, Trial):
                return trial
            self.refuse(task, trial)
        return None

    def complete(
        self, now_s: float, trial: Trial, changes: Sequence[RouteChange]
    ) -> tuple[tuple[RouteChange, ...], Answer] | None:
        """The deal's routes, and the promise that they bind. It is refused if they leave it out."""
        task, routes = trial.task, {each.uav: each.stops for each in changes}
        winner = next((each for each in changes if task in each.tasks), None)
        plan = self._schedule(trial.routes[winner.uav], winner.stops) if winner else None
        if winner is None or plan is None or isinstance(plan, Refusal):
            why = plan or trial.found
            assert isinstance(why, Refusal)
            self.refuse(task, _in_words(task, why))
            return None
        delivery_s = plan.delivery_s[plan.tasks.index(task)]
        answer = Answer(task.id, now_s, by_s := promise_for(task, delivery_s), delivery_s)
        routes[winner.uav] = tuple(
            replace(stop, by_s=by_s) if (stop.task, stop.kind) == (task, StopKind.DROPOFF) else stop
            for stop in winner.stops
        )
        routes.setdefault(trial.holder, _without_charges(trial.routes[trial.holder].stops))
        return tuple(RouteChange(*each) for each in routes.items()), answer

    def accept(self, answer: Answer) -> None:
        del self.waiting[answer.task]
        by = time_text(answer.promised_s or 0.0, self._policy.scenario.start)
        self._out.add(Reply(answer.task, True, f"changed; promised by {by}"))

    def refuse(self, task: Task, why: str) -> None:
        del self.waiting[task.id]
        self._out.add(Reply(task.id, False, f"{why}; the order stands as it was"))

    def _weigh(self, task: Task, routes: dict[str, PublishedRoute]) -> Trial | str:
        record = self._ledger.get(task.id)
        assert record is not None
        holder = record.holders[0] if record.holders else ""
        if record.state in (State.ABOARD, State.DELIVERED):
            return f"too late: it is {record.state} ({holder})"
        if record.state not in (State.HELD, State.CLEARED):
            return f"it is {record.state} just now"
        if holder not in routes:
            return f"{holder}, which holds it, cannot be asked just now"
        own = routes[holder]
        if not any(s.task == record.task and s.kind is StopKind.PICKUP for s in own.stops):
            return f"too late: it is aboard ({holder})"
        if refusal := self._policy.refuse(task) or self._traffic.obstacle(task):
            return _in_words(task, refusal)
        claimed = task.id in own.kept or record.state is State.CLEARED
        kept = tuple(each for each in own.kept if each != task.id)
        own = replace(own, stops=without(own.stops, {task.id}), kept=kept)
        routes = {holder: own} if claimed else routes | {holder: own}
        found = self._place(task, sorted(routes.values(), key=lambda each: each is not own))
        return Trial(task, holder, routes, found)

    def _place(self, task: Task, routes: Sequence[PublishedRoute]) -> RouteChange | Refusal:
        """With the first UAV that is in time, or else the least late. Trades may improve on it."""
        refusals, late = [], []
        for route in routes:
            routing = self._routing(route.type, route.condition)
            plan = obstacle(route.type, route.skills, task) or routing.insert(
                route.start, route.stops, task, route.terms
            )
            if isinstance(plan, Refusal):
                refusals.append(plan)
            elif not route.terms.limping or route is routes[0]:
                delivery_s = plan.delivery_s[plan.tasks.index(task)]
                change = RouteChange(route.uav, _without_charges(plan.route))
                if task.due_s in (math.inf, promise_for(task, delivery_s)):
                    return change
                late.append((delivery_s, change))
        return min(late, key=lambda each: each[0])[1] if late else nearest_miss(refusals)

    def _schedule(self, route: PublishedRoute, stops: Route) -> Plan | Refusal:
        return self._routing(route.type, route.condition).schedule(route.start, stops, route.terms)


def _without_charges(route: Route) -> Route:
    return tuple(stop for stop in route if stop.kind is not StopKind.CHARGE)


def _in_words(task: Task, refusal: Refusal) -> str:
    return f"{refusal.reason}: {with_offer(task, refusal).detail}"

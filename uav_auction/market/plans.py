"""What a UAV's agent asks of whatever routes it: a `Router`, or a published method's rule."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Protocol

from uav_auction.model.leg import Leg, Start
from uav_auction.model.refusal import Refusal
from uav_auction.model.route import Route, Stop, StopKind
from uav_auction.model.scenario import Station
from uav_auction.model.task import Task
from uav_auction.model.trading import Terms


class Plan(Protocol):
    """A way to fly a route. `Schedule` says what each part means."""

    @property
    def start(self) -> Start: ...
    @property
    def route(self) -> Route: ...
    @property
    def tasks(self) -> tuple[Task, ...]: ...
    @property
    def delivery_s(self) -> Sequence[float]: ...
    @property
    def energy_j(self) -> float: ...
    @property
    def cost_j(self) -> float: ...
    @property
    def end_s(self) -> float: ...
    @property
    def busy_s(self) -> float: ...
    @property
    def idle_s(self) -> float: ...
    @property
    def slack_s(self) -> float: ...
    @property
    def charges(self) -> tuple[Leg, ...]: ...
    @property
    def legs(self) -> tuple[Leg, ...]: ...
    def first_legs(self, count: int) -> tuple[Leg, ...]: ...


class Routing(Protocol):
    """An answer depends on its question alone. The agent asks again before every leg."""

    def schedule(
        self, start: Start, route: Route, terms: Terms, *, first_station: str = ""
    ) -> Plan | Refusal: ...

    def insert(
        self, start: Start, route: Route, task: Task, terms: Terms, *, by_s: float | None = None
    ) -> Plan | Refusal: ...


def first_drops(plan: Plan) -> tuple[str, ...]:
    """The parcels that are handed over where the plan's first leg ends."""
    legs = plan.first_legs(2)
    return drops_of(legs if legs[-1].path or not legs[0].tasks else plan.legs)


def drops_of(legs: Sequence[Leg]) -> tuple[str, ...]:
    """It may charge there, with parcels or without."""
    kept = next((leg.tasks for leg in islice(legs, 1, None) if leg.path), ())
    return tuple([task for task in legs[0].tasks if task not in kept])


def after_charging(route: Route, leg: Leg, stations: Iterable[Station]) -> Route:
    """Without a stop to charge that the flight leaves, or a plan would try to come back for it."""
    first = route[0].station if route and leg.path else ""
    left = first and any(each.id == first and each.at == leg.path[0] for each in stations)
    return route[1:] if left else route


def split_at_take_off(route: Route, leg: Leg, drops: Collection[str]) -> tuple[Route, Route]:
    """The drop-offs at which the leg ends, and the stops after them.

    From a parcel's take-off on, its longest time aboard is a time of day.
    """
    dropping: list[Stop] = []
    rest: list[Stop] = []
    lifted = {s.task.id for s in route if s.task and s.kind is StopKind.PICKUP} & set(leg.tasks)
    for stop in route:
        task = stop.task
        if task and task.id in lifted:
            if stop.kind is StopKind.PICKUP:
                continue
            if leg.start_s + task.max_aboard_s < stop.by_s:
                stop = replace(stop, by_s=leg.start_s + task.max_aboard_s)
        (dropping if task and task.id in drops else rest).append(stop)
    return tuple(dropping), tuple(rest)

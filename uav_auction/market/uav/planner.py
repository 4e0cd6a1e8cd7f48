"""A UAV's planner. It is pure: it returns a plan and what no longer fits, and changes nothing."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

from uav_auction.market.plans import Plan, Routing
from uav_auction.model.leg import Start
from uav_auction.model.refusal import Refusal
from uav_auction.model.route import Route, Stop, StopKind, stops_to_charge, without
from uav_auction.model.task import Task
from uav_auction.model.trading import Terms
from uav_auction.model.value import replace


class Situation(NamedTuple):
    start: Start
    route: Route
    terms: Terms  # with all that it likes to have in hand, and the chargers as they are free
    has_flown: bool


class Planned(NamedTuple):
    plan: Plan
    terms: Terms  # under which it was found
    shed: tuple[tuple[Task, Refusal], ...] = ()  # tasks that it can no longer fly
    stuck: Refusal | None = None  # why it cannot deliver even what is aboard


def fit(routing: Routing, now: Situation) -> Planned | Refusal:
    """The whole route, with as much in hand as it can keep.

    No margin is worth a further stop to charge: the flight there would use up the next one.
    """
    best: Planned | None = None
    refusal = None
    stops = stops_to_charge(now.route)
    for terms in _choices(now):
        plan = routing.schedule(now.start, now.route, terms)
        if isinstance(plan, Refusal):
            refusal = plan
        elif not plan.charges or stops_to_charge(plan.route) <= stops + _charges_here(plan):
            return Planned(plan, terms)
        elif best is None or len(plan.legs) < len(best.plan.legs):
            best = Planned(plan, terms)
    assert refusal or best
    return best or refusal  # type: ignore[return-value]


def replan(routing: Routing, now: Situation, claimed: Collection[str]) -> Planned:
    """What is aboard comes first, however late; then claimed tasks; then the rest by level."""
    if isinstance(found := fit(routing, now), Planned):
        return found
    held = [stop.task for stop in now.route if stop.task and stop.kind is StopKind.PICKUP]
    left_out = {task.id for task in held}
    for core in _last_resorts(now, left_out):
        if isinstance(
            found := fit(routing, core._replace(route=without(core.route, left_out))), Planned
        ):
            break
    if isinstance(found, Refusal):
        nothing = routing.schedule(now.start, (), now.terms)
        assert not isinstance(nothing, Refusal), "to stay where it is cannot fail"
        aboard = any(stop.task for stop in without(now.route, left_out))
        return Planned(
            nothing, now.terms, tuple((t, found) for t in held), found if aboard else None
        )
    shed = []
    for task in sorted(held, key=lambda task: (task.id not in claimed, -task.level)):
        longer = fit(routing, core._replace(route=without(core.route, left_out - {task.id})))
        if isinstance(longer, Refusal):
            shed.append((task, longer))
        else:
            found = longer
            left_out.remove(task.id)
    return found._replace(shed=tuple(shed))


def _choices(now: Situation) -> Iterator[Terms]:
    terms = now.terms
    for share in (1.0, 0.6, 0.3, 0.1, 0.0) if terms.hold_up_s or terms.margin_j else (1.0,):
        if share < 1:
            in_hand = share * now.terms.hold_up_s, share * now.terms.margin_j
            terms = replace(terms, hold_up_s=in_hand[0], margin_j=in_hand[1])
        yield terms


def _charges_here(plan: Plan) -> bool:
    return bool(plan.first_legs(1)[0].station)


def _last_resorts(now: Situation, held: Collection[str]) -> Iterator[Situation]:
    """What it may give up for the parcels aboard: its reserve, and then their times."""

    def unhurried(stop: Stop) -> Stop:
        if stop.task and stop.task.id in held:
            return stop
        if stop.task or aboard:
            return replace(stop, by_s=math.inf)
        return replace(stop, at=now.start.at)  # It would not get to its rest before that begins.

    aboard = any(stop.task and stop.task.id not in held for stop in now.route)
    for route in (now.route, tuple(map(unhurried, now.route))):
        yield now._replace(route=route)
        if now.has_flown:
            yield now._replace(route=route, terms=replace(now.terms, limping=True))

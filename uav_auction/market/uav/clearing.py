"""From a plan to legs that keep clear of all that other UAVs have booked and reserved.

It searches depth first, leg by leg. A leg that must change has the rest of the route planned again.
"""

import math
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, takewhile
from operator import eq
from typing import NamedTuple

from uav_auction.market.plans import Plan, after_charging, drops_of, split_at_take_off
from uav_auction.market.policy import Policy
from uav_auction.market.settings import NOW_S
from uav_auction.market.uav.flight_options import FlightOptions
from uav_auction.market.uav.footprint import Footprint
from uav_auction.market.uav.itinerary import (
    Errands,
    Itinerary,
    Step,
    errands_of,
    lifted_for,
    loaded_s,
)
from uav_auction.market.uav.timetable import Timetable
from uav_auction.model.booking import Booking, BookingKind
from uav_auction.model.geometry import Point
from uav_auction.model.leg import Leg, Start
from uav_auction.model.refusal import Refusal
from uav_auction.model.route import Route, Stop, StopKind, stops_to_charge
from uav_auction.model.trading import Terms
from uav_auction.model.value import replace
from uav_auction.traffic.reservations import free_times, stay

_TRIES, _TRIES_A_LEG = 32, 2  # ways, after which it gives up
_EARLY_S = 20.0  # at a pick-up, for a vehicle that turns out slow
_LOOSE = (4, 0)  # stops before a change that are planned again with it: at first, and then
_LEAST_KEPT = 4  # legs; fewer are better planned afresh
_SPOTS = 2  # that are tried beside a place


class _Node(NamedTuple):
    """On the ground, with what is left to do."""

    start: Start
    route: Route
    legs: Sequence[Leg]  # as planned from here
    gone_by_s: float  # when another UAV is to have the pad
    aside: bool = False  # it has come here only to wait


class Clearing:
    """One search. It takes a pad in spite of a spare stay, as that UAV can be asked to leave."""

    def __init__(
        self,
        timetable: Timetable,
        options: FlightOptions,
        footprint: Footprint,
        policy: Policy,
        terms: Terms,
        traffic: Sequence[Booking],
        now_s: float,
    ) -> None:
        self.keeps_a_beginning = False  # of the legs that it has
        self._timetable, self._options, self._footprint = timetable, options, footprint
        self._policy, self._sky, self._energy = policy, policy.sky, policy.scenario.energy
        hold_up_s = min(terms.hold_up_s, timetable.least_hold_up_s(now_s))
        self._terms = replace(terms, hold_up_s=hold_up_s, margin_j=0.0)
        self._roomy = replace(terms, margin_j=0.0) if terms.margin_j else None  # if it can be had
        self._now_s, self._grace_s = now_s, timetable.grace_s(now_s)
        self._flyer, self._tries = footprint.flyer(), 0
        self._flights = tuple([each for each in traffic if each.kind is BookingKind.FLIGHT])
        self._stays = tuple([each for each in traffic if each.kind is BookingKind.STAND])
        self._stands = tuple([each for each in self._stays if not each.spare])

    def of(self, plan: Plan, from_s: float, leave_s: float) -> Itinerary | None:
        """It can take off at `from_s`, and would rather not before `leave_s`."""
        for steps, rest in self._beginnings(plan):
            self.keeps_a_beginning = True
            if found := self._search(steps, rest, -math.inf):
                return found
        if self.keeps_a_beginning:
            return None
        start = replace(plan.start, time_s=max(plan.start.time_s, from_s))
        bound = plan.tasks or self._timetable.rests_until_s
        legs = plan.legs if bound or leave_s <= start.time_s else ()
        free = free_times(self._sky, self._flyer, start.at, self._stands, self._now_s)
        if not free or free[0][0] > self._now_s:
            return None
        return self._search((), _Node(start, plan.route, legs, free[0][1]), leave_s)

    def with_exit(self, steps: Sequence[Step], end: Start, route: Route) -> Itinerary | None:
        """The same steps, and then off the pad at which they end."""
        free = free_times(self._sky, self._flyer, end.at, self._stands, end.time_s)
        gone_by_s = min(free[0][1] if free else 0.0, sys.float_info.max)
        waits = tuple(stop for stop in route if stop.kind is StopKind.WAIT)
        return self._search(tuple(steps), _Node(end, waits, (), gone_by_s), -math.inf)

    def reservations(self, itinerary: Itinerary, at: Point) -> list[Booking]:
        """Of its flights, and of its pads from the moment at which it must ask for each."""
        sky, grace_s, number, since_s = self._sky, self._grace_s, itinerary.number, self._now_s
        found: list[Booking] = []
        for leg in (step.leg for step in itinerary.steps if step.leg.path and sky.rule):
            flyer = self._footprint.flyer(leg.end_s - leg.start_s, grace_s)
            found.append(sky.book(flyer, leg, number)[0])
            if not sky.has_stands(at):
                found.append(stay(flyer, at, since_s, max(self._gone_s(leg), since_s), number))
            at, since_s = leg.path[-1], leg.start_s - grace_s
        if sky.rule and not sky.has_stands(at):
            free_s = max(itinerary.end.time_s, since_s, self._timetable.rests_until_s) + grace_s
            found.append(last := stay(self._flyer, at, since_s, free_s, number))
            if free_s < math.inf:
                found.append(replace(last, start_s=free_s, end_s=math.inf, spare=True))
        return [replace(each, reserved=True, deal=itinerary.deal) for each in found]

    def _beginnings(self, plan: Plan) -> Iterator[tuple[tuple[Step, ...], _Node]]:
        """The legs that it has, up to where the plan differs or shortly before; and the rest."""
        kept = self._timetable.reserved(self._now_s)
        if not (kept and kept.steps and kept.itinerary.grace_s >= self._grace_s):
            return
        old, new = kept.steps[0].errands, errands_of(plan.route)
        alike = sum(1 for _ in takewhile(bool, map(eq, old, new)))
        steps = (*kept.steps, Step(kept.itinerary.end, (), kept.steps[-1].leg))
        empty = [index for index, step in enumerate(steps) if _is_empty(step.errands)]
        cuts = (
            max([0, *[i for i in empty if len(old) - len(steps[i].errands) <= alike - loose]])
            for loose in _LOOSE
        )
        for cut in dict.fromkeys(cuts) if old != new else ():
            usable = cut >= _LEAST_KEPT and self._is_clear(steps[: cut + 1])
            if usable and (found := self._rest(plan, steps[: cut + 1])):
                yield found

    def _is_clear(self, kept: Sequence[Step]) -> bool:
        """Up to the last of these. The partners of a deal may have taken what it had."""
        beginning = Itinerary(tuple(kept[:-1]), kept[-1].start, self._grace_s)
        wanted, taken = self.reservations(beginning, kept[0].start.at), self._flights + self._stands
        return not any(self._sky.conflicts(each, taken) for each in wanted if not each.spare)

    def _rest(self, plan: Plan, kept: Sequence[Step]) -> tuple[tuple[Step, ...], _Node] | None:
        """In place of the last of these steps."""
        old, new = kept[0].errands, errands_of(plan.route)
        steps, (start, errands, *_) = kept[:-1], kept[-1]
        done, left = set(old[: len(old) - len(errands)]), list[Stop]()
        for stop in plan.route:
            if (stop.task, stop.kind) in done:
                left = [each for each in left if not each.station]
            elif stop.kind is not StopKind.WAIT or stop.until_s > start.time_s:
                left.append(stop)
        schedule = partial(self._timetable.routing.schedule, start, tuple(left))
        rest = schedule(self._roomy or self._terms)
        rest = schedule(self._terms) if self._roomy and isinstance(rest, Refusal) else rest
        free = free_times(self._sky, self._flyer, start.at, self._stands, start.time_s)
        if isinstance(rest, Refusal) or not free:
            return None
        steps = [step._replace(errands=new[len(old) - len(step.errands) :]) for step in steps]
        return tuple(steps), _Node(start, rest.route, rest.legs, free[0][1])

    def _search(self, steps: tuple[Step, ...], root: _Node, leave_s: float) -> Itinerary | None:
        path, self._tries = list(steps), _TRIES_A_LEG * len(root.legs) + _TRIES
        node, stack = root, [self._moves(root, leave_s)]
        while node.legs or node.gone_by_s < math.inf:
            while stack and (move := next(stack[-1], None)) is None:
                stack.pop()
                del path[len(steps) + max(len(stack) - 1, 0) :]
            if not (stack and move):
                return None
            path.append(move[0])
            node = move[1]
            stack.append(self._moves(node, -math.inf))
        return Itinerary(tuple(path), node.start, self._grace_s)

    def _moves(self, node: _Node, leave_s: float) -> Iterator[tuple[Step, _Node]]:
        start, legs = node.start, node.legs
        if not legs:
            on_duty = node.gone_by_s > self._timetable.rests_until_s
            for leg in self._exits(node) if on_duty else ():
                yield from self._flown(node, leg, (), planned=False)
        elif (leg := legs[0]).station:
            late_s = max(start.time_s - leg.start_s, 0.0)
            charged = Start(start.at, leg.end_s + late_s, leg.battery_j, leg.end_s + late_s)
            if late_s <= self._grace_s + NOW_S:
                step = Step(start, errands_of(node.route), leg)
                yield step, node._replace(start=charged, legs=legs[1:])
        elif any(task.carriers > 1 for task in lifted_for(leg, node.route)):  # It flies as agreed.
            ready = self._ready_s(node, leg) <= leg.start_s + NOW_S
            if ready and (after := self._after(node, leg, leg.tasks, planned=True)):
                yield Step(start, errands_of(node.route), leg), after
        else:
            wished_s = max(leave_s, self._latest_landing_s(node) - (leg.end_s - leg.start_s))
            yield from self._flown(node, leg.moved(max(leg.start_s, wished_s)), drops_of(legs))
            for aside in () if node.aside else self._asides(node):
                yield from self._flown(node, aside, (), planned=False)

    def _flown(
        self, node: _Node, leg: Leg, drops: tuple[str, ...], *, planned: bool = True
    ) -> Iterator[tuple[Step, _Node]]:
        """In each time for which its pad is free. Ways that cost a stop to charge come last."""
        start, end, grace_s = node.start, leg.path[-1], self._grace_s
        route = after_charging(node.route, leg, self._policy.scenario.stations)
        from_s, errands, dearer = self._ready_s(node, leg), errands_of(route), []
        by_s = node.gone_by_s - (self._gone_s(leg) - leg.start_s)
        windows = free_times(self._sky, self._flyer, end, self._stands, from_s - grace_s)
        for free_s, taken_s in windows[-1:] if planned and not errands else windows:  # or for good
            take_offs_s = max(from_s, free_s + grace_s), by_s
            if take_offs_s[0] > by_s or not self._tries:
                break
            finder = self._options.finder_for(leg, grace_s)
            limits = self._options.limits(leg, route, drops, take_offs_s, self._terms)
            limits = replace(limits, land_by_s=min(limits.land_by_s, taken_s))
            for way in self._options.ways(finder, leg, route, self._flights, limits):
                if not self._tries:
                    return
                self._tries -= 1
                if self._gone_s(way) > node.gone_by_s:
                    continue
                after = self._after(node._replace(route=route), way, drops, planned=planned)
                if after and after.start.time_s <= taken_s:
                    step = Step(start, errands, way, max(way.start_s - leg.start_s, 0.0))
                    move = step, after._replace(gone_by_s=taken_s, aside=not planned)
                    if stops_to_charge(after.route) > stops_to_charge(route):
                        dearer.append(move)
                    else:
                        yield move
        yield from dearer[:1]

    def _after(
        self, node: _Node, way: Leg, drops: tuple[str, ...], *, planned: bool
    ) -> _Node | None:
        dropping, rest = split_at_take_off(node.route, way, drops)
        landed = self._timetable.after(way, dropping, self._terms.hold_up_s)
        leg = node.legs[0] if planned else None
        if (
            leg
            and way == leg.moved(way.start_s)
            and leg.start_s <= way.start_s + NOW_S
            and way.end_s <= self._latest_landing_s(node) + NOW_S
            and (way.start_s == leg.start_s or not self._options.banned_until_s(way))
        ):
            return _Node(landed, rest, node.legs[1:], math.inf)
        onward = partial(self._options.onward, self._now_s, way, node.route, drops)
        plan = (self._roomy and onward(self._roomy)) or onward(self._terms)
        if plan is None:
            return None
        goes_on = node.legs and len(rest) > stops_to_charge(rest)
        return (
            _Node(landed, plan.route, plan.legs, math.inf)
            if goes_on
            else _Node(landed, (), (), math.inf)
        )

    def _latest_landing_s(self, node: _Node) -> float:
        """That leaves the later legs as they are. To come sooner would only hold the pad."""
        leg, *later = node.legs[:2]
        lifted = lifted_for(later[0], node.route) if later and not leg.tasks else []
        if not lifted or any(
            s.kind is StopKind.WAIT and s.by_s < later[0].start_s for s in node.route
        ):
            return leg.end_s
        loading_s = later[0].start_s - max(map(self._energy.loading_for, lifted))
        by_s = min([loading_s, *[task.pickup_by_s for task in lifted]])
        return max(leg.end_s, by_s - self._terms.hold_up_s - _EARLY_S)

    def _ready_s(self, node: _Node, leg: Leg) -> float:
        """The first moment for its take-off: on duty, and loaded."""
        start, waits = node.start, [s for s in node.route if s.kind is StopKind.WAIT]
        for stop in waits:
            if stop.until_s <= leg.start_s + NOW_S or stop.by_s <= start.time_s:
                start = replace(start, free_since_s=max(start.free_since_s, stop.until_s))
        start = replace(start, time_s=max(start.time_s, start.free_since_s))
        return loaded_s(start, lifted_for(leg, node.route), self._energy)

    def _gone_s(self, leg: Leg) -> float:
        """When the pad that the flight leaves is free. A real vehicle keeps it until it lands."""
        if not self._footprint.is_real:
            return leg.start_s + self._grace_s
        return self._sky.book(self._flyer, leg)[0].until_s + self._grace_s

    def _asides(self, node: _Node) -> Iterator[Leg]:
        """To wait beside the pad that it wants, or beside the one that it must leave."""
        leg, start = node.legs[0], node.start
        free = free_times(self._sky, self._flyer, leg.path[-1], self._stands, start.time_s)
        places = [leg.path[-1]] * (free != [(start.time_s, math.inf)])
        for place in places + [start.at] * (node.gone_by_s < math.inf):
            for aside in islice(self._options.beside(leg, node.route, place, self._stays), _SPOTS):
                yield aside.moved(self._ready_s(node, leg))

    def _exits(self, node: _Node) -> Iterator[Leg]:
        """To a station first, if it is wanted at one."""
        homing = self._terms.homing or any(stop.kind is StopKind.WAIT for stop in node.route)
        return self._options.ways_off(node.start, self._stays, homing=homing)


def _is_empty(errands: Errands) -> bool:
    return 2 * sum(kind is StopKind.PICKUP for _, kind in errands) == len(errands)

"""Routing that flies a plan's own legs, only later, so that a rehearsal does not better them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from uav_auction.market.plans import Plan
from uav_auction.market.settings import NOW_S
from uav_auction.model.geometry import Point
from uav_auction.model.leg import Leg, Start
from uav_auction.model.refusal import Refusal
from uav_auction.model.route import Route, StopKind, tasks_of
from uav_auction.model.task import Task
from uav_auction.model.trading import Busy, Terms
from uav_auction.routing.router import Router
from uav_auction.solvers.published.aircraft import Aircraft
from uav_auction.solvers.published.leg_by_leg import LegByLeg, Part, flown, routed, spells, trips
from uav_auction.traffic.chargers import LEAST_S

_ROUNDING = 1e-3  # in seconds or joules

Ways = Mapping[str, Sequence[Sequence[Leg]]]
"""For each task, every carrier's legs from when it was last empty until it next is."""


def ways_of(itineraries: Iterable[Sequence[Leg]]) -> Ways:
    ways = defaultdict(list)
    for legs in itineraries:
        last, begun = {task: n for n, leg in enumerate(legs) for task in leg.tasks}, 0
        for index, leg in enumerate(legs):
            if leg.tasks and all(last[task] == index for task in leg.tasks):
                way, begun = legs[begun : index + 1], index + 1
                for task in _parcels(way):
                    ways[task].append(way)
    return ways


class Following:
    """Where the plan's legs would break a rule, or it has none, the router steps in."""

    def __init__(self, ways: Ways, router: Router, aircraft: Aircraft) -> None:
        self._ways, self._router, self._aircraft = ways, router, aircraft
        self._energy = router.scenario.energy
        self._stations = {station.id: station for station in router.scenario.stations}
        self._part = lru_cache(64)(self._trip)  # Once it has caught up, the rest is as before.

    def schedule(
        self, start: Start, route: Route, terms: Terms, *, first_station: str = ""
    ) -> Plan | Refusal:
        parts: list[Part] = []
        for _, trip in trips(route):
            state = parts[-1].after if parts else start
            busy = tuple(each for each in terms.busy if each.until_s > state.time_s)
            if (part := self._part(state, trip, busy, terms.home)) is None:
                return self._router.schedule(start, route, terms, first_station=first_station)
            parts.append(part)
        return LegByLeg(start, parts)

    def insert(
        self, start: Start, route: Route, task: Task, terms: Terms, *, by_s: float | None = None
    ) -> Plan | Refusal:
        return self._router.insert(start, route, task, terms, by_s=by_s)

    def _trip(
        self, start: Start, trip: Route, busy: tuple[Busy, ...], home: Point | None
    ) -> Part | None:
        if way := self._rest_of_the_way(start, trip):
            return self._later(start, trip, way, busy)
        terms = Terms(relaxed_rules=True, home=home, busy=busy)
        part = routed(self._router, start, trip, terms)
        return part if isinstance(part, Part) else None

    def _rest_of_the_way(self, start: Start, trip: Route) -> Sequence[Leg]:
        """From where it stands. If the way passes there twice, its battery tells which time."""
        tasks = tasks_of(trip)
        names = {task.id for task in tasks}
        aboard = names - {s.task.id for s in trip if s.task and s.kind is StopKind.PICKUP}
        rests = [
            way[index:]
            for way in (self._ways.get(tasks[0].id, ()) if all(s.task for s in trip) else ())
            for index, leg in enumerate(way)
            if self._origin(leg) == start.at
            and not (index and leg.station and way[index - 1].station)
            and (_parcels(way[index:]), _parcels(way[:index]) & names) == (names, aboard)
            and (tasks[0].carriers == 1 or way[-1].end_s == tasks[0].due_s)  # as a team has agreed
        ]

        def mismatch_j(legs: Sequence[Leg]) -> float:
            over_j = start.battery_j - legs[0].battery_j - legs[0].energy_j
            if not legs[0].station:
                return abs(over_j) + _ROUNDING
            rate_w = self._aircraft.type.battery_j / (self._full_s(legs[0]) or _ROUNDING)
            return max(over_j, -over_j - rate_w * (legs[0].end_s - legs[0].start_s + 1), 0.0)

        return min(rests, key=mismatch_j, default=())

    def _later(
        self, start: Start, trip: Route, way: Sequence[Leg], busy: Sequence[Busy]
    ) -> Part | None:
        """None if that breaks a rule."""
        to_lift = {s.task.id: s.task for s in trip if s.task and s.kind is StopKind.PICKUP}
        drops = {s.task.id: (s.task, s.by_s) for s in trip if s.task and s.kind is StopKind.DROPOFF}
        last = {name: leg for leg in way for name in leg.tasks}
        now_s, battery_j, free_s = start.time_s, start.battery_j, start.free_since_s
        legs: list[Leg] = []
        for planned in way:
            if planned.station and battery_j >= planned.battery_j - _ROUNDING:
                continue
            lifted = [to_lift.pop(name) for name in planned.tasks if name in to_lift]
            for task in lifted:
                if (loading_s := max(free_s, task.available_s)) > task.pickup_by_s + _ROUNDING:
                    return None
                now_s = max(now_s, loading_s + self._energy.loading_for(task))
            if (leg := self._moved(planned, now_s, battery_j, busy)) is None:
                return None
            for task in lifted:
                drops[task.id] = task, min(drops[task.id][1], leg.start_s + task.max_aboard_s)
            dropped = [drops[name] for name in leg.tasks if last[name] is planned]
            if any(leg.end_s > by_s + NOW_S for _, by_s in dropped):
                return None
            legs.append(leg)
            unloading_s = max((self._energy.unloading_for(task) for task, _ in dropped), default=0)
            now_s, free_s, battery_j = (
                leg.end_s + unloading_s,
                leg.end_s + unloading_s,
                leg.battery_j,
            )
        part, short = flown(trip, legs, self._energy), battery_j < way[-1].battery_j - _ROUNDING
        return None if short and self._aircraft.refuse_battery(part.after) else part

    def _moved(self, leg: Leg, now_s: float, battery_j: float, busy: Sequence[Busy]) -> Leg | None:
        """A flight no sooner than planned; a charge at the first chance, to the planned level."""
        if leg.station:
            share = (leg.battery_j - battery_j) / self._aircraft.type.battery_j
            end_s = now_s + (self._full_s(leg) and max(share * self._full_s(leg), LEAST_S))
            chances = spells(replace(leg, start_s=now_s, end_s=end_s), busy)
            return next((charge for charge, until_s in chances if charge.end_s <= until_s), None)
        left_j = battery_j - leg.energy_j
        if left_j < min(leg.battery_j, self._aircraft.reserve_j) - _ROUNDING:
            return None
        leg = replace(leg.moved(max(now_s, leg.start_s)), battery_j=left_j)
        bans = self._router.aircraft.tracks.bans(leg.path)
        return None if any(b.from_s < leg.end_s and leg.start_s < b.until_s for b in bans) else leg

    def _origin(self, leg: Leg) -> Point:
        return leg.path[0] if leg.path else self._stations[leg.station].at

    def _full_s(self, charge: Leg) -> float:
        return self._stations[charge.station].full_charge_s


def _parcels(legs: Iterable[Leg]) -> set[str]:
    return {task for leg in legs for task in leg.tasks}

"""The ways in which a UAV could fly a planned leg through the traffic that it knows of."""

import math
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain, islice

from uav_auction.market.plans import Plan, split_at_take_off
from uav_auction.market.policy import Policy
from uav_auction.market.settings import NOW_S
from uav_auction.market.uav.commitments import Commitments
from uav_auction.market.uav.footprint import Footprint
from uav_auction.market.uav.timetable import Timetable
from uav_auction.model.booking import Booking
from uav_auction.model.geometry import Point, Track
from uav_auction.model.leg import Leg, LegKind, Start
from uav_auction.model.refusal import Refusal
from uav_auction.model.route import Route, Stop, StopKind, stops_to_charge, tasks_of
from uav_auction.model.trading import Terms
from uav_auction.model.value import replace
from uav_auction.routing.rules import may_spend_reserve
from uav_auction.traffic.ways import Limits, WayFinder

_WAYS = 4  # that are tried against the rest of the route
_DELAY_PRICE, _URGENT_PRICE = 0.2, 100.0  # in its cruising power


class FlightOptions:
    def __init__(
        self,
        own: Commitments,
        timetable: Timetable,
        footprint: Footprint,
        policy: Policy,
    ) -> None:
        self._own = own
        self._timetable = timetable
        self._footprint = footprint
        self._policy = policy
        self._reserve_j = policy.scenario.reserve * own.uav.type.battery_j
        self._finders = lru_cache(2)(partial(WayFinder, policy.sky))

    def finder_for(self, leg: Leg | None, grace_s: float = 0.0) -> WayFinder:
        flyer = self._footprint.flyer(leg.end_s - leg.start_s if leg else 0.0, grace_s)
        return self._finders(flyer, self._timetable.airspace)

    def banned_until_s(self, way: Leg) -> float:
        """The end of a zone that is in force during the flight; 0 if there is none."""
        timed, leeway = self._timetable.airspace.timed, self._own.memory.condition.leeway
        times_s = way.start_s - leeway.early_s + NOW_S, way.end_s + leeway.late_s - NOW_S
        ban = timed and timed.at_level(way.altitude_m).ban(way.path, *times_s)
        return ban.until_s + leeway.early_s if ban else 0.0

    def limits(
        self,
        leg: Leg,
        route: Route,
        drops: Collection[str],
        take_offs_s: tuple[float, float],
        terms: Terms,
    ) -> Limits:
        dropping, _ = split_at_take_off(route, leg.moved(max(leg.start_s, take_offs_s[0])), drops)
        from_s = max([-math.inf, *[stop.task.earliest_s for stop in dropping if stop.task]])
        by_s = min([math.inf, *[stop.by_s for stop in dropping]])
        first = next((stop.task for stop in route if stop.task), None)
        price_w = self._timetable.cruise_w * (
            _URGENT_PRICE if first and first.urgent else _DELAY_PRICE
        )
        price_w += terms.wait_weight_w + terms.time_price_w
        by_s = max(by_s - terms.hold_up_s, min(leg.end_s, by_s), from_s)
        return Limits(*take_offs_s, from_s, by_s, self._reserve_j, price_w)

    def ways(
        self, finder: WayFinder, leg: Leg, route: Route, traffic: Sequence[Booking], limits: Limits
    ) -> Iterator[Leg]:
        """The cheapest few, then the soonest, and then those that take no more charge."""
        load_kg, seen = _load_kg(leg, route), []
        for changes in (
            {},
            {"price_w": self._timetable.cruise_w * _URGENT_PRICE},
            {"least_battery_j": leg.battery_j},
        ):
            for way, _ in islice(
                finder.ways(leg, load_kg, traffic, replace(limits, **changes)), _WAYS
            ):
                if way not in seen:
                    seen.append(way)
                    yield way
            if len(seen) < _WAYS:  # There are no others.
                return

    def best(
        self,
        now_s: float,
        leg: Leg,
        route: Route,
        drops: Collection[str],
        traffic: Sequence[Booking],
        from_s: float,
    ) -> Leg | None:
        """The cheapest way that keeps the rest of the route; else one that keeps its parcels."""
        terms = replace(self._timetable.terms(now_s), hold_up_s=0.0)
        limits = self.limits(leg, route, drops, (from_s, math.inf), terms)
        overdue = replace(
            limits, land_by_s=math.inf
        )  # A parcel aboard must get there all the same.
        finder, fallback = self.finder_for(leg), None
        for each in (limits, overdue)[: 1 + bool(self._own.memory.cargo)]:
            for way in self.ways(finder, leg, route, traffic, each):
                if (way is leg and not self.banned_until_s(way)) or self.keeps(
                    now_s, way, route, drops
                ):
                    return way
                if fallback is None and self.is_safe(now_s, way, route, drops):
                    fallback = way
        return fallback

    def beside(
        self, leg: Leg, route: Route, place: Point, traffic: Sequence[Booking]
    ) -> Iterator[Leg]:
        """The flight with its parcels, but to a free spot beside a place."""
        finder, load_kg = self.finder_for(None), _load_kg(leg, route)
        levels, towards = finder.levels, leg.path[-(place == leg.path[0])]
        for spot in finder.spots(place, traffic, towards):
            track = levels.base_airspace.track(finder.flyer.type, load_kg, leg.path[0], spot)
            if isinstance(track, Track):
                aside = levels.reflown(leg, load_kg, levels.base_m, track, leg.speed_mps)
                if aside.battery_j >= self._reserve_j:  # Under that, it may fly only to a station.
                    yield aside

    def ways_off(
        self, start: Start, traffic: Sequence[Booking], route: Route = (), *, homing: bool = False
    ) -> Iterator[Leg]:
        """Off a pad, with the parcels that the route has aboard: beside it, or to a station."""
        finder, scenario = self.finder_for(None), self._policy.scenario
        lifts = {stop.task for stop in route if stop.kind is StopKind.PICKUP}
        aboard = tuple(task.id for task in tasks_of(route) if task not in lifts)
        stations = sorted(scenario.stations, key=lambda each: math.dist(each.at, start.at))
        open_ones = (
            each for each in stations if each.id not in self._policy.closed(self._own.closed)
        )
        home = (self._timetable.router.flight_to(start, s.at) for s in open_ones if not aboard)

        def hops() -> Iterator[Leg]:
            for spot in islice(finder.spots(start.at, traffic, start.at), _WAYS):
                if leg := finder.flight(start, spot):
                    leg = replace(leg, kind=LegKind.CARRY, tasks=aboard) if aboard else leg
                    levels, load_kg = finder.levels, _load_kg(leg, route)
                    if track := levels.legal(leg.path, load_kg, levels.base_m):
                        leg = levels.reflown(leg, load_kg, levels.base_m, track, leg.speed_mps)
                        if leg.battery_j >= self._reserve_j:
                            yield leg

        return filter(None, chain(islice(home, homing), hops(), home))

    def keeps(self, now_s: float, way: Leg, route: Route, drops: Collection[str]) -> bool:
        """Whether all that follows can still be flown, with no further stop to charge."""
        found = self.onward(now_s, way, route, drops, self._bare(now_s))
        return found is not None and stops_to_charge(found.route) <= stops_to_charge(route)

    def is_safe(self, now_s: float, way: Leg, route: Route, drops: Collection[str]) -> bool:
        """Whatever else it gives up, it can deliver what it lifts, keep its duty, and get home."""
        lifted = {deed.task.id for deed in self._own.memory.cargo}
        core = tuple(
            replace(stop, by_s=math.inf) if stop.task and stop.task.id in lifted else stop
            for stop in route
            if (stop.task.id in way.tasks if stop.task else stop.kind is StopKind.WAIT)
        )
        return self.onward(now_s, way, core, drops, self._bare(now_s)) is not None

    def onward(
        self, now_s: float, way: Leg, route: Route, drops: Collection[str], terms: Terms
    ) -> Plan | None:
        """The plan from where the flight lands, or None if the flight or the rest cannot be."""
        timetable, flying = self._timetable, self._own.memory.leg
        dropping, rest = split_at_take_off(route, way, drops)
        turning = flying and flying.path and way.start_s <= flying.start_s
        if any(way.end_s > stop.by_s for stop in dropping) or (
            not turning and self.banned_until_s(way)
        ):
            return None
        dips = way.battery_j + 1e-6 < self._reserve_j <= way.battery_j + way.energy_j
        if dips and not may_spend_reserve(self._policy.scenario, tasks_of(route), terms):
            return None
        rest = tuple(
            s for s in rest if s.kind is not StopKind.WAIT or s.until_s > way.start_s + NOW_S
        )
        home = Stop(StopKind.WAIT, until_s=math.inf)  # It must still reach a station.
        rest = rest if len(rest) > stops_to_charge(rest) else (home,)
        found = timetable.routing.schedule(
            timetable.after(way, dropping, terms.hold_up_s), rest, terms
        )
        return None if isinstance(found, Refusal) else found

    def _bare(self, now_s: float) -> Terms:
        return replace(self._timetable.terms(now_s), hold_up_s=0.0, margin_j=0.0)


def _load_kg(leg: Leg, route: Route) -> float:
    return (
        sum(task.share_kg for task in tasks_of(route) if task.id in leg.tasks) if leg.tasks else 0.0
    )

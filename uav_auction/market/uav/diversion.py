"""Turning a flight under way from airspace that an operator has closed since its take-off."""

import math
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from uav_auction.airspace.interface import ZonesInTime
from uav_auction.market.policy import Policy
from uav_auction.market.uav.booker import Booker
from uav_auction.market.uav.cockpit import Cockpit
from uav_auction.market.uav.commitments import Commitments
from uav_auction.market.uav.flight_options import FlightOptions
from uav_auction.market.uav.footprint import Footprint
from uav_auction.market.uav.timetable import Timetable
from uav_auction.model.geometry import Point, Track, head, length_m
from uav_auction.model.leg import Leg
from uav_auction.traffic.timeline import waypoints

_TURN_S = 3.0  # from a granted booking to the turn, for the vehicle to take its new order
_HAVENS = 3  # the nearest stations and other places to land that are tried


class _Request(NamedTuple):
    leg: Leg
    number: int
    by_s: float  # a later grant would leave no time to turn


class Diversion:
    """The new flight is the old one as far as the turn, and keeps its level and speed."""

    def __init__(
        self,
        own: Commitments,
        timetable: Timetable,
        booker: Booker,
        footprint: Footprint,
        options: FlightOptions,
        cockpit: Cockpit,
        policy: Policy,
    ) -> None:
        self.wake_s = math.inf
        self._own = own
        self._timetable = timetable
        self._booker = booker
        self._footprint = footprint
        self._options = options
        self._cockpit = cockpit
        self._policy = policy
        self._request: _Request | None = None
        self._cleared: tuple[object, object] = (None, None)  # a leg, and the closures that it keeps

    def advance(self, now_s: float) -> None:
        own, booker, timing = self._own, self._booker, self._policy.settings.timing
        leg, self.wake_s = own.memory.leg, math.inf
        if request := self._request:
            in_time = leg and leg.start_s == request.leg.start_s and now_s <= request.by_s
            if in_time and booker.is_pending(request.number):
                self.wake_s = request.by_s + timing.repeat_s
                return
            self._request = None
            if in_time and booker.is_granted(request.number):
                self._footprint.on_diversion(request.number)
                self._cockpit.divert(request.leg)
            else:
                if booker.is_pending(request.number):
                    booker.missed()
                booker.drop(request.number)
            self.wake_s = now_s + timing.repeat_s
        elif leg and leg.path and own.closures and self._cleared != (leg, own.closures):
            self._consider(now_s, leg)
        leg = own.memory.leg
        cleared = self._request is None and self._cleared == (leg, own.closures)
        own.turning = bool(leg and leg.path and own.closures and not cleared)

    def _consider(self, now_s: float, leg: Leg) -> None:
        own, booker, sky = self._own, self._booker, self._policy.sky
        timed, timing = self._timetable.airspace.timed, self._policy.settings.timing
        assert timed, "it has the closures"
        by_s = now_s + bool(sky.rule) * (booker.lead_s + timing.report_s)
        timed, turn_s = timed.at_level(leg.altitude_m), by_s + _TURN_S
        flown, ahead = self._parts(leg, turn_s)
        if not (length_m(ahead) and timed.ban(ahead, turn_s, leg.end_s)):
            self._cleared = leg, own.closures
            return
        self.wake_s = now_s + timing.report_s
        traffic = [each for each in booker.traffic(now_s) if not each.reserved]
        flyer = self._footprint.flyer(leg.end_s - leg.start_s)
        ways = self._ways(leg, flown, timed, turn_s)
        free = (w for w in ways if not self._options.finder_for(w).in_the_way(w, traffic))
        way = min(free, key=lambda way: self._drawbacks(now_s, leg, way), default=None)
        if way and sky.rule is None:
            self._cleared = way, own.closures
            self._cockpit.divert(way)
        elif way and not booker.holding.wanted:
            self._request = _Request(way, booker.next_number, by_s)
            self._cleared = way, own.closures
            booker.ask(now_s, sky.book(flyer, way, booker.next_number, urgent=True), leg.start_s)

    def _parts(self, leg: Leg, at_s: float) -> tuple[tuple[Point, ...], tuple[Point, ...]]:
        """Its path until then, and from then on."""
        own, energy, along_m = self._own, self._policy.scenario.energy, 0.0
        for first, last in pairwise(
            waypoints(leg, energy, own.uav.type, own.memory.condition.allowance_s)
        ):
            share = (at_s - leg.start_s - first.after_s) / (last.after_s - first.after_s or 1e-9)
            along_m += math.dist(first[:2], last[:2]) * min(max(share, 0.0), 1.0)
        left_m = length_m(leg.path) - along_m
        ahead = head(leg.path[::-1], left_m)[::-1] if left_m > 1e-6 else leg.path[-1:]
        return head(leg.path, along_m), ahead

    def _ways(
        self, leg: Leg, flown: tuple[Point, ...], timed: ZonesInTime, turn_s: float
    ) -> Iterator[Leg]:
        """Out of the zone first; then round it, or back, or to a station, or down."""
        own, finder, traffic = self._own, self._options.finder_for(leg), self._booker.traffic
        until_s = leg.end_s + 2 * (leg.end_s - leg.start_s)  # No detour is longer.
        load_kg = sum(deed.task.share_kg for deed in own.memory.cargo)
        airspace, out = timed.during(turn_s, until_s), timed.way_out(flown[-1], turn_s, until_s)
        stations = [each.at for each in self._policy.scenario.stations if each.id not in own.closed]
        havens = sorted({leg.path[0], *stations}, key=lambda at: (math.dist(at, out), at))
        spots = islice(finder.spots(out, traffic(turn_s)), _HAVENS * bool(finder.room_m))
        for end in (leg.path[-1], *havens[:_HAVENS], out, *spots):
            onward = airspace.track(own.uav.type, load_kg, out, end)
            if isinstance(onward, Track):
                points = (*flown, *onward.points)
                path = (points[0], *(b for a, b in pairwise(points) if a != b))
                path = path if len(path) > 1 else path * 2
                track = Track(
                    path, length_m(path), airspace.mean_risk_per_h(own.uav.type, load_kg, path)
                )
                level_m = leg.altitude_m or finder.levels.base_m
                way = finder.levels.reflown(leg, load_kg, level_m, track, leg.speed_mps)
                if way.battery_j > 0 and way.end_s < math.inf and track.mean_risk_per_h < math.inf:
                    yield way

    def _drawbacks(self, now_s: float, leg: Leg, way: Leg) -> tuple[bool, ...]:
        """The gravest first. Of ways with the same, the earliest that was tried is taken."""
        own, options, scenario = self._own, self._options, self._policy.scenario
        route = (*own.memory.dropping, *own.memory.route)
        arrives = way.path[-1] == leg.path[-1]
        drops = [stop.task.id for stop in own.memory.dropping if stop.task and arrives]
        return (
            way.battery_j < scenario.reserve * own.uav.type.battery_j,
            bool(scenario.map and way.mean_risk_per_h > scenario.map.max_risk_per_h),
            not scenario.in_range(way.path[-1]),
            not options.is_safe(now_s, way, route, drops),
            not options.keeps(now_s, way, route, drops),
        )

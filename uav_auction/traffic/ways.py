"""Ways to fly a planned leg that keep clear of what others have booked."""

import cmath
import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from uav_auction.airspace.airspace import Airspace
from uav_auction.model.booking import Booking
from uav_auction.model.geometry import Point, Track, head, length_m
from uav_auction.model.leg import Leg, Start
from uav_auction.traffic.levels import Levels
from uav_auction.traffic.sky import Flyer, Sky

_DETOUR_WIDTHS = (2.0, -2.0)  # to the left, in distances that UAVs must keep
_HURRIES = 3  # how often a way that lands too late is tried again, faster
_ROUNDING = 1e-6
_SPOT_RINGS = (1, 2, 3, 5, 8)


@dataclass(frozen=True, slots=True)
class Limits:
    """What any way of flying a leg must keep, and what a delay is worth."""

    take_off_from_s: float | None = None  # Default: as planned.
    take_off_by_s: float = math.inf
    land_from_s: float = -math.inf
    land_by_s: float = math.inf
    least_battery_j: float = 0.0  # after landing; what the planned leg leaves is always enough
    price_w: float = 0.0  # of each second by which it lands later than planned


class Way(NamedTuple):
    leg: Leg
    cost_j: float  # over that of the planned leg, in energy and priced delay


class _Variant(NamedTuple):
    level_m: float
    path: tuple[Point, ...]
    speed_mps: float
    hurries: int = 0


class WayFinder:
    """For one UAV in one condition. `airspace` is that of the scenario as it is."""

    def __init__(self, sky: Sky, flyer: Flyer, airspace: Airspace) -> None:
        self.sky = sky
        self.flyer = flyer
        self.levels = Levels(sky.scenario, flyer, airspace)
        # Enough to pass another UAV that needs as much room as this one.
        self.room_m = (sky.rule.horizontal_m if sky.rule else 0.0) + 2 * flyer.leeway.margin_m

    def ways(
        self, leg: Leg, payload_kg: float, others: Iterable[Booking], limits: Limits
    ) -> Iterator[Way]:
        """The leg as planned if that is clear; then the others, cheapest first and on demand."""
        return _Search(self, leg, payload_kg, tuple(others), limits).run()

    def in_the_way(self, leg: Leg, others: Sequence[Booking]) -> tuple[Booking, ...]:
        """The bookings with which the leg, exactly as it is, would conflict."""
        bookings = self.sky.book(self.flyer, leg)
        return tuple(other for own in bookings for other in self.sky.conflicts(own, others))

    def flight(self, start: Start, end: Point) -> Leg | None:
        """The cheapest empty flight to a place, traffic and battery apart; None if it is barred."""
        return self.levels.flight(start, end)

    def spots(
        self, place: Point, others: Iterable[Booking], towards: Point | None = None
    ) -> Iterator[Point]:
        """Free spots clear of the air above `place`: the nearest first, and those `towards`."""
        others, airspace = tuple(others), self.levels.airspace(self.levels.base_m)
        centre = complex(*place)
        bearing = cmath.phase(complex(*towards) - centre) if towards else 0.0
        for ring in _SPOT_RINGS:
            for eighth in (1, -1, 2, -2, 0, 3, -3, 4):  # Straight on is where others come from.
                at = centre + cmath.rect(1.5 * ring * self.room_m, bearing + eighth * math.pi / 4)
                spot = Point(at.real, at.imag)
                stand = self.sky.stand(self.flyer, spot, -math.inf)
                if stand and not any(_same_spot(stand, each, self.room_m) for each in others):
                    track = airspace.track(self.flyer.type, 0.0, spot, place)
                    if isinstance(track, Track):
                        yield spot


class _Search:
    """Best first: a variant is tried against the traffic only once nothing cheaper is left."""

    def __init__(
        self,
        finder: WayFinder,
        leg: Leg,
        payload_kg: float,
        others: Sequence[Booking],
        limits: Limits,
    ) -> None:
        self._finder, self._levels = finder, finder.levels
        self._leg, self._payload_kg, self._others, self._limits = leg, payload_kg, others, limits
        self._from_s = leg.start_s if limits.take_off_from_s is None else limits.take_off_from_s
        self._planned = _Variant(leg.altitude_m or self._levels.base_m, leg.path, leg.speed_mps)
        self._queue: list[tuple[float, float, int, _Variant | Leg]] = []
        self._order = count()
        self._seen: set[tuple[float, tuple[Point, ...], float]] = set()

    def run(self) -> Iterator[Way]:
        leg, limits = self._leg, self._limits
        in_time = limits.land_from_s - _ROUNDING <= leg.end_s <= limits.land_by_s + _ROUNDING
        if (
            in_time
            and self._from_s <= leg.start_s <= limits.take_off_by_s
            and not self._finder.in_the_way(leg, self._others)
        ):
            yield Way(leg, 0.0)
            self._seen.add(self._planned[:3])
        sky = self._finder.sky
        flight, *stand = sky.book(self._finder.flyer, leg)
        if (-math.inf, math.inf) in sky.forbidden(stand, self._others):  # No way leads there.
            return
        self._from_s = self._first_climb_s(flight)
        for variant in self._variants():
            self._offer(variant)
        while self._queue:
            cost_j, _, _, item = heapq.heappop(self._queue)
            if isinstance(item, Leg):
                yield Way(item, cost_j)
            else:
                self._try(item)

    def _first_climb_s(self, flight: Booking) -> float:
        """Every way begins with the climb to the lowest level, so none can leave before that."""
        sky, (ground, top, *_) = self._finder.sky, flight.waypoints
        if self._planned.level_m > min(sky.scenario.levels_m):
            return self._from_s
        climb = replace(flight, end_s=flight.start_s + top.after_s, waypoints=(ground, top))
        spans = sky.forbidden((climb,), self._others, self._from_s)
        return next((end_s for start_s, end_s in spans if start_s < self._from_s), self._from_s)

    def _variants(self) -> Iterator[_Variant]:
        own_m, path, speed_mps, _ = self._planned
        kind, room_m = self._finder.flyer.type, self._finder.room_m
        for level_m in self._finder.sky.scenario.levels_m:
            yield _Variant(level_m, path, speed_mps)
        yield _Variant(own_m, path, kind.max_speed_mps, _HURRIES)
        for width in _DETOUR_WIDTHS if room_m and path[0] != path[-1] else ():
            yield _Variant(own_m, _detour(path, width * room_m), speed_mps)

    def _offer(self, variant: _Variant) -> None:
        """Queue it at the least that it can cost."""
        if variant[:3] in self._seen:
            return
        self._seen.add(variant[:3])
        leg, limits = self._leg, self._limits
        duration_s, energy_j = self._levels.cost(leg, self._payload_kg, *variant[:3])
        spare_j = max(leg.battery_j - limits.least_battery_j, 0.0)
        if duration_s == math.inf or energy_j - leg.energy_j > spare_j + _ROUNDING:
            return
        if self._from_s + duration_s > limits.land_by_s + _ROUNDING:
            self._hurry(variant, self._from_s)
        else:
            self._push(energy_j, self._from_s + duration_s, variant)

    def _push(self, energy_j: float, end_s: float, item: _Variant | Leg) -> None:
        leg = self._leg
        cost_j = energy_j - leg.energy_j + self._limits.price_w * max(end_s - leg.end_s, 0.0)
        heapq.heappush(self._queue, (cost_j, end_s, next(self._order), item))

    def _hurry(self, variant: _Variant, start_s: float) -> None:
        """The same way, just fast enough to be in time from that take-off."""
        if variant.hurries < _HURRIES:
            left_s = self._limits.land_by_s - start_s - _ROUNDING
            if speed_mps := self._levels.speed_within(self._leg, *variant[:2], left_s):
                self._offer(variant._replace(speed_mps=speed_mps, hurries=variant.hurries + 1))

    def _try(self, variant: _Variant) -> None:
        if (leg := self._flown(variant)) is None:
            return
        limits, sky, duration_s = self._limits, self._finder.sky, leg.end_s - leg.start_s
        first_s = max(self._from_s, limits.land_from_s - duration_s)
        last_s = min(limits.land_by_s - duration_s + _ROUNDING, limits.take_off_by_s)
        start_s = max(first_s, min(self._leg.start_s, self._leg.end_s - duration_s, last_s))
        bookings = sky.book(self._finder.flyer, leg)
        for low_s, high_s in sky.forbidden(bookings, self._others, first_s, max(last_s, first_s)):
            if low_s < start_s < high_s:
                start_s = low_s if low_s >= first_s else high_s
        if start_s <= last_s and start_s < math.inf:
            self._push(leg.energy_j, start_s + duration_s, leg.moved(start_s))
        elif start_s <= limits.take_off_by_s and start_s < math.inf:
            self._hurry(variant, start_s)

    def _flown(self, variant: _Variant) -> Leg | None:
        """None if the map bars it."""
        leg, (level_m, path, speed_mps, _) = self._leg, variant
        if variant[:3] == self._planned[:3]:
            return leg
        track: Track | None = leg.track
        if variant[:2] != self._planned[:2]:
            track = self._levels.legal(path, self._payload_kg, level_m)
        if track is not None:
            return self._levels.reflown(leg, self._payload_kg, level_m, track, speed_mps)
        if path == leg.path:
            self._offer_own_track(variant)
        return None

    def _offer_own_track(self, variant: _Variant) -> None:
        """Another level has other zones and other risks, so it may need a path of its own."""
        airspace, path = self._levels.airspace(variant.level_m), variant.path
        track = airspace.track(self._finder.flyer.type, self._payload_kg, path[0], path[-1])
        if isinstance(track, Track):
            self._offer(variant._replace(path=track.points))


def _detour(path: tuple[Point, ...], left_m: float) -> tuple[Point, ...]:
    """All but the two ends of the path, moved to one side."""
    chord = complex(*path[-1]) - complex(*path[0])
    shift, whole_m = 1j * left_m * chord / abs(chord), length_m(path)
    ramp_m = min(3 * abs(left_m), whole_m / 3)
    back = head(head(path, whole_m - ramp_m)[::-1], whole_m - 2 * ramp_m)
    middle = (Point(x_m + shift.real, y_m + shift.imag) for x_m, y_m in reversed(back))
    return (path[0], *middle, path[-1])


def _same_spot(stand: Booking, other: Booking, room_m: float) -> bool:
    if other.kind is not stand.kind or other.uav == stand.uav:
        return False
    return math.dist(stand.waypoints[0][:2], other.waypoints[0][:2]) < room_m

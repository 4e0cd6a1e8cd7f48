"""The airspace of a scenario that has a map."""

import math
from array import array
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from uav_auction.airspace.interface import Airspace, RiskRaster, ZoneOutline
from uav_auction.airspace.paths.window import Objective, Window
from uav_auction.airspace.risk.hazard import Hazard, hazard
from uav_auction.airspace.windows import Windows
from uav_auction.airspace.zones.in_force import Variant
from uav_auction.model.airframe import UavType
from uav_auction.model.geometry import Point, Track, length_m
from uav_auction.model.map_settings import MapSettings
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.scenario import Scenario

_ROUTES_KEPT = 400_000  # at most; about 0.6 kB each
_TRACKS_KEPT = 4096
_SAFER_FACTORS = (4.0, 16.0, 256.0)
_LIMIT_SHARE = 1 - 1e-5  # leaves room for the rounding of a path in a result file
_LONGEST_STEP_M = 2000.0  # so that a path joined up in degrees stays within the zones' clearance
_OPEN_GAPS = "map.gap_per_km2 opens rivers and other gaps up to map.max_gap_m wide"


class _Route(NamedTuple):
    """A path as the cache holds it: compact, and shared by aircraft with one footprint."""

    packed_points: bytes
    length_m: float
    mean_exposure: float


class MappedAirspace(Airspace):
    straight = False

    def __init__(
        self, scenario: Scenario, settings: MapSettings, variant: Variant | None = None
    ) -> None:
        self.windows = Windows(scenario, settings, variant)
        self.zones = self.windows.zones
        self._settings = settings
        self._energy = scenario.energy
        self._splits_steps = scenario.frame is not None and bool(settings.no_fly or variant)
        self.hazard = lru_cache(4096)(self._hazard)
        ends = len(scenario.tasks) + len(scenario.stations) + len(scenario.uavs)
        self._route = lru_cache(min(20_000 + 3 * ends**2, _ROUTES_KEPT))(self._plan)
        self._track = lru_cache(_TRACKS_KEPT)(self._build_track)
        self._refusal = lru_cache(4096)(self._judge_point)

    def track(
        self, uav_type: UavType, payload_kg: float, start: Point, end: Point
    ) -> Track | Refusal:
        return self._track(uav_type, payload_kg, start, end)

    def refuse_point(self, point: Point) -> Refusal | None:
        return self._refusal(point)

    def mean_risk_per_h(
        self, uav_type: UavType, payload_kg: float, points: Sequence[Point]
    ) -> float:
        if not self.windows.has_people or length_m(points) == 0:
            return 0.0
        window = self.windows.under(points)
        if window is None or not window.covers(window.samples(points)).all():
            return math.inf
        danger = self.hazard(uav_type, payload_kg)
        return danger.risk_per_h * window.mean_exposure(danger.footprint, points)

    def zone_crossed(
        self, points: Sequence[Point], during_s: tuple[float, float] | None = None
    ) -> str | None:
        return self.windows.zones.crossed(points, during_s)

    def assumed_m(self, points: Sequence[Point]) -> float:
        window, total_m = self.windows.under(points), length_m(points)
        if window is None or total_m == 0:
            return 0.0
        return total_m * float(window.assumes(window.samples(points)[len(points) :]).mean())

    def describe(self) -> list[str]:
        return list(self.windows.describe())

    def risk_raster(
        self, uav_type: UavType, payload_kg: float, around: Sequence[Point] = ()
    ) -> RiskRaster | None:
        if not self.windows.has_people:
            return None
        window = self.windows.under(around) or self.windows.home
        danger = self.hazard(uav_type, payload_kg)
        risk_per_h = window.exposure(danger.footprint) * np.float32(danger.risk_per_h)
        risk_per_h[~window.flyable] = np.nan
        rim = slice(window.rim, -window.rim)
        west_m, south_m, _, _ = window.box
        assumed = window.ground.assumed[rim, rim] if window.ground else None
        empty = window.ground.density[rim, rim] == 0 if window.ground else None
        return RiskRaster(risk_per_h[rim, rim], west_m, south_m, window.grid.cell_m, assumed, empty)

    def no_fly_outlines(self, around: Sequence[Point] = ()) -> tuple[ZoneOutline, ...]:
        return self.windows.zones.outlines((self.windows.under(around) or self.windows.home).box)

    def objectives(self, danger: Hazard) -> Iterator[Objective]:
        """The scenario's own trade of risk against length, then ever safer ones."""
        weight = self._settings.risk_weight
        if danger.risk_per_h == 0:
            yield Objective(None)
            return
        yield Objective(danger.footprint, weight)
        for factor in _SAFER_FACTORS:
            yield Objective(danger.footprint, max(weight, 1.0) * factor)
        # The least total risk may lie straight across a hot spot, where the least mean does not.
        # So at last only risk near or above the limit has a price; rounding shares the work.
        allowed = self._settings.max_risk_per_h / danger.risk_per_h
        free = 2 ** (math.floor(4 * math.log2(allowed)) / 4)
        yield Objective(danger.footprint, _SAFER_FACTORS[-1] / free, free)

    def _hazard(self, uav_type: UavType, payload_kg: float) -> Hazard:
        danger = hazard(uav_type, payload_kg, self._energy, self._settings)
        return danger if self.windows.has_people else Hazard(0.0, danger.footprint)

    def _judge_point(self, point: Point) -> Refusal | None:
        window = next(self.windows.holding((point,)), None)
        if window is None or not any(window.flyable_round(point)):
            if window is None and not self.windows.has_data_near(point):
                return Refusal(Reason.OUTSIDE_MAP, "a point lies outside the map")
            if window is None:
                detail = "a point lies too far from the scenario's places for a grid of map.cell_m"
                return Refusal(Reason.OUTSIDE_MAP, detail)
            detail = f"a point lies where the map has no population data; {_OPEN_GAPS}"
            return Refusal(Reason.OUTSIDE_MAP, detail)
        if zone := self.windows.zones.at(point):
            return Refusal(Reason.NO_PATH, f"a point lies in the no-fly zone {zone}")
        if window.entry_point(point) is None:
            return Refusal(Reason.NO_PATH, "a point lies in a gap too narrow to fly through")
        return None

    def _build_track(
        self, uav_type: UavType, payload_kg: float, start: Point, end: Point
    ) -> Track | Refusal:
        danger = self.hazard(uav_type, payload_kg)
        route = self._choose(danger, start, end)
        if isinstance(route, Refusal):
            return route
        between = array("d", route.packed_points)
        points = (start, *map(Point, between[::2], between[1::2]), end)
        return Track(points, route.length_m, danger.risk_per_h * route.mean_exposure)

    def _choose(self, danger: Hazard, start: Point, end: Point) -> _Route | Refusal:
        if refusal := self._refusal(start) or self._refusal(end):
            return refusal
        if start == end:
            return _Route(b"", 0.0, 0.0)
        limit_per_h = self._settings.max_risk_per_h
        safest_per_h = math.inf
        for window in self.windows.holding((start, end)):
            looked_before = safest_per_h < math.inf
            for objective in self.objectives(danger):
                route = self._route(window, objective, start, end)
                if route is None:
                    break
                risk_per_h = danger.risk_per_h * route.mean_exposure
                if risk_per_h <= limit_per_h * _LIMIT_SHARE:
                    return route
                safest_per_h = min(safest_per_h, risk_per_h)
            # A safer way is sought in one wider window; any way at all, in every one.
            if looked_before or not (window.opens_outward(start) and window.opens_outward(end)):
                break
        if safest_per_h == math.inf:
            return Refusal(Reason.NO_PATH, self._no_way(start, end))
        detail = (
            f"the safest path found has a mean risk of {safest_per_h:.3g} per hour; "
            f"the limit is {limit_per_h:.3g}"
        )
        return Refusal(Reason.RISK, detail, max(safest_per_h - limit_per_h, 0.0))

    def _no_way(self, start: Point, end: Point) -> str:
        zone = self.windows.zones.crossed((start, end), explained=True)
        obstacle = f"the no-fly zone {zone}"
        if not zone:
            obstacle = f"ground that the map does not cover ({_OPEN_GAPS})"
        if self._settings.planner == "rrt_star":
            return f"RRT* found no way round {obstacle} in {self._settings.rrt_samples} samples"
        return f"there is no way round {obstacle}"

    def _plan(
        self, window: Window, objective: Objective, start: Point, end: Point
    ) -> _Route | None:
        first, last = window.entry_point(start), window.entry_point(end)
        if first is None or last is None:
            return None
        if first == last:
            points: list[Point] | None = [first]
        elif self._settings.planner == "rrt_star":
            samples = self._settings.rrt_samples
            points = window.roadmap.rrt_star(window.pricing(objective), samples, first, last)
        else:
            points = window.roadmap.least_cost(window.pricing(objective), first, last)
        if points is None:
            return None
        points = [start] * (first != start) + points + [end] * (last != end)
        if self._splits_steps:
            points = _split_long_steps(points)
        exposure = window.mean_exposure(objective.footprint, points) if objective.footprint else 0.0
        between = array("d", chain.from_iterable(points[1:-1]))
        return _Route(between.tobytes(), length_m(points), exposure)


def _split_long_steps(points: list[Point]) -> list[Point]:
    split = points[:1]
    for start, end in pairwise(points):
        if (parts := math.ceil(math.dist(start, end) / _LONGEST_STEP_M)) > 1:
            split += map(Point._make, np.linspace(start, end, parts + 1)[1:-1].tolist())
        split.append(end)
    return split

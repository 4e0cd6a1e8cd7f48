"""The no-fly zones as one scenario meets them: at its height, on its day, and with its margin."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from uav_auction.airspace.geometry.grid import Box
from uav_auction.airspace.geometry.plane import PLANE_RADIUS_M, Plane
from uav_auction.airspace.geometry.polygons import areas_of, widened
from uav_auction.airspace.interface import ZoneOutline
from uav_auction.airspace.zones.areas import rings_of, shape_of
from uav_auction.airspace.zones.heights import Heights
from uav_auction.airspace.zones.over_hills import OverHills
from uav_auction.airspace.zones.periods import Period, Span
from uav_auction.airspace.zones.rulings import Effect, Hours, Ruling, Rulings
from uav_auction.airspace.zones.volumes import (
    MOST_NAMED,
    NO_GEOMETRY,
    Volume,
    Zone,
    label,
    listed,
    open_zone_files,
)
from uav_auction.formats.parsing.problems import Place, likeliest, quoted
from uav_auction.model.closure import ClosedPart
from uav_auction.model.errors import InputError
from uav_auction.model.geometry import Point
from uav_auction.model.map_settings import MapSettings
from uav_auction.model.scenario import Scenario

_FIRST_WIDENING_M = 2000.0
_OUTLINE_ROOM_M = 20e3
_HOURS_LISTED_S = 70 * 86400.0  # After that, an outline with daily hours applies all day.
_CLEAR_M = 25.0  # how far outside a zone a UAV lands that has left it


class Variant(NamedTuple):
    """How an airspace differs from the scenario's own, which has told what is wrong with it."""

    closures: tuple[ClosedPart, ...] = ()
    hours: Hours = ()


class _Nearby:
    """The zones in one box that bar anything at any time."""

    def __init__(self, volumes: Sequence[Volume], rulings: Rulings, margin_m: float) -> None:
        self.ruled = [(each, rulings.on(each)) for each in volumes]
        met = [(v, r) for v, r in self.ruled if r.in_force or r.effect is Effect.OTHER_TIMES]
        self.zones = [volume.zone for volume, _ in met]
        self.rulings = [ruling for _, ruling in met]
        self.shapes = np.array([volume.shape for volume, _ in met], dtype=object)
        if margin_m > 0:
            self.shapes = widened(self.shapes, margin_m)
        self._index = shapely.STRtree(self.shapes)

    def meeting(self, shape: shapely.Geometry, predicate: str = "intersects") -> list[int]:
        return sorted(self._index.query(shape, predicate=predicate).tolist()) if self.zones else []

    def barring(self, window: shapely.Geometry) -> list[int]:
        return [at for at in self.meeting(window) if self.rulings[at].effect is Effect.BARS_FLIGHT]


class Zones:
    """A zone at cruise height bars the way; one wholly below it bars only take-off and landing.

    Those over `home` are read at once, and those farther out when a question reaches them.
    """

    def __init__(
        self,
        scenario: Scenario,
        settings: MapSettings,
        plane: Plane,
        home: Box,
        variant: Variant | None = None,
    ) -> None:
        self._files, self._quiet = open_zone_files(settings, plane), variant is not None
        self._closed = [v for each in (variant.closures if variant else ()) for v in _volumes(each)]
        self._rulings = Rulings(scenario, settings, variant.hours if variant else ())
        self._margin_m, self._home = settings.no_fly_margin_m, home
        self._warned: set[tuple[str, str]] = set()
        level_m = scenario.energy.altitude_m
        self._hills = OverHills(settings, plane, level_m) if settings.elevation else None
        self._ring = cache(self._read)
        if not self._quiet:
            self._files.require_near(home)
            lasting = replace(scenario.at_level(scenario.levels_m[-1]), tasks=())
            self._require_extents(Rulings(lasting, settings))
            self._check_authorised(self._ring(0))

    @property
    def periods(self) -> tuple[tuple[Period, ...], ...]:
        """Of the zones over `home` that bar anything at certain times."""
        return tuple(dict.fromkeys(zone.periods for zone in self._ring(0).zones if zone.periods))

    def at(self, point: Point) -> str | None:
        """The zone that bars take-off and landing at a point, with what may open it."""
        return self._entered((point,), None, explained=True)

    def crossed(
        self,
        points: Sequence[Point],
        during_s: tuple[float, float] | None = None,
        *,
        explained: bool = False,
    ) -> str | None:
        """A zone that a flight enters. To touch an outline is not to enter."""
        return self._entered(points, during_s, explained=explained) if points else None

    def entered(self, points: Sequence[Point]) -> Iterator[tuple[Zone, float]]:
        """Whatever their times, each with the way out of it from the flight's end."""
        near, end = self._around(Box.around(points)), shapely.Point(points[-1])
        for index in self._met(near, points):
            shape = near.shapes[index]
            inside = shape.contains(end)
            yield near.zones[index], inside and shape.boundary.distance(end) + _CLEAR_M

    def way_out(self, point: Point) -> Point:
        """The nearest place at which a UAV may land."""
        if self.at(point) is None:
            return point
        near, here = self._around(Box.around((point,))), shapely.Point(point)
        barred = near.shapes[[ruling.in_force for ruling in near.rulings]]
        edge = shapely.union_all(widened(barred, _CLEAR_M)).boundary
        return Point(*shapely.shortest_line(here, edge).coords[-1])

    def are_clear_of(self, start: Point, end: Point, room_m: float) -> bool:
        """Whether all that bar flight or landing lie `room_m` or more from a line or a point."""
        line = shapely.Point(start) if start == end else shapely.LineString((start, end))
        near, reach = self._around(Box.around((start, end)).padded(room_m)), line.buffer(room_m)
        shape = reach if room_m else line
        return not any(
            near.rulings[at].in_force and not shape.touches(near.shapes[at])
            for at in near.meeting(shape)
        )

    def barrier(self, box: Box) -> shapely.Geometry:
        """All that bars the way within a box."""
        near, window = self._around(box), shapely.box(*box)
        parts = shapely.get_parts(shapely.intersection(near.shapes[near.barring(window)], window))
        return shapely.union_all(parts[shapely.area(parts) > 0])

    def outlines(self, box: Box) -> tuple[ZoneOutline, ...]:
        """The zones at cruise height that reach into a box, whole unless they reach far beyond."""
        near, room = self._around(box), shapely.box(*box.padded(_OUTLINE_ROOM_M))
        return tuple(
            ZoneOutline(
                near.zones[index].name,
                rings_of(part),
                "; ".join(
                    filter(None, (near.zones[index].restriction, *near.rulings[index].doubts))
                ),
                self._spans_s(near.zones[index]),
            )
            for index in near.barring(shapely.box(*box))
            for shape in [near.shapes[index]]
            for part in shapely.get_parts(shape if room.covers(shape) else areas_of(shape & room))
        )

    def describe(self) -> Iterator[str]:
        effects: dict[Zone, set[Effect]] = defaultdict(set)
        for volume, ruling in self._ring(0).ruled:
            effects[volume.zone].add(ruling.effect)
        yield f"Zones: {self._files.count:,} read"
        for effect in Effect:
            own = [
                z for z, all_ in effects.items() if next(e for e in Effect if e in all_) is effect
            ]
            if own or effect is Effect.BARS_FLIGHT:
                names = listed([_titled(each) for each in own])
                yield f"  {len(own):,} {effect.value}{': ' * bool(own)}{names}"
            calendar = self._rulings.calendar
            if own and effect is Effect.OTHER_TIMES and calendar and calendar.until_s < math.inf:
                yield (
                    f"    Flights are taken to end within {calendar.until_s / 3600:.1f} h; see "
                    "map.until_s."
                )
        if unplaced := len(self._files.unplaced):
            yield f"  {unplaced:,} passed over, as they have no geometry"
        if rest := self._files.count - unplaced - len(effects):
            yield f"  {rest:,} away from the scenario's places; they count if a flight goes there"

    def _spans_s(self, zone: Zone) -> tuple[Span, ...]:
        if zone.periods and (calendar := self._rulings.calendar):
            return tuple(calendar.bans_s(zone.periods, 0.0, _HOURS_LISTED_S))
        return zone.spans_s or ((0.0, math.inf),)

    def _entered(
        self, points: Sequence[Point], during_s: tuple[float, float] | None, *, explained: bool
    ) -> str | None:
        if not (self._files.count or self._closed):
            return None
        near = self._around(Box.around(points))
        for index in self._met(near, points):
            zone, ruling = near.zones[index], near.rulings[index]
            if self._rulings.applies(zone, during_s) if during_s else ruling.in_force:
                return _explained(zone, ruling) if explained else zone.name
        return None

    def _met(self, near: _Nearby, points: Sequence[Point]) -> list[int]:
        found = [
            at
            for end in dict.fromkeys((points[0], points[-1]))
            for at in near.meeting(shapely.Point(end), "within")
        ]
        if len(set(points)) > 1:
            line = shapely.LineString(points)
            found += [
                at
                for at in near.meeting(line)
                if near.rulings[at].at_cruise and not line.touches(near.shapes[at])
            ]
        return list(dict.fromkeys(found))

    def _around(self, box: Box) -> _Nearby:
        ring = 0
        while (reach := self._reach(ring)).width_m < 4 * PLANE_RADIUS_M and box.clipped(
            reach
        ) != box:
            ring += 1
        return self._ring(ring)

    def _reach(self, ring: int) -> Box:
        return self._home.padded(_FIRST_WIDENING_M * (3**ring - 1))

    def _box(self, ring: int) -> Box:
        return self._reach(ring).padded(1.1 * self._margin_m + 1)

    def _require_extents(self, rulings: Rulings) -> None:
        """No size is guessed for a zone that may bar a flight, at any level and on any day."""
        lacking: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        for volume in (*self._files.unplaced, *self._files.volumes(self._box(0))):
            if volume.lacks and rulings.on(volume).in_force:
                lacking[volume.zone.file, volume.lacks][volume.zone.name] = None
        causes = [
            Place(file).says(f"{listed([*names])}: it has {lacks}")
            for (file, lacks), names in lacking.items()
        ]
        if causes:
            raise InputError("\n  ".join(causes[:MOST_NAMED]))

    def _read(self, ring: int) -> _Nearby:
        box = self._box(ring)
        volumes = self._files.volumes(box)
        if self._hills:
            volumes = [part for each in volumes for part in self._hills.parts(each, box)]
        near = _Nearby([*volumes, *self._closed], self._rulings, self._margin_m)
        doubted: dict[tuple[str, str], dict[Zone, str]] = defaultdict(dict)
        for zone, ruling in zip(near.zones, near.rulings, strict=True):
            for doubt in ruling.doubts:
                doubted[zone.file, doubt][zone] = zone.name
        for (file, doubt), names in doubted.items():
            if (file, doubt) not in self._warned and not self._quiet:
                self._warned.add((file, doubt))
                Place(file).warn(f"{listed(list(names.values()))}: {doubt}")
        return near

    def _check_authorised(self, near: _Nearby) -> None:
        labels = {each for volume, _ in near.ruled for each in volume.zone.labels}
        labels.add(NO_GEOMETRY)
        place = Place("map.authorised")
        for wanted, text in self._rulings.authorised.items():
            if wanted not in labels and wanted not in self._files.labels:
                likely = likeliest(wanted, sorted(labels))
                advice = f"; did you mean {quoted(likely)}?" if likely else ""
                place.warn(f"no zone is known as {quoted(text)}, so it opens none{advice}")
        opened = {
            volume.zone: volume.zone.name
            for volume, ruling in near.ruled
            if ruling.effect is Effect.AUTHORISED and label(volume.zone.restriction) == "prohibited"
        }
        if opened:
            place.warn(
                f"it opens zones in which flight is prohibited: {listed(list(opened.values()))}"
            )


def _volumes(part: ClosedPart) -> Iterator[Volume]:
    zone = Zone("", part.name, part.name, "", frozenset(), (), (), part.spans_s)
    for area in part.areas:
        yield Volume(zone, shape_of(area), Heights())


def _explained(zone: Zone, ruling: Ruling) -> str:
    notes = list(ruling.doubts)
    if "authoris" in label(zone.restriction) or label(zone.restriction) == "conditional":
        notes.append(
            f"{zone.restriction}: if you may fly there, list {quoted(zone.identifier)} in "
            "map.authorised"
        )
    return f"{zone.name} ({'; '.join(notes)})" if notes else zone.name


def _titled(zone: Zone) -> str:
    notes = [each for each in (zone.identifier, zone.restriction) if each not in zone.name]
    return f"{zone.name} ({', '.join(notes)})" if notes else zone.name

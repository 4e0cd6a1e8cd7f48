"""A zone file as the areas of a closure. Its heights and times are read as a map's are."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import shapely

from uav_auction.airspace.geometry.grid import Box
from uav_auction.airspace.geometry.plane import Plane
from uav_auction.airspace.zones.areas import rings_of
from uav_auction.airspace.zones.rulings import Effect, Rulings
from uav_auction.airspace.zones.sizes import Sizes
from uav_auction.airspace.zones.volumes import ZoneFiles, listed
from uav_auction.formats.parsing.problems import Place, quoted
from uav_auction.model.closure import MOST_CORNERS, REACH_M, Area, Hours
from uav_auction.model.geometry import Point
from uav_auction.model.map_settings import MapSettings
from uav_auction.model.scenario import Scenario

_TOLERANCES_M = (1.0, 4.0, 16.0, 64.0)
_HOURS_LISTED_S = 14 * 86400.0  # After that, a zone with daily hours is closed all day.
_LEFT_OUT = {
    Effect.OTHER_TIMES: "left out, being over",
    Effect.OTHER_HEIGHTS: "left out, being at other heights",
    Effect.UNRESTRICTED: "left out, being no restriction",
}


class Reading(NamedTuple):
    areas: tuple[Area, ...]
    notes: list[str]  # on the zones that are left out, or are closed more widely than they say


def read_areas(
    path: Path, sky: Scenario, fleet: Sequence[Point], now_s: float | None, radius_m: float = 0.0
) -> Reading:
    """The ground under the zones that would bar a fleet, and `radius_m` more. Raises InputError.

    `sky` flies at the fleet's greatest height. Without `now_s`, the zones' times are set aside.
    """
    place, settings = Place(str(path)), sky.map or MapSettings()
    sizes, rulings = Sizes("", "", min(radius_m, 1.0)), Rulings(sky, settings)
    files = ZoneFiles([path], Plane(sky.frame, settings.crs), sizes, settings.encoding)
    shapes: dict[tuple[Hours, ...], list[shapely.Geometry]] = defaultdict(list)
    remarks: dict[str, dict[str, None]] = defaultdict(dict)
    for volume in (*files.unplaced, *files.volumes(Box.around(fleet).padded(REACH_M))):
        zone, hours = volume.zone, None
        if now_s is None:
            volume = replace(volume, zone=replace(zone, periods=()))
        elif zone.periods and rulings.calendar:
            spans = rulings.calendar.bans_s(zone.periods, now_s, now_s + _HOURS_LISTED_S)
            hours = tuple(Hours(*span) for span in spans)
        ruling = rulings.on(volume)
        if hours == () or not ruling.in_force:
            effect = Effect.OTHER_TIMES if ruling.in_force else ruling.effect
            remarks[_LEFT_OUT[effect]][zone.name] = None
        elif volume.lacks:
            lacks = "geometry that can be read" if volume.shape.is_empty else "size; give a radius"
            raise place.error(f"{quoted(zone.name)} has no {lacks}")
        else:
            shapes[hours or ()].append(volume.shape)
            for doubt in ruling.doubts:
                remarks[doubt][zone.name] = None
    notes = [f"{listed(list(names))}: {remark}" for remark, names in remarks.items()]
    if not shapes:
        far = f"it has no zone within {REACH_M / 1e3:g} km of the fleet"
        raise place.error(f"it closes nothing; {'; '.join(notes)}" if notes else far)
    return Reading(_coarsened(shapes, radius_m, place), notes)


def _coarsened(
    shapes: Mapping[tuple[Hours, ...], list[shapely.Geometry]], radius_m: float, place: Place
) -> tuple[Area, ...]:
    """Every roster carries the corners. What a coarser outline cuts off, its radius adds again."""
    wholes = {hours: shapely.union_all(own) for hours, own in shapes.items()}
    for tolerance_m in _TOLERANCES_M:
        areas = tuple(
            Area(rings_of(polygon)[0][:-1], radius_m + tolerance_m, hours)
            for hours, whole in wholes.items()
            # Where a ring begins, it may stray twice as far.
            for polygon in _solid(whole.simplify(tolerance_m / 2))
        )
        if sum(len(area.outline) + len(area.hours) for area in areas) <= MOST_CORNERS:
            return areas
    raise place.error(
        f"its {len(areas):,} areas have over {MOST_CORNERS:,} corners and times; keep only those "
        "to close"
    )


def _solid(shape: shapely.Geometry) -> Iterator[shapely.Geometry]:
    """An area has no holes, so a polygon is cut through each."""
    for part in (each for each in shapely.get_parts(shape) if each.area > 0):
        if not part.interiors:
            yield part
            continue
        west, south, east, north = part.bounds
        cut_m = shapely.Polygon(part.interiors[0]).centroid.x
        for left, right in ((west, cut_m), (cut_m, east)):
            yield from _solid(part & shapely.box(left, south, right, north))

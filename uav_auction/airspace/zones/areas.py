"""The areas of an operator's closure, as shapes."""

from functools import lru_cache

import shapely

from uav_auction.airspace.geometry.polygons import widened
from uav_auction.airspace.interface import ZoneOutline
from uav_auction.model.closure import Area, Closure
from uav_auction.model.geometry import Point


def shape_of(area: Area) -> shapely.Geometry:
    """An outline that crosses itself bars all between its corners."""
    shape = shapely.MultiPoint(area.outline).convex_hull
    if len(area.outline) > 2 and (polygon := shapely.Polygon(area.outline)).is_valid:
        shape = polygon
    return widened(shape, area.radius_m) if area.radius_m else shape


@lru_cache(64)
def outlines_of(closure: Closure, since_s: float = 0.0) -> tuple[ZoneOutline, ...]:
    return tuple(
        ZoneOutline(closure.name, rings_of(polygon), spans_s=part.spans_s)
        for part in closure.parts(since_s)
        for polygon in shapely.get_parts(shapely.union_all([shape_of(a) for a in part.areas]))
    )


def rings_of(polygon: shapely.Geometry) -> tuple[tuple[Point, ...], ...]:
    return tuple(tuple(map(Point._make, ring.coords)) for ring in shapely.get_rings(polygon))

"""What lies under the fleet: the ground-risk picture, the no-fly zones and the stands."""

import base64
import io
import math
from collections.abc import Sequence
from typing import Any

from uav_auction.airspace.airspace import open_airspace
from uav_auction.airspace.interface import RiskRaster, ZoneOutline
from uav_auction.airspace.stands import open_stands
from uav_auction.airspace.timed import in_time
from uav_auction.model.geometry import Point
from uav_auction.model.scenario import Scenario

# Red is kept for the zones, and blue for ground where nobody lives.
_RAMP = ("#232038", "#33284f", "#4b3169", "#673b82", "#874798", "#aa58ab")
_EMPTY = ("water, or no people", "#12527d")
_ASSUMED = ("water or gap, people assumed", "#16615c")
_MOST_PIXELS = 1400  # along a side
_DECADES = 1.5  # of risk that the ramp spans


def backdrop(scenario: Scenario, around: Sequence[Point] = ()) -> dict[str, Any]:
    airspace = open_airspace(scenario)
    kind = max((uav.type for uav in scenario.uavs), key=lambda each: each.mass_kg, default=None)
    raster = airspace.risk_raster(kind, 0.0, around) if kind else None
    timed = in_time(scenario, airspace).timed
    zones = (timed.throughout if timed else airspace).no_fly_outlines(around)
    return {
        "zones": [outline_entry(zone) for zone in zones if zone.spans_s],
        "risk": {**_picture(raster), "type": kind.name} if raster and kind else None,
        "stands": _stands(scenario) if scenario.separation else [],
    }


def flat(points: Sequence[Point]) -> list[float]:
    return [round(value_m, 1) for point in points for value_m in point]


def span_entry(from_s: float, until_s: float) -> list[float | None]:
    return [from_s, until_s if until_s < math.inf else None]


def outline_entry(zone: ZoneOutline) -> dict[str, Any]:
    from shapely import Polygon

    inside = Polygon(zone.rings[0], zone.rings[1:]).representative_point()
    is_timed = zone.spans_s != ((0.0, math.inf),)
    return {
        "name": zone.name,
        "note": zone.note,
        "rings": [flat(ring) for ring in zone.rings],
        "label_at": flat([Point(inside.x, inside.y)]),
        "spans": [span_entry(*span) for span in zone.spans_s] if is_timed else None,
    }


def _stands(scenario: Scenario) -> list[dict[str, Any]]:
    """Each UAV's at every station, and where it starts."""
    stands, stations = open_stands(scenario), [station.at for station in scenario.stations]
    return [
        {"uav": uav.id, "place": flat([place]), "at": flat([stands.at(uav.id, place)])}
        for uav in scenario.uavs
        for place in dict.fromkeys([*stations, uav.at])
    ]


def _picture(raster: RiskRaster) -> dict[str, Any]:
    import numpy as np
    from matplotlib.colors import LinearSegmentedColormap, to_rgba
    from matplotlib.image import imsave

    stride = -(-max(raster.risk_per_h.shape) // _MOST_PIXELS)
    risk_per_h = raster.risk_per_h[::stride, ::stride]
    high_per_h = float(np.nanmax(risk_per_h, initial=0.0)) or 1e-9
    low_per_h = high_per_h / 10**_DECADES
    shades = np.log10(np.maximum(risk_per_h, low_per_h) / low_per_h) / _DECADES
    colours = LinearSegmentedColormap.from_list("risk", _RAMP)(shades)  # No data stays clear.
    kinds = {
        kind: cells[::stride, ::stride] & ~np.isnan(risk_per_h)
        for kind, cells in ((_EMPTY, raster.empty), (_ASSUMED, raster.assumed))
        if cells is not None
    }
    for (_, colour), cells in kinds.items():
        colours[cells] = to_rgba(colour)
    png = io.BytesIO()
    imsave(png, np.ascontiguousarray(colours[::-1]))
    rows, columns = risk_per_h.shape
    return {
        "png": "data:image/png;base64," + base64.b64encode(png.getvalue()).decode(),
        "west_m": raster.west_m,
        "south_m": raster.south_m,
        "width_m": columns * stride * raster.cell_m,
        "height_m": rows * stride * raster.cell_m,
        "low_per_h": low_per_h,
        "high_per_h": high_per_h,
        "ramp": _RAMP,
        "kinds": [kind for kind, cells in kinds.items() if cells.any()],
    }

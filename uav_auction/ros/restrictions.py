"""Between an operator's restriction and a closure of airspace."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from uav_auction.formats.parsing.clock import time_text
from uav_auction.formats.parsing.scalars import parse_name, trim
from uav_auction.market.validation import closure_fault
from uav_auction.model.airframe import EnergySettings
from uav_auction.model.closure import MOST_CORNERS, REACH_M, Area, Closure
from uav_auction.model.errors import InputError
from uav_auction.model.geometry import Frame, Point
from uav_auction.model.map_settings import MapSettings
from uav_auction.model.scenario import Scenario
from uav_auction.ros.orders import OrderReader, place_of, point_of
from uav_auction.ros.wire import FleetState, Region, Restriction


def closure_of(restriction: Restriction, scenario: Scenario, now_s: float) -> Closure:
    """Raises InputError, naming the field."""
    if sum(len(area.outline) + len(area.hours) for area in restriction.areas) > MOST_CORNERS:
        raise InputError(f"areas: they may have {MOST_CORNERS:,} corners at most")
    if not all(0 <= h.from_s < h.until_s for area in restriction.areas for h in area.hours):
        raise InputError("hours: each must begin at a time from 0 on, and end after that")
    reader, field = OrderReader(scenario), "name"
    times_s: list[float] = []
    try:
        name = parse_name(trim(restriction.name))
        for field in ("from", "until"):
            text, time_s = (getattr(restriction, f"{field}_{form}") for form in ("at", "s"))
            if text and time_s:
                raise ValueError(f"give {field}_s or {field}_at, not both")
            after_s, is_limit = max([now_s, 0.0, *times_s]), field == "until"
            times_s += [
                reader.moment_s(text, now_s, after_s, is_limit=is_limit)
                if text
                else reader.counted_s(time_s, now_s) or (math.inf if is_limit else 0.0)
            ]
    except ValueError as error:
        raise InputError(f"{field}: {error}") from None
    areas = tuple(
        Area(tuple(point_of(at, scenario, "outline") for at in a.outline), a.radius_m, a.hours)
        for a in restriction.areas
    )
    closure = Closure(name, areas, *times_s)
    if fault := closure_fault(closure):
        raise InputError(fault)
    # A slip in a coordinate would otherwise leave the operator sure of a closure that bars nothing.
    fleet = [uav.at for uav in scenario.uavs] + list(scenario.named_points.values())
    if fleet and min(_away_m(area, fleet) for area in areas) > REACH_M:
        reader.point(restriction.areas[0].outline[0], "outline")  # It may know the slip.
        raise InputError(f"outline: it lies over {REACH_M / 1e3:g} km from the fleet")
    return closure


def from_file(
    path: Path,
    name: str,
    times: Mapping[str, Any],
    state: FleetState,
    radius_m: float = 0.0,
    crs: str = "",
    encoding: str = "",
) -> tuple[Restriction, list[str]]:
    """The zones of a file, and notes on them. Raises InputError.

    Each zone keeps its own times, unless `times` has fields for the restriction. The file is read
    where it is given, as the coordinator may be on another host.
    """
    from uav_auction.airspace.zones.closing import read_areas  # It loads shapely.

    frame = Frame(state.origin.lat, state.origin.lon) if state.origin else None
    settings = MapSettings(crs=crs, encoding=encoding)
    if state.ground_amsl_m is not None:
        settings = replace(settings, ground_amsl_m=state.ground_amsl_m)
    energy = EnergySettings(altitude_m=state.highest_m)
    sky = Scenario(types=(), uavs=(), energy=energy, map=settings, frame=frame, start=state.start)
    now_s = None if times else state.time_s
    areas, notes = read_areas(path, sky, [uav.at for uav in state.fleet.uavs], now_s, radius_m)
    if all(area.hours for area in areas):  # So that the closure ends with the last of them.
        hours = {each for area in areas for each in area.hours}
        from_s, until_s = min(h.from_s for h in hours), max(h.until_s for h in hours)
        times = {"from_s": from_s, "until_s": until_s}
        areas = tuple(replace(area, hours=()) for area in areas) if len(hours) == 1 else areas
    regions = (
        Region(tuple(place_of(at, frame) for at in a.outline), a.radius_m, a.hours) for a in areas
    )
    return Restriction(name, tuple(regions), **times), notes


def hours_text(closure: Closure, start: str) -> str:
    since = f"from {time_text(closure.from_s, start)} " if closure.from_s else ""
    end = time_text(closure.until_s, start) if closure.until_s < math.inf else "it is reopened"
    own = ", each zone in its own hours" * any(area.hours for area in closure.areas)
    return f"{since}until {end}{own}"


def _away_m(area: Area, places: list[Point]) -> float:
    """From the box round it."""
    spans = [(min(axis), max(axis)) for axis in zip(*area.outline, strict=True)]
    gaps = (
        (max(low - own, own - high, 0) for own, (low, high) in zip(at, spans, strict=True))
        for at in places
    )
    return min(math.hypot(*gap) for gap in gaps) - area.radius_m

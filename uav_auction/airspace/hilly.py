"""The airspace of a scenario that has `map.elevation`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from uav_auction.airspace.geometry.grid import Floats
from uav_auction.airspace.geometry.plane import Plane
from uav_auction.airspace.interface import Airspace
from uav_auction.airspace.mapped import MappedAirspace
from uav_auction.airspace.terrain.elevation import open_elevation
from uav_auction.airspace.terrain.following import slopes
from uav_auction.airspace.windows import places
from uav_auction.airspace.zones.in_force import Variant
from uav_auction.flight.slopes import paced
from uav_auction.model.airframe import UavType
from uav_auction.model.geometry import Point, Track
from uav_auction.model.map_settings import MapSettings
from uav_auction.model.profile import Profile
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.scenario import Scenario

_GROUNDS_KEPT = 50_000  # about 0.6 kB each
_PROFILES_KEPT = 1024
_NO_HEIGHT = "where map.elevation has no height; map.ground_amsl_m would stand in for it"


class Hills(Airspace):
    """Gives each track of the airspace behind it a profile. By itself, that is the open sky."""

    straight = False

    def __init__(self, scenario: Scenario, settings: MapSettings) -> None:
        self._elevation = open_elevation(settings, Plane(scenario.frame, settings.crs))
        self._tolerance_m, self._wind = settings.terrain_tolerance_m, scenario.energy.wind
        self._places = dict.fromkeys(places(scenario))
        self._slopes = lru_cache(_GROUNDS_KEPT)(self._find_slopes)
        self._profile = lru_cache(_PROFILES_KEPT)(self._find_profile)

    def track(
        self, uav_type: UavType, payload_kg: float, start: Point, end: Point
    ) -> Track | Refusal:
        return self._over_hills(uav_type, super().track(uav_type, payload_kg, start, end))

    def tracks(
        self, uav_type: UavType, payload_kg: float, starts: Sequence[Point], ends: Sequence[Point]
    ) -> list[list[Track | Refusal]]:
        rows = super().tracks(uav_type, payload_kg, starts, ends)
        return [[self._over_hills(uav_type, track) for track in row] for row in rows]

    def refuse_point(self, point: Point) -> Refusal | None:
        if self._slopes((point,)) is None:
            return Refusal(Reason.OUTSIDE_MAP, f"a point lies {_NO_HEIGHT}")
        return super().refuse_point(point)

    def profile(self, types: Sequence[UavType], points: Sequence[Point]) -> Profile | Refusal:
        return self._profile(tuple(types), tuple(points))

    def ground_m(self, points: Sequence[Point]) -> tuple[Floats, Floats]:
        return self._elevation.along(points)

    def describe(self) -> list[str]:
        known_m = [
            ground[0, 1] for at in self._places if (ground := self._slopes((at,))) is not None
        ]
        line = f"Ground: {self._elevation.path.name} gives no height for any of the places"
        if known_m:
            span = f"from {min(known_m):,.0f} to {max(known_m):,.0f} m"
            line = f"Ground: the scenario's places lie {span} above sea level"
        return [*super().describe(), line]

    def _over_hills(self, uav_type: UavType, track: Track | Refusal) -> Track | Refusal:
        if isinstance(track, Refusal) or track.profile:
            return track
        profile = self._profile((uav_type,), track.points)
        return profile if isinstance(profile, Refusal) else replace(track, profile=profile)

    def _find_profile(
        self, types: tuple[UavType, ...], points: tuple[Point, ...]
    ) -> Profile | Refusal:
        ground = self._slopes(points)
        if ground is None:
            return Refusal(Reason.OUTSIDE_MAP, f"the way leads over ground {_NO_HEIGHT}")
        return paced(ground.tolist(), types, self._wind)

    def _find_slopes(self, points: tuple[Point, ...]) -> Floats | None:
        distances_m, ground_m = self._elevation.along(points)
        if np.isnan(ground_m).any():
            return None
        return slopes(distances_m, ground_m, self._tolerance_m)


class MappedHills(Hills, MappedAirspace):
    def __init__(
        self, scenario: Scenario, settings: MapSettings, variant: Variant | None = None
    ) -> None:
        Hills.__init__(self, scenario, settings)
        MappedAirspace.__init__(self, scenario, settings, variant)

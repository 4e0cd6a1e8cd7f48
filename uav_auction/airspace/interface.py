"""What the rest of the project asks of the map: tracks, their risk, and where flight is barred."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol

from uav_auction.model.airframe import UavType
from uav_auction.model.geometry import Point, Track, length_m
from uav_auction.model.profile import Profile
from uav_auction.model.refusal import Refusal

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, slots=True)
class RiskRaster:
    """Fatalities per flight hour above each cell, on the scenario's plane."""

    risk_per_h: "NDArray[np.float32]"  # [row, column], row 0 southmost; NaN where there is no data
    west_m: float  # outer edge of column 0
    south_m: float  # outer edge of row 0
    cell_m: float
    assumed: "NDArray[np.bool_] | None" = None  # cells without data whose density is assumed
    empty: "NDArray[np.bool_] | None" = None  # cells where nobody lives, whatever lies next to them


@dataclass(frozen=True, slots=True)
class ZoneOutline:
    """One polygon of a no-fly zone, its margin included."""

    name: str
    rings: tuple[tuple[Point, ...], ...]  # the outer ring, then any holes; each is closed
    note: str = ""  # its kind of restriction, and any doubt for which it bans
    spans_s: tuple[tuple[float, float], ...] = ((0.0, math.inf),)  # in which it applies


class Ban(NamedTuple):
    """A time in which a path may not be flown."""

    zone: str
    from_s: float
    until_s: float
    way_out_m: float  # from the path's end to the zone's edge; 0 if it ends outside
    group: int  # of the zones that have the same times


class ZonesInTime(Protocol):
    """The zones that come and go, and an operator's closures, at one level."""

    open: "Airspace"  # with only what always bans
    throughout: "Airspace"  # with all of them

    def at_level(self, level_m: float, /) -> "ZonesInTime": ...

    def bans(self, points: Sequence[Point]) -> list[Ban]:
        """Those of every zone that the polyline enters, or takes off or lands in."""

    def ban(self, points: Sequence[Point], from_s: float, until_s: float) -> Ban | None:
        """The first that is in force at any time in between."""

    def also(self, choice: int, groups: Iterable[int]) -> int:
        """Numbers the choice of zones to avoid that adds these to another. 0 avoids the fewest."""

    def avoiding(self, choice: int) -> "Airspace": ...

    def during(self, from_s: float, until_s: float) -> "Airspace":
        """With the zones and closures that are in force at any time in between, and no others."""

    def way_out(self, point: Point, from_s: float, until_s: float) -> Point:
        """The nearest place that is clear of all zones that are in force in between."""


class Airspace:
    """Open sky: every track is straight and free of risk. A map overrides all of it.

    An answer depends only on the scenario and the arguments, never on what was asked before, so
    every process gets the same one.
    """

    straight = True
    timed: ZonesInTime | None = None  # if its tracks leave such zones out

    def track(
        self, uav_type: UavType, payload_kg: float, start: Point, end: Point
    ) -> Track | Refusal:
        """The least-cost track that keeps out of no-fly zones and within the risk limit."""
        return Track((start, end), math.dist(start, end))

    def tracks(
        self, uav_type: UavType, payload_kg: float, starts: Sequence[Point], ends: Sequence[Point]
    ) -> list[list[Track | Refusal]]:
        """`track` for every pair, as `[start][end]`."""
        return [[self.track(uav_type, payload_kg, start, end) for end in ends] for start in starts]

    def refuse_point(self, point: Point) -> Refusal | None:
        """Why no UAV can take off or land there, if so."""
        return None

    def profile(self, types: Sequence[UavType], points: Sequence[Point]) -> Profile | Refusal:
        """The ground under any polyline, with delays that all these types can keep."""
        return ()

    def ground_m(
        self, points: Sequence[Point]
    ) -> "tuple[NDArray[np.float64], NDArray[np.float64]]":
        """Distances along a polyline, and the height of the ground at each; NaN if unknown."""
        import numpy as np

        return np.array([0.0, length_m(points)]), np.zeros(2)

    def mean_risk_per_h(
        self, uav_type: UavType, payload_kg: float, points: Sequence[Point]
    ) -> float:
        """Ground risk averaged over the length of any polyline; infinite if it leaves the map."""
        return 0.0

    def zone_crossed(
        self, points: Sequence[Point], during_s: tuple[float, float] | None = None
    ) -> str | None:
        """The name of a no-fly zone that the polyline enters, if any.

        A zone counts if it applies at some time `during_s`, by default that of the whole scenario.
        """
        return None

    def assumed_m(self, points: Sequence[Point]) -> float:
        """How much of a polyline lies over ground whose density is assumed."""
        return 0.0

    def describe(self) -> list[str]:
        """What was understood of the map files, in lines for their user."""
        return []

    def risk_raster(
        self, uav_type: UavType, payload_kg: float, around: Sequence[Point] = ()
    ) -> RiskRaster | None:
        """The risk map round the scenario's places and `around`; None without population data."""
        return None

    def no_fly_outlines(self, around: Sequence[Point] = ()) -> tuple[ZoneOutline, ...]:
        """The zones at cruise height, over the same ground as `risk_raster`."""
        return ()

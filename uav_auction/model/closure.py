"""Airspace that an operator has closed."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from uav_auction.model.geometry import Point

MOST_CORNERS = 2000  # of all the areas of one closure; each of an area's hours counts as one too
REACH_M = 100e3  # What lies farther from a fleet is not meant for it.


@dataclass(frozen=True, slots=True)
class Hours:
    """A time in which an area is barred."""

    from_s: float  # when it begins
    until_s: float = math.inf  # when it is over


@dataclass(frozen=True, slots=True)
class Area:
    """A polygon, a line or a point, and all that lies within a distance of it."""

    outline: tuple[Point, ...]  # a polygon's corners, a line's two ends, or a circle's centre
    radius_m: float = 0.0  # round the outline
    hours: tuple[Hours, ...] = ()  # within the closure's times; none for all of them


class ClosedPart(NamedTuple):
    """The areas of a closure that are barred at the same times."""

    name: str
    areas: tuple[Area, ...]
    spans_s: tuple[tuple[float, float], ...]  # in order


@dataclass(frozen=True, slots=True)
class Closure:
    """A no-fly zone at every height that is added while a fleet runs."""

    name: str  # by which it is reopened
    areas: tuple[Area, ...]  # all of which it bars
    from_s: float = 0.0  # when it begins; 0 for at once
    until_s: float = math.inf  # when it is over

    def parts(self, since_s: float = 0.0) -> list[ClosedPart]:
        """What it bars when, from a time on."""
        from_s, by_spans = max(self.from_s, since_s), defaultdict(list)
        for area in self.areas:
            hours = area.hours or (Hours(0.0),)
            spans = sorted((max(h.from_s, from_s), min(h.until_s, self.until_s)) for h in hours)
            by_spans[tuple(span for span in spans if span[0] < span[1])].append(area)
        return [ClosedPart(self.name, tuple(own), s) for s, own in by_spans.items() if s]


@dataclass(frozen=True, slots=True)
class Confirmation:
    """A UAV has said that it knows of a closure."""

    uav: str  # its id
    time_s: float  # when the coordinator heard that


@dataclass(frozen=True, slots=True)
class AddedZone:
    """A closure, and who knew of it when."""

    closure: Closure  # it ends early if it was reopened or replaced
    added_s: float  # when the operator gave it
    confirmed: tuple[Confirmation, ...] = ()  # a UAV that is not listed may never have known
    roster: int = 0  # the first version that lists it

    @property
    def from_s(self) -> float:
        return max(self.closure.from_s, self.added_s)

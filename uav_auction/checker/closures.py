"""The rule for airspace that an operator closed while the fleet ran."""

import math
from collections.abc import Iterator

import shapely

from uav_auction.checker import tolerance
from uav_auction.checker.courses import Piece, pieces_of
from uav_auction.checker.trace import Step, known_s
from uav_auction.checker.violation import Rule, Violation
from uav_auction.model.closure import AddedZone, Area, ClosedPart

TURN_S = 30.0
"""A UAV that hears of a closure in the air has this long to get a booking and turn."""


class ClosedAirspace:
    def __init__(self, zone: AddedZone, part: ClosedPart) -> None:
        self._zone, self._spans_s = zone, part.spans_s
        whole = shapely.union_all([_shape(area) for area in part.areas])
        self._shape = whole.buffer(-tolerance.GRAZE_M)

    def check(self, step: Step) -> Iterator[Violation]:
        for from_s, until_s in self._spans_s:
            if from_s < step.leg.end_s and step.leg.start_s < until_s:
                yield from self._check(step, from_s, until_s)

    def _check(self, step: Step, from_s: float, until_s: float) -> Iterator[Violation]:
        """A flight that had begun may still leave the zone; any other must keep out of it."""
        leg, closure = step.leg, self._zone.closure
        heard_s, entered_s, left_s = known_s(self._zone, step.uav.id), 0.0, -math.inf
        excused = None
        for first_s, last_s in (span for piece in pieces_of(step) for span in self._inside(piece)):
            entered_s, left_s = entered_s if first_s <= left_s + 1e-6 else first_s, last_s
            if last_s > from_s and first_s < until_s:
                detail = f"is in the closure {closure.name} at {max(first_s, from_s):,.0f} s"
                if leg.start_s > heard_s or entered_s > heard_s + TURN_S:
                    yield step.breaks(Rule.NO_FLY, f"{detail}, and knew of it at {heard_s:,.0f} s")
                    return
                excused = excused or f"{detail}, but may not have known of it in time"
        if excused:
            yield step.breaks(Rule.NO_FLY, excused, warning=True)

    def _inside(self, piece: Piece) -> list[tuple[float, float]]:
        first, last = piece.first, piece.last
        if first[:2] == last[:2]:
            return [(first.time_s, last.time_s)] * self._shape.contains(shapely.Point(first[:2]))
        line = shapely.LineString((first[:2], last[:2]))
        parts = (part for part in shapely.get_parts(line & self._shape) if part.length)
        ends = (map(shapely.Point, (part.coords[0], part.coords[-1])) for part in parts)
        shares = sorted(sorted(line.project(at, normalized=True) for at in pair) for pair in ends)
        return [(piece.at(low).time_s, piece.at(high).time_s) for low, high in shares]


def _shape(area: Area) -> shapely.Geometry:
    if len(area.outline) > 2:
        return shapely.make_valid(shapely.Polygon(area.outline)).buffer(area.radius_m)
    return shapely.MultiPoint(area.outline).convex_hull.buffer(area.radius_m)

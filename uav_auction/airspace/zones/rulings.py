"""Whether a zone bars one scenario's flights at one height. When in doubt it does, and says why."""

import math
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from uav_auction.airspace.zones.heights import ELLIPSOID, GROUND, PRESSURE, Limit
from uav_auction.airspace.zones.periods import Calendar, Period, Span, overlaps
from uav_auction.airspace.zones.volumes import Volume, Zone, label
from uav_auction.model.map_settings import MapSettings, each_of
from uav_auction.model.scenario import Scenario

# How far a height over these may lie from the same height above sea level, anywhere on any day.
DATUM_SLACK_M = {ELLIPSOID: 110.0, PRESSURE: 600.0}

Hours = tuple[tuple[tuple[Period, ...], bool], ...]
"""For a part of the day: zones' periods, each with whether it applies then."""


class Effect(Enum):
    """The strongest first."""

    BARS_FLIGHT = "in force"
    BARS_LANDING = "in force below the flights, for take-off and landing"
    OTHER_TIMES = "passed over, as they apply at other times"
    OTHER_HEIGHTS = "passed over, as they lie at other heights"
    AUTHORISED = "passed over, as authorised"
    UNRESTRICTED = "passed over, as they restrict nothing"


class Ruling(NamedTuple):
    effect: Effect
    at_cruise: bool = False  # whether, when it applies, it bars more than take-off and landing
    doubts: tuple[str, ...] = ()

    @property
    def in_force(self) -> bool:
        return self.effect in (Effect.BARS_FLIGHT, Effect.BARS_LANDING)


class Rulings:
    def __init__(self, scenario: Scenario, settings: MapSettings, hours: Hours = ()) -> None:
        self._hours = dict(hours)
        self.calendar = Calendar.of(scenario)
        self.authorised = {label(each): each for each in each_of(settings.authorised)}
        self._altitude_m = scenario.energy.altitude_m
        self._ground_amsl_m = settings.ground_amsl_m

    def on(self, volume: Volume) -> Ruling:
        zone, heights = volume.zone, volume.heights
        if label(zone.restriction) == "no restriction":
            return Ruling(Effect.UNRESTRICTED)
        if not zone.labels.isdisjoint(self.authorised):
            return Ruling(Effect.AUTHORISED)
        lower_m, upper_m = (
            self._above_ground_m(heights.lower, -1),
            self._above_ground_m(heights.upper, 1),
        )
        if lower_m > self._altitude_m or upper_m < 0:
            return Ruling(Effect.OTHER_HEIGHTS)
        at_cruise = upper_m >= self._altitude_m
        if not self.applies(zone):
            return Ruling(Effect.OTHER_TIMES, at_cruise)
        effect = Effect.BARS_FLIGHT if at_cruise else Effect.BARS_LANDING
        return Ruling(effect, at_cruise, (*zone.doubts, *self._doubts(volume)))

    def applies(self, zone: Zone, during_s: Span | None = None) -> bool:
        """At any time between two of the scenario's, by default from its start to its end."""
        if zone.spans_s:
            return during_s is None or any(overlaps(span_s, during_s) for span_s in zone.spans_s)
        if not zone.periods or self.calendar is None:
            return True
        if during_s is None and zone.periods in self._hours:
            return self._hours[zone.periods]
        return self.calendar.meets(zone.periods, during_s or (0.0, self.calendar.until_s))

    def _above_ground_m(self, limit: Limit | None, outwards: int) -> float:
        """A limit that is absent, or cannot be referred to the ground, is no limit."""
        if limit is not None and limit.reference == GROUND:
            return limit.metres
        if limit is None or not math.isfinite(self._ground_amsl_m):
            return outwards * math.inf
        return (
            limit.metres - self._ground_amsl_m + outwards * DATUM_SLACK_M.get(limit.reference, 0.0)
        )

    def _doubts(self, volume: Volume) -> Iterator[str]:
        lower, _, unread = volume.heights
        if volume.lacks:
            yield f"it has {volume.lacks}"
        if unread:
            yield (
                f"what looks like a height is not read ({', '.join(unread[:4])}), so no such limit "
                "holds; lower_m and upper_m give metres above the ground"
            )
        if (
            lower
            and lower.reference != GROUND
            and lower.metres > self._altitude_m
            and not math.isfinite(self._ground_amsl_m)
        ):
            yield (
                "its floor is not given above the ground, so it bars all heights until "
                "map.ground_amsl_m is set"
            )
        if volume.zone.periods and self.calendar is None:
            yield (
                "it applies only at certain times, so always until the scenario has a `start` "
                "with a date"
            )
        elif volume.zone.periods and self.calendar and len(set(self.calendar.offsets_s)) > 1:
            yield "its times are taken widely, as `start` has no time zone"

"""A scenario's airspace as it changes: zones that come and go, and an operator's closures."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from uav_auction.airspace.airspace import Airspace, open_airspace
from uav_auction.airspace.interface import Ban, ZonesInTime
from uav_auction.model.closure import Closure
from uav_auction.model.geometry import Point
from uav_auction.model.scenario import Scenario

if TYPE_CHECKING:
    from uav_auction.airspace.zones.in_force import Zones
    from uav_auction.airspace.zones.periods import Period, Span

WEEK_S = 7 * 86400.0
"""Daily hours never end, so they are listed for this week and the next."""

_VARIANTS_KEPT = 32


def in_time(
    scenario: Scenario, all_day: Airspace, closures: tuple[Closure, ...] = (), now_s: float = 0.0
) -> Airspace:
    """Without the zones that come and go, which its `timed` has; `all_day` if there are none."""
    if all_day.timed or not (closures or (scenario.start and scenario.map and scenario.map.no_fly)):
        return all_day
    return _opened(all_day, _Same(scenario), closures, int(now_s // WEEK_S))


def _zones_of(airspace: Airspace) -> "Zones | None":
    from uav_auction.airspace.mapped import MappedAirspace

    return airspace.zones if isinstance(airspace, MappedAirspace) else None


class _Same:
    """An airspace belongs to one scenario, which a cache then need not hash."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    def __eq__(self, other: object) -> bool:
        return True

    def __hash__(self) -> int:
        return 0


@lru_cache(4)
def _opened(all_day: Airspace, same: _Same, closures: tuple[Closure, ...], week: int) -> Airspace:
    timed = TimedAirspace(same.scenario, closures, week, all_day)
    return timed.open if timed.groups else all_day


class TimedAirspace(ZonesInTime):
    """An answer depends only on the arguments.

    All its airspaces share the map files and the risk map; only the roadmap is built for each.
    Zones beyond the ground round the scenario's places ban throughout, as in `open_airspace`.
    """

    def __init__(
        self,
        scenario: Scenario,
        closures: tuple[Closure, ...] = (),
        week: int = 0,
        all_day: Airspace | None = None,
    ) -> None:
        from uav_auction.airspace.zones.periods import Calendar

        self._scenario, self._closures, self._week = scenario, closures, week
        self._all_day = all_day or open_airspace(scenario)
        self._periods: tuple[tuple[Period, ...], ...] = ()
        self._closed = [part for closure in closures for part in closure.parts()]
        self._spans: list[list[Span]] = [list(part.spans_s) for part in self._closed]
        if (calendar := Calendar.of(scenario)) and (zones := _zones_of(self._all_day)):
            self._periods, until_s = zones.periods, (week + 2) * WEEK_S
            until_s = max(until_s, calendar.until_s if calendar.until_s < math.inf else 0.0)
            self._spans += [calendar.bans_s(each, week * WEEK_S, until_s) for each in self._periods]
        self.groups = range(len(self._spans))
        lasting = (n for n, spans in enumerate(self._spans) if spans == [(0.0, math.inf)])
        self._choices = [frozenset(lasting)]
        self._variant = lru_cache(_VARIANTS_KEPT)(self._open_variant)
        self._levels: dict[float, ZonesInTime] = {0: self, scenario.energy.altitude_m: self}
        self.throughout = self._open_variant(frozenset(self.groups))
        self.open = self._open_variant(self._choices[0])
        self.open.timed = self if self.groups else None

    def bans(self, points: Sequence[Point]) -> list[Ban]:
        keys = [*((part.name, part.spans_s) for part in self._closed), *self._periods]
        bans = []
        for zone, way_out_m in self._zones.entered(points):
            if (key := (zone.name, zone.spans_s) if zone.spans_s else zone.periods) in keys:
                group = keys.index(key)
                bans += [Ban(zone.name, *span, way_out_m, group) for span in self._spans[group]]
        return bans

    def ban(self, points: Sequence[Point], from_s: float, until_s: float) -> Ban | None:
        met = (b for b in self.bans(points) if from_s < b.until_s and b.from_s < until_s)
        return min(met, key=lambda each: each.from_s, default=None)

    def also(self, choice: int, groups: Iterable[int]) -> int:
        if (avoided := self._choices[choice].union(groups)) not in self._choices:
            self._choices.append(avoided)
        return self._choices.index(avoided)

    def avoiding(self, choice: int) -> Airspace:
        return self._variant(self._choices[choice]) if choice else self.open

    def during(self, from_s: float, until_s: float) -> Airspace:
        spans = ((n, *span) for n in self.groups for span in self._spans[n])
        return self.avoiding(self.also(0, (n for n, a, b in spans if from_s < b and a < until_s)))

    def way_out(self, point: Point, from_s: float, until_s: float) -> Point:
        zones = _zones_of(self.during(from_s, until_s))
        return zones.way_out(point) if zones else point

    @property
    def _zones(self) -> "Zones":
        zones = _zones_of(self.throughout)
        assert zones, "there is a zone or a closure"
        return zones

    def at_level(self, level_m: float, /) -> ZonesInTime:
        if level_m not in self._levels:
            scenario = self._scenario.at_level(level_m)
            self._levels[level_m] = TimedAirspace(scenario, self._closures, self._week)
        return self._levels[level_m]

    def _open_variant(self, groups: frozenset[int]) -> Airspace:
        from uav_auction.airspace.zones.in_force import Variant

        if not self.groups:
            return self._all_day
        closed = tuple(each for n, each in enumerate(self._closed) if n in groups)
        numbered = enumerate(self._periods, len(self._closed))
        hours = tuple((periods, n in groups) for n, periods in numbered)
        return open_airspace(self._scenario, Variant(closed, hours))

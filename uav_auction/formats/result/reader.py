"""Reads a result, whichever program wrote it. Keys that it does not know are passed over."""

import json
import math
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

from uav_auction.formats.parsing.document import from_plain
from uav_auction.formats.parsing.json_document import load_json
from uav_auction.formats.parsing.keys import FORMAT, Key
from uav_auction.formats.parsing.limits import MAX_MAGNITUDE, MAX_RESULT_BYTES
from uav_auction.formats.parsing.points import COORDINATES, Points
from uav_auction.formats.parsing.problems import Place, Problems, hint, printable, quoted
from uav_auction.formats.parsing.sections import SectionReader
from uav_auction.formats.parsing.text import read_text
from uav_auction.model.booking import Waypoint
from uav_auction.model.closure import AddedZone, Area, Closure, Confirmation, Hours
from uav_auction.model.geometry import Point, ProfilePoint
from uav_auction.model.leg import Leg, LegKind
from uav_auction.model.refusal import Reason
from uav_auction.model.result import WHEREABOUTS, Answer, Itinerary, Location, Result, Unserved
from uav_auction.model.scenario import Scenario, Uav
from uav_auction.model.stated import Stated
from uav_auction.model.task import Task

_NOUNS = {float: "a number", str: "text", bool: "true or false", list: "a list", dict: "an object"}
_SUMMARY = ("tasks", "delivered", "energy_j", "makespan_s", "recharges")
_OPTIONAL = ("expected_fatalities", "late", "broken_promises", "mean_wait_s", "p90_wait_s")

Fields = dict[str, Any]


def read_stated_result(path: Path, scenario: Scenario) -> tuple[Result, Stated]:
    place = Place(str(path))
    document = _parse(read_text(path, MAX_RESULT_BYTES), place)
    if not isinstance(document, dict):
        raise place.error("not a result: expected an object with `summary`, `uavs` and `unserved`")
    if (version := document.get("format", FORMAT)) != FORMAT or version is True:
        found = quoted(str(version))
        raise place.child("format").error(f"this release reads format {FORMAT}, not {found}")
    return _Reader(scenario).result(document, place)


def _parse(text: str, place: Place) -> object:
    def without_repeats(pairs: list[tuple[str, object]]) -> Fields:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise ValueError(f"the key {quoted(key)} is repeated in one object")
        return fields

    return load_json(text, place.file, object_pairs_hook=without_repeats)


class _Reader:
    """A value that is wrong is noted and replaced by an empty one, so that reading goes on."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._problems = Problems()
        self._legs_without_risk: set[tuple[str, int]] = set()

    def result(self, fields: Fields, place: Place) -> tuple[Result, Stated]:
        seed = self._get(fields, "seed", float, place, optional=True)
        stats = self._get(fields, "stats", dict, place, optional=True)
        result = Result(
            scenario=self._get(fields, "scenario", str, place, optional=True),
            strategy=self._get(fields, "strategy", str, place, optional=True),
            seed=fields["seed"] if type(fields.get("seed")) is int else int(seed),
            itineraries=tuple(self._itinerary(*each) for each in self._list(fields, "uavs", place)),
            unserved=tuple(self._unserved(*each) for each in self._list(fields, "unserved", place)),
            added_tasks=self._added(fields, "added_tasks", Task, place),
            amended_tasks=self._added(fields, "amended_tasks", Task, place),
            located=tuple(
                self._location(*each)
                for each in self._list(fields, "located", place, optional=True)
            ),
            added_uavs=self._added(fields, "added_uavs", Uav, place),
            stats={printable(name): value for name, value in stats.items() if _is_number(value)},
            notes=self._texts(fields, "notes", place),
            silent_uavs=self._texts(fields, "silent_uavs", place),
            gone_uavs=self._texts(fields, "gone_uavs", place),
            closed_stations=self._texts(fields, "closed_stations", place),
            open_ended=self._get(fields, "open_ended", bool, place, optional=True),
            added_zones=tuple(
                self._zone(*each)
                for each in self._list(fields, "added_zones", place, optional=True)
            ),
            answers=tuple(
                self._answer(*each) for each in self._list(fields, "answers", place, optional=True)
            ),
        )
        summary = self._summary(fields, place)
        self._problems.raise_if_any()
        return result, Stated(summary, frozenset(self._legs_without_risk))

    def _summary(self, fields: Fields, place: Place) -> dict[str, float]:
        summary = self._get(fields, "summary", dict, place)
        if not isinstance(fields.get("summary"), dict):
            return {}
        names = [*_SUMMARY, *(name for name in _OPTIONAL if name in summary)]
        return {name: self._get(summary, name, float, place.child("summary")) for name in names}

    def _itinerary(self, fields: Fields, place: Place) -> Itinerary:
        uav = self._get(fields, "id", str, place)
        legs = []
        for index, (leg, where) in enumerate(self._list(fields, "legs", place)):
            legs.append(self._leg(leg, where))
            if leg.get("mean_risk_per_h") is None:
                self._legs_without_risk.add((uav, index))
        vehicle = self._get(fields, "vehicle", str, place, optional=True)
        return Itinerary(uav, tuple(legs), vehicle or "kinematic")

    def _leg(self, fields: Fields, place: Place) -> Leg:
        name = self._get(fields, "kind", str, place)
        if name not in list(LegKind):
            if isinstance(fields.get("kind"), str | int):
                self._problems.add(place.child("kind"), f"{quoted(name)}: {hint(name, LegKind)}")
            return Leg(LegKind.EMPTY, 0, 0, 0)
        kind = LegKind(name)
        charge = kind is LegKind.CHARGE

        def number(key: str, optional: bool = False) -> float:
            return float(self._get(fields, key, float, place, optional=optional))

        path = self._list(fields, "path", place, optional=charge)
        return Leg(
            kind=kind,
            start_s=number("start_s"),
            end_s=number("end_s"),
            battery_j=number("battery_j"),
            energy_j=number("energy_j", optional=charge),
            speed_mps=number("speed_mps", optional=charge),
            path=tuple(self._point(*each) for each in path),
            tasks=self._aboard(fields, kind, place),
            station=self._get(fields, "station", str, place, optional=not charge),
            climb_mps=number("climb_mps", optional=True),
            descent_mps=number("descent_mps", optional=True),
            mean_risk_per_h=number("mean_risk_per_h", optional=True),
            landed_off_m=number("landed_off_m", optional=True),
            measured=self._get(fields, "measured", bool, place, optional=True),
            altitude_m=0.0 if charge else self._altitude_m(fields, place),
            profile=tuple(
                ProfilePoint(*(self._get(point, key, float, at) for key in ProfilePoint._fields))
                for point, at in self._list(fields, "profile", place, optional=True)
            ),
            fixes=tuple(self._fix(*f) for f in self._list(fields, "fixes", place, optional=True)),
        )

    def _fix(self, fields: Fields, place: Place) -> Waypoint:
        rest = (self._get(fields, key, float, place) for key in ("height_m", "after_s"))
        return Waypoint(*self._point(fields, place), *rest)

    def _aboard(self, fields: Fields, kind: LegKind, place: Place) -> tuple[str, ...]:
        """`task` may stand for a list of one, or beside it."""
        tasks = self._texts(fields, "tasks", place)
        optional = bool(tasks) or kind is not LegKind.CARRY
        task = self._get(fields, "task", str, place, optional=optional)
        if task and tasks not in ((), (task,)):
            self._problems.add(place.child("task"), f"{quoted(task)} is not all that `tasks` lists")
        return tasks or ((task,) if task else ())

    def _altitude_m(self, fields: Fields, place: Place) -> float:
        if fields.get("altitude_m") is None:
            return self._scenario.unlisted_altitude_m
        altitude_m: float = self._get(fields, "altitude_m", float, place)
        if altitude_m <= 0 and _is_number(fields["altitude_m"]):
            self._problems.add(place.child("altitude_m"), f"must be above 0, not {altitude_m:g}")
        return altitude_m

    def _point(self, fields: Fields, place: Place) -> Point:
        frame = self._scenario.frame
        names = ("lat", "lon") if frame else ("x", "y")
        if not all(name in fields for name in names):
            self._problems.add(place, f"expected {' and '.join(names)}, as in the scenario")
            return Point(0, 0)
        pair = [self._get(fields, name, float, place) for name in names]
        for name, value in zip(names, pair, strict=True):
            if objection := COORDINATES[name].objection(value):
                self._problems.add(place.child(name), f"{objection}, not {value:g}")
                return Point(0, 0)
        return frame.to_local(*pair) if frame else Point(*pair)

    def _unserved(self, fields: Fields, place: Place) -> Unserved:
        task = self._get(fields, "task", str, place)
        reason = self._get(fields, "reason", str, place)
        detail = self._get(fields, "detail", str, place, optional=True)
        if reason in list(Reason):
            return Unserved(task, Reason(reason), detail)
        if fields.get("reason") == "":
            self._problems.add(place.child("reason"), "is empty")
        # Another program may have reasons of its own.
        return Unserved(task, Reason.METHOD, f"{reason}: {detail}" if detail else reason)

    def _answer(self, fields: Fields, place: Place) -> Answer:
        def time_s(key: str) -> float | None:
            return None if fields.get(key) is None else self._get(fields, key, float, place)

        if "promised_s" not in fields:
            self._problems.add(place.child("promised_s"), "missing; a refusal has null")
        return Answer(
            task=self._get(fields, "task", str, place),
            time_s=self._get(fields, "time_s", float, place),
            promised_s=time_s("promised_s"),
            estimate_s=time_s("estimate_s"),
            broken=self._get(fields, "broken", str, place, optional=True),
        )

    def _zone(self, fields: Fields, place: Place) -> AddedZone:
        areas = []
        for area, at in self._list(fields, "areas", place):
            outline = tuple(self._point(*each) for each in self._list(area, "outline", at))
            radius_m = self._get(area, "radius_m", float, at, optional=True)
            hours = self._list(area, "hours", at, optional=True)
            areas.append(Area(outline, radius_m, tuple(Hours(*self._times(*h)) for h in hours)))
        name, added_s = (
            self._get(fields, "name", str, place),
            self._get(fields, "added_s", float, place),
        )
        from_s, until_s = self._times(fields, place)
        confirmed = tuple(
            Confirmation(uav, self._as(time_s, float, place.child("confirmed_s").child(uav)))
            for uav, time_s in self._get(fields, "confirmed_s", dict, place).items()
        )
        return AddedZone(Closure(name, tuple(areas), from_s, until_s), added_s, confirmed)

    def _times(self, fields: Fields, place: Place) -> tuple[float, float]:
        from_s = self._get(fields, "from_s", float, place, optional=True)
        return from_s, self._get(fields, "until_s", float, place, optional=True) or math.inf

    def _location(self, fields: Fields, place: Place) -> Location:
        where = self._get(fields, "where", str, place)
        if where not in WHEREABOUTS and isinstance(fields.get("where"), str | int):
            self._problems.add(place.child("where"), f"{quoted(where)}: {hint(where, WHEREABOUTS)}")
        task = self._get(fields, "task", str, place)
        return Location(task, where, self._get(fields, "time_s", float, place))

    def _added(self, fields: Fields, key: str, kind: type, place: Place) -> tuple[Any, ...]:
        reader = SectionReader(self._problems, Points(self._scenario.frame, settled=True))
        reader.is_stored = True
        reader.types = {each.name: each for each in self._scenario.types}
        node = from_plain(self._get(fields, key, list, place, optional=True))
        return reader.items(Key(key, key, kind), kind, node, place.child(key)) or ()

    def _texts(self, fields: Fields, key: str, place: Place) -> tuple[str, ...]:
        items = enumerate(self._get(fields, key, list, place, optional=True))
        return tuple(self._as(item, str, place.child(key).child(index)) for index, item in items)

    def _list(
        self, fields: Fields, key: str, place: Place, *, optional: bool = False
    ) -> list[tuple[Fields, Place]]:
        """The objects in a list, each with its place."""
        items, where = self._get(fields, key, list, place, optional=optional), place.child(key)
        placed = [(item, where.child(index)) for index, item in enumerate(items)]
        return [(item, at) for item, at in placed if self._as(item, dict, at) is item]

    def _get(
        self, fields: Fields, key: str, kind: type, place: Place, *, optional: bool = False
    ) -> Any:
        value = fields.get(key)
        if value is not None:
            return self._as(value, kind, place.child(key))
        if not optional:
            self._problems.add(place.child(key), "missing")
        return kind()

    def _as(self, value: Any, kind: type, place: Place) -> Any:
        if kind is float:
            if _is_number(value):
                return float(value)
        elif kind is str and type(value) in (str, int):  # An id may be a number.
            return unicodedata.normalize("NFC", str(value).encode(errors="replace").decode())
        elif type(value) is kind:
            return value
        found = _NOUNS[type(value)] if isinstance(value, list | dict) else json.dumps(value)[:60]
        self._problems.add(place, f"expected {_NOUNS[kind]}, found {found}")
        return kind()


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= MAX_MAGNITUDE**2

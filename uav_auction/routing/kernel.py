"""Questions to the C++ kernel, and its answers. Their layouts are read from its own header."""

import ctypes
import math
import re
import struct
import weakref
from collections import namedtuple
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain
from typing import Any

from uav_auction.airspace.airspace import Airspace
from uav_auction.flight.energy import energy_model
from uav_auction.model.airframe import UavType
from uav_auction.model.geometry import Point
from uav_auction.model.leg import Start
from uav_auction.model.profile import ascent_m
from uav_auction.model.refusal import Refusal
from uav_auction.model.route import Stop, StopKind
from uav_auction.model.scenario import Scenario
from uav_auction.model.trading import Condition, Terms
from uav_auction.native import library
from uav_auction.native.build import SOURCES
from uav_auction.routing import rules
from uav_auction.routing.shared import shared_vertical_mps
from uav_auction.routing.tracks import Tracks

_HEADER = re.sub("//.*", "", (SOURCES / "route" / "interface.hpp").read_text(encoding="utf-8"))


def _names(keyword: str, name: str) -> list[str]:
    (body,) = re.findall(rf"{keyword} {name} {{(.*?)}};", _HEADER, re.DOTALL)
    return re.findall(r"\w+", body.replace("double", ""))


def _struct(name: str) -> Any:
    return namedtuple(name, _names("struct", name))


Airframe, Station, Busy, Call = map(_struct, ("Airframe", "Station", "Busy", "Call"))
Vehicle, Verdict, Step, Job = map(_struct, ("Vehicle", "Verdict", "Step", "Job"))
Effort, TrackQuery, Ban = map(_struct, ("Effort", "TrackQuery", "Ban"))
PICKUP, DROPOFF, WAIT, CHARGE, TO_STATION = map(
    _names("enum", "Kind").index, ("kPickup", "kDropoff", "kWait", "kCharge", "kToStation")
)
FINDINGS = _names("enum", "Finding")

_Doubles = ctypes.POINTER(ctypes.c_double)
_TrackSource = ctypes.CFUNCTYPE(ctypes.c_int, _Doubles, ctypes.POINTER(ctypes.c_char_p))
_NO_EFFORT = Effort(0, 0, math.inf, 0, 0, 0)
_NOWHERE = Point(math.nan, math.nan)


@cache
def _library() -> ctypes.CDLL:
    loaded = library.load("route")
    loaded.route_open.restype = ctypes.c_void_p
    loaded.route_close.argtypes = [ctypes.c_void_p]
    for function in (loaded.route_evaluate, loaded.route_insert, loaded.route_search):
        function.restype = _Doubles
    return loaded


def _packed(words: Sequence[float]) -> bytes:
    return struct.pack(f"{len(words)}d", *words)


class Aircraft:
    """One type in one condition, as the kernel knows it. It serves one thread at a time."""

    def __init__(
        self, scenario: Scenario, uav_type: UavType, airspace: Airspace, condition: Condition
    ) -> None:
        self.scenario = scenario
        self.tracks = tracks = Tracks(scenario, airspace, uav_type, condition.leeway)
        self.model = energy_model(scenario.energy, uav_type)
        self.stations = {station.id: index for index, station in enumerate(scenario.stations)}
        self.errors: list[BaseException] = []  # None can pass through the kernel.
        self.shut = [
            Busy(
                index,
                ban.from_s if ban.from_s > 0 or ban.until_s < math.inf else -math.inf,
                ban.until_s,
            )
            for index, station in enumerate(scenario.stations)
            for ban in tracks.bans((station.at,))
        ]  # Nobody charges in a zone that is in force.
        errors, held, timed = self.errors, [b""], airspace.timed

        # A closure, as a bound method would tie the aircraft into a cycle and delay its release.
        def answer(query: Any, track_out: Any) -> int:
            try:
                *ends, payload_kg, team, choice = query[: len(TrackQuery._fields)]
                places, choice = (Point(*ends[:2]), Point(*ends[2:])), int(choice)
                track = tracks.find(*places, payload_kg, shared=team > 0, choice=choice)
                if isinstance(track, Refusal):
                    return 0
                delay_s = track.profile[-1].delay_s if track.profile else 0.0
                bans = [
                    Ban(ban.from_s, ban.until_s, ban.way_out_m, timed.also(choice, (ban.group,)))
                    for ban in tracks.bans(track.points)
                    if timed
                ]
                slopes = delay_s, ascent_m(track.profile)
                held[0] = _packed((*slopes, len(bans), *chain(*bans), *chain(*track.points)))
                track_out[0] = held[0]
                return len(track.points)
            except BaseException as error:
                errors[:] = errors or [error]
                return -1

        self._source = _TrackSource() if tracks.straight else _TrackSource(answer)
        sites = [Station(*each.at, each.full_charge_s) for each in scenario.stations]
        words = (*self._airframe(uav_type, condition), len(sites), *chain(*sites))
        self.handle = _library().route_open(_packed(words), self._source)
        weakref.finalize(self, _library().route_close, self.handle)

    def _airframe(self, kind: UavType, condition: Condition) -> Any:
        model, power, energy = self.model, self.model.power, self.scenario.energy
        team_climb_mps, team_descent_mps = shared_vertical_mps(self.scenario)
        return Airframe(
            *(power.mass_kg, power.k1, power.k2, power.c2, power.c4),
            *(power.idle_w, power.wing, power.translational_lift),
            *(kind.min_speed_mps, kind.max_speed_mps, kind.max_payload_kg, kind.max_parcels),
            *(condition.single_release, *energy.wind.velocity_mps),
            *(energy.altitude_m if model.phased else 0.0, model.climb_mps, model.descent_mps),
            *(team_climb_mps or model.climb_mps, team_descent_mps or model.descent_mps),
            *(kind.hover_s, condition.energy_factor, condition.time_factor, condition.allowance_s),
            *(kind.battery_j, kind.battery_j * condition.max_charge),
        )


class Question:
    """Stops, the tasks that may move, and UAVs with their routes."""

    def __init__(self, effort: Any = _NO_EFFORT) -> None:
        self.stops: list[Stop] = []
        self._effort = effort
        self._calls: list[float] = []
        self._jobs: dict[str, list[float]] = {}
        self._members: list[float] = []
        self._fleet: list[Aircraft] = []

    def job(self, task: str) -> list[float]:
        """Its place among the jobs, and then the fields of a `Job`."""
        return self._jobs.setdefault(task, [len(self._jobs), -1, -1, -1, 0])

    @property
    def tasks(self) -> Iterable[str]:
        return self._jobs.keys()

    def call(self, aircraft: Aircraft, stop: Stop, terms: Terms, worth: float = 0) -> int:
        """Enters a stop as a `Call`, and returns its number. Lateness loses its `worth`."""
        number, task, energy = len(self.stops), stop.task, aircraft.scenario.energy
        self.stops.append(stop)
        times = rules.window(stop, energy)
        if task is None:
            kind = CHARGE if stop.station else WAIT
            job = aircraft.stations[stop.station] if stop.station else -1
            self._calls += Call(
                kind, job, *(stop.at or _NOWHERE), 0, *times, math.inf, 0, 0, 0, 0, 0
            )
            return number
        entry, team_s = self.job(task.id), 0.0
        if task.carriers > 1:
            team_s = max(task.due_s - task.available_s - energy.loading_for(task), 1e-9)
        if stop.kind is StopKind.PICKUP:
            entry[1] = number
            fields = (PICKUP, entry[0], *task.pickup, task.share_kg, *times, math.inf, team_s)
            self._calls += (*fields, 0, 0, 0, 0)
            return number
        late = stop.by_s > task.due_s
        second_best = stop.by_s == math.inf and (late or entry[2] >= 0)
        entry[3 if second_best else 2], entry[4] = number, worth + 1
        fields = (
            DROPOFF,
            entry[0],
            *task.dropoff,
            task.share_kg,
            *times,
            task.max_aboard_s,
            team_s,
        )
        self._calls += (*fields, *rules.haste(task, stop.by_s, terms), worth * late)
        return number

    def member(
        self,
        aircraft: Aircraft,
        start: Start,
        terms: Terms,
        route: Sequence[int],
        may_take: Sequence[bool] = (),
        *,
        finished: int = 0,
        first_station: str = "",
        daring: bool = False,
    ) -> None:
        """With `daring`, it may spend its reserve."""
        scenario, stations = aircraft.scenario, aircraft.stations
        reserve_j = 0.0 if daring else scenario.reserve * aircraft.model.uav_type.battery_j
        limping = terms.limping or start.battery_j < reserve_j
        self._fleet.append(aircraft)
        self._members += Vehicle(
            *(*start.at, start.time_s, start.battery_j, min(start.free_since_s, start.time_s)),
            *(reserve_j + terms.margin_j, 0.0 if limping else reserve_j),
            *(terms.time_price_w, terms.pace_w, terms.hold_up_s, terms.homing),
            terms.relaxed_rules and scenario.rules.loaded_recharge,
            *(stations.get(first_station, -1), *(terms.home or _NOWHERE), finished),
        )
        busy = [(stations[each.station], each.from_s, each.until_s) for each in terms.busy]
        busy = sorted(busy + aircraft.shut) if aircraft.shut else busy
        self._members += (len(busy), *chain(*busy))
        self._members += (len(route), *route, len(may_take), *may_take)

    def ask(self, function: str, *more: object) -> list[float]:
        jobs = [field for entry in self._jobs.values() for field in entry[1:]]
        words = [*self._effort, len(self.stops), *self._calls, len(self._jobs), *jobs]
        words += (len(self._fleet), *self._members)
        handles = struct.pack(f"{len(self._fleet)}P", *(each.handle for each in self._fleet))
        answer = getattr(_library(), function)(handles, _packed(words), *more)
        for aircraft in self._fleet:
            if aircraft.errors:
                raise aircraft.errors.pop()
        found: list[float] = answer[1 : int(answer[0])]
        return found

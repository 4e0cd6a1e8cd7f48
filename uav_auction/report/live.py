"""A running fleet as the page reads it. A page that has asked before is sent only what is new."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import takewhile

import shapely

from uav_auction.checker import Approach, closest_approach
from uav_auction.market.coordinator.outcome import result_of
from uav_auction.market.coordinator.view import FleetView, UavView
from uav_auction.market.lifecycle import State
from uav_auction.market.messages import Flown, Packet, Roster
from uav_auction.market.records import MemberRecord, Memory, OrderEvent, Record, TaskRecord
from uav_auction.model.booking import BookingKind
from uav_auction.model.faults import COORDINATOR
from uav_auction.model.geometry import Point, head, length_m
from uav_auction.model.leg import Leg, LegKind
from uav_auction.model.refusal import Reason
from uav_auction.model.result import Location, Result, Unserved
from uav_auction.model.route import StopKind
from uav_auction.model.scenario import Scenario, Uav
from uav_auction.report import content
from uav_auction.report.content import Entry
from uav_auction.report.rounds import RoundStory
from uav_auction.report.waits import WaitLog
from uav_auction.runtime.archive import Archive

MOST_ROUNDS = 5000  # that are kept; a bag has all
_MOST_WAITS = 50  # of each UAV

_Facts = tuple[TaskRecord, Unserved | None, Location | None, Entry | None]


class LiveRun:
    """Each thing is stamped with the version in which it last changed. Not thread-safe."""

    def __init__(self, scenario: Scenario, strategy: str) -> None:
        self.now_s = 0.0
        self.scenario = scenario
        self._strategy = strategy
        self._history = Archive()
        self._flown: dict[str, int] = {}  # how many legs of each UAV are known
        self._withdrawn: dict[str, bool] = {}
        self._memories: dict[str, Memory] = {}
        self._views: dict[str, UavView] = {}
        self._waits = WaitLog(_MOST_WAITS)
        self._closed: tuple[str, ...] = ()
        self._version = 0
        self._stale = True
        self._heading: Entry = {}
        self._closest: Approach | None = None
        self._unmeasured_s = math.inf  # take-off of the first flight that `_closest` has not seen
        self._uavs: dict[str, tuple[int, Uav, Entry]] = {}
        self._legs: dict[str, tuple[tuple[Leg, ...], list[int]]] = {}
        self._tasks: dict[str, tuple[int, _Facts]] = {}
        self._rounds: dict[str, tuple[int, RoundStory]] = {}

    def add_records(self, node: str, records: Iterable[Record]) -> None:
        for record in (each for each in records if not isinstance(each, OrderEvent)):
            self._stale = True
            if isinstance(record, Memory):
                self._memories[node] = record
            elif node == COORDINATOR or isinstance(record, Flown):
                self._history.add([record])
            if isinstance(record, Flown) and record.index >= self._flown.get(record.uav, 0):
                self._flown[record.uav] = record.index + 1
                self.now_s = max(self.now_s, record.leg.end_s)
                if record.leg.path:
                    self._unmeasured_s = min(self._unmeasured_s, record.leg.start_s)
            elif isinstance(record, Roster) and node == COORDINATOR:
                self._closed = record.closed
            elif isinstance(record, MemberRecord):
                self._withdrawn[record.uav.id] = record.withdrawn

    def add_round(self, story: RoundStory) -> None:
        """Also when it has changed."""
        self._rounds[story.id] = (self._version + 1, story)
        if len(self._rounds) > MOST_ROUNDS:
            del self._rounds[next(iter(self._rounds))]
        self._stale = True

    def add_heartbeat(self, time_s: float, packet: Packet) -> None:
        self._stale |= self._waits.add(time_s, packet)

    def add_view(self, view: FleetView) -> None:
        self._views = {uav.id: uav for uav in view.uavs}
        self._stale = True

    def news(self, since: int = 0) -> Entry:
        """Legs under way are drawn, but not yet counted."""
        if self._stale:
            self._renew()
        return {
            **self._heading,
            "version": self._version,
            "now_s": self.now_s,
            "uavs": list(self._uavs_since(since)),
            "tasks": [
                _task(self.scenario, *facts)
                for stamp, facts in self._tasks.values()
                if stamp > since
            ],
            "rounds": [
                content.round_entry(r) for stamp, r in self._rounds.values() if stamp > since
            ],
        }

    def _renew(self) -> None:
        self._version, self._stale = self._version + 1, False
        scenario = self.scenario
        done = result_of(scenario, self._history.records(), self._strategy, seed=0)
        self._renew_closest(done)
        self._heading = content.heading(scenario, done) | {
            "closest": content.approach_entry(self._closest),
            "stations": [
                content.station_entry(station) | {"closed": station.id in self._closed}
                for station in scenario.stations
            ],
        }
        self._renew_tasks(done)
        legs = {itinerary.uav: itinerary.legs for itinerary in done.itineraries}
        for uav in (*scenario.uavs, *done.added_uavs):
            self._renew_uav(uav, legs[uav.id])

    def _renew_closest(self, done: Result) -> None:
        """Among finished flights. Only those that shared the air with a new one are looked at."""
        since_s, self._unmeasured_s = self._unmeasured_s, math.inf
        if since_s == math.inf:
            return
        recent = tuple(
            replace(each, legs=tuple(leg for leg in each.legs if leg.end_s >= since_s))
            for each in done.itineraries
        )
        found = closest_approach(self.scenario, replace(done, itineraries=recent))
        if found and not (self._closest and self._closest.distance_m <= found.distance_m):
            self._closest = found

    def _renew_tasks(self, done: Result) -> None:
        unserved = {entry.task: entry for entry in done.unserved}
        located = done.last_located
        under_way = {task for task, entry in unserved.items() if entry.reason is Reason.STOPPED}
        answers = content.answer_entries(done, under_way)
        for task in done.tasks_of(self.scenario):
            record = self._history.task(task.id) or TaskRecord(task, State.QUEUED)
            facts = (record, unserved.get(task.id), located.get(task.id), answers.get(task.id))
            if task.id not in self._tasks or self._tasks[task.id][1] != facts:
                self._tasks[task.id] = (self._version, facts)

    def _renew_uav(self, uav: Uav, legs: tuple[Leg, ...]) -> None:
        memory, view = self._memories.get(uav.id), self._views.get(uav.id)
        if memory and memory.leg and not (legs and legs[-1].end_s > memory.leg.start_s):
            gone = view and view.state == "gone" and memory.leg.path
            legs = (*legs, _as_last_heard(memory.leg, view.at) if view and gone else memory.leg)
        memory = None if view and view.state == "gone" else memory
        held = memory.holding.held if memory and memory.holding else ()
        booked = (each for each in held if each.kind is not BookingKind.STAND and not each.reserved)
        status = {
            "state": view.state if view else "",
            "detail": view.fault if view else "",
            "withdrawn": self._withdrawn.get(uav.id, False),
            "waits": list(self._waits.waits[uav.id]),
            "bookings": [content.booking_entry(each) for each in booked if each.end_s < math.inf],
            "queue": _queue(memory) if memory else [],
        }
        known, stamps = self._legs.get(uav.id, ((), []))
        if uav.id not in self._uavs or (known, self._uavs[uav.id][2]) != (legs, status):
            pairs = zip(known, legs, strict=False)
            kept = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
            self._legs[uav.id] = (legs, stamps[:kept] + [self._version] * (len(legs) - kept))
            self._uavs[uav.id] = (self._version, uav, status)

    def _uavs_since(self, since: int) -> Iterator[Entry]:
        for stamp, uav, status in self._uavs.values():
            if stamp > since:
                legs, stamps = self._legs[uav.id]
                first = bisect_right(stamps, since)
                entry = content.uav_entry(self.scenario, uav, legs[first:])
                yield entry | status | {"first_leg": first}


def _as_last_heard(flight: Leg, at: Point) -> Leg:
    """The flight of a UAV that is gone. It never got to the end, and handed nothing over."""
    path = head(flight.path, shapely.LineString(flight.path).project(shapely.Point(at)))
    share = length_m(path) / (length_m(flight.path) or 1.0)
    end_s = flight.start_s + share * (flight.end_s - flight.start_s)
    return replace(flight, kind=LegKind.EMPTY, tasks=(), path=path, end_s=end_s, profile=())


def _queue(memory: Memory) -> list[str]:
    """Its next pick-ups, in flying order."""
    stops = (stop for stop in memory.route if stop.kind is StopKind.PICKUP)
    planned = [stop.task.id for stop in stops if stop.task]
    return list(dict.fromkeys([*planned, *(deed.task.id for deed in memory.held)]))


def _task(
    scenario: Scenario,
    record: TaskRecord,
    unserved: Unserved | None,
    located: Location | None,
    answer: Entry | None,
) -> Entry:
    """A task that is still in hand has a state, and no reason."""
    if unserved is None or unserved.reason is not Reason.STOPPED:
        return content.task_entry(scenario, record.task, unserved, located) | {"answer": answer}
    holders = () if record.state is State.DELEGATED else record.holders
    return content.task_entry(scenario, record.task, None, located) | {
        "answer": answer,
        "state": record.state,
        "holders": holders,
    }

"""The traffic schedule: every UAV's bookings, and the granting of new ones."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from uav_auction.market.booking_messages import (
    BookingAnswer,
    BookingRequest,
    GiveWay,
    Holding,
)
from uav_auction.market.coordinator.crowding import Crowding
from uav_auction.market.coordinator.fleet import Fleet
from uav_auction.market.effects import Outbox
from uav_auction.market.messages import Status
from uav_auction.market.records import Record
from uav_auction.market.settings import Timing
from uav_auction.model.booking import Booking, BookingKind
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.separation import STAND_RADIUS_M
from uav_auction.model.task import Task
from uav_auction.model.value import replace
from uav_auction.traffic.reservations import against
from uav_auction.traffic.sky import Sky

_OVERDUE_STRETCH = 2.0  # A flight whose landing is not reported is taken to be up to this slow.
_OVERDUE_S = 30.0
_NEAR_M = 1000.0  # more than a detour, or most stops to charge, take a UAV off its way
_PLACE_KEPT_S = 8.0  # A UAV that asks again this soon keeps its place in the queue.

_Box = tuple[float, float, float, float]  # west, south, east and north


class TrafficSchedule:
    def __init__(
        self, sky: Sky, fleet: Fleet, journal: Iterable[Record], timing: Timing, out: Outbox
    ) -> None:
        self.wake_s = math.inf
        self.holdings = {each.uav: each for each in journal if isinstance(each, Holding)}
        self._sky = sky
        self._fleet = fleet
        self._out = out
        self._grace_s = max(sky.rule.buffer_s / 2 if sky.rule else 0.0, timing.report_s)
        self._room_m = 2 * max(sky.rule.horizontal_m if sky.rule else 0.0, STAND_RADIUS_M)
        self._waiting: dict[str, tuple[Holding, float]] = {}  # refused, and when last asked for
        self._overdue: dict[str, Holding] = {}  # as stretched
        self._to_brief: set[str] = set()  # they stand where a charger has come free
        self._changed = self._moved = False
        self._bookings: dict[str, tuple[Booking, ...]] = {}  # in force
        self._charges: dict[str, tuple[Booking, ...]] = {}
        self._boxes: dict[str, _Box] = {}  # round all its flights and pads
        self._due_s: dict[str, float] = {}  # when a flight that is not reported over is overdue
        opening = any(not task.announce_s for task in sky.scenario.tasks)
        self.crowding = Crowding(timing.hold_s * opening)
        for holding in self.holdings.values():
            self._index(holding)

    def snapshot(self) -> list[Record]:
        return list(self.holdings.values())

    def in_force(self) -> list[Holding]:
        """With the flights of late and silent UAVs stretched, and without reservations."""
        every = (self._overdue.get(uav, holding) for uav, holding in self.holdings.items())
        return [replace(h, held=_booked(h.held), wanted=_booked(h.wanted)) for h in every]

    def on_request(self, now_s: float, request: BookingRequest) -> None:
        holding = request.holding
        self._note_all(now_s, holding, request.witnessed)
        if holding.wanted and holding.serial == self.holdings[holding.uav].serial:
            self._decide(now_s, holding)

    def on_status(self, now_s: float, uav: str, status: Status) -> None:
        own = status.holding if status.holding and status.holding.uav == uav else Holding(uav)
        self._note_all(now_s, own, status.witnessed)

    def clear(self, uav: str) -> None:
        """An operator has taken the UAV off the field."""
        if holding := self.holdings.get(uav):
            self._store(replace(holding, held=(), wanted=()))

    def advance(self, now_s: float) -> None:
        if not (self._changed or now_s >= self.wake_s or self._fleet.rosters.stale):
            return
        self._changed = False
        if now_s >= self.wake_s or self._fleet.rosters.stale:
            for uav, due_s in list(self._due_s.items()):
                if now_s >= due_s or uav not in self._fleet.in_contact:
                    del self._due_s[uav]
                    self._overdue[uav] = stretched = _stretched(self.holdings[uav])
                    self._bookings[uav] = stretched.held
                    self._warn_others(stretched.held)
        self.wake_s = min(self._due_s.values(), default=math.inf)
        if self._moved:
            self._fleet.charges, self._moved = tuple(chain(*self._charges.values())), False
        while self._to_brief:
            self._fleet.brief(uav := min(self._to_brief))
            self._to_brief.remove(uav)

    def near(self, uav: str, points: Sequence[Sequence[float]]) -> tuple[Booking, ...]:
        """All charges, and all that those UAVs have which come near the box round these points."""
        aloft = [each for each in self._within(uav, _box(points, _NEAR_M)) if not each.station]
        return (*aloft, *chain(*self._charges.values()))

    def tell(self, uav: str, task: Task) -> None:
        """Of the traffic on its way with one more task, so that its first request is sound."""
        if self._sky.rule and (status := self._fleet.members[uav].status):
            ends = [
                at for each in (task, *status.route.tasks) for at in (each.pickup, each.dropoff)
            ]
            self._out.send(
                (uav,), BookingAnswer(-1, False, self.near(uav, [status.route.start.at, *ends]))
            )

    def obstacle(self, task: Task, *, lifted: bool = False) -> Refusal | None:
        """A UAV that cannot be asked to move stands where the task must be lifted or landed."""
        places = (("pick-up", task.pickup), ("drop-off", task.dropoff))
        stuck = (uav for uav in self._bookings if self._plight(uav))
        for stand in _booked(each for uav in stuck for each in self._bookings[uav]):
            for name, place in places[lifted:] if stand.kind is BookingKind.STAND else ():
                near = math.dist(stand.waypoints[0][:2], place) < STAND_RADIUS_M + 1
                if near and not self._sky.has_stands(place):
                    detail = (
                        f"{self._plight(stand.uav)}, and may stand on its {name}; "
                        "once it is taken away, withdraw it as gone"
                    )
                    return Refusal(Reason.BLOCKED, detail)
        return None

    def bar(self, uav: str) -> str:
        """Why the UAV can be granted nothing; empty if it can."""
        if uav not in self._fleet.roster.members:
            return "it is not on the roster"
        for roster in self._fleet.rosters.strangers_to(uav):
            return f"{', '.join(roster.members)} may be flying on each other's word, unheard"
        return ""

    def _plight(self, uav: str) -> str:
        """Why the UAV cannot be asked to move; empty if it can."""
        if uav not in self._fleet.in_contact:
            return f"{uav} is silent"
        return f"{uav} is grounded" if self._fleet.members[uav].record.fault else ""

    def _note_all(self, now_s: float, own: Holding, witnessed: Iterable[Holding]) -> None:
        """What a UAV has asked of its witnesses may have been granted, and so counts."""
        for holding in witnessed:
            known, member = self.holdings.get(holding.uav), self._fleet.members.get(holding.uav)
            if member is None or member.record.gone:
                continue
            if known and holding.serial == known.serial and holding.wanted and not known.wanted:
                self._store(holding)
            else:
                self._note(now_s, holding)
        self._note(now_s, replace(own, wanted=()) if own.wanted else own)

    def _note(self, now_s: float, holding: Holding) -> None:
        known = self.holdings.get(holding.uav, Holding(holding.uav, -1))
        if holding.serial <= known.serial:
            return
        if (holding.bookings, holding.landed) == (
            known.bookings,
            known.landed,
        ) and known.serial >= 0:
            self.holdings[holding.uav] = holding  # Nothing that a restart would need.
            return
        self._store(holding)
        before, after = set(_booked(known.bookings)), set(_booked(holding.bookings))
        if unbooked := [
            b for b in after - before if b.waypoints and (b.number > holding.landed or b.number < 0)
        ]:
            self._warn_others(unbooked)  # It is late, or not where it should be.
        freed = {each.station for each in before - after if each.station and each.end_s > now_s}
        places = [station.at for station in self._sky.scenario.stations if station.id in freed]
        for uav, member in self._fleet.members.items() if freed else ():
            if not (status := member.status) or status.planned or uav == holding.uav:
                continue
            is_low = status.battery_j < 0.99 * status.uav.type.battery_j
            if is_low and status.route.start.at in places:
                self._to_brief.add(uav)

    def _store(self, holding: Holding) -> None:
        self.holdings[holding.uav] = holding
        self._out.persist(holding)
        self._index(holding)
        self._fleet.rosters.stale |= holding.uav not in self._fleet.roster.members

    def _index(self, holding: Holding) -> None:
        uav, bookings, self._changed = holding.uav, holding.bookings, True
        self._overdue.pop(uav, None)
        self._bookings[uav] = bookings
        charges = tuple([each for each in bookings if each.station])
        if charges != self._charges.get(uav, ()):
            self._charges[uav], self._moved = charges, True
        self._boxes[uav] = _box(
            [at for each in bookings for at in each.waypoints], _margin_m(bookings)
        )
        self._due_s.pop(uav, None)
        if ends_s := [each.until_s for each in bookings if _is_open(each, holding)]:
            self._due_s[uav] = min(ends_s) + self._grace_s
            self.wake_s = min(
                self.wake_s, self._due_s[uav] if uav in self._fleet.in_contact else 0.0
            )

    def _decide(self, now_s: float, holding: Holding) -> None:
        uav, wanted, bar = holding.uav, holding.wanted, self.bar(holding.uav)
        queued = list(self._ahead_of(now_s, holding))
        in_the_way = self._in_the_way(holding, queued)
        if not (bar or in_the_way):
            if not wanted[0].spare:
                self._waiting.pop(uav, None)
            if self.holdings[uav] != holding:
                self._store(holding)
                if wanted[-1].reserved:
                    self.crowding.on_grant(now_s, holding.held_up_s)
            self._out.send((uav,), BookingAnswer(holding.serial, granted=True))
            return
        pads = [] if bar else [each for each in in_the_way if each.kind is BookingKind.STAND]
        if wanted[0].station and not wanted[0].spare:  # Those it outbids are giving way.
            self._waiting[uav] = (holding, now_s)
        if wanted[-1].reserved:
            staying = in_the_way if holding.pleads else []
        elif staying := pads:
            # While it cannot land, the air that it asks for is of no use to it.
            self._waiting[uav] = (replace(holding, wanted=wanted[-1:]), now_s)
            staying = [each for each in pads if each.start_s <= now_s and each not in queued]
        if staying:
            self._out.send(dict.fromkeys(each.uav for each in staying), GiveWay(holding))
        traffic = (*self.near(uav, [at for each in wanted for at in each.waypoints]), *queued)
        bar = bar or next(filter(None, (self._plight(each.uav) for each in pads)), "")
        self._out.send((uav,), BookingAnswer(holding.serial, False, traffic, bar))

    def _in_the_way(self, holding: Holding, queued: Sequence[Booking]) -> list[Booking]:
        uav, wanted = holding.uav, holding.wanted
        box = _box(
            [at for each in wanted for at in each.waypoints], self._room_m + _margin_m(wanted)
        )
        others = against(wanted, (*self._within(uav, box), *queued), holding.partners)
        # UAVs that have joined the fleet on one spot must be able to leave it.
        for stand in _booked(holding.held) if wanted[-1].reserved and not holding.landed else ():
            booked = _booked(self._within(uav, _box(stand.waypoints, self._room_m)))
            if beside := {each.uav for each in self._sky.conflicts(stand, booked)}:
                shared = self._sky.conflicts(stand, others)
                others = [b for b in others if not (b.uav in beside and b in shared)]
        charges = (*chain(*self._charges.values()), *queued) if wanted[0].station else ()
        aloft = tuple(others)  # once, as the sky remembers it by its identity
        return [o for b in wanted for o in self._sky.conflicts(b, charges if b.station else aloft)]

    def _ahead_of(self, now_s: float, holding: Holding) -> Iterator[Booking]:
        """The pads and the needed charges that others have been refused, and are to get first."""
        for uav, (other, asked_s) in list(self._waiting.items()):
            if now_s > asked_s + _PLACE_KEPT_S:
                del self._waiting[uav]
            elif uav != holding.uav and other.wanted[0].station:
                yield from _booked(other.wanted) if holding.wanted[0].spare else ()
            elif uav != holding.uav and other.precedence < holding.precedence:
                yield from () if holding.wanted[-1].reserved else other.wanted

    def _warn_others(self, bookings: Sequence[Booking]) -> None:
        """Those whose bookings these are in the way of can still give them up, unless begun."""
        for uav, other in self.holdings.items():
            flights = (each for each in _booked(other.bookings) if each.number > other.landed)
            if any(self._sky.conflicts(each, bookings) for each in flights):
                self._out.send(
                    (uav,),
                    BookingAnswer(
                        -1,
                        False,
                        self.near(uav, [at for b in other.bookings for at in b.waypoints]),
                    ),
                )

    def _within(self, uav: str, box: _Box) -> list[Booking]:
        """All bookings of other UAVs that come into the box. Silent ones have no reservations."""
        west_m, south_m, east_m, north_m = box
        heard, others = self._fleet.in_contact, list[Booking]()
        for name, its in self._boxes.items():
            meets = its[0] < east_m and west_m < its[2] and its[1] < north_m and south_m < its[3]
            if meets and name != uav:
                others += self._bookings[name] if name in heard else _booked(self._bookings[name])
        return others


def _booked(bookings: Iterable[Booking]) -> tuple[Booking, ...]:
    return tuple([each for each in bookings if not each.reserved])


def _is_open(booking: Booking, holding: Holding) -> bool:
    flight = booking.kind is BookingKind.FLIGHT and not booking.reserved
    return flight and booking.number > holding.landed


def _stretched(holding: Holding) -> Holding:
    def stretch(booking: Booking) -> Booking:
        if not _is_open(booking, holding):
            return booking
        leeway = booking.leeway
        slower = replace(leeway, stretch=_OVERDUE_STRETCH * leeway.stretch)
        return replace(booking, leeway=replace(slower, late_s=leeway.late_s + _OVERDUE_S))

    return replace(holding, held=tuple(map(stretch, holding.bookings)), wanted=())


def _margin_m(bookings: Iterable[Booking]) -> float:
    return max([0.0, *[each.leeway.margin_m for each in bookings]])


def _box(points: Sequence[Sequence[float]], margin_m: float = 0.0) -> _Box:
    if not points:
        return math.inf, math.inf, -math.inf, -math.inf
    xs_m, ys_m, *_ = zip(*points, strict=True)
    return min(xs_m) - margin_m, min(ys_m) - margin_m, max(xs_m) + margin_m, max(ys_m) + margin_m

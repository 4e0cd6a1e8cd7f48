"""A scenario's rules for sharing the air, the pads and the chargers. It keeps no bookings."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import repeat

from uav_auction.airspace.stands import leeway_of
from uav_auction.model.airframe import UavType
from uav_auction.model.booking import Booking, BookingKind, Leeway, Waypoint
from uav_auction.model.geometry import Point
from uav_auction.model.leg import Leg, LegKind
from uav_auction.model.px4_fleet import corner_delay_s
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.scenario import Scenario, Uav
from uav_auction.model.separation import SAME_PLACE_M
from uav_auction.model.task import Task
from uav_auction.model.trading import Busy, Condition
from uav_auction.model.value import value
from uav_auction.traffic import chargers
from uav_auction.traffic.chargers import Slot
from uav_auction.traffic.encounters import CLEAR_S, SPARE_S, Encounters, Span
from uav_auction.traffic.timeline import waypoints

_FLIGHT, _CHARGE, _STAND = BookingKind.FLIGHT, BookingKind.CHARGE, BookingKind.STAND
_Queue = tuple[list[Booking], set[str], list[Busy]]  # its charges, holders and full times


@value
class Flyer:
    """Who books."""

    uav: str
    type: UavType
    condition: Condition = Condition()
    leeway: Leeway = Leeway()


def flyer_of(scenario: Scenario, uav: Uav) -> Flyer:
    """In the condition in which it starts."""
    return Flyer(uav.id, uav.type, leeway=leeway_of(scenario, uav))


class Sky:
    """A UAV's bookings never conflict with its own."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.rule = scenario.separation
        self.chargers = {each.id: each.chargers for each in scenario.stations if each.chargers}
        self._places = {each.at for each in scenario.stations} | {uav.at for uav in scenario.uavs}
        self._encounters = Encounters(self.rule) if self.rule else None
        self._queues: dict[str, _Queue] = {}
        self._calendar: tuple[object, object] = (None, None)

    @property
    def shared(self) -> bool:
        """Whether any two bookings can conflict at all."""
        return bool(self.rule or self.chargers)

    def has_stands(self, place: Point) -> bool:
        """A station or a starting place, where any number of UAVs can stand."""
        places = self._places
        return (
            place in places
            or min(map(math.dist, places, repeat(place)), default=1e9) < SAME_PLACE_M / 2
        )

    def book(
        self,
        flyer: Flyer,
        leg: Leg,
        number: int = 0,
        *,
        urgent: bool = False,
        stay_s: float = math.inf,
    ) -> tuple[Booking, ...]:
        """A charge; or a flight, and then a stand for `stay_s` if it lands where one is needed."""
        uav, leeway, times = flyer.uav, flyer.leeway, (leg.start_s, leg.end_s)
        if leg.kind is LegKind.CHARGE:
            return (Booking(uav, number, _CHARGE, *times, leg.station, (), urgent, leeway),)
        if flyer.type.autopiloted:
            leeway = replace(leeway, late_s=leeway.late_s + corner_delay_s(leg))
        way = waypoints(leg, self.scenario.energy, flyer.type, flyer.condition.allowance_s)
        flight = Booking(uav, number, _FLIGHT, *times, "", way, urgent, leeway)
        if self.rule is None or self.has_stands(leg.path[-1]):
            return (flight,)
        # The stay is over at the latest `stay_s` after the latest landing.
        leeway = Leeway(leeway.early_s, flight.until_s - leg.end_s, 1.0, leeway.margin_m)
        spot, times = (Waypoint(*leg.path[-1], 0.0, 0.0),), (leg.end_s, leg.end_s + stay_s)
        return flight, Booking(uav, number, _STAND, *times, "", spot, urgent, leeway)

    def stand(self, flyer: Flyer, at: Point, since_s: float, number: int = 0) -> Booking | None:
        """For a UAV that is on the ground already; None where it needs none."""
        if self.rule is None or self.has_stands(at):
            return None
        spot, leeway = (Waypoint(*at, 0.0, 0.0),), Leeway(margin_m=flyer.leeway.margin_m)
        return Booking(flyer.uav, number, _STAND, since_s, math.inf, "", spot, leeway=leeway)

    def is_past(self, booking: Booking, now_s: float) -> bool:
        """Whether it can be forgotten: nothing that begins from now on conflicts with it."""
        buffer_s = self.rule.buffer_s if self.rule and booking.kind is _FLIGHT else 0.0
        return booking.until_s + buffer_s + SPARE_S < now_s

    def conflicts(self, booking: Booking, others: Iterable[Booking]) -> list[Booking]:
        """Those in its way. For a charge: all that hold a charger when none is left for it."""
        if booking.kind is _CHARGE:
            return self._rival_charges(booking, others)
        others = tuple(others)
        return self._encounters.conflicts(booking, others) if self._encounters and others else []

    def forbidden(
        self,
        bookings: Iterable[Booking],
        others: Iterable[Booking],
        from_s: float = -math.inf,
        until_s: float = math.inf,
    ) -> list[Span]:
        """The take-offs, between the two times, that are closed to a flight and its stand.

        The spans are in order and apart. Their ends are clear, and may be infinite.
        """
        bookings, others = tuple(bookings), tuple(others)
        if self._encounters is None or not (bookings and others):
            return []
        spans = self._encounters.forbidden(bookings[0], others, from_s, until_s)
        for stand in bookings[1:]:
            after_s = stand.start_s - bookings[0].start_s
            found = self._encounters.forbidden(stand, others, from_s + after_s, until_s + after_s)
            spans = (
                _merged([*spans, *[(a - after_s, b - after_s) for a, b in found]])
                if found
                else spans
            )
        return spans

    def busy(
        self, uav: str, booked: tuple[Booking, ...], skew_s: float, *, outbids: bool
    ) -> list[Busy]:
        """When the others leave the UAV no charger. If it `outbids`, spare charges do not count.

        Room is left before each such time, for what a needed charge books beyond its end.
        """
        if self._calendar[0] is not booked or self._calendar[1] != (skew_s, outbids):
            charges: dict[str, list[Booking]] = {station: [] for station in self.chargers}
            for each in booked:
                if each.station in charges and not (each.spare and outbids):
                    charges[each.station].append(each)
            if self._calendar[1] != (skew_s, outbids):
                self._queues = {}
            for station, at in charges.items():
                if station not in self._queues or self._queues[station][0] != at:
                    self._queues[station] = at, {b.uav for b in at}, self._full(station, at, skew_s)
            self._calendar = booked, (skew_s, outbids)  # Every bidder asks about the same.
        busy: list[Busy] = []
        for station, (at, holders, full) in self._queues.items():
            own = full and uav in holders
            busy += self._full(station, _charges_at(station, uav, at), skew_s) if own else full
        return busy

    def _full(self, station: str, charges: Sequence[Booking], skew_s: float) -> list[Busy]:
        limit = self.chargers[station]
        return [
            Busy(station, taken_s - skew_s / 2 - chargers.SPARE_S, freed_s + skew_s / 2 + CLEAR_S)
            for taken_s, freed_s in (
                chargers.full_spans(charges, limit) if len(charges) >= limit else ()
            )
        ]

    def free_slots(
        self, flyer: Flyer, station: str, from_s: float, others: Iterable[Booking]
    ) -> Iterator[Slot]:
        """Each time from `from_s` on in which the UAV could charge there, the earliest first."""
        limit, leeway = self.chargers.get(station), flyer.leeway
        full = []
        if limit:
            full = chargers.full_spans(_charges_at(station, flyer.uav, others), limit)
        early_s = leeway.early_s and leeway.early_s + CLEAR_S
        full = [(taken_s - leeway.late_s, freed_s + early_s) for taken_s, freed_s in full]
        for start_s, longest_s in chargers.slots_between(full, from_s):
            yield Slot(start_s, longest_s / leeway.stretch)

    def free_slot(
        self,
        flyer: Flyer,
        station: str,
        from_s: float,
        others: Iterable[Booking],
        least_s: float = 0.0,
    ) -> Slot:
        """The earliest that lasts `least_s`. It starts at infinity if there is none."""
        slots = self.free_slots(flyer, station, from_s, others)
        return next((slot for slot in slots if slot.longest_s >= least_s), Slot(math.inf, 0.0))

    def _rival_charges(self, booking: Booking, others: Iterable[Booking]) -> list[Booking]:
        if not (limit := self.chargers.get(booking.station)):
            return []
        ours = chargers.held(booking)
        rivals = _charges_at(booking.station, booking.uav, others)
        rivals = [each for each in rivals if _overlap(chargers.held(each), ours)]
        full = [span for span in chargers.full_spans(rivals, limit) if _overlap(span, ours)]
        return [each for each in rivals if any(_overlap(chargers.held(each), s) for s in full)]


def refuse_team(scenario: Scenario, task: Task) -> Refusal | None:
    """Why a task for several carriers cannot be served in this scenario, if so."""
    if task.carriers == 1 or scenario.separation is None:
        return None
    detail = (
        f"its {task.carriers} carriers would fly together, and `separation` keeps UAVs "
        f"{scenario.separation.horizontal_m:g} m apart"
    )
    return Refusal(Reason.UNSUPPORTED, detail)


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for low_s, high_s in sorted(spans):
        if merged and low_s <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], high_s)
        else:
            merged.append((low_s, high_s))
    return merged


def _charges_at(station: str, but_uav: str, bookings: Iterable[Booking]) -> list[Booking]:
    return [each for each in bookings if each.station == station and each.uav != but_uav]


def _overlap(first: Span, second: Span) -> bool:
    return first[0] < second[1] and second[0] < first[1]

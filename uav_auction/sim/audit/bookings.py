"""Promise 5. What was really flown is judged apart from this, by `check`."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from uav_auction.market.booking_messages import BookingAnswer, BookingRequest
from uav_auction.market.messages import Packet
from uav_auction.market.records import Memory
from uav_auction.model.booking import Booking, BookingKind
from uav_auction.model.faults import COORDINATOR, STANDBY
from uav_auction.model.leg import Leg
from uav_auction.runtime.host import Step
from uav_auction.sim.audit.facts import Facts

_SLACK = 1e-3


class Bookings:
    """A booking counts only if the UAV asked for it, and was answered by all that had to."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._sky = facts.world.policy.sky
        self._requests: dict[tuple[str, int], BookingRequest] = {}  # by UAV and serial
        self._answers: dict[tuple[str, int], set[str]] = defaultdict(set)
        self._granted_s: dict[Booking, float] = {}  # until when, of those asked for
        self._taken_up: set[Booking] = set()  # of those granted

    def on_step(self, step: Step) -> None:
        if step.node == COORDINATOR or not self._sky.shared:
            return
        if isinstance(step.event, Packet) and isinstance(step.event.body, BookingAnswer):
            self._on_answer(step.node, step.event.sender, step.event.body)
        for packet in step.packets:
            if isinstance(packet.body, BookingRequest) and packet.body.holding.wanted:
                self._requests[step.node, packet.body.holding.serial] = packet.body
        if any(isinstance(record, Memory) for record in step.records):
            for booking in self._held(step.node):
                if booking not in self._taken_up:
                    self._take_up(booking)
        for leg in step.begun:
            self._on_leg(step.node, leg)

    def _on_answer(self, uav: str, sender: str, answer: BookingAnswer) -> None:
        trials, key = self._facts.trials, (uav, answer.serial)
        sender = COORDINATOR if sender == STANDBY else sender
        if request := self._requests.get(key):
            answers = self._answers[key]
            answers.update([sender] * answer.granted)
            witnessed = {uav, *answers}.issuperset(self._facts.rosters[request.roster])
            if COORDINATOR in answers or (answer.granted and witnessed):
                self._note_grants(request.holding.wanted)
                trials["5: a booking was asked of witnesses alone"] += COORDINATOR not in answers
            trials["5: a booking was refused"] += not answer.granted

    def _held(self, uav: str) -> list[Booking]:
        """As they were granted, or cut short. A lone founder needs nobody's word."""
        memory = self._facts.memories[uav]
        alone = memory.roster and (memory.roster.version, memory.roster.members) == (0, (uav,))
        held = [b for b in memory.holding.held if not b.reserved] if memory.holding else []
        self._note_grants(held if alone else ())
        return [each for each in held if each.end_s <= self._granted_s.get(_begun(each), -math.inf)]

    def _note_grants(self, bookings: Iterable[Booking]) -> None:
        for booking in bookings:
            self._granted_s.setdefault(_begun(booking), booking.end_s)

    def _take_up(self, booking: Booking) -> None:
        facts = self._facts
        self._taken_up.add(booking)
        others = [each for uav in facts.memories.keys() - facts.gone for each in self._held(uav)]
        for other in self._sky.conflicts(booking, others):
            detail = f"{booking.uav}'s {booking.kind} from {booking.start_s:.1f} s conflicts with"
            facts.require(5, False, f"{detail} {other.uav}'s from {other.start_s:.1f} s")

    def _on_leg(self, uav: str, leg: Leg) -> None:
        scenario = self._sky.scenario
        limited = any(each.id == leg.station and each.chargers for each in scenario.stations)
        if limited or (leg.path and scenario.separation):
            booked = any(_covers(booking, leg) for booking in self._held(uav))
            self._facts.require(5, booked, f"{uav} begins a {leg.kind} leg without a booking")
            if len(self._facts.world.hosts) < len(self._facts.world.nodes):
                self._facts.trials["5: a booked leg began while a node was down"] += 1


def _begun(booking: Booking) -> Booking:
    """What stays the same when a UAV that is outbid gives up the end of its charge."""
    return replace(booking, end_s=booking.start_s) if booking.station else booking


def _covers(booking: Booking, leg: Leg) -> bool:
    in_time = booking.from_s - _SLACK <= leg.start_s and leg.end_s <= booking.until_s + _SLACK
    if booking.kind is not BookingKind.FLIGHT or not leg.path:
        return in_time and bool(leg.station) and booking.station == leg.station
    ends = (math.dist(booking.waypoints[end][:2], leg.path[end]) for end in (0, -1))
    return in_time and max(ends) < _SLACK

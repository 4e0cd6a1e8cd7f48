"""Getting bookings granted, and witnessing other UAVs' requests while the coordinator is away.

A witness journals a request, and answers with its own bookings, those that it is asking for
included. So of any UAVs that ask at once, the last to begin sees what all the others want.
"""

import math
from collections.abc import Iterable
from typing import Any

from uav_auction.market.booking_messages import BookingAnswer, BookingRequest, Holding
from uav_auction.market.deeds import can_act
from uav_auction.market.effects import Outbox
from uav_auction.market.retry import Retry
from uav_auction.market.settings import Timing
from uav_auction.market.uav.commitments import Commitments
from uav_auction.model.booking import Booking
from uav_auction.model.faults import COORDINATOR
from uav_auction.model.value import replace
from uav_auction.traffic.reservations import against
from uav_auction.traffic.sky import Sky

_PROMISE_S = 5.0  # What it has given way to is avoided for this long; then it has been booked.
_LONGEST_LEAD_S = 30.0


class Booker:
    def __init__(self, own: Commitments, sky: Sky, timing: Timing, out: Outbox) -> None:
        self.lead_s = 0.0  # how far ahead it must ask, for the answer to come in time
        self.bar = ""  # why its last request failed, if traffic was not the cause
        self.refused_s = -math.inf  # when it was last refused a charger
        self.news = 0  # counts changes in what it knows of the chargers
        self._own = own
        self._sky = sky
        self._timing = timing
        self._out = out
        self._charges: tuple[Booking, ...] = ()
        self._others: tuple[Booking, ...] = ()  # flights and pads
        self._learnt_s = -math.inf
        self._promised: list[tuple[Booking, float]] = []
        self._retry: Retry | None = None
        self._unanswered_s = math.inf  # since when the coordinator has not answered a request
        self._witnesses: dict[str, tuple[Booking, ...]] = {}
        self._witnessed_under = -1  # the roster
        self._told = 0  # the latest serial that the coordinator need not hear of

    @property
    def holding(self) -> Holding:
        return self._own.memory.holding or Holding(self._own.uav.id)

    @property
    def next_number(self) -> int:
        return self.holding.serial + 1

    @property
    def by_s(self) -> float:
        """Of UAVs that wait for each other's pads, the one with the earlier time goes first."""
        return min((stop.by_s for stop in self._own.memory.route), default=math.inf)

    @property
    def wake_s(self) -> float:
        return self._retry.next_s if self._retry else math.inf

    def is_pending(self, number: int) -> bool:
        return any(each.number == number for each in self.holding.wanted)

    def is_granted(self, number: int) -> bool:
        return any(each.number == number for each in self.holding.held)

    def charges(self, now_s: float) -> tuple[Booking, ...]:
        """Those that are booked, or have been promised; its own among them."""
        if self._promised and (promised := self._still_promised(now_s)):
            return (*self._charges, *(each for each in promised if each.station))
        return self._charges

    def traffic(self, now_s: float) -> tuple[Booking, ...]:
        """The flights and pads of which it has lately been told. Only a grant is certain."""
        known = self._others if now_s <= self._learnt_s + self._timing.round_s else ()
        return (*known, *self._still_promised(now_s)) if self._promised else known

    def forget_traffic(self) -> None:
        """Reservations come and go, so old ones would keep it from a way that is free."""
        self._others = ()

    def in_the_way_of(self, other: Holding) -> list[Booking]:
        """Those of its own bookings and wishes that conflict with what another UAV wants."""
        own = against(other.wanted, self.holding.bookings, other.partners)
        return [each for each in own if self._sky.conflicts(each, other.wanted)]

    def learn_charges(self, charges: tuple[Booking, ...]) -> None:
        self.news += charges is not self._charges and charges != self._charges
        self._charges = charges

    def promise(self, now_s: float, bookings: Iterable[Booking]) -> None:
        self._promised = [each for each in self._promised if each[1] > now_s]
        self._promised += [(each, now_s + _PROMISE_S) for each in bookings]
        self.news += 1

    def ask(self, now_s: float, wanted: tuple[Booking, ...], since_s: float, **terms: Any) -> None:
        """In place of any request before. The bookings must bear `next_number`."""
        terms = {"partners": (), "pleads": False, "held_up_s": 0.0} | terms
        self._change(wanted=wanted, since_s=since_s, by_s=self.by_s, **terms)
        self._retry = Retry(self._timing, now_s)
        self._unanswered_s = min(self._unanswered_s, now_s)

    def hold(self, held: Iterable[Booking], landed: int = 0) -> None:
        """Give bookings up, shorten them, or widen them to what the vehicle is really doing."""
        held, landed = tuple(held), max(landed, self.holding.landed)
        if (held, landed) != (self.holding.held, self.holding.landed):
            self._change(held=held, landed=landed)

    def drop(self, number: int) -> None:
        if self.is_pending(number):
            self._change(wanted=())
        self.hold(each for each in self.holding.held if each.number != number)

    def tell_again(self) -> None:
        """The coordinator may have missed what it has given up."""
        self._told = min(self._told, self.holding.serial - 1)

    def missed(self) -> None:
        """An answer did not come before the booked time."""
        self.lead_s = min(max(2 * self.lead_s, 2 * self._timing.repeat_s), _LONGEST_LEAD_S)

    def on_answer(self, now_s: float, sender: str, answer: BookingAnswer) -> None:
        current = answer.serial == self.holding.serial and self.holding.wanted
        if sender != COORDINATOR:
            if current and answer.granted:
                self._witnesses[sender] = answer.traffic
            return
        self._unanswered_s = math.inf
        if not answer.granted and (current or answer.serial < 0):
            self._learn(now_s, answer.traffic)
        if answer.serial < 0:  # An award comes with it, so whoever insisted has had its turn.
            self._promised = [each for each in self._promised if not each[0].reserved]
        if current:
            self._conclude(now_s, granted=answer.granted, bar=answer.detail)

    def on_request(self, now_s: float, request: BookingRequest) -> None:
        """A witness's word binds it to tell the coordinator, so the request is journalled first."""
        memory, theirs = self._own.memory, request.holding
        if memory.roster is None or request.roster != memory.roster.version:
            if memory.roster:
                self._out.send((theirs.uav,), memory.roster)
            return
        known = next((each for each in memory.witnessed if each.uav == theirs.uav), None)
        if known is None or known.serial < theirs.serial:
            others = (each for each in memory.witnessed if each is not known)
            self._own.update(witnessed=(*others, theirs))
        mine = self.holding
        clashes = self.in_the_way_of(theirs)
        if clashes and set(clashes) <= set(mine.wanted) and theirs.precedence < mine.precedence:
            self.promise(now_s, theirs.wanted)
            self._change(wanted=())
        answer = BookingAnswer(theirs.serial, True, (*self.holding.bookings, *self._of_strangers()))
        self._out.send((theirs.uav,), answer)

    def advance(self, now_s: float) -> None:
        memory, holding, me = self._own.memory, self.holding, self._own.uav.id
        if (roster := memory.roster) is None:
            return
        if not holding.wanted:
            self._retry = None
            if holding.serial > self._told:  # Once is enough: its statuses say the same.
                self._told = holding.serial
                self._out.send((COORDINATOR,), BookingRequest(holding, roster.version))
            return
        if roster.version != self._witnessed_under:
            # An answer under the old roster must not pass for one under the new.
            self._witnessed_under = roster.version
            if self._witnesses or now_s >= self._unanswered_s + self._timing.report_s:
                self._change()
            holding = self.holding
        self._retry = self._retry or Retry(self._timing, now_s)
        # The other UAVs are troubled only when the coordinator is slow to answer.
        by_witnesses = now_s >= self._unanswered_s + self._timing.report_s
        by_witnesses &= roster.books and can_act(roster) and me in roster.members
        missing = [uav for uav in roster.members if uav != me and uav not in self._witnesses]
        if by_witnesses and not missing:
            self._judge(now_s)
        elif self._retry.due(now_s) or holding.serial > self._told:
            self._told = holding.serial
            request = BookingRequest(holding, roster.version, memory.witnessed)
            self._out.send((COORDINATOR, *(missing if by_witnesses else ())), request)

    def _judge(self, now_s: float) -> None:
        answers = (each for traffic in self._witnesses.values() for each in traffic)
        others = tuple(dict.fromkeys((*answers, *self._of_strangers())))
        self._learn(now_s, others)
        wanted = self.holding.wanted
        binding = against(wanted, others, self.holding.partners)
        self._conclude(now_s, granted=not any(self._sky.conflicts(b, binding) for b in wanted))

    def _learn(self, now_s: float, bookings: tuple[Booking, ...]) -> None:
        self.learn_charges(tuple([each for each in bookings if each.station]))
        self._others = tuple([each for each in bookings if not each.station])
        self._learnt_s = now_s

    def _still_promised(self, now_s: float) -> list[Booking]:
        return [each for each, until_s in self._promised if until_s > now_s]

    def _of_strangers(self) -> list[Booking]:
        """The bookings of UAVs that are off the roster, and so cannot answer for themselves."""
        memory = self._own.memory
        assert memory.roster is not None
        strangers = (each for each in memory.witnessed if each.uav not in memory.roster.members)
        return [
            each for holding in (*memory.roster.absent, *strangers) for each in holding.bookings
        ]

    def _conclude(self, now_s: float, *, granted: bool, bar: str = "") -> None:
        holding, self.bar = self.holding, bar
        if not granted and holding.wanted[0].station:
            self.refused_s = now_s
        if self._retry:
            lead_s = max(1.5 * (now_s - self._retry.began_s), 0.7 * self.lead_s)
            self.lead_s = (
                min(lead_s, _LONGEST_LEAD_S) if lead_s > self._timing.repeat_s / 2 else 0.0
            )
        self._change(held=holding.bookings if granted else holding.held, wanted=())
        self._told = self.holding.serial  # Telling of a refusal would cost its place in a queue.

    def _change(self, **changes: Any) -> None:
        self._witnesses = {}
        holding = replace(self.holding, serial=self.next_number, **changes)
        self._own.update(holding=holding)

"""Keeping an itinerary reserved for all that the UAV has promised.

It takes on a route only once legs for the whole of it are reserved, and gives those up only for
others that are. So while nothing fails, no traffic can keep it from a promise. After a fault it
tries for new ones, and until it has them it books one leg at a time.

The coordinator tells it of the traffic with an award, and with each refusal. If no way is left
for an order that would otherwise be lost, it insists, and those in its way move if they can.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from uav_auction.market.booking_messages import Holding
from uav_auction.market.plans import Plan, Routing
from uav_auction.market.policy import Policy
from uav_auction.market.uav import planner
from uav_auction.market.uav.booker import Booker
from uav_auction.market.uav.chargers import Chargers
from uav_auction.market.uav.clearing import Clearing
from uav_auction.market.uav.commitments import Commitments
from uav_auction.market.uav.flight_options import FlightOptions
from uav_auction.market.uav.footprint import Footprint
from uav_auction.market.uav.itinerary import Itinerary, Reserved
from uav_auction.market.uav.leisure import Leisure
from uav_auction.market.uav.timetable import Timetable
from uav_auction.model.booking import Booking
from uav_auction.model.leg import Leg
from uav_auction.model.refusal import Refusal
from uav_auction.model.trading import Terms
from uav_auction.model.value import replace
from uav_auction.traffic.reservations import foreseen, under_way

NO_WAY = "other UAVs have the air or a pad that it would need"

_AT_ONCE = 3  # refusals after which it pauses between requests
_PATIENCE = 8  # and after which it no longer expects another UAV to move
_MOST_RENEWED = 8  # legs. To seek more anew, for the sake of the first, seldom succeeds.


class Purpose(NamedTuple):
    deal: str = ""
    partners: Sequence[str] = ()
    insists: bool = False


_OWN = Purpose()


class Reserver:
    def __init__(
        self,
        own: Commitments,
        timetable: Timetable,
        leisure: Leisure,
        booker: Booker,
        chargers: Chargers,
        options: FlightOptions,
        footprint: Footprint,
        policy: Policy,
    ) -> None:
        self.wake_s = math.inf
        self.is_mending = False  # it has no itinerary for its route, and is asking for one
        self._own, self._timetable, self._leisure = own, timetable, leisure
        self._booker, self._chargers, self._policy = booker, chargers, policy
        self._options = options
        self._parts = timetable, options, footprint, policy
        self._asked: Itinerary | None = None
        self._routing: Routing | None = None  # of those legs; it changes with vehicle and airspace
        self._refused: Itinerary | None = None
        self._refusals = 0  # in a row
        self._since_s = self._refused_s = -math.inf  # the first of them, and the last
        self._insisted = 0
        self._renewing = False  # it wants other legs for the route that it has
        self._wished: object = None  # its state and wish, when it last sought legs
        self._mended: object = None  # its state and route, when it last lacked legs
        self._tries = 0  # that are left in that state
        self._pleaded: set[int] = set()  # itineraries whose last pad is wanted

    @property
    def reserves(self) -> bool:
        return self._policy.reserves

    def is_free(self, now_s: float) -> bool:
        """To make a request. If it is pausing, it wakes when that is over."""
        self._collect(now_s)
        ask_s = self._refused_s + self._policy.settings.timing.repeat_s
        pausing = (self._refusals >= _AT_ONCE or self._insisted == 1) and now_s < ask_s
        self.wake_s = ask_s if pausing else math.inf
        return not (pausing or self._booker.holding.wanted)

    def charges(self, now_s: float) -> list[Leg]:
        """Those for which it must keep its bookings."""
        every = (*self._own.itineraries, *filter(None, [self._asked]))
        return [
            step.leg
            for each in every
            for step in each.steps
            if step.leg.station and now_s <= step.leg.end_s + each.grace_s
        ]

    def secure(self, now_s: float, plan: Plan, terms: Terms, purpose: Purpose) -> bool | None:
        """Whether all that the plan needs can be had. None while it is asking."""
        if not self._policy.reserves:
            return self._chargers.secure(now_s, self._chargers.to_book(plan)) or None
        free, kept = self.is_free(now_s), self._timetable.reserved(now_s, plan.route)
        if kept and kept.itinerary.deal == purpose.deal:  # Partners disregard all its others.
            return True
        if not free:
            return None
        if self._refusals and now_s > self._since_s + self._policy.settings.timing.deal_s:
            return self._ask(now_s, None, purpose)
        traffic = self._traffic(now_s, purpose)
        settled_s = 2 * self._timetable.grace_s(now_s) * bool(purpose.deal)
        if self._insisted == 1:  # The same again: those who have moved have left no more room.
            self._insisted = 2
            return self._ask(now_s, self._refused, purpose)
        found = self._cleared(now_s, plan, terms, traffic, settled_s)
        if not found and purpose.insists and traffic and not self._insisted:
            self._insisted = 1
            energy = self._policy.scenario.energy
            stay_s = energy.loading_s + energy.unloading_s + 3 * terms.hold_up_s
            others = (b for b in self._booker.traffic(now_s) if b.uav != self._own.uav.id)
            found = self._cleared(now_s, plan, terms, under_way(others, now_s, stay_s), settled_s)
        return self._ask(now_s, found, purpose)

    def trial(self, now_s: float, plan: Plan, terms: Terms) -> Reserved | None:
        """If it flew that through the traffic of which it has just been told."""
        clearing = Clearing(*self._parts, terms, self._traffic(now_s, _OWN), now_s)
        found, energy = clearing.of(plan, now_s, -math.inf), self._policy.scenario.energy
        return found.as_of(plan.start, plan.route, energy) if found else None

    def on_plea(self, now_s: float, theirs: Holding) -> None:
        """Another UAV would reserve a pad on which this one means to stay, or it insists."""
        in_the_way = self._booker.in_the_way_of(theirs) if theirs.pleads else []
        self._pleaded |= {each.number * each.reserved for each in in_the_way if each.spare}
        if not all(each.spare for each in in_the_way):
            self._booker.promise(now_s, theirs.wanted)
            self._renewing = True

    def advance(self, now_s: float) -> None:
        own, memory = self._own, self._own.memory
        if not self._policy.reserves:
            return
        free, kept = self.is_free(now_s), self._timetable.reserved(now_s)
        self._tidy(kept)
        able = memory.roster and not (own.fault or own.turning)
        lacking = not kept and (self._timetable.rests_until_s or any(s.task for s in memory.route))
        if lacking and self._mended != (state := (memory.rest, memory.leg, memory.route)):
            self._mended, self._tries = state, 2 * _PATIENCE
        self.is_mending = bool(able and lacking and self._tries)
        if not (free and able):
            return
        if not memory.deal and (self.is_mending or (kept and self.would_change(now_s, kept))):
            self._renew(now_s, kept)
        elif self._pleaded:
            self._leave_the_pad(now_s, kept)

    def _wish(self, now_s: float, leave_s: float) -> object:
        memory = self._own.memory
        return memory.rest, memory.leg, round(leave_s, 0) if leave_s > now_s else 0

    def _collect(self, now_s: float) -> None:
        asked, booker = self._asked, self._booker
        if asked is None:
            if now_s > self._refused_s + self._policy.settings.timing.round_s:
                self._refusals = self._insisted = 0  # Whoever wanted that has given up.
        elif booker.is_granted(asked.number):
            self._conclude(asked if self._routing is self._timetable.routing else None)
        elif not booker.is_pending(asked.number):
            self._since_s = self._since_s if self._refusals else now_s
            self._asked, self._refused = None, asked
            self._refusals, self._refused_s = self._refusals + 1, now_s

    def _conclude(self, granted: Itinerary | None) -> None:
        self._asked, self._refusals, self._insisted, self._renewing = None, 0, 0, False
        if granted:
            self._own.itineraries = (granted, *self._own.itineraries)
            self._booker.forget_traffic()

    def _tidy(self, kept: Reserved | None) -> None:
        """It keeps the itinerary of its route, and that of a deal which may yet be struck."""
        own, booker, deal = self._own, self._booker, self._own.memory.deal
        quoted = (each for each in own.itineraries if deal and each.deal == deal.deal)
        every = (next(quoted, None), kept and kept.itinerary)
        own.itineraries = tuple(each for each in own.itineraries if any(each is e for e in every))
        numbers = {each.number for each in own.itineraries}
        booker.hold(b for b in booker.holding.held if not b.reserved or b.number in numbers)

    def would_change(self, now_s: float, kept: Reserved) -> bool:
        """On the ground it looks once for each state and wish."""
        leg = self._own.memory.leg
        if self._renewing or not 0 < len(kept.legs) <= _MOST_RENEWED or (leg and leg.path):
            return self._renewing
        due = (
            kept.leave_s <= now_s and kept.tasks and not self._policy.sky.has_stands(kept.start.at)
        )
        if due and self._policy.sky.rule:  # It would leave this pad at once in any case.
            return False
        plan, leave_s = self._leisure.preferred(now_s, self._timetable.wish(now_s).plan)
        return self._wished != self._wish(now_s, leave_s) and not _is_like(kept, plan, leave_s)

    def _renew(self, now_s: float, kept: Reserved | None) -> None:
        plan, terms, shed, stuck = self._timetable.wish(now_s)
        found = None
        if not (shed or stuck or (kept and self._refusals >= _AT_ONCE)):
            found = self._cleared(now_s, plan, terms, self._traffic(now_s, _OWN))
        self._renewing = self._ask(now_s, found, _OWN) is None
        self.is_mending &= self._renewing
        if not kept:
            self._tries = (self._tries - 1) * bool(found)

    def _leave_the_pad(self, now_s: float, kept: Reserved | None) -> None:
        own, timetable, deal = self._own, self._timetable, self._own.memory.deal
        number, start = self._pleaded.pop(), timetable.start(now_s)
        old = next((each for each in own.itineraries if each.number == number), None)
        purpose, route = _OWN, timetable.situation(now_s).route
        if deal and old and old.deal == deal.deal:
            purpose, route = Purpose(deal.deal, deal.parties), deal.stops
        rest = old and old.as_of(start, route, self._policy.scenario.energy)
        if not rest and (number or kept or any(stop.task for stop in route)):
            return
        steps, end = (rest.steps, rest.itinerary.end) if rest and rest.steps else ((), start)
        end = replace(end, time_s=max(end.time_s, now_s + self._booker.lead_s))
        traffic = self._traffic(now_s, purpose)
        clearing = Clearing(*self._parts, timetable.terms(now_s), traffic, now_s)
        found = clearing.with_exit(steps, end, route)
        # It would rather stay, and must not ask for that before the other has the pad.
        self._wished = self._wish(
            now_s, self._leisure.preferred(now_s, timetable.wish(now_s).plan)[1]
        )
        ways_off = self._options.ways_off(end, ())
        if not (
            found or own.has_work or any(self._options.is_safe(now_s, w, (), ()) for w in ways_off)
        ):
            own.vehicle_fault = "it has too little charge to leave the pad"
        if self._ask(now_s, found, purpose) is None and self._refusals < _PATIENCE:
            self._pleaded.add(number)

    def _cleared(
        self,
        now_s: float,
        plan: Plan,
        terms: Terms,
        traffic: Sequence[Booking],
        wait_s: float = 0.0,
    ) -> Itinerary | None:
        """As it would like; or else at once, and with time and charge to spare for ways round."""
        timetable, from_s = self._timetable, now_s + max(self._booker.lead_s, wait_s)
        better, leave_s = self._leisure.preferred(now_s, plan)
        self._wished = self._wish(now_s, leave_s)
        clearing = Clearing(*self._parts, terms, traffic, now_s)
        found = clearing.of(better, from_s, leave_s)
        if found or clearing.keeps_a_beginning:  # That would only be tried again.
            return found
        start = replace(plan.start, time_s=max(plan.start.time_s, from_s))
        now = planner.Situation(start, plan.route, timetable.in_hand(terms), has_flown=False)
        roomy = planner.fit(timetable.routing, now)
        return None if isinstance(roomy, Refusal) else clearing.of(roomy.plan, from_s, -math.inf)

    def _traffic(self, now_s: float, purpose: Purpose) -> list[Booking]:
        me, stubborn = self._own.uav.id, self._refusals >= _PATIENCE
        known = foreseen(self._booker.traffic(now_s), purpose.deal, purpose.partners)
        return [replace(b, spare=False) if stubborn else b for b in known if b.uav != me]

    def _ask(self, now_s: float, itinerary: Itinerary | None, purpose: Purpose) -> bool | None:
        if itinerary is not self._refused:
            self._routing = self._timetable.routing
        if itinerary:
            itinerary = replace(itinerary, number=self._booker.next_number, deal=purpose.deal)
            charges = [step.leg for step in itinerary.steps if step.leg.station]
            clearing = Clearing(*self._parts, self._timetable.terms(now_s), (), now_s)
            wanted = self._chargers.wanted(now_s, charges)
            wanted += clearing.reservations(itinerary, self._timetable.start(now_s).at)
            if wanted:
                known = self._traffic(now_s, purpose)
                spare, sky = tuple([each for each in known if each.spare]), self._policy.sky
                pleads = self._insisted == 1 or any(
                    sky.conflicts(b, spare) for b in wanted if spare
                )
                self._asked = itinerary
                self._booker.ask(
                    now_s,
                    tuple(wanted),
                    now_s,
                    partners=tuple(purpose.partners),
                    pleads=pleads,
                    held_up_s=itinerary.held_up_s,
                )
                return None
        self._conclude(itinerary)
        return itinerary is not None


def _is_like(kept: Reserved, wish: Plan, leave_s: float) -> bool:
    """It goes to the same place at about that time and speed, and charges only what it must."""
    own, first = kept.legs[0], next(iter(wish.first_legs(1)), None)
    if first is None or (
        own.path and kept.charges and own.battery_j > kept.steps[0].leg.battery_j + 1
    ):
        return False
    if not (kept.steps[0].held_up_s or math.isclose(own.speed_mps, first.speed_mps, rel_tol=0.03)):
        return False
    wished_s = max(first.start_s, leave_s)
    latest_s = max(wished_s, first.start_s + wish.idle_s * (not first.tasks))
    grace_s = 2 * kept.itinerary.grace_s
    on_time = wished_s - grace_s <= own.start_s <= latest_s + grace_s + kept.steps[0].held_up_s
    return on_time and (own.station, own.path[-1:]) == (first.station, first.path[-1:])

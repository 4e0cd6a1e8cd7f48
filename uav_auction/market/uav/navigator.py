"""Turning a planned flight into one that is clear of other UAVs, and booked."""

import math
from dataclasses import dataclass

from uav_auction.market.booking_messages import Holding
from uav_auction.market.plans import Plan
from uav_auction.market.policy import Policy
from uav_auction.market.settings import NOW_S
from uav_auction.market.uav.booker import Booker
from uav_auction.market.uav.commitments import Commitments
from uav_auction.market.uav.flight_options import FlightOptions
from uav_auction.market.uav.footprint import Footprint
from uav_auction.market.uav.itinerary import Reserved
from uav_auction.market.uav.timetable import Timetable
from uav_auction.model.booking import BookingKind
from uav_auction.model.leg import Leg
from uav_auction.model.route import Route
from uav_auction.model.value import replace
from uav_auction.traffic.reservations import against

_TRIES_AT_ONCE = 4
_POLL_S = 2.0
_ASKED_S = 3 * _POLL_S  # A plea for its pad stands this long.
_LEAVING_S = 60.0  # A UAV that leaves this soon does not step aside for one that can wait.
_OVERSLEEP_S = 5.0  # A real clock may wake it this late for a take-off.


@dataclass(slots=True)
class _Intent:
    """A flight that it is trying to book."""

    purpose: object  # what stays the same while the UAV waits and plans again
    since_s: float
    leg: Leg | None = None  # as asked for
    number: int = 0
    retry_s: float = -math.inf
    tries: int = 0
    ready: bool = False  # it was granted, and nothing has kept the UAV past its time
    on_pad: bool = False  # another UAV has the pad
    route: object = None  # that the flight was last known to keep


class Navigator:
    def __init__(
        self,
        own: Commitments,
        timetable: Timetable,
        booker: Booker,
        footprint: Footprint,
        options: FlightOptions,
        policy: Policy,
    ) -> None:
        self.wake_s = math.inf
        self.is_asking = False
        self._own = own
        self._timetable = timetable
        self._booker = booker
        self._footprint = footprint
        self._policy = policy
        self._options = options
        self._intent: _Intent | None = None
        self._plea: tuple[Holding, float] | None = None  # of a UAV that wants its pad
        self._hop: Leg | None = None

    def way(
        self, now_s: float, leg: Leg, plan: Plan, drops: tuple[str, ...], *, needed: bool
    ) -> Leg | None:
        """The flight as it is booked, or None until it is. It is `needed` if the plan has it."""
        if self._policy.sky.rule is None:
            until_s = self._options.banned_until_s(leg)
            self.wake_s = until_s or math.inf
            return None if until_s else leg
        held = self._own.memory.held
        kept = plan if needed and isinstance(plan, Reserved) else None
        battery_j = round(leg.battery_j + leg.energy_j)
        purpose = (leg.tasks, leg.path[0], leg.path[-1], battery_j, kept and kept.steps[0].leg)
        if self._intent is None or self._intent.purpose != purpose:
            self.forget()
            self._intent = _Intent(purpose, max(now_s, leg.start_s))
        intent, booker, timing = self._intent, self._booker, self._policy.settings.timing
        # A new task may need it to land sooner.
        if intent.leg and intent.route != held and not kept:
            intent.route = held
            if not self._options.keeps(now_s, intent.leg, plan.route, drops):
                booker.drop(intent.number)
                intent.leg = None
        self.is_asking = True
        if intent.leg:
            late_s = now_s - intent.leg.start_s
            if booker.is_granted(intent.number) and late_s <= NOW_S + intent.ready * _OVERSLEEP_S:
                intent.ready = late_s < -NOW_S
                self._own.waiting = "for its booked take-off" if intent.leg != leg else ""
                return intent.leg
            if booker.is_pending(intent.number) and late_s <= NOW_S:
                self.wake_s = intent.leg.start_s + timing.repeat_s
                return None
            self._give_up(now_s, intent)
        ask_s = leg.start_s - (kept.itinerary.grace_s if kept else timing.claim_lead_s)
        self.is_asking = now_s >= ask_s - NOW_S
        self.wake_s = max(intent.retry_s, ask_s)
        if now_s >= self.wake_s - NOW_S:
            self.wake_s = math.inf
            if not booker.holding.wanted:  # Its request for a charger is answered first.
                intent.route = held
                self._ask(now_s, intent, leg, plan.route, drops, kept)
            if intent.leg:  # to see whether the answer has come in time
                self.wake_s = intent.leg.start_s + timing.repeat_s
        return None

    def take_off(self) -> None:
        if self._intent:
            self._footprint.on_take_off(self._intent.number)
        self._intent = self._plea = self._hop = None

    def stand_by(self, now_s: float) -> None:
        """Call when a step ends on the ground: a take-off that is not made in time is void."""
        if (intent := self._intent) and intent.leg and now_s >= intent.leg.start_s - NOW_S:
            intent.ready = False

    def forget(self) -> None:
        """It no longer wants the flight."""
        if self._intent:
            if self._intent.leg:
                self._booker.drop(self._intent.number)
            self._intent, self._own.waiting = None, ""

    def on_plea(self, now_s: float, plea: Holding) -> None:
        """Another UAV has asked for these bookings."""
        in_the_way = self._booker.in_the_way_of(plea)
        begun = self._own.memory.begun
        if any(each.kind is BookingKind.STAND and each.number <= begun for each in in_the_way):
            self._plea = (plea, now_s)

    def heed_traffic(self, now_s: float) -> None:
        """A late vehicle may have taken the space of a flight that has not begun."""
        intent, booker = self._intent, self._booker
        if intent and intent.leg and booker.is_granted(intent.number):
            own = (each for each in booker.holding.held if each.number == intent.number)
            if any(
                self._policy.sky.conflicts(b, against((b,), booker.traffic(now_s))) for b in own
            ):
                booker.drop(intent.number)

    def is_in_the_way(self, now_s: float) -> bool:
        return self._plea is not None and now_s <= self._plea[1] + _ASKED_S

    def step_aside(self, now_s: float, leaves_s: float, plan: Plan) -> Leg | None:
        """A hop off a pad that another needs, unless it is about to leave, or needs it more.

        Of UAVs that wait for each other's pads, the one that has most time gives way first.
        """
        if not (self._plea and self.is_in_the_way(now_s)):
            self._hop = None
            return None
        plea, intent, own = self._plea[0], self._intent, self._own
        start, blocked = self._timetable.start(now_s), bool(intent and intent.on_pad)
        loading_s = max(map(self._policy.scenario.energy.loading_for, plan.tasks), default=0.0)
        patience_s = start.time_s + loading_s + _LEAVING_S
        if intent and blocked and not self._hop:
            first = (self._booker.by_s, own.uav.id) < (plea.by_s, plea.uav)
            if first and now_s < max(intent.since_s, plea.since_s) + _LEAVING_S:
                return None
        elif leaves_s < patience_s and not self._hop:
            return None
        traffic, route = self._booker.traffic(now_s), self._timetable.situation(now_s).route
        ways = self._options.ways_off(start, traffic, route)
        self._hop = next((w for w in ways if self._options.is_safe(now_s, w, route, ())), None)
        if (
            self._hop is None
            and not own.has_work
            and any(self._options.finder_for(None).spots(start.at, traffic))
        ):
            own.vehicle_fault = "it has too little charge to leave the pad"
        return self._hop

    def _give_up(self, now_s: float, intent: _Intent) -> None:
        """The request was refused, or answered too late."""
        booker, timing = self._booker, self._policy.settings.timing
        if booker.is_pending(intent.number) or booker.is_granted(intent.number):
            if not intent.ready:
                booker.missed()
            self._own.waiting = "for an answer to its request for a booking"
        else:
            intent.tries += 1
            if booker.bar:
                self._own.waiting = f"for a booking: {booker.bar}"
            if booker.bar or intent.tries >= _TRIES_AT_ONCE:
                intent.retry_s, intent.tries = now_s + _POLL_S, 0
            intent.retry_s = max(intent.retry_s, now_s + timing.repeat_s * (intent.tries > 1))
        booker.drop(intent.number)
        intent.leg, intent.ready = None, False

    def _ask(
        self,
        now_s: float,
        intent: _Intent,
        leg: Leg,
        route: Route,
        drops: tuple[str, ...],
        kept: Reserved | None,
    ) -> None:
        booker, sky, options = self._booker, self._policy.sky, self._options
        from_s = max(leg.start_s, now_s + booker.lead_s)
        moved, pads = leg.moved(from_s), []
        reserved = bool(kept and from_s <= kept.latest_s and not intent.tries)
        flyer = self._footprint.flyer(leg.end_s - leg.start_s)
        traffic = () if reserved else against((), booker.traffic(now_s))
        way = moved if reserved else options.best(now_s, leg, route, drops, traffic, from_s)
        if way is None:
            in_the_way = options.finder_for(leg).in_the_way(moved, traffic)
            pads = [each for each in in_the_way if each.kind is BookingKind.STAND]
            names = ", ".join(dict.fromkeys(each.uav for each in pads or in_the_way))
            what = "to leave the pad" if pads else "to pass"
            self._own.waiting = f"for {names} {what}" if names else "for a way that is in time"
            intent.retry_s = self.wake_s = now_s + _POLL_S
            # Its knowledge may be stale, and asking keeps its place in the queue.
            way = moved if options.is_safe(now_s, moved, route, drops) else None
        intent.on_pad = bool(pads)
        if way:
            intent.leg, intent.number = way, booker.next_number
            flight, *pad = sky.book(flyer, way, intent.number, urgent=reserved)
            if not (reserved or any(stop.task or stop.by_s < math.inf for stop in route)):
                # From its grant on, it would keep the pad from those who have reserved it.
                pad = [replace(each, spare=True, start_s=now_s) for each in pad]
            booker.ask(now_s, (flight, *pad), intent.since_s)

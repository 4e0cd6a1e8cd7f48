"""Keeping a UAV's bookings true to what its vehicle has done, and is doing."""

import math

from uav_auction.flight.energy import cruise_w
from uav_auction.market.policy import Policy
from uav_auction.market.uav.booker import Booker
from uav_auction.market.uav.commitments import Commitments
from uav_auction.model.booking import Booking, BookingKind, Waypoint
from uav_auction.model.leg import Leg
from uav_auction.model.px4_fleet import VIRTUAL
from uav_auction.model.value import replace
from uav_auction.traffic.sky import Flyer

_FLIGHT, _STAND = BookingKind.FLIGHT, BookingKind.STAND
_COLUMN = -1  # the number of the booking that it takes without asking
_GRACE_S = 5.0
_NOTICE_S = 0.1  # A landing is overdue this long after the latest booked time.


class Footprint:
    def __init__(self, own: Commitments, booker: Booker, policy: Policy) -> None:
        scenario, skew_s = policy.scenario, policy.settings.clock_skew_s
        self.wake_s = math.inf
        self._own = own
        self._booker = booker
        self._sky = policy.sky
        self.is_real = own.uav.vehicle not in VIRTUAL
        self._endurance_s = own.uav.type.battery_j / cruise_w(scenario.energy, own.uav.type)
        leeway = own.memory.condition.leeway
        # A scenario that scripts slow vehicles says how slow this fleet can be, not which or when.
        slowest = max((wear.time_factor for wear in scenario.faults.wear), default=1.0)
        early_s, late_s = leeway.early_s + skew_s / 2, leeway.late_s + skew_s / 2
        self._leeway = replace(
            leeway, early_s=early_s, late_s=late_s, stretch=max(leeway.stretch, slowest)
        )

    def flyer(self, duration_s: float = 0.0, grace_s: float = 0.0) -> Flyer:
        """A vehicle that has been slow is planned for as slow, and may turn out early."""
        uav, condition, leeway = self._own.uav, self._own.memory.condition, self._leeway
        if condition.time_factor > 1:
            early_s = 1.5 * duration_s * (1 - 1 / condition.time_factor)
            leeway = replace(leeway, early_s=leeway.early_s + early_s)
        if grace_s:
            leeway = replace(leeway, late_s=leeway.late_s + grace_s)
        return Flyer(uav.id, uav.type, condition, leeway)

    def on_start(self) -> None:
        """Flights that it had booked and not begun are forgotten with the process."""
        memory, holding = self._own.memory, self._booker.holding
        if holding.wanted:
            self._booker.drop(holding.wanted[0].number)
        held = [each for each in holding.held if not each.reserved]
        self._booker.hold(b for b in held if b.station or b.number <= memory.begun)
        if self._sky.rule and not memory.leg and not any(b.kind is _STAND for b in held):
            self.on_landing(None)

    def on_take_off(self, number: int) -> None:
        """A real vehicle may yet fail to leave, so it keeps its pad until it has landed."""
        before = self._own.memory.begun
        self._own.update(begun=number)
        if not self.is_real:
            stale = (_STAND, before)
            self._booker.hold(b for b in self._booker.holding.held if (b.kind, b.number) != stale)

    def on_diversion(self, number: int) -> None:
        """A real vehicle may be slow to turn, so it keeps both ways until it has landed."""
        before = self._own.memory.begun
        self._own.update(begun=number)
        if not self.is_real:
            self._booker.hold(b for b in self._booker.holding.held if b.number != before)

    def on_landing(self, flown: Leg | None) -> None:
        """Only the trail of the flight is left, and the spot on which it now stands."""
        memory, holding, flyer = self._own.memory, self._booker.holding, self.flyer()
        number, flights = (
            memory.begun,
            [b for b in holding.held if b.kind is _FLIGHT and not b.reserved],
        )
        held = [each for each in holding.held if each.station or each.reserved]
        held += [each for each in flights if each.number <= holding.landed]
        if flown and flown.path:
            trail = next((each for each in flights if each.number == number), None)
            if trail is None or flown.measured:
                trail = self._sky.book(flyer, flown, number)[0]
            exact = replace(flyer.leeway, stretch=1.0, late_s=self._leeway.early_s)
            held.append(replace(trail, leeway=exact))
        since_s = flown.end_s if flown else memory.rest.free_since_s
        if stand := self._sky.stand(flyer, memory.rest.at, since_s - flyer.leeway.early_s, number):
            held.append(stand)
        self._booker.hold(held, landed=number)

    def advance(self, now_s: float) -> None:
        """Keep the space of a vehicle that is overdue or out of hand, and forget what is past."""
        own, holding = self._own, self._booker.holding
        self.wake_s, held = math.inf, list(holding.held)
        if own.memory.leg and own.memory.leg.path:
            for index, booking in enumerate(held):
                if (booking.kind, booking.number) == (_FLIGHT, own.memory.begun):
                    if now_s >= booking.until_s + _NOTICE_S:
                        held[index] = _overdue(booking, now_s)
                    self.wake_s = held[index].until_s + _NOTICE_S
        if not (self.is_real and own.vehicle_fault and not own.restorable):
            held = [each for each in held if each.number != _COLUMN]
        elif self._sky.rule and all(each.number != _COLUMN for each in held):
            held.append(self._column(now_s))
        if holding.wanted or tuple(held) != holding.held:  # Others forget the past by themselves.
            self._booker.hold(
                each
                for each in held
                if not (each.station or each.number <= holding.landed)
                or not self._sky.is_past(each, now_s)
            )

    def _column(self, now_s: float) -> Booking:
        """It may be hovering where it was last seen, for as long as a battery can last."""
        at, top_m = self._own.memory.rest.at, max(self._sky.scenario.levels_m)
        column = (Waypoint(*at, 0.0, 0.0), Waypoint(*at, top_m, 1.0))
        leeway = replace(self._leeway, late_s=self._endurance_s)
        return Booking(
            self._own.uav.id, _COLUMN, _FLIGHT, now_s, now_s + 1, "", column, leeway=leeway
        )


def _overdue(flight: Booking, now_s: float) -> Booking:
    """Half as slow again as it has now shown itself to be."""
    slowness = max((now_s - flight.start_s) / max(flight.end_s - flight.start_s, 1.0), 1.0)
    late_s = flight.leeway.late_s + _GRACE_S
    return replace(flight, leeway=replace(flight.leeway, stretch=1.5 * slowness, late_s=late_s))

"""A UAV's times at the chargers, where those are few.

Every charge that its tasks need is booked with their itinerary. Charges that no task needs are
*spare*, and carry a standing bid. The UAV that needs a time is the auctioneer: the lowest bids
give way, and it tells them so.
"""

import math
from collections.abc import Iterable, Sequence

from uav_auction.market.effects import Outbox
from uav_auction.market.messages import Lot, RechargeSale, RivalBid
from uav_auction.market.plans import Plan
from uav_auction.market.policy import Policy
from uav_auction.market.settings import NOW_S
from uav_auction.market.uav.booker import Booker
from uav_auction.market.uav.commitments import Commitments
from uav_auction.model.booking import Booking, BookingKind, Leeway
from uav_auction.model.leg import Leg
from uav_auction.model.trading import Busy
from uav_auction.model.value import replace
from uav_auction.traffic.chargers import LEAST_S, SPARE_S
from uav_auction.traffic.encounters import CLEAR_S
from uav_auction.traffic.sky import Flyer


def least_end_s(charge: Leg) -> float:
    return min(charge.start_s + LEAST_S, charge.end_s)


class Chargers:
    def __init__(self, own: Commitments, booker: Booker, policy: Policy, out: Outbox) -> None:
        pad_s = policy.settings.clock_skew_s / 2
        self.wake_s = math.inf
        self._own = own
        self._booker = booker
        self._policy = policy
        self._sky = policy.sky
        self._out = out
        self._limited = () if policy.settings.plan_only else tuple(policy.sky.chargers)
        self._flyer = Flyer(own.uav.id, own.uav.type, leeway=Leeway(pad_s, pad_s))
        self._busy: tuple[object, object, tuple[Busy, ...]] = (None, None, ())
        self._outbid_s: dict[Booking, float] = {}  # since when each has been told to give way
        self._stubborn: frozenset[Booking] = frozenset()  # those that have not, and so are firm

    @property
    def news(self) -> object:
        """At one time and with one memory, `busy` changes only if this does."""
        return self._booker.news, self._stubborn

    def busy(self, now_s: float) -> tuple[Busy, ...]:
        """When it could get no charger, as far as it knows."""
        booked = self._booker.charges(now_s)
        if booked is not self._busy[0] or self._busy[1] != (self._own.closed, self._stubborn):
            key, firm = (self._own.closed, self._stubborn), booked
            if self._stubborn:
                firm = tuple(replace(b, spare=False) if b in self._stubborn else b for b in booked)
            self._busy = booked, key, self._policy.busy(self._own.uav.id, firm, self._own.closed)
        return self._busy[2]

    def to_book(self, plan: Plan) -> Sequence[Leg]:
        """Its next leg; or the one after, as under its reserve it may fly only to a charge."""
        reserve_j = self._policy.scenario.reserve * self._own.uav.type.battery_j
        return [
            leg for leg in plan.first_legs(1 + (plan.start.battery_j < reserve_j)) if leg.station
        ]

    def secure(self, now_s: float, charges: Sequence[Leg]) -> bool:
        """Whether all these charges are booked. If not, it asks for those that are lacking."""
        lacking = self._lacking(charges)
        if lacking and self._may_ask(now_s):
            self._booker.ask(now_s, tuple(self.wanted(now_s, lacking)), now_s)
        return not lacking

    def wanted(self, now_s: float, charges: Sequence[Leg]) -> list[Booking]:
        """The bookings to ask for at once. It tells those whom they outbid."""
        if not (lacking := self._lacking(charges)):
            return []
        traffic, wanted = self._booker.charges(now_s), []
        self._outbid_s = {b: since_s for b, since_s in self._outbid_s.items() if b.end_s > now_s}
        unheard_s = now_s - self._policy.settings.timing.round_s / 2 - LEAST_S
        self._stubborn = frozenset(
            b for b, since_s in self._outbid_s.items() if since_s < unheard_s
        )
        # So it fits before the next booking, and one that follows it leaves this charge its room.
        for charge in lacking:
            wanted.append(booking := self._booking(charge, charge.end_s + SPARE_S - CLEAR_S / 2))
            if outbid := self._outbid(booking, traffic):
                self._outbid_s = dict.fromkeys(outbid, now_s) | self._outbid_s
                bids = tuple(RivalBid(each.uav, each.bid_j) for each in outbid)
                lot = Lot(charge.station, 0.0, None, booking.start_s, booking.end_s, 0.0, bids)
                names = tuple(dict.fromkeys(each.uav for each in outbid))
                sale = RechargeSale(self._out.new_id(), (lot,), charge.station, booking, names)
                self._out.send(names, sale)
        return wanted

    def keep_only(self, now_s: float, charges: Sequence[Leg]) -> None:
        """Give up the times that neither these charges nor the one under way need."""
        if not (held := self._held()) or self._firm(self._booker.holding.wanted):
            return  # It asks only for what it lacks, so the plan to come may need all that it has.
        leg, firm, ends_s = self._own.memory.leg, self._firm(held), dict[Booking, float]()
        for charge in charges:
            if cover := _cover(charge, firm):
                ends_s[cover] = max(ends_s.get(cover, 0.0), charge.end_s + SPARE_S)
        if leg and (cover := _cover(leg, held)):
            ends_s[cover] = max(ends_s.get(cover, 0.0), leg.end_s)
        kept = []
        for each in self._booker.holding.held:
            if not each.station or (each.spare and not leg and each.start_s >= now_s - NOW_S):
                kept.append(each)
            elif (end_s := ends_s.get(each)) is not None:
                kept.append(replace(each, end_s=end_s) if end_s + SPARE_S < each.end_s else each)
        self._booker.hold(kept)

    def free_s(self, now_s: float, station: str, from_s: float, least_s: float) -> float:
        """When a spare charge that long could begin."""
        if station not in self._limited:
            return from_s
        traffic = self._booker.charges(now_s)
        return self._sky.free_slot(self._flyer, station, from_s, traffic, least_s).start_s

    def spare(self, now_s: float, charge: Leg, battery_j: float, least_s: float) -> Leg | None:
        """As much of a charge that no task needs as it has a charger for, or else None."""
        if charge.station not in self._limited:
            return charge
        least_s = min(least_s, charge.end_s - charge.start_s)
        for each in self._held():
            start_s = max(each.start_s, charge.start_s)
            soon = each.spare or start_s <= charge.start_s + NOW_S
            if each.station == charge.station and soon and start_s + least_s / 2 <= each.end_s:
                return shortened(charge.moved(start_s), each.end_s, battery_j)
        from_s = max(charge.start_s, now_s + self._booker.lead_s)
        traffic = self._booker.charges(now_s)
        slot = self._sky.free_slot(self._flyer, charge.station, from_s, traffic, least_s)
        if slot.start_s > from_s:
            self.wake_s = slot.start_s
        elif self._may_ask(now_s):
            end_s = from_s + min(charge.end_s - charge.start_s, slot.longest_s)
            booking = self._booking(charge.moved(from_s), end_s)
            bid_j = self._own.uav.type.battery_j - battery_j
            self._booker.ask(now_s, (replace(booking, spare=True, bid_j=bid_j),), now_s)
        return None

    def on_sale(self, now_s: float, sale: RechargeSale) -> float:
        """Gives way if it is outbid. Returns by when a charge under way must then end."""
        won, leg = sale.booking, self._own.memory.leg
        if won is None or self._own.uav.id not in sale.outbid:
            return math.inf
        self._booker.promise(now_s, (won,))
        self._booker.tell_again()
        end_s, kept = math.inf, []
        for each in self._booker.holding.held:
            if not (each.spare and each.station == won.station):
                kept.append(each)
            elif leg and _overlaps(leg, each):
                end_s = max(won.from_s - each.leeway.late_s - 0.05, now_s, least_end_s(leg))
                kept.append(replace(each, end_s=min(each.end_s, end_s)))
        self._booker.hold(kept)
        return end_s

    def _lacking(self, charges: Sequence[Leg]) -> list[Leg]:
        firm = self._firm(self._held()) if charges else []
        return [c for c in charges if c.station in self._limited and not _cover(c, firm)]

    def _held(self) -> list[Booking]:
        return [each for each in self._booker.holding.held if each.station]

    def _firm(self, bookings: Iterable[Booking]) -> list[Booking]:
        outbids = self._policy.auctions_chargers
        charges = (each for each in bookings if each.station)
        return [b for b in charges if not (b.spare and outbids) or b in self._stubborn]

    def _may_ask(self, now_s: float) -> bool:
        """One request at a time, and after a refusal not before those it outbid can have heard."""
        if self._booker.holding.wanted:
            return False
        ask_s = self._booker.refused_s + self._policy.settings.timing.repeat_s
        if now_s < ask_s:
            self.wake_s = ask_s
        return now_s >= ask_s

    def _booking(self, charge: Leg, end_s: float) -> Booking:
        times_s, flyer, number = (charge.start_s, end_s), self._flyer, self._booker.next_number
        kind = BookingKind.CHARGE
        return Booking(flyer.uav, number, kind, *times_s, charge.station, leeway=flyer.leeway)

    def _outbid(self, wanted: Booking, traffic: Sequence[Booking]) -> list[Booking]:
        """The fewest and cheapest spare charges that must give way."""
        rivals = self._sky.conflicts(wanted, traffic)
        staying = self._firm(rivals)
        outbid: list[Booking] = []
        for rival in sorted(rivals, key=lambda each: -each.bid_j):
            if rival not in staying:
                (outbid if self._sky.conflicts(wanted, [*staying, rival]) else staying).append(
                    rival
                )
        return outbid


def shortened(charge: Leg, end_s: float, battery_j: float) -> Leg:
    """`battery_j` is what it begins with."""
    if end_s >= charge.end_s:
        return charge
    gain_j = charge.share_done(end_s) * (charge.battery_j - battery_j)
    return replace(charge, end_s=end_s, battery_j=battery_j + gain_j)


def _overlaps(charge: Leg, booking: Booking) -> bool:
    same = bool(charge.station) and charge.station == booking.station
    return same and charge.start_s <= booking.end_s and booking.start_s <= charge.end_s


def _cover(charge: Leg, bookings: Iterable[Booking]) -> Booking | None:
    """Of those within which the charge lies, the one that begins last."""
    found = None
    for each in bookings:
        within = each.start_s <= charge.start_s + NOW_S and charge.end_s <= each.end_s + NOW_S
        if (
            within
            and each.station == charge.station
            and not (found and found.start_s > each.start_s)
        ):
            found = each
    return found

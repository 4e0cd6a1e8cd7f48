"""A UAV's side of a package deal."""

import math
from dataclasses import replace

from uav_auction.market.deeds import is_void
from uav_auction.market.effects import Outbox
from uav_auction.market.messages import Deed, Proposal, Quote, Roster, Settlement
from uav_auction.market.plans import Plan
from uav_auction.market.retry import Retry
from uav_auction.market.settings import Timing
from uav_auction.market.uav import planner
from uav_auction.market.uav.commitments import Commitments
from uav_auction.market.uav.reserver import NO_WAY, Purpose, Reserver
from uav_auction.market.uav.timetable import Timetable
from uav_auction.model.faults import COORDINATOR
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.route import Route, Stop, StopKind, without
from uav_auction.routing.rules import obstacle

_CHANGED = "its schedule has changed"


class Dealer:
    """Between its quote and the settlement a UAV begins no leg, claims nothing and does not bid."""

    def __init__(
        self,
        own: Commitments,
        timetable: Timetable,
        reserver: Reserver,
        timing: Timing,
        out: Outbox,
    ) -> None:
        self._own = own
        self._timetable = timetable
        self._reserver = reserver
        self._timing = timing
        self._out = out
        self._quote: Quote | None = None
        self._retry: Retry | None = None

    @property
    def wake_s(self) -> float:
        if self._retry is None:
            return math.inf
        return min(self._retry.next_s, self._retry.began_s + self._timing.quote_s)

    def on_proposal(self, now_s: float, proposal: Proposal) -> bool:
        """False while it waits for the reservations that the new route needs."""
        own = self._own
        if self._quote is None or self._quote.deal != proposal.deal:
            current = all(own.is_current(deed, proposal.roster) for deed in proposal.take)
            if own.memory.deal or not current:
                return True
            after = self._plan(now_s, proposal)
            purpose = Purpose(proposal.deal, proposal.parties, proposal.needed)
            if isinstance(after, str):
                self._quote = Quote(proposal.deal, False, detail=after)
            elif (secured := self._reserver.secure(now_s, *after[:2], purpose)) is None:
                return False
            elif not secured:
                self._quote = Quote(proposal.deal, False, detail=NO_WAY)
            else:
                self._quote = self._price(now_s, proposal, after.plan)
                own.update(deal=replace(proposal, stops=after.plan.route))
                return True  # `advance` sends it.
        self._out.send((COORDINATOR,), self._quote)
        return True

    def on_settlement(self, settlement: Settlement) -> None:
        own, deal = self._own, self._own.memory.deal
        if deal is None or deal.deal != settlement.deal:
            return
        own.update(deal=None)
        if settlement.committed:
            for deed in deal.take:
                own.answer(deed)
            own.hand_on(self._given_up(deal))
            own.take(deal.take, deal.stops)

    def on_roster(self, roster: Roster) -> None:
        """A deed that it is yet to take may be recalled, and is listed only until it has heard."""
        deal, me = self._own.memory.deal, self._own.uav.id
        if deal and any(is_void(deed, me, roster) for deed in deal.take):
            self._walk_away(deal)

    def advance(self, now_s: float) -> None:
        deal = self._own.memory.deal
        if deal is None:
            self._retry = None
            return
        self._retry = self._retry or Retry(self._timing, now_s)
        if now_s >= self._retry.began_s + self._timing.quote_s:
            self._walk_away(deal)
        elif self._retry.due(now_s):
            # After a restart the price is forgotten, so this asks only for the settlement.
            quote = self._quote or Quote(deal.deal, False, detail="restarted")
            self._out.send((COORDINATOR,), quote)

    def _walk_away(self, deal: Proposal) -> None:
        """The deal may have been struck, so what it was to give up is no longer its to fly."""
        why = Refusal(Reason.NO_UAV, "it was part of a deal whose end was not heard")
        for deed in self._given_up(deal):
            self._own.release(deed, why)
        self._own.update(deal=None)
        self._retry = None

    def _given_up(self, deal: Proposal) -> list[Deed]:
        """Those that go to others, and any whose order is amended, even if it has claimed that."""
        replaced, free = {deed.task.id for deed in deal.take}, self._own.open_deeds
        return [
            deed
            for deed in self._own.memory.held
            if deed.task.id in replaced or (deed in free and deed.task.id not in deal.order)
        ]

    def _plan(self, now_s: float, proposal: Proposal) -> planner.Planned | str:
        """Or why it declines."""
        own, routing, now = self._own, self._timetable.routing, self._timetable.situation(now_s)
        if not own.in_service:
            return "it is out of service"
        taken = {deed.task.id for deed in proposal.take}
        others = (claim.deed for claim in own.memory.claims if claim.uav != own.uav.id)
        route = self._as_proposed(now.route, proposal)
        if (
            route is None
            or set(proposal.keep) != {deed.id for deed in own.memory.held}
            or any((deed.id, False) in own.answers for deed in proposal.take)
            or any(deed.unvetted and deed.task.id in proposal.order for deed in others)
        ):
            return _CHANGED
        for deed in proposal.take:
            if refusal := obstacle(own.uav.type, own.uav.all_skills, deed.task):
                return refusal.detail
        if taken:
            terms = self._timetable.terms(now_s)
            least = replace(terms, hold_up_s=self._timetable.least_hold_up_s(now_s), margin_j=0.0)
            found = routing.schedule(now.start, route, terms)
            if isinstance(found, Refusal) and self._reserver.reserves and least != terms:
                found = routing.schedule(now.start, route, terms := least)
            return found.detail if isinstance(found, Refusal) else planner.Planned(found, terms)
        fewer = planner.fit(routing, now._replace(route=route))
        return fewer.detail if isinstance(fewer, Refusal) else fewer

    def _as_proposed(self, route: Route, proposal: Proposal) -> Route | None:
        """Its own stops, as it has them now, and the new ones; None if those are not all."""
        route = without(route, {deed.task.id for deed in self._given_up(proposal)})
        own = {_name(stop): stop for stop in route if stop.kind is not StopKind.CHARGE}
        new = {
            (d.task.id, kind) for d in proposal.take for kind in (StopKind.PICKUP, StopKind.DROPOFF)
        }
        names = [_name(stop) for stop in proposal.stops]
        wanted = new | own.keys()
        if len(names) != len(wanted) or set(names) != wanted:
            return None
        if any(
            names.index((t, StopKind.DROPOFF)) < i
            for i, (t, kind) in enumerate(names)
            if kind is StopKind.PICKUP
        ):
            return None
        stops = zip(names, proposal.stops, strict=True)
        return tuple(
            own[name] if name in own and own[name].by_s < math.inf else stop for name, stop in stops
        )

    def _price(self, now_s: float, proposal: Proposal, after: Plan) -> Quote:
        timetable = self._timetable
        times = zip(after.tasks, after.delivery_s, strict=True)
        both = timetable.reserved(now_s), timetable.reserved(now_s, after.route)
        latest_s = (r.latest_s - r.itinerary.grace_s / 2 for r in both if r and r.legs)
        return Quote(
            proposal.deal,
            until_s=min(latest_s, default=math.inf),
            accepted=True,
            added_j=after.cost_j - timetable.priced(now_s).plan.cost_j,
            end_before_s=timetable.end_s(now_s),
            end_after_s=after.end_s if after.tasks else timetable.start(now_s).free_since_s,
            late=tuple(task.id for task, at_s in times if at_s > task.due_s + 1e-6),
        )


def _name(stop: Stop) -> tuple[object, StopKind]:
    return stop.task.id if stop.task else stop.until_s, stop.kind

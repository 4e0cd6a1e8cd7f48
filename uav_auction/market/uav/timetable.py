"""What a UAV can fly: its planner, applied to its own state. Nothing here changes that state."""

import math
from functools import lru_cache, partial
from typing import NamedTuple

from uav_auction.airspace.airspace import Airspace
from uav_auction.airspace.timed import WEEK_S, in_time
from uav_auction.flight.energy import cruise_w
from uav_auction.market.messages import Expected, Outlook
from uav_auction.market.plans import Routing
from uav_auction.market.policy import Policy, terms_for
from uav_auction.market.uav import planner
from uav_auction.market.uav.booker import Booker
from uav_auction.market.uav.chargers import Chargers, least_end_s
from uav_auction.market.uav.commitments import Commitments
from uav_auction.market.uav.itinerary import Reserved
from uav_auction.market.uav.planner import Planned, Situation
from uav_auction.model.leg import Leg, Start
from uav_auction.model.route import Route, StopKind
from uav_auction.model.task import Task
from uav_auction.model.trading import Condition, PublishedRoute, Terms
from uav_auction.model.value import replace
from uav_auction.routing.router import Router

_URGENT_W = 1e4  # A second of an urgent task's wait is worth more than any speed costs.
_HOLD_UPS = 2  # buffers that it keeps for each flight, which let one UAV pass
_LOST_ANSWERS = 3  # likewise, on a link that loses messages
_MARGIN = 0.02  # of its battery: a few flights at a higher level
_CHARGE_SHARE = 0.25  # Missing charge counts this much as backlog: it can wait for a quiet spell.


class _Kept(NamedTuple):
    """A plan, and what it was made for."""

    planned: Planned
    state: object
    prices: object
    chargers: object
    until_s: float  # It holds for as long as the UAV need not have set out.


class Timetable:
    def __init__(
        self,
        own: Commitments,
        booker: Booker,
        chargers: Chargers,
        policy: Policy,
        airspace: Airspace,
    ) -> None:
        scenario, kind = policy.scenario, own.uav.type
        self.outlook = Outlook()
        self.lossy_until_s = -math.inf
        self.cruise_w = cruise_w(scenario.energy, kind)
        self._own = own
        self._booker = booker
        self._chargers = chargers
        self._policy = policy
        self._all_day = airspace
        self._routings = lru_cache(2)(partial(policy.routing, kind))
        self._routers = lru_cache(2)(partial(Router, scenario, kind))
        self._routing: tuple[Condition | None, Routing | None] = (None, None)
        self._airspace_for: object = None
        self.airspace = airspace
        self._base = _own_terms(policy, own, self.cruise_w)
        self._terms: tuple[object, Terms] = (None, self._base)
        self._terms_at: object = None
        self._start: tuple[object, float, Start] = (None, 0.0, own.memory.rest)
        self._last: _Kept | None = None
        self._answer: tuple[object, Planned] | None = None
        self._reserved: tuple[object, Reserved | None] = (None, None)
        self.look_up(0.0)

    def look_up(self, now_s: float) -> bool:
        """Take in the closures that it knows of, and the week's zones. True if those are new."""
        own = self._own
        if (key := (own.closures, own.closed, now_s // WEEK_S)) == self._airspace_for:
            return False
        own.itineraries = ()
        self._airspace_for, self._routing = key, (None, None)
        self.airspace = in_time(self._policy.scenario, self._all_day, self._own.closures, now_s)
        self._last = self._answer = None
        return True

    @property
    def routing(self) -> Routing:
        condition, routing = self._routing
        if routing is None or condition is not self._own.memory.condition:
            condition = self._own.memory.condition
            self._routing = condition, (routing := self._routings(self.airspace, condition))
        return routing

    @property
    def router(self) -> Router:
        """For flights that serve no task, whatever routes those that do."""
        routing = self.routing
        return (
            routing
            if isinstance(routing, Router)
            else self._routers(self.airspace, self._own.memory.condition)
        )

    @property
    def rests_until_s(self) -> float:
        """The end of its last time off duty on a pad, where it cannot make way; or else 0."""
        sky, route = self._policy.sky, self._own.memory.route
        if not (sky.rule and (home := self._own.uav.ends_at)) or sky.has_stands(home):
            return 0.0
        rests = (s for s in route if s.kind is StopKind.WAIT and (s.at or self._base.home))
        return max([0.0, *[stop.until_s for stop in rests if stop.by_s < math.inf]])

    def start(self, now_s: float) -> Start:
        """Its state when it is next free. A charge can be broken off."""
        memory, (known, until_s, start) = self._own.memory, self._start
        if known is not memory or now_s > until_s:
            start = self._next_free(now_s)
            charging = memory.leg and memory.leg.station
            self._start = memory, now_s if charging else start.time_s, start
        return start

    def _next_free(self, now_s: float) -> Start:
        memory = self._own.memory
        start, leg = memory.rest, memory.leg
        if self._policy.settings.plan_only:
            return start
        if leg and leg.station:
            now_s = max(now_s, least_end_s(leg))
            battery_j = start.battery_j + leg.share_done(now_s) * (leg.battery_j - start.battery_j)
            return Start(start.at, now_s, battery_j, now_s)
        if leg:
            start = self.after(leg, memory.dropping)
        if start.time_s >= now_s:
            return start
        return Start(start.at, now_s, start.battery_j, start.free_since_s)

    def after(self, leg: Leg, dropping: Route = (), hold_up_s: float = 0.0) -> Start:
        unloading_for = self._policy.scenario.energy.unloading_for
        free_s = (
            leg.end_s + hold_up_s + max([0.0, *[unloading_for(s.task) for s in dropping if s.task]])
        )
        at = leg.path[-1] if leg.path else self._own.memory.rest.at
        return Start(at, free_s, leg.battery_j, free_s)

    def grace_s(self, now_s: float) -> float:
        """By which slow answers may put a take-off off."""
        policy = self._policy
        lossy = now_s < self.lossy_until_s and policy.keeps_time_in_hand and policy.live
        books = policy.reserves and policy.sky.rule is not None
        timing, lead_s = policy.settings.timing, math.ceil(self._booker.lead_s) * books
        trip_s = max(lead_s, timing.trip_s * policy.reserves)
        return (lossy * _LOST_ANSWERS + books) * timing.report_s + trip_s

    def least_hold_up_s(self, now_s: float) -> float:
        """What is left after each flight, even one that is reserved."""
        books = self._policy.reserves and self._policy.sky.rule is not None
        return self.grace_s(now_s) + self._own.memory.condition.leeway.late_s * books

    def terms(self, now_s: float) -> Terms:
        """A batch of orders makes long routes, which can be cleared only with time in hand."""
        if (moment := self._moment(now_s)) == self._terms_at:
            return self._terms[1]
        self._terms_at = moment
        policy, outlook, hold_up_s = self._policy, self.outlook, self.least_hold_up_s(now_s)
        homing = bool(outlook.demand) and now_s < policy.ready_until_s
        busy = self._chargers.busy(now_s)
        key = (outlook.time_price_w, outlook.wait_price_w, hold_up_s, homing, busy)
        if key != self._terms[0]:
            terms = replace(self._base, hold_up_s=hold_up_s)
            terms = self.in_hand(terms) if policy.reserves and not outlook.wait_price_w else terms
            self._terms = key, policy.priced(terms, now_s, outlook, busy)
        return self._terms[1]

    def in_hand(self, terms: Terms) -> Terms:
        """With time and charge for the traffic that it may yet meet."""
        policy, own = self._policy, self._own
        others = any(uav.id != own.uav.id for uav in policy.scenario.uavs)
        if (
            not (others and (rule := policy.sky.rule) and policy.keeps_time_in_hand)
            or terms.margin_j
        ):
            return terms
        late_s = own.memory.condition.leeway.late_s / 2  # on average
        hold_up_s = terms.hold_up_s + _HOLD_UPS * (rule.buffer_s + late_s)
        return replace(terms, hold_up_s=hold_up_s, margin_j=_MARGIN * own.uav.type.battery_j)

    def situation(self, now_s: float) -> Situation:
        own, start, terms = self._own, self.start(now_s), self.terms(now_s)
        route = _as_of(own.memory.route, start) if own.uav.off_duty else own.memory.route
        if route and self._policy.reserves and not any(stop.task for stop in route):
            terms = self.in_hand(terms)
        return Situation(start, route, terms, bool(own.flown))

    def reserved(self, now_s: float, route: Route | None = None) -> Reserved | None:
        """The legs that it has reserved for a route; by default, for its own."""
        own, energy = self._own, self._policy.scenario.energy
        if not own.itineraries:
            return None
        start, stops = self.start(now_s), own.memory.route if route is None else route
        if (asked := (start, stops, own.itineraries)) != self._reserved[0]:
            stops = _as_of(stops, start) if own.uav.off_duty else stops
            found = (each.as_of(start, stops, energy) for each in own.itineraries)
            self._reserved = asked, next(filter(None, found), None)
        return self._reserved[1]

    def current(self, now_s: float) -> Planned:
        """What it is going to fly."""
        kept = self.reserved(now_s)
        return Planned(kept, self.terms(now_s)) if kept and kept.legs else self.wish(now_s)

    def priced(self, now_s: float) -> Planned:
        """As if the sky were empty, to be compared with another route."""
        wish = self.wish(now_s)
        return self.current(now_s) if wish.shed or wish.stuck else wish

    def wish(self, now_s: float) -> Planned:
        """What it would fly through an empty sky."""
        asked = self._moment(now_s)
        if self._answer is None or asked != self._answer[0]:
            self._answer = asked, self._wish(now_s)
        return self._answer[1]

    def _moment(self, now_s: float) -> object:
        """Its parts ask the same many times in one step, and get one answer while this stays."""
        return now_s, self._own.memory, self.outlook, self._chargers.news, self.lossy_until_s

    def _wish(self, now_s: float) -> Planned:
        memory, start, terms = self._own.memory, self.start(now_s), self.terms(now_s)
        # With no stop to make, neither the time, the charge nor the chargers matter.
        state: tuple[object, ...] = (start.at, memory.condition)
        prices: tuple[object, ...] = (terms.homing, terms.time_price_w)
        chargers = None
        if memory.route:
            state += start.battery_j, start.free_since_s, memory.route, self._own.closed
            prices += terms.wait_price_w, terms.hold_up_s, memory.claimed
            chargers = terms.busy
        last = self._last
        if last and (last.state != state or start.time_s > last.until_s):
            last = None
        if last and last.prices == prices:
            plan, used, shed, _ = last.planned
            unhampered = not (plan.charges or shed) and used.hold_up_s == terms.hold_up_s
            if last.chargers == chargers:
                return last.planned
            if unhampered:
                planned = last.planned._replace(terms=replace(used, busy=terms.busy))
                self._last = last._replace(planned=planned, chargers=chargers)
                return planned
        claimed = [each.task for each in memory.claimed]
        planned = planner.replan(self.routing, self.situation(now_s), claimed)
        first = planned.plan.first_legs(1) if memory.route else ()
        until_s = first[0].start_s if first else start.time_s if memory.route else math.inf
        rests_s = (stop.by_s for stop in planned.plan.route if stop.kind is StopKind.WAIT)
        self._last = _Kept(planned, state, prices, chargers, min([until_s, *rests_s]))
        return planned

    def end_s(self, now_s: float) -> float:
        plan = self.current(now_s).plan
        return plan.end_s if plan.tasks else self.start(now_s).free_since_s

    def expected(self, now_s: float) -> tuple[Expected, ...]:
        memory, plan = self._own.memory, self.current(now_s).plan
        landing_s = [memory.leg.end_s] * len(memory.dropping) if memory.leg else []
        stops = (*memory.dropping, *(stop for stop in plan.route if stop.kind is StopKind.DROPOFF))
        pairs = zip(stops, (*landing_s, *plan.delivery_s), strict=True)
        return tuple(Expected(stop.task.id, at_s, stop.by_s) for stop, at_s in pairs if stop.task)

    def zone_in_the_way(self, now_s: float, task: Task) -> str:
        """One that comes and goes, on the straight way to the task's ends, before it is due."""
        timed, way = self.airspace.timed, (self.start(now_s).at, task.pickup, task.dropoff)
        return ban.zone if timed and (ban := timed.ban(way, now_s, task.due_s)) else ""

    def published(self, now_s: float) -> PublishedRoute:
        """What can still change."""
        memory, uav = self._own.memory, self._own.uav
        plan, terms, *_ = self.current(now_s) if self.outlook.wait_price_w else self.priced(now_s)
        terms = terms if plan.route else self.terms(now_s)
        free = {deed.task.id for deed in self._own.open_deeds if deed.task.carriers == 1}
        return PublishedRoute(
            *(uav.id, uav.type, memory.condition, self.start(now_s), plan.route),
            kept=tuple(task.id for task in plan.tasks if task.id not in free),
            finished=memory.finished + len(memory.dropping),
            terms=replace(terms, busy=()) if terms.busy else terms,
            skills=(*uav.type.skills, *uav.skills),
            least_hold_up_s=self.least_hold_up_s(now_s),
        )

    def recovered_s(self, now_s: float) -> float:
        """When it would have done its work and recharged, if it never had to wait."""
        scenario, kind = self._policy.scenario, self._own.uav.type
        start, plan, energy = self.start(now_s), self.current(now_s).plan, scenario.energy
        work_s = start.time_s
        spent_j = self._own.memory.condition.max_charge * kind.battery_j - start.battery_j
        if plan.tasks:
            work_s += plan.busy_s + len(plan.tasks) * (energy.loading_s + energy.unloading_s)
            spent_j += plan.energy_j
        full_charge_s = min((each.full_charge_s for each in scenario.stations), default=0.0)
        return work_s + _CHARGE_SHARE * full_charge_s * spent_j / kind.battery_j


def _own_terms(policy: Policy, own: Commitments, power_w: float) -> Terms:
    home, sky = own.uav.ends_at, policy.sky
    if home and sky.rule and policy.scenario.stations and not sky.has_stands(home):
        home = None  # A break there would block its pad.
    terms = replace(terms_for(policy.scenario, policy.settings.options.goals), home=home)
    if policy.live:
        terms = replace(terms, urgent_w=_URGENT_W, undated_price_w=power_w * policy.prices_waiting)
    return terms


def _as_of(route: Route, start: Start) -> Route:
    """Without time off duty that is over. Once it has begun, it is spent where the UAV is."""
    stops = [s for s in route if s.kind is not StopKind.WAIT or s.until_s > start.time_s]
    for index, stop in enumerate(stops):
        if stop.kind is StopKind.WAIT and stop.by_s <= start.time_s:
            stops[index] = replace(stop, by_s=start.time_s, at=start.at)
        if stop.kind is not StopKind.CHARGE:
            break
    return tuple(stops)

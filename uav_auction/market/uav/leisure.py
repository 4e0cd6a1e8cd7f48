"""Turns what a UAV's idling advises into legs and times that its plan can bear."""

import math
from dataclasses import replace

from uav_auction.airspace.interface import Ban
from uav_auction.market.idling import LEAST_SPARE_S, Standing, station_at
from uav_auction.market.plans import Plan
from uav_auction.market.policy import Policy
from uav_auction.market.uav import planner
from uav_auction.market.uav.chargers import Chargers
from uav_auction.market.uav.commitments import Commitments
from uav_auction.market.uav.itinerary import Reserved
from uav_auction.market.uav.timetable import Timetable
from uav_auction.model.geometry import Point
from uav_auction.model.leg import Leg, Start
from uav_auction.model.refusal import Refusal
from uav_auction.model.scenario import Station

_NOTICE_S, _DAY_S = 600.0, 86400.0  # how long before a zone closes it leaves, and looks out
_HOLD_STEP_S = 3.0
_HOLD_COST = 1.03  # Waiting for a sale to end may cost this much more energy.


class Leisure:
    def __init__(
        self, own: Commitments, timetable: Timetable, chargers: Chargers, policy: Policy
    ) -> None:
        scenario = policy.scenario
        self.wake_s = math.inf
        self._own = own
        self._timetable = timetable
        self._chargers = chargers
        self._policy = policy
        self._idling = policy.idling(scenario, own.uav, auctions_chargers=policy.auctions_chargers)
        self._stations = tuple(each for each in scenario.stations if scenario.in_range(each.at))
        self._last_order_s = max(policy.settings.orders_until_s, policy.settings.timing.round_s)
        self._sale_until_s = -math.inf
        self._held_at_j: tuple[object, float] = (None, 0.0)

    def join_sale(self, now_s: float) -> None:
        """It stays down while the orders of time 0 are sold: trades can change every leg."""
        self._sale_until_s = now_s + self._policy.settings.timing.hold_s

    def end_sale(self) -> None:
        self._sale_until_s = -math.inf

    def is_in_sale(self, now_s: float) -> bool:
        if now_s < self._sale_until_s:
            self.wake_s = min(self.wake_s, self._sale_until_s)
        return now_s < self._sale_until_s

    def leave_s(self, now_s: float, plan: Plan) -> float:
        """When to set out on the plan; `now_s` if that is as soon as it is free."""
        if isinstance(plan, Reserved):
            return plan.leave_s if plan.tasks else min(plan.leave_s, self._last_order_s)
        now = self._standing(now_s, plan)
        if not plan.tasks:  # Once no order can come, it need not stay out until its duty ends.
            leave_s = self._idling.leave_s(now)
            return min(leave_s, self._last_order_s) if plan.first_legs(1) else leave_s
        if self._holds(now_s, plan):
            return now_s + _HOLD_STEP_S
        leave_s = self._idling.leave_s(now)
        if now.expecting:
            self.wake_s = min(self.wake_s, self._policy.ready_until_s)
        return leave_s if leave_s > now.start.time_s + 1e-3 else now_s

    def preferred(self, now_s: float, plan: Plan) -> tuple[Plan, float]:
        """The plan, perhaps by way of a station, and when to set out on it."""
        leave_s = self.leave_s(now_s, plan)
        waits = plan.tasks and leave_s > max(now_s, plan.start.time_s)
        free = waits and not (self._own.memory.cargo or self.is_in_sale(now_s))
        way = self._by_way_of_a_station(now_s, self._standing(now_s, plan)) if free else None
        return (way, now_s) if way else (plan, leave_s)

    def would_linger(self, now_s: float, plan: Plan) -> bool:
        if isinstance(plan, Reserved):
            return False
        now = self._standing(now_s, plan)
        return (
            self._idling.leave_s(now) > now.start.time_s + self._policy.settings.timing.claim_lead_s
        )

    def unplug_s(self, now_s: float, plan: Plan) -> float:
        """When to break off a charge that the plan does not need."""
        start, leave_s = self._timetable.start(now_s), self.leave_s(now_s, plan)
        if self.way_out(now_s, plan, leave_s):
            return now_s
        if (
            plan.tasks
            or start.battery_j < self._policy.scenario.reserve * self._own.uav.type.battery_j
        ):
            return leave_s
        return min(leave_s, self._policy.ready_until_s)

    def leg(self, now_s: float, plan: Plan, leave_s: float) -> Leg | None:
        """What to do until then."""
        now, memory = self._standing(now_s, plan), self._own.memory
        if memory.cargo or (plan.tasks and self.is_in_sale(now_s)):
            return None
        if charge := self._idling.charge(now, leave_s):
            return charge
        if now_s < (first_sale_s := self._policy.settings.timing.round_s):
            self.wake_s = min(self.wake_s, first_sale_s)
            return None
        if plan.tasks:
            way = None if isinstance(plan, Reserved) else self._by_way_of_a_station(now_s, now)
            return way.first_legs(1)[0] if way else None
        terms = self._timetable.terms(now_s)
        for place in self._idling.places(now):
            leg = self._timetable.router.flight_to(now.start, place, terms)
            if leg and self._keeps_duty(now_s, leg):
                return leg
        return self._way_to_safety(now) if self._own.flown else None

    def way_out(self, now_s: float, plan: Plan, leave_s: float) -> Leg | None:
        """From a zone that is about to close, unless its plan takes it away before that."""
        timetable, start = self._timetable, self._timetable.start(now_s)
        ban, timed = self._closing(now_s, start.at), timetable.airspace.timed
        if not (timed and ban and now_s < ban.from_s) or self._own.memory.cargo:
            return None
        if any(leg.path and max(leg.start_s, leave_s) < ban.from_s for leg in plan.legs):
            return None
        stations = (each.at for each in self._standing(now_s, plan).stations)
        places = sorted(stations, key=lambda at: math.dist(at, start.at))
        for place in (*places, timed.way_out(start.at, now_s, ban.from_s + _NOTICE_S)):
            leg = timetable.router.flight_to(start, place, timetable.terms(now_s))
            if leg and leg.path and leg.start_s < ban.from_s and self._is_harmless(now_s, leg):
                return leg
        return None

    def _closing(self, now_s: float, place: Point) -> Ban | None:
        """Once no order can come it leaves early, as the fleet may not be there to do so later."""
        timed = self._timetable.airspace.timed
        if timed is None or (ban := timed.ban((place,), now_s, now_s + _DAY_S)) is None:
            return None
        leave_s = min(ban.from_s - _NOTICE_S, self._last_order_s)
        if now_s < leave_s:
            self.wake_s = min(self.wake_s, leave_s)
        return ban if now_s >= leave_s else None

    def _is_harmless(self, now_s: float, leg: Leg) -> bool:
        now = self._timetable.situation(now_s)._replace(start=self._timetable.after(leg))
        return not isinstance(planner.fit(self._timetable.routing, now), Refusal)

    def _standing(self, now_s: float, plan: Plan) -> Standing:
        own, policy, stations = self._own, self._policy, self._stations
        if own.closed or self._timetable.airspace.timed:
            stations = tuple(
                s for s in stations if not (s.id in own.closed or self._closing(now_s, s.at))
            )

        def queue_s(station: Station, at_s: float) -> float:
            return self._chargers.free_s(now_s, station.id, at_s, LEAST_SPARE_S) - at_s

        return Standing(
            self._timetable.start(now_s),
            plan,
            own.memory.condition.max_charge * own.uav.type.battery_j,
            self._timetable.outlook,
            stations,
            queue_s,
            policy.settings.options.goals.wait_weight_w,
            now_s < policy.ready_until_s and own.in_service,
        )

    def _holds(self, now_s: float, plan: Plan) -> bool:
        """Whether to wait a little longer for the sale, which it does only while that is cheap."""
        memory = self._own.memory
        if not self.is_in_sale(now_s) or memory.claimed or memory.cargo:
            return False
        if self._held_at_j[0] != memory.held:
            self._held_at_j = (memory.held, plan.energy_j)
        if any(map(self._policy.rushes, plan.tasks)):
            return False
        if plan.slack_s > 2 * _HOLD_STEP_S:
            return True
        now = self._timetable.situation(now_s)._replace(route=plan.route)
        later = now._replace(start=replace(now.start, time_s=now.start.time_s + 2 * _HOLD_STEP_S))
        found = planner.fit(self._timetable.routing, later)
        return (
            not isinstance(found, Refusal)
            and found.plan.energy_j <= _HOLD_COST * self._held_at_j[1]
        )

    def _by_way_of_a_station(self, now_s: float, now: Standing) -> Plan | None:
        if (advice := self._idling.on_the_way(now)) is None:
            return None
        station, worth_j = advice
        terms, routing = self._timetable.terms(now_s), self._timetable.routing
        way = routing.schedule(now.start, now.plan.route, terms, first_station=station.id)
        if isinstance(way, Refusal) or way.cost_j - now.plan.cost_j > worth_j:
            return None
        return way

    def _keeps_duty(self, now_s: float, leg: Leg) -> bool:
        now = self._timetable.situation(now_s)
        if not now.route:
            return True
        after = self._timetable.routing.schedule(self._timetable.after(leg), now.route, now.terms)
        if isinstance(after, Refusal) or (after.first_legs(1) and leg.end_s >= self._last_order_s):
            return False  # It would set out again at once.
        return after.idle_s > leg.end_s - leg.start_s

    def _way_to_safety(self, now: Standing) -> Leg | None:
        """To a station, if it could not get there without its reserve."""
        scenario, start = self._policy.scenario, now.start
        floor_j = (scenario.reserve - 1e-6) * self._own.uav.type.battery_j
        if station_at(now.stations, start.at):
            return None
        full = Start(start.at, start.time_s, self._own.uav.type.battery_j)
        ways = (self._timetable.router.flight_to(full, each.at) for each in now.stations)
        way = min(filter(None, ways), key=lambda leg: leg.energy_j, default=None)
        if way is None or not 0 <= (left_j := start.battery_j - way.energy_j) < floor_j:
            return None
        return replace(way, battery_j=left_j)

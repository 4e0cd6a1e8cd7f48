"""Flying the plan, one leg at a time.

Theory of operation. On the ground a UAV chooses its next leg: the first of its plan, or one that
its idling advises. The leg then passes the gates BOOKING, LOADING and CLAIMING, in that order, and
the first that is shut is its state. It chooses afresh whenever anything changes, so no state is
left by a transition of its own. `WAITS` says how each one ends. On a live day its plan is the
itinerary that it has reserved, so each gate opens in time unless something fails.
"""

import math
from dataclasses import replace
from enum import StrEnum

from uav_auction.market.effects import Outbox, Warn
from uav_auction.market.idling import LEAST_SPARE_S
from uav_auction.market.plans import Plan, first_drops
from uav_auction.market.policy import Policy, promise_for
from uav_auction.market.settings import NOW_S
from uav_auction.market.uav.chargers import Chargers
from uav_auction.market.uav.cockpit import Cockpit
from uav_auction.market.uav.commitments import Commitments
from uav_auction.market.uav.itinerary import Reserved
from uav_auction.market.uav.leisure import Leisure
from uav_auction.market.uav.navigator import Navigator
from uav_auction.market.uav.reserver import Reserver
from uav_auction.market.uav.timetable import Timetable
from uav_auction.model.leg import Leg
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.route import Stop, StopKind
from uav_auction.model.task import Task
from uav_auction.traffic.chargers import LEAST_S


class State(StrEnum):
    GROUNDED = "grounded"
    IDLE = "idle"
    BOOKING = "booking"
    LOADING = "loading"
    CLAIMING = "claiming"
    FLYING = "flying"
    CHARGING = "charging"


WAITS = {
    State.GROUNDED: "until its vehicle is well, and its parcels are located",
    State.IDLE: "until it is time to set out, or a sale or a deal is over, or has timed out",
    State.BOOKING: "until it is granted; after twice `claim_s` it gives its tasks back",
    State.LOADING: "until the leg's own time",
    State.CLAIMING: "until it is cleared; after `claim_s` it gives its tasks back",
    State.FLYING: "until the vehicle has landed",
    State.CHARGING: "until the charge is over, or it is outbid, or it is time to set out",
}


class Executor:
    def __init__(
        self,
        own: Commitments,
        timetable: Timetable,
        leisure: Leisure,
        chargers: Chargers,
        reserver: Reserver,
        navigator: Navigator,
        cockpit: Cockpit,
        policy: Policy,
        out: Outbox,
    ) -> None:
        self.state = State.IDLE
        self.unbriefed_until_s = -math.inf  # after a start
        self.wake_s = math.inf
        self._own = own
        self._timetable = timetable
        self._leisure = leisure
        self._chargers = chargers
        self._reserver = reserver
        self._navigator = navigator
        self._cockpit = cockpit
        self._policy = policy
        self._timing = policy.settings.timing
        self._out = out
        self._since_s = 0.0  # in this state, with something to do
        self._considered: object = None

    def reconsider(self) -> None:
        self._considered = None

    def settle(self, now_s: float, urgent: Task | None = None) -> None:
        """Give back what no longer fits, and bind itself to a time for all that does.

        `urgent` is a task just won, which is then the reason for what it gives back.
        """
        own, memory = self._own, self._own.memory
        was_barred, own.barred = own.barred, ""
        if not memory.route or memory.deal or own.fault or own.turning:
            return
        planned = self._timetable.current(now_s)
        deeds = {deed.task.id: deed for deed in memory.held}
        for task, why in planned.shed:
            if urgent:
                why = Refusal(
                    Reason.DISPLACED, f"urgent task {urgent.id} takes the time or charge it needs"
                )
            elif zone := self._timetable.zone_in_the_way(now_s, task):
                why = replace(why, detail=f"with {zone} closed, {why.detail}")
            elif own.waiting:
                why = replace(why, detail=f"after its wait {own.waiting}, {why.detail}")
            own.release(deeds[task.id], why)
        if planned.stuck and (own.closures or not memory.leg):
            plight = f"cannot go on with its parcels: {planned.stuck.detail}"
            if not was_barred:
                self._out.add(Warn(plight))
            if own.closures:  # It goes on by itself, if they are reopened.
                own.barred = f"it {plight}"
            else:
                own.strand()
        elif (
            self._policy.promises
            and not (self._leisure.is_in_sale(now_s) or planned.stuck)
            and any(map(_is_unbound, memory.route))
            and not (
                isinstance(planned.plan, Reserved)
                and self._reserver.would_change(now_s, planned.plan)
            )
        ):
            own.reroute(_promised(planned.plan))

    def advance(self, now_s: float) -> None:
        own, parts = self._own, (self._navigator, self._chargers, self._leisure, self._reserver)
        if own.memory is self._considered and now_s < self.wake_s:
            return
        self.wake_s = math.inf
        for part in parts:
            part.wake_s = math.inf
        self.settle(now_s)
        itineraries = own.itineraries
        self._reserver.advance(now_s)
        if own.itineraries != itineraries or any(map(_is_unbound, own.memory.route)):
            self.settle(now_s)
        state = self._step(now_s)
        if state is not self.state or not (own.memory.held or own.bound):
            self.state, self._since_s = state, now_s
        patient = state is not State.BOOKING or not self._is_time(
            now_s, self._since_s + 2 * self._timing.claim_s
        )
        if not patient and own.memory.held:
            self._out.add(Warn(f"giving back all tasks: it has waited too long {own.waiting}"))
            self._give_back(f"it has waited too long {own.waiting}")
            self._since_s, self.wake_s = now_s, now_s
        own.bound &= patient
        self._navigator.stand_by(now_s)
        self.wake_s = min(self.wake_s, *[part.wake_s for part in parts])
        self._considered = own.memory

    def _step(self, now_s: float) -> State:
        own, memory = self._own, self._own.memory
        own.bound = False
        if own.fault:
            self._give_back(f"its vehicle cannot fly: {own.fault}")
            self._chargers.keep_only(now_s, ())
            return State.GROUNDED
        # Out of range it cannot join the run, but where nothing is booked it can fly into range.
        unheard = not (self._policy.sky.rule or self._policy.scenario.in_range(memory.rest.at))
        if self._policy.settings.plan_only or not (memory.roster or unheard or memory.leg):
            return State.IDLE
        if memory.deal:  # It has quoted for its route as it is.
            return self.state if memory.leg else State.IDLE
        if memory.cargo and not memory.leg and not self._is_time(now_s, self.unbriefed_until_s):
            return State.IDLE  # While its node was down, an operator may have taken a parcel off.
        plan = self._timetable.current(now_s).plan
        if self._reserver.is_mending:
            own.waiting = own.waiting if memory.leg else "for its legs to be reserved"
            return self.state if memory.leg else State.BOOKING
        secured = self._chargers.secure(now_s, charges := self._chargers.to_book(plan))
        if secured:
            self._chargers.keep_only(now_s, (*charges, *self._reserver.charges(now_s)))
        if isinstance(plan, Reserved) and not self._leisure.is_in_sale(now_s):
            self._claim_in_time(now_s, next((leg for leg in plan.legs if leg.path), plan.legs[0]))
        if not memory.leg:
            state = self._on_the_ground(now_s, plan, secured=secured)
            if not own.memory.leg:
                return state
            plan = self._timetable.current(now_s).plan
        assert own.memory.leg is not None
        if own.memory.leg.station:
            return self._on_charge(now_s, own.memory.leg, plan)
        if (legs := plan.first_legs(1)) and not self._leisure.would_linger(now_s, plan):
            self._claim_in_time(now_s, legs[0])
        return State.FLYING

    def _on_the_ground(self, now_s: float, plan: Plan, *, secured: bool) -> State:
        own, leisure = self._own, self._leisure
        leave_s = leisure.leave_s(now_s, plan)
        first = next(iter(plan.first_legs(1)), None)
        homing = first and first.path and self._policy.sky.has_stands(first.path[-1])
        if homing and self._navigator.is_in_the_way(now_s):
            leave_s = now_s  # It can as well wait there.
        lifts_s = max(leave_s, first.start_s) if first else leave_s
        if hop := self._navigator.step_aside(now_s, lifts_s, plan):
            return self._fly(now_s, hop, plan, planned=False)
        if away := leisure.way_out(now_s, plan, leave_s):
            own.bound = True
            return self._fly(now_s, away, plan, planned=False)
        if not secured:
            own.waiting = f"for a charger at {plan.charges[0].station}"
            return State.BOOKING
        if first is None or not self._is_time(now_s, leave_s):
            return self._idle(now_s, plan, leave_s)
        own.bound = not plan.tasks
        if first.path:
            return self._fly(now_s, first, plan, planned=True)
        self._navigator.forget()
        if not self._is_time(now_s, first.start_s):
            return State.LOADING
        return self._begin(first, plan)

    def _idle(self, now_s: float, plan: Plan, leave_s: float) -> State:
        own, leg = self._own, self._leisure.leg(now_s, plan, leave_s)
        if leg and leg.path:
            return self._fly(now_s, leg, plan, planned=False)
        self._navigator.forget()
        needed = next(iter(plan.first_legs(1)), leg)
        own.waiting = f"for a charger at {needed.station}" if needed and needed.station else ""
        battery_j = own.memory.rest.battery_j
        leg = leg and self._chargers.spare(now_s, leg, battery_j, LEAST_SPARE_S)
        return self._begin(leg, plan) if leg and self._is_time(now_s, leg.start_s) else State.IDLE

    def _fly(self, now_s: float, leg: Leg, plan: Plan, *, planned: bool) -> State:
        own = self._own
        self._claim_in_time(now_s, leg)
        drops = first_drops(plan) if planned and leg.tasks else ()
        booked = self._navigator.way(now_s, leg, plan, drops, needed=planned)
        if booked is None:
            return State.BOOKING if self._navigator.is_asking else State.LOADING
        if not self._is_time(now_s, booked.start_s):
            return State.LOADING
        if not own.may_lift(self._to_claim(booked)):
            self._is_time(
                now_s, now_s + self._timing.report_s
            )  # to see whether it is still in time
            return State.CLAIMING
        self._navigator.take_off()
        return self._begin(booked, plan, drops)

    def _begin(self, leg: Leg, plan: Plan, drops: tuple[str, ...] = ()) -> State:
        self._own.waiting = ""
        self._cockpit.begin(leg, plan.route, drops)
        return State.FLYING if leg.path else State.CHARGING

    def _on_charge(self, now_s: float, charge: Leg, plan: Plan) -> State:
        """It stays plugged in while its plan needs that, or has no use for the time."""
        legs = plan.first_legs(1)
        if not (legs and legs[0].station == charge.station):
            until_s = self._leisure.unplug_s(now_s, plan)
        elif legs[0].start_s <= self._timetable.start(now_s).time_s + NOW_S:
            until_s = legs[0].end_s
            if charge.end_s + NOW_S < until_s < charge.end_s + LEAST_S:  # too little to go on with
                until_s = now_s
        else:
            until_s = math.inf
            self._is_time(now_s, legs[0].start_s)
        if until_s < charge.end_s and self._is_time(now_s, until_s):
            self._cockpit.unplug(now_s)
        return State.CHARGING

    def _to_claim(self, leg: Leg) -> tuple[str, ...]:
        """Beyond radio range it could claim nothing more."""
        if leg.path and not self._policy.scenario.in_range(leg.path[-1]):
            return tuple(deed.task.id for deed in self._own.memory.held)
        return leg.tasks

    def _claim_in_time(self, now_s: float, leg: Leg) -> None:
        """Late enough to leave the tasks tradable, and early enough not to wait for the answer."""
        tasks = self._to_claim(leg) if self._own.open_deeds else ()
        if tasks and self._is_time(now_s, leg.start_s - self._timing.claim_lead_s):
            self._own.claim(tasks)

    def _give_back(self, why: str) -> None:
        self._navigator.forget()
        for deed in self._own.memory.held:
            self._own.release(deed, Refusal(Reason.NO_UAV, why))

    def _is_time(self, now_s: float, time_s: float) -> bool:
        """If not, it wakes then."""
        if time_s > now_s + NOW_S:
            self.wake_s = min(self.wake_s, time_s)
        return time_s <= now_s + NOW_S


def _is_unbound(stop: Stop) -> bool:
    return stop.kind is StopKind.DROPOFF and stop.by_s == math.inf


def _promised(plan: Plan) -> tuple[Stop, ...]:
    quoted_s = dict(zip((task.id for task in plan.tasks), plan.delivery_s, strict=True))
    return tuple(
        Stop(stop.kind, stop.task, promise_for(stop.task, quoted_s[stop.task.id]))
        if stop.task and _is_unbound(stop)
        else stop
        for stop in plan.route
    )

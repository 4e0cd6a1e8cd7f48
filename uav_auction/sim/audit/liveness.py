"""Promise 4, and true reasons. They are due whenever the fleet has been healthy for a while."""

import math
from collections.abc import Sequence
from dataclasses import replace

from uav_auction.airspace.timed import in_time
from uav_auction.market.lifecycle import State
from uav_auction.market.records import Memory
from uav_auction.model.airframe import UavType
from uav_auction.model.leg import Leg, Start
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.result import Result
from uav_auction.model.route import without
from uav_auction.model.task import Task
from uav_auction.model.trading import Busy, Terms
from uav_auction.routing.router import Router
from uav_auction.runtime.host import Step
from uav_auction.sim.audit.facts import Facts, Parcel
from uav_auction.traffic.sky import flyer_of

_STEPS_A_PAIR = 500  # of a task and a node, in one instant: far more than any sale needs


class Liveness:
    """A healthy fleet is looked at once a round, and a complaint counts if it lasts."""

    def __init__(self, facts: Facts) -> None:
        timing = facts.world.policy.settings.timing
        self._facts = facts
        self._every_s = timing.round_s
        self._healthy_s = timing.silence_s + timing.heartbeat_s + timing.round_s
        self._patience_s = 2 * timing.heartbeat_s + timing.round_s
        self._look_s = 0.0
        self._complaints_s: dict[str, float] = {}  # since when, by task
        self._counted: set[tuple[str, str, int]] = set()
        self._routers: dict[object, Router] = {}
        self._instant = (0.0, 0)  # a time, and the steps taken at it

    def on_step(self, step: Step) -> None:
        facts, (time_s, steps) = self._facts, self._instant
        self._instant = (step.time_s, steps + 1 if step.time_s == time_s else 0)
        most = _STEPS_A_PAIR * (len(facts.parcels) + 1) * (len(facts.world.uavs) + 1)
        facts.require(4, steps < most, "the agents talk on, and time stands still")
        if facts.healthy_for_s < self._healthy_s or facts.world.policy.settings.plan_only:
            self._complaints_s.clear()
            return
        for record in facts.refused:
            if record.refusal:
                facts.trials["2: a reason was checked as it was given"] += 1
                falsehood = self._falsehood(record.task, record.refusal.reason)
                facts.require(2, not falsehood, falsehood)
        # The room that a task leaves counts once the coordinator can have heard of it.
        for record in facts.refused_for_good if step.time_s > facts.released_s else ():
            facts.trials["6: a final no was tried on every UAV"] += 1
            uav = self._server(record.task, self._patience_s)
            facts.require(6, not uav, f"{record.task.id} is refused, though {uav} could serve it")
        for record in facts.displaced:
            needy = [task for task in facts.placed if task.level > record.task.level]
            forced = not all(self._server(task, self._patience_s) for task in needy)
            facts.require(6, forced, f"{record.task.id} is displaced, though nothing needs that")
        if step.time_s >= self._look_s:
            self._look_s = step.time_s + self._every_s
            self._look(step.time_s)

    def finish(self, result: Result) -> None:
        """A fleet at rest has had its time, healthy or not."""
        for entry in result.unserved:
            parcel = self._facts.parcels[entry.task]
            stopped = entry.reason is Reason.STOPPED
            self._facts.require(4, not stopped, f"{entry.task}: {entry.detail}")
            back = self._facts.world.coordinator and self._called_silent(entry.detail)
            stale = back and self._facts.healthy_for_s > self._every_s
            self._facts.require(2, not stale, f"the reason for {entry.task} calls {back} silent")
            if entry.reason is Reason.ABOARD:
                doubt = self._in_doubt(parcel)
                self._facts.require(2, doubt, f"{entry.task} is aboard nobody: {entry.detail}")
            elif entry.reason is not Reason.CANCELLED and not self._is_beyond_help(parcel):
                uav = self._server(parcel.task, margin_s=0.0)
                self._facts.require(4, not uav, f"{uav} could serve {entry.task}: {entry.detail}")

    def _look(self, now_s: float) -> None:
        earlier, self._complaints_s = self._complaints_s, {}
        for task, parcel in self._facts.parcels.items():
            if parcel.record or parcel.accepted_by in self._facts.world.hosts:
                promise, complaint = self._complaint(parcel)
                if complaint:
                    since_s = self._complaints_s[task] = earlier.get(task, now_s)
                    lasting = f"{complaint}, and has been for {now_s - since_s:.0f} s of health"
                    self._facts.require(promise, now_s - since_s < self._patience_s, lasting)

    def _complaint(self, parcel: Parcel) -> tuple[int, str]:
        task, record = parcel.task, parcel.record
        state = record.state if record else "unknown to the coordinator"
        if state in (State.DELIVERED, State.CANCELLED):
            return 4, ""
        promised_s = record.promised_s if record and not record.cancelling else math.inf
        if promised_s < (math.inf if state is State.UNSERVED else self._facts.world.now_s):
            return 6, f"{task.id} is {state} and out of time, but its promise stands"
        if record and record.refusal and state is State.UNSERVED:
            if back := self._called_silent(record.refusal.detail):
                return 2, f"the reason for {task.id} calls {back} silent"
            if self._is_beyond_help(parcel):
                return 4, ""
            self._count("4: an unserved task, not yet overdue, was tried on every UAV", task)
            if uav := self._server(task, self._patience_s):
                return 4, f"{task.id} is unserved though {uav} could serve it"
            if record.refusal.reason in (Reason.NO_UAV, Reason.TOO_HEAVY):  # These can go stale.
                return 2, self._falsehood(task, record.refusal.reason)
            return 4, ""
        if self._has_holder(task.id):
            if self._facts.troubles:
                self._count("4: a task had a holder once the fleet was well again", task)
            return 4, ""
        if self._in_doubt(parcel):
            self._count("4: a task was excused, as it may be aboard a UAV that is out", task)
            return 4, ""
        return 4, f"{task.id} is {state} with no holder"

    def _called_silent(self, detail: str) -> str:
        present = filter(self._facts.is_present, self._facts.memories)
        return next((uav for uav in present if f" {uav} is silent" in f" {detail}"), "")

    def _is_beyond_help(self, parcel: Parcel) -> bool:
        world, refusal = self._facts.world, parcel.record.refusal if parcel.record else None
        due_s = math.inf if world.policy.scenario.rules.late_delivery else parcel.task.due_s
        overdue = world.now_s > min(due_s, parcel.task.pickup_by_s)
        if parcel.record and parcel.record.refused:  # The sixth promise judges that.
            return True
        if refusal and refusal.reason is Reason.BLOCKED:
            return overdue or not self._falsehood(parcel.task, refusal.reason)
        return overdue or bool(refusal and refusal.reason is Reason.LOST)

    def _able(self, task: Task) -> list[str]:
        """In service, strong enough, and not kept out by UAVs that may be at work without them."""
        facts, policy = self._facts, self._facts.world.policy
        at_odds = policy.sky.shared or task.id not in policy.scripted
        if at_odds and any(facts.gone.isdisjoint(members) for members in facts.unheard()):
            return []
        return [uav for uav in facts.in_service() if facts.can_lift(uav, task)]

    def _has_holder(self, task: str) -> bool:
        return any(
            deed.task.id == task
            for uav, memory in self._facts.memories.items()
            if self._facts.is_present(uav)
            for deed in (*memory.held, *memory.cargo)
        )

    def _in_doubt(self, parcel: Parcel) -> bool:
        """It is stranded, a UAV that is gone has claimed it, or a whole roster is gone."""
        facts, present = self._facts, self._facts.is_present
        if parcel.lifted_by and not parcel.delivered:
            return True
        holders = set(parcel.record.holders if parcel.record else ())
        unwitnessed = any(parcel.task.urgent or holders & set(uavs) for uavs in facts.unheard())
        return unwitnessed or not all(map(present, parcel.claimed_by))

    def _falsehood(self, task: Task, reason: Reason) -> str:
        facts = self._facts
        able = self._able(task)
        others = [
            d.task for memory in facts.memories.values() for d in (*memory.held, *memory.cargo)
        ]
        given = f"{task.id} is `{reason}`, but"
        if reason in (Reason.NO_UAV, Reason.TOO_HEAVY) and len(able) >= task.carriers:
            return f"{given} {able[0]} is in service and can lift it"
        promised = any(each.record and each.record.answers for each in facts.parcels.values())
        due = promised or any(each.due_s < math.inf for each in (task, *others))
        if reason is Reason.DEADLINE and not due:
            return f"{given} no task is due at any time"
        if reason is Reason.BLOCKED and not any(map(facts.is_stuck, facts.memories)):
            return f"{given} every UAV on the field can be asked to move"
        strong = any(facts.can_lift(uav, task) for uav in facts.in_service())
        if reason in (Reason.DEADLINE, Reason.BATTERY, Reason.DISPLACED) and not strong:
            return f"{given} no UAV in service can lift it"
        return ""

    def _server(self, task: Task, margin_s: float) -> str:
        """A UAV that could add the task to all that it holds, even `margin_s` from now."""
        facts, world = self._facts, self._facts.world
        if task.carriers > 1 or world.policy.refuse(task):
            return ""
        for uav in self._able(task):
            memory, own = facts.memories[uav], world.uavs[uav]
            start = self._next_free(memory)
            start = replace(start, time_s=max(start.time_s, world.now_s) + margin_s)
            # For a while after a status has gone unanswered, a UAV keeps time in hand for repeats.
            busy = self._busy(uav, margin_s)
            terms = Terms(home=own.ends_at, busy=busy, hold_up_s=self._every_s / 2)
            rest = without(memory.route, {task.id})  # It may hold the task as it was.
            route = [s for s in rest if s.task or s.station or s.until_s > world.now_s]
            plan = self._router(own.type, memory).insert(start, route, task, terms)
            if not isinstance(plan, Refusal) and self._is_clear(uav, plan.legs):
                return uav
        return ""

    def _is_clear(self, uav: str, legs: Sequence[Leg]) -> bool:
        """Of all that others have booked or reserved, even if it flew well before its time."""
        sky, memories = self._facts.world.policy.sky, self._facts.memories
        others = [b for m in memories.values() if m.holding for b in m.holding.bookings]
        flyer = flyer_of(sky.scenario, self._facts.world.uavs[uav])
        leeway = replace(flyer.leeway, early_s=2 * self._patience_s, late_s=self._patience_s)
        flights = (leg for leg in legs if leg.path)
        booked = (b for leg in flights for b in sky.book(replace(flyer, leeway=leeway), leg))
        return not any(sky.conflicts(each, others) for each in booked)

    def _busy(self, uav: str, margin_s: float) -> tuple[Busy, ...]:
        """A UAV need count on no charger before the last time for which one is booked there."""
        facts = self._facts
        closed = facts.world.policy.closed(facts.closed_stations)
        ends_s = dict[str, float]()
        for name, memory in facts.memories.items():
            for each in memory.holding.bookings if memory.holding and name != uav else ():
                if each.station and each.station not in closed:
                    ends_s[each.station] = max(
                        ends_s.get(each.station, 0.0), each.until_s + margin_s
                    )
        shut = (Busy(station, -math.inf, math.inf) for station in closed)
        return (*shut, *(Busy(station, 0.0, end_s) for station, end_s in ends_s.items()))

    def _next_free(self, memory: Memory) -> Start:
        if (leg := memory.leg) is None:
            return memory.rest
        if leg.station:
            return replace(memory.rest, free_since_s=self._facts.world.now_s)
        unloading_for = self._facts.world.policy.scenario.energy.unloading_for
        free_s = leg.end_s + max(
            (unloading_for(s.task) for s in memory.dropping if s.task), default=0
        )
        return Start(leg.path[-1], free_s, leg.battery_j, free_s)

    def _router(self, kind: UavType, memory: Memory) -> Router:
        world, closures = self._facts.world, memory.roster.closures if memory.roster else ()
        airspace = in_time(world.policy.scenario, world.airspace, closures, world.now_s)
        if (key := (kind, memory.condition, airspace)) not in self._routers:
            self._routers[key] = Router(world.policy.scenario, kind, airspace, memory.condition)
        return self._routers[key]

    def _count(self, trial: str, task: Task) -> None:
        """Once for each task and spell of health."""
        if (key := (trial, task.id, self._facts.troubles)) not in self._counted:
            self._counted.add(key)
            self._facts.trials[trial] += 1

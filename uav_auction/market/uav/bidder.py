"""Answering announcements and awards."""

import math
from dataclasses import replace
from numbers import Real
from typing import NamedTuple

from uav_auction.market.deeds import is_void
from uav_auction.market.effects import Outbox
from uav_auction.market.messages import Ack, Announce, Award, Bid, Deed
from uav_auction.market.plans import Plan
from uav_auction.market.policy import Offer, Policy
from uav_auction.market.prices import surcharges
from uav_auction.market.round import says_nothing_of_the_task
from uav_auction.market.uav.commitments import Commitments
from uav_auction.market.uav.executor import Executor
from uav_auction.market.uav.leisure import Leisure
from uav_auction.market.uav.reserver import NO_WAY, Purpose, Reserver
from uav_auction.market.uav.timetable import Timetable
from uav_auction.model.errors import InputError
from uav_auction.model.leg import Start
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.route import without
from uav_auction.model.task import Task
from uav_auction.model.trading import Terms
from uav_auction.routing.rules import obstacle

_FOR_WANT_OF_TIME = (Reason.DEADLINE, Reason.PICKUP_BY, Reason.DUTY)
_FEW_STOPS = 12  # A longer route with no time in hand can seldom be cleared.
_REMEMBERED = 32  # urgent rounds, which run side by side


class Appraisal(NamedTuple):
    plan: Plan  # with the task
    before: Plan
    delivery_s: float
    terms: Terms

    @property
    def urgent_s(self) -> float:
        """Its drop-off, plus the delay to other urgent tasks."""
        plans = (zip(p.tasks, p.delivery_s, strict=True) for p in (self.plan, self.before))
        after_s, before_s = (sum(at_s for task, at_s in each if task.urgent) for each in plans)
        return max(after_s - before_s, self.delivery_s)


class Bidder:
    def __init__(
        self,
        own: Commitments,
        timetable: Timetable,
        reserver: Reserver,
        leisure: Leisure,
        executor: Executor,
        policy: Policy,
        out: Outbox,
    ) -> None:
        self._own = own
        self._timetable = timetable
        self._reserver = reserver
        self._leisure = leisure
        self._executor = executor
        self._policy = policy.for_one_uav()
        self._out = out
        self._skills = own.uav.all_skills
        self._last_bids: dict[str, Bid] = {}
        self._urgent_bids: dict[str, int] = {}  # after how many wins
        self._appraised: tuple[object, Appraisal | Refusal] | None = None
        self._urgent_wins = 0
        self._late: Deed | None = None  # that traffic leaves no way to deliver in time

    def on_announce(self, now_s: float, auctioneer: str, announce: Announce) -> None:
        bid = self._last_bids.get(auctioneer)
        if bid is None or bid.round != announce.round or says_nothing_of_the_task(bid.refusal):
            if self._is_undecided(announce.task):
                return
            bid = self._last_bids[auctioneer] = self._bid(now_s, announce)
        self._out.send((auctioneer,), bid)

    def on_award(self, now_s: float, auctioneer: str, award: Award) -> bool:
        """False while it waits for the reservations that the task needs."""
        own, deed = self._own, award.deed
        held_up_s = 0.0
        if (answer := own.answer_to(award)) is None:
            # The coordinator is about to hear of the other claim, and then recalls this deed.
            if (not deed.unvetted and self._is_contested(deed)) or self._is_undecided(deed.task):
                return True
            found, refusal = self._reprice(now_s, award), None
            if isinstance(found, Refusal):
                refusal = found
            elif (secured := self._secure(now_s, deed, found)) is None:
                return False
            elif not secured:
                refusal, held_up_s = self._no_way(now_s, deed.task, found)
            answer = own.answer(deed, award.round, refusal=refusal)
        expected = self._timetable.expected(now_s) if deed in own.memory.held else ()
        times = next((each for each in expected if each.task == deed.task.id), None)
        self._out.send((auctioneer,), Ack(award.round, deed.id, answer.refusal, times, held_up_s))
        return True

    def _is_undecided(self, task: Task) -> bool:
        """It has yet to hear the end of a deal, or of an older deed. It will be asked again."""
        memory = self._own.memory
        in_hand = (deed.task.id for deed in (*memory.held, *memory.cargo))
        return memory.deal is not None or (task.id in in_hand and self._own.in_service)

    def _is_contested(self, deed: Deed) -> bool:
        """An operator has given one id to the coordinator and the UAVs, and the twin is claimed."""
        claimed = (claim.deed for claim in self._own.memory.claims)
        return any(d.task.id == deed.task.id and d.unvetted != deed.unvetted for d in claimed)

    def _bid(self, now_s: float, announce: Announce) -> Bid:
        task, own = announce.task, self._own
        if refusal := self._unfit_for(task):
            return Bid(announce.round, refusal=refusal, hopeless=own.in_service)
        # Asked when it would like to fly its share of a team's task, it prices that as a parcel.
        canvass = task.carriers > 1 and not announce.pinned
        if canvass:
            task = replace(task, payload_kg=task.share_kg, carriers=1)
        found = self._appraise(now_s, task, announce.promised_s)
        if isinstance(found, Refusal):
            hopeless = found.reason not in _FOR_WANT_OF_TIME and self._is_beyond(now_s, task)
            return Bid(announce.round, refusal=found, hopeless=hopeless)
        plan, before, delivery_s, terms = found
        added_j, late = plan.energy_j - before.energy_j, delivery_s > task.due_s + 1e-6
        if announce.soonest:
            self._urgent_bids[announce.round] = self._urgent_wins
            if len(self._urgent_bids) > _REMEMBERED:
                del self._urgent_bids[next(iter(self._urgent_bids))]
            return Bid(announce.round, found.urgent_s, added_j, delivery_s=delivery_s, late=late)
        workload = own.memory.finished + len(own.memory.cargo) + len(own.memory.held)
        start, policy = self._timetable.start(now_s), self._policy
        low_j = added_j * policy.markup(start.battery_j / own.uav.type.battery_j, terms)
        future_j = plan.cost_j - before.cost_j - added_j + low_j
        offer = Offer(
            *(task, added_j, delivery_s, plan.end_s, workload, announce.makespan_s, future_j),
            *(now_s, own.uav, start.at, start.battery_j, before.route),
        )
        if (price := self._price(offer)) == math.inf:
            return Bid(announce.round, refusal=Refusal(Reason.METHOD, "its bid rule declines it"))
        lift_s = math.inf
        if canvass:
            lift_s = next(leg.start_s for leg in plan.legs if task.id in leg.tasks)
        goals, load = self._policy.settings.options.goals, (workload, announce.makespan_s)
        named = not (policy.has_own_price or (policy.trades and policy.settings.unwatched))
        parts = surcharges(task, plan, before, terms, goals, load, low_j) if named else ()
        narrow = self._is_narrow(now_s, terms)
        return Bid(
            announce.round,
            price,
            added_j,
            lift_s,
            delivery_s,
            late=late,
            surcharges=parts,
            narrow=narrow,
        )

    def _is_narrow(self, now_s: float, terms: Terms) -> bool:
        return terms.margin_j < self._timetable.terms(now_s).margin_j

    def _price(self, offer: Offer) -> float:
        price: object = self._policy.price(offer)
        if not (isinstance(price, Real) and float(price) > -math.inf):
            raise InputError(
                f"the bid rule {self._policy.settings.strategy} priced {offer.task.id} for "
                f"{offer.uav.id} at {price!r}; a price is a number, or math.inf to decline"
            )
        return float(price)

    def _appraise(self, now_s: float, task: Task, promised_s: float) -> Appraisal | Refusal:
        """A task is asked about at its award again, and whenever another UAV has declined it."""
        timetable, memory = self._timetable, self._own.memory
        state = memory.route, memory.claimed, timetable.routing, timetable.outlook
        asked = task, promised_s, timetable.start(now_s), timetable.terms(now_s), state
        if self._appraised is None or asked != self._appraised[0]:
            self._appraised = asked, self._insert(now_s, task, promised_s)
        return self._appraised[1]

    def _insert(self, now_s: float, task: Task, promised_s: float) -> Appraisal | Refusal:
        """At its cheapest places in the route, with all that it likes to have in hand."""
        timetable, policy = self._timetable, self._policy
        start, terms, routing = timetable.start(now_s), timetable.terms(now_s), timetable.routing
        before, used, *_ = timetable.priced(now_s)
        terms = policy.crowded(terms, timetable.outlook)
        if policy.rushes(task) and not policy.promises:  # It displaces all that it may.
            free = {deed.task.id for deed in self._own.open_deeds if not deed.task.urgent}
            fewer = routing.schedule(start, without(before.route, free), used)
            before = before if isinstance(fewer, Refusal) else fewer
        if used.limping:
            terms = replace(terms, limping=True)
        by_s = promised_s if promised_s < math.inf else None
        plan = routing.insert(start, before.route, task, terms, by_s=by_s)
        # A promise that has lost its UAV is better kept narrowly than broken for certain.
        least_s = (timetable.least_hold_up_s(now_s) + timetable.outlook.hold_up_s) * (by_s is None)
        clears = policy.reserves and len(before.route) <= _FEW_STOPS
        if isinstance(plan, Refusal) and terms.hold_up_s > least_s and (clears or by_s):
            terms = replace(terms, margin_j=0.0, hold_up_s=least_s)
            plan = routing.insert(start, before.route, task, terms, by_s=by_s)
        if isinstance(plan, Refusal):
            return plan
        return Appraisal(plan, before, plan.delivery_s[plan.tasks.index(task)], terms)

    def _is_beyond(self, now_s: float, task: Task) -> bool:
        """Not even with nothing else to do: from here, or fully charged from a near station."""
        own, timetable = self._own, self._timetable
        full_j = own.memory.condition.max_charge * own.uav.type.battery_j
        places = (each.at for each in self._policy.scenario.stations)
        nearest = sorted(places, key=lambda at: math.dist(at, task.pickup))[:2]
        starts = [*(Start(at, now_s, full_j) for at in nearest), timetable.start(now_s)]
        terms = replace(timetable.terms(now_s), busy=(), hold_up_s=0.0, margin_j=0.0)
        return all(
            isinstance(timetable.routing.insert(s, (), task, terms), Refusal) for s in starts
        )

    def _reprice(self, now_s: float, award: Award) -> Appraisal | Refusal:
        """Things may have changed since the bid."""
        own, deed = self._own, award.deed
        if own.memory.roster and is_void(deed, own.uav.id, own.memory.roster):
            return Refusal(Reason.NO_UAV, "the award had been recalled")
        if deed.unvetted and (own.has_had(deed) or self._is_contested(deed)):
            return Refusal(Reason.MALFORMED, "the coordinator has sold a task of this id")
        found = self._unfit_for(deed.task) or self._appraise(now_s, deed.task, deed.promised_s)
        outdated = self._urgent_bids.get(award.round, self._urgent_wins) != self._urgent_wins
        if outdated and isinstance(found, Appraisal) and found.urgent_s > award.runner_up_s:
            return Refusal(Reason.NO_UAV, "it has since won another urgent task")
        return found

    def _secure(self, now_s: float, deed: Deed, found: Appraisal) -> bool | None:
        """It takes the task once its legs are reserved. None while it is asking."""
        task, policy, (plan, _, _, terms) = deed.task, self._policy, found
        live = policy.rushes(task) or (policy.live and task.announce_s)
        if not (live or policy.settings.plan_only):
            self._leisure.join_sale(now_s)
        if deed == self._late:
            route = tuple(replace(s, by_s=math.inf) if s.task == task else s for s in plan.route)
            later = self._timetable.routing.schedule(plan.start, route, terms)
            plan = plan if isinstance(later, Refusal) else later
        promised = deed.promised_s < math.inf
        # Otherwise the broker has the last try, which it makes only with time in hand.
        purpose = Purpose(insists=promised or self._is_narrow(now_s, terms))
        if secured := self._reserver.secure(now_s, plan, terms, purpose):
            self._take(now_s, deed, plan)
        may_be_late = policy.scenario.rules.late_delivery and not promised
        if secured is False and may_be_late and deed != self._late:
            self._late = deed
            return self._secure(now_s, deed, found)
        return secured

    def _no_way(self, now_s: float, task: Task, found: Appraisal) -> tuple[Refusal, float]:
        """With the time that it lacks, and the longest that traffic would hold up a flight."""
        plan, before, _, terms = found
        by_s = next(stop.by_s for stop in reversed(plan.route) if stop.task == task)
        undue, late_s, held_up_s = replace(task, due_s=math.inf), math.inf, 0.0
        later = self._timetable.routing.insert(plan.start, before.route, undue, terms)
        if not isinstance(later, Refusal) and (legs := self._reserver.trial(now_s, later, terms)):
            late_s = legs.delivery_s[legs.tasks.index(undue)] + terms.hold_up_s - by_s
            held_up_s = max(step.held_up_s for step in legs.steps)
        dated = any(stop.by_s < math.inf for stop in plan.route)
        reason = Reason.DEADLINE if dated else Reason.TRAFFIC
        return Refusal(reason, NO_WAY, max(late_s, 1.0)), held_up_s

    def _take(self, now_s: float, deed: Deed, plan: Plan) -> None:
        own, policy, urgent = self._own, self._policy, self._policy.rushes(deed.task)
        self._urgent_wins += urgent
        own.take((deed,), plan.route)
        self._executor.settle(now_s, deed.task if urgent and not policy.promises else None)

    def _unfit_for(self, task: Task) -> Refusal | None:
        own = self._own
        if not own.in_service:
            return Refusal(Reason.NO_UAV, f"it is out of service: {own.fault or 'withdrawn'}")
        if task.carriers > 1 and own.uav.vehicle != "kinematic":
            return Refusal(Reason.UNSUPPORTED, f"a {own.uav.vehicle} vehicle cannot share a lift")
        return obstacle(own.uav.type, self._skills, task) or self._policy.refuse(task)

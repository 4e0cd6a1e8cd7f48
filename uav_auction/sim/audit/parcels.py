"""Promises 1 to 3, which hold after every step, however ill the fleet is."""

from uav_auction.market import events as ev
from uav_auction.market import messages as m
from uav_auction.market.lifecycle import UNHELD, State
from uav_auction.market.records import TaskRecord
from uav_auction.model.faults import COORDINATOR
from uav_auction.model.leg import Leg
from uav_auction.model.refusal import Reason
from uav_auction.model.result import Result
from uav_auction.runtime.host import Step
from uav_auction.sim.audit.facts import Facts

_SLACK = 1e-6
_NOT_THE_UAVS_SAY = (Reason.OUTSIDE_MAP, Reason.MALFORMED, Reason.BLOCKED, Reason.LOST)


class Parcels:
    """Sees each step before the facts have its outcome."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._require = facts.require
        self._rounds: dict[str, str] = {}
        self._deals: dict[str, bool] = {}

    def on_step(self, step: Step) -> None:
        if isinstance(step.event, ev.Submitted) and step.node == COORDINATOR:
            self._on_orders(step, step.event)
        if isinstance(step.event, ev.Started) and step.node == COORDINATOR:
            self._on_restart(step)
        if isinstance(step.event, m.Packet) and isinstance(step.event.body, m.Settlement):
            self._on_settlement(step.node, step.event.body)
        for packet in step.packets:
            self._on_message(step.node, packet.body)
        for leg in step.begun:
            aboard = (
                {deed.task.id for deed in self._facts.memories[step.node].cargo}
                if leg.tasks
                else ()
            )
            for task in leg.tasks:
                if task not in aboard:
                    self._on_lift(step.node, leg, task)
        for record in step.records:
            if isinstance(record, TaskRecord):
                self._on_record(record)

    def finish(self, result: Result) -> None:
        facts = self._facts
        listed = {task.id for task in (*facts.world.policy.scenario.tasks, *result.added_tasks)}
        ended = listed & ({entry.task for entry in result.unserved} | result.delivered)
        for task, parcel in facts.parcels.items():
            if parcel.record or parcel.accepted_by in facts.world.hosts:
                self._require(2, task in ended, f"{task} has vanished")
        for task in result.delivered:
            self._require(2, facts.parcels[task].delivered, f"{task} is listed, but not delivered")

    def _on_orders(self, step: Step, orders: ev.Submitted) -> None:
        refused = {reply.subject for reply in step.replies if not reply.accepted}
        world = self._facts.world
        journals = [world.journals[node] for node in world.policy.scenario.coordinators]
        for task in orders.tasks:
            durable = task.id in refused or any(each.task(task.id) for each in journals)
            self._require(2, durable, f"{task.id} was accepted but not journalled")

    def _on_restart(self, step: Step) -> None:
        recovered = {each.task.id: each for each in step.recovered if isinstance(each, TaskRecord)}
        journal = self._facts.world.journals[step.host or step.node]
        for task, parcel in self._facts.parcels.items():
            if parcel.record:
                kept = recovered[task] == parcel.record if task in recovered else journal.task(task)
                self._require(2, kept, f"the coordinator starts without the last word on {task}")
        records = (parcel.record for parcel in self._facts.parcels.values())
        ended = (State.DELIVERED, State.CANCELLED, State.UNSERVED)
        count = sum(bool(record and record.state not in ended) for record in records)
        self._facts.trials["2: an open task outlived its coordinator"] += count

    def _on_message(self, sender: str, body: m.Message) -> None:
        parcels = self._facts.parcels
        if isinstance(body, m.Announce):
            task = self._rounds.setdefault(body.round, body.task.id)
            self._require(1, task == body.task.id, f"round {body.round} sells two tasks")
        elif isinstance(body, m.Bid):
            parcel = parcels[self._rounds[body.round]]
            too_late = parcel.record and parcel.record.refused
            if body.refusal or parcel.task.carriers > 1 or too_late:
                parcel.refused_by.add(sender)
        elif isinstance(body, m.Ack) and body.refusal:
            parcels[body.deed.task].refused_by.add(sender)

    def _on_settlement(self, uav: str, settlement: m.Settlement) -> None:
        deal = self._facts.memories[uav].deal
        if deal and deal.deal == settlement.deal:
            same = self._deals.setdefault(deal.deal, settlement.committed) == settlement.committed
            self._require(1, same, f"deal {deal.deal} was both struck and called off")

    def _on_lift(self, uav: str, leg: Leg, name: str) -> None:
        facts, parcel = self._facts, self._facts.parcels[name]
        task, lifted, record = parcel.task, parcel.lifted_by, parcel.record
        scenario, kind = facts.world.policy.scenario, facts.world.uavs[uav].type
        deed = f"{uav} sets off with {task.id}"
        self._require(
            1, uav not in lifted and len(lifted) < task.carriers, f"{deed}, as did {lifted}"
        )
        facts.trials["1: a parcel was lifted that another UAV had held"] += (
            len(parcel.held_by | {uav}) > task.carriers
        )
        facts.trials["1: a parcel was lifted that the coordinator had not cleared"] += not (
            record and record.state in (State.CLEARED, State.ABOARD)
        )
        written_off = record and record.state in (State.CANCELLED, State.UNSERVED)
        self._require(
            2, parcel.reordered_from_uavs or not written_off, f"{deed}, which was written off"
        )
        self._require(2, leg.path[0] == task.pickup, f"{deed} from another place than was ordered")
        floor = 0 if task.urgent and scenario.rules.urgent_uses_reserve else scenario.reserve
        flyable = (
            facts.can_lift(uav, task)
            and len(leg.tasks) <= kind.max_parcels
            and (scenario.rules.late_delivery or leg.end_s <= task.due_s + _SLACK)
            and leg.battery_j >= (floor - _SLACK) * kind.battery_j
        )
        self._require(3, flyable, f"{deed}, which it cannot deliver")
        tight = task.due_s - leg.end_s < 1 or leg.battery_j < (floor + 0.05) * kind.battery_j
        facts.trials["3: a parcel was lifted with under 1 s or 5 % of the battery to spare"] += (
            tight
        )

    def _on_record(self, record: TaskRecord) -> None:
        facts, task, state = self._facts, record.task.id, record.state
        parcel = facts.parcels[task]
        before = parcel.record.state if parcel.record else None
        ordered_again = parcel.ordered_from and before is State.CANCELLED
        if before in (State.DELIVERED, State.CANCELLED) and not ordered_again:
            self._require(2, state is before, f"{task} had already ended")
        if state is State.DELIVERED:
            self._require(2, parcel.delivered, f"{task} has not been delivered")
        if state in UNHELD and not parcel.reordered_from_uavs:
            lifted = parcel.lifted_by
            self._require(2, not lifted, f"{task} is {state}, but {lifted} took it")
        if state is State.CANCELLED:
            self._require(2, parcel.cancelled, f"{task} is cancelled, but nobody asked for that")
        if record.refusal and parcel.is_refused_by(record) and not parcel.located:
            able = {uav for uav in facts.confirmed if facts.can_lift(uav, record.task)}
            silent = sorted(able - parcel.refused_by)
            hushed = [uav for uav in silent if f"{uav} is " not in record.refusal.detail]
            moot = facts.world.policy.is_overdue(facts.world.now_s, record.task)
            unfounded = hushed and not moot and record.refusal.reason not in _NOT_THE_UAVS_SAY
            detail = f"{task} is unserved, with no word that {hushed} never refused it"
            self._require(2, not unfounded, detail)
            facts.trials["2: a task was given up while an able UAV was silent"] += bool(silent)

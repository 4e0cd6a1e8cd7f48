"""Promise 6: one answer in time, a no that is final, and a yes that only three things can break."""

import math

from uav_auction.market import events as ev
from uav_auction.market.lifecycle import State
from uav_auction.market.records import OrderEvent, TaskRecord
from uav_auction.model.faults import COORDINATOR
from uav_auction.model.refusal import Reason
from uav_auction.model.result import Answer, Result
from uav_auction.model.task import Task
from uav_auction.runtime.host import Step
from uav_auction.sim.audit.facts import Facts

_ANSWER_S = 15.0


class Answers:
    """Sees each step before the facts have its outcome."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._asked_s: dict[str, float] = {}  # when an operator last gave the order in a new form
        self._amendments: dict[str, Task] = {}  # that have had no reply
        self._events = 0

    def on_step(self, step: Step) -> None:
        facts = self._facts
        for task in (task for leg in step.begun for task in leg.tasks):
            parcel = facts.parcels[task]
            refused = parcel.record and parcel.record.refused and not parcel.reordered_from_uavs
            facts.require(6, not refused, f"{step.node} sets off with {task}, which was refused")
        self._on_orders(step)
        for event in (each for each in step.records if isinstance(each, OrderEvent)):
            self._events += 1
            numbered = f"event {self._events} of the orders has the number {event.number}"
            facts.require(6, event.number == self._events, numbered)
        latest = {r.task.id: r for r in step.records if isinstance(r, TaskRecord)}
        for task, record in latest.items():
            before = facts.parcels[task].record
            if len(record.answers) > len(before.answers if before else ()):
                self._on_answer(record, record.answers[-1])
            was_broken = before and before.answers and before.answers[-1].broken
            if record.answered and record.answers[-1].broken and not was_broken:
                self._on_break(record)
        for reply in step.replies if step.node == COORDINATOR else ():
            own = isinstance(step.event, ev.Submitted | ev.Cancelled | ev.Located | ev.Amended)
            if not own and (wanted := self._amendments.pop(reply.subject, None)):
                after = latest.get(wanted.id) or facts.parcels[wanted.id].record
                self._on_verdict(wanted, after, accepted=reply.accepted)

    def finish(self, result: Result) -> None:
        facts = self._facts
        if not (facts.world.policy.promises and facts.world.coordinator):
            return
        for task in self._amendments:
            facts.require(6, False, f"the amendment of {task} has had no reply")
        for task, parcel in facts.parcels.items():
            record = parcel.record
            if record and not (record.answered or record.awaited or parcel.cancelled):
                unheard = any(not facts.is_present(uav) for uav in record.holders)
                facts.require(6, unheard or facts.unheard(), f"{task} has had no answer")
        for answer in result.broken_promises:
            record = facts.parcels[answer.task].record
            doubtful = record and record.holders and record.state is not State.DELIVERED
            said = answer.broken or doubtful or not (record and record.answered)
            facts.require(6, said, f"the promise for {answer.task} is broken, and nobody says so")

    def _on_orders(self, step: Step) -> None:
        parcels, event = self._facts.parcels, step.event
        if isinstance(event, ev.Started) and step.node == COORDINATOR:
            self._amendments.clear()
        elif isinstance(event, ev.Amended):
            if not step.replies:
                self._amendments[event.task.id] = event.task
            if not step.replies or step.replies[0].accepted:
                self._asked_s[event.task.id] = step.time_s
        elif isinstance(event, ev.Submitted) and event.by_operator:
            for reply in step.replies:
                record = parcels[reply.subject].record if reply.subject in parcels else None
                standing = record and record.promised_s < math.inf and not record.cancelling
                if reply.accepted and not (standing and step.node == COORDINATOR):
                    self._asked_s[reply.subject] = step.time_s

    def _on_answer(self, record: TaskRecord, answer: Answer) -> None:
        facts, task = self._facts, record.task
        parcel, asked_s = facts.parcels[task.id], self._asked_s.pop(task.id, None)
        again = len(record.answers) > 1 and asked_s is None and not parcel.reordered_from_uavs
        facts.require(6, not again, f"{task.id} is answered twice")
        if answer.promised_s is not None:
            facts.require(6, parcel.held_by, f"{task.id} is promised, but no UAV has journalled it")
            facts.require(6, answer.promised_s < math.inf, f"{task.id} is promised for no time")
        if facts.healthy_for_s == math.inf and not facts.ever_grounded:
            facts.trials["6: an answer was timed on a sound link"] += 1
            waited_s = answer.time_s - max(task.announce_s, asked_s or 0.0)
            late = f"{task.id} waited {waited_s:.0f} s for its answer"
            together = len(facts.parcels) * (not task.announce_s)  # They are sold one by one.
            sales_s = together * facts.world.policy.settings.timing.report_s * 2
            facts.require(6, waited_s <= _ANSWER_S + sales_s, late)

    def _on_break(self, record: TaskRecord) -> None:
        facts, task = self._facts, record.task
        cause = f"the promise for {task.id} is broken for nothing: {record.answers[-1].broken}"
        if record.refusal and record.refusal.reason is Reason.DISPLACED:
            facts.trials["6: a promise was broken for a higher level"] += 1
            facts.require(6, task.id in facts.outranked, cause)
        else:
            facts.trials["6: a promise was broken by a fault or a command"] += 1
            facts.require(6, facts.disturbed, cause)

    def _on_verdict(self, wanted: Task, record: TaskRecord | None, *, accepted: bool) -> None:
        facts = self._facts
        assert record is not None
        facts.trials[f"6: an amendment to a promise was {'made' if accepted else 'refused'}"] += 1
        stands = (record.task.dropoff, record.task.due_s) == (wanted.dropoff, wanted.due_s)
        if accepted:
            promised = stands and record.promised_s < math.inf
            facts.require(6, promised, f"{wanted.id} is said to be amended, but is not promised so")
        else:
            before = facts.parcels[wanted.id].task
            facts.require(6, record.task == before, f"a refused amendment has changed {wanted.id}")

"""The sixth promise: each order gets one answer, and the fleet says at once if a yes is broken."""

import math
from dataclasses import replace

from uav_auction.market.coordinator.fleet import Fleet
from uav_auction.market.coordinator.ledger import Ledger
from uav_auction.market.coordinator.outcome import why_not_delivered
from uav_auction.market.effects import Outbox, Warn
from uav_auction.market.events import Whereabouts
from uav_auction.market.lifecycle import State, Trigger
from uav_auction.market.messages import Ack, Expected, Status
from uav_auction.market.policy import Policy, promise_for
from uav_auction.market.records import TaskRecord
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.result import LATE_S, Answer
from uav_auction.model.task import Task

_LIFTABLE = (State.CLEARED, State.ABOARD)
_REORDER_S = 60.0  # A due time that a no offers leaves this long to order again.


class Answers:
    def __init__(self, ledger: Ledger, fleet: Fleet, policy: Policy, out: Outbox) -> None:
        self.wake_s = math.inf
        self._ledger = ledger
        self._fleet = fleet
        self._policy = policy
        self._out = out
        self._expected: dict[str, Expected] = {}  # as its holder last said, for each open task
        self._changed = dict.fromkeys(ledger.records)  # tasks that may need a word
        self._troubles: dict[str, str] = {}  # why a promised task last lost its holder
        self._opening_s = policy.settings.timing.hold_s  # Orders of time 0 wait no longer.
        ledger.watchers.append(self._on_change)

    def on_ack(self, uav: str, ack: Ack) -> None:
        record = self._ledger.current(ack.deed)
        if ack.expected and record and uav in record.holders:
            self._note(ack.expected)

    def on_status(self, uav: str, status: Status) -> None:
        records = self._ledger.records
        in_hand = {*status.cargo, *(d.task.id for d in status.held if self._ledger.current(d.id))}
        for each in status.expected:
            if each.task in in_hand and each.task in records and uav in records[each.task].holders:
                self._note(each)
        for flown in status.flown:
            for task in flown.dropped:
                if task in records and uav in records[task].arrived:
                    self._note(Expected(task, flown.leg.end_s, math.inf))
        if status.fault:
            self.review(uav)

    def review(self, uav: str) -> None:
        """It has fallen silent, or cannot fly."""
        self._changed |= dict.fromkeys(record.task.id for record in self._ledger.held_by(uav))

    def advance(self, now_s: float, *, selling: bool) -> None:
        if not self._policy.promises:
            for notes in (self._changed, self._expected, self._troubles):
                notes.clear()
            return
        if now_s >= self.wake_s:
            self.wake_s = math.inf
            self._changed |= dict.fromkeys(self._ledger.records)
        opening = self._is_opening(now_s, selling=selling)
        for task in list(self._changed):
            record = self._ledger.records.get(task)
            waits = record and not (record.answered or record.task.announce_s)
            if record and opening and waits and record.state is not State.DELIVERED:
                continue
            if record is None or self._settle(now_s, record, selling=selling):
                del self._changed[task]

    def _is_opening(self, now_s: float, *, selling: bool) -> bool:
        """The orders of time 0 are being traded, or a UAV has yet to bind itself to its times."""
        if not selling:
            self._opening_s = min(self._opening_s, now_s + self._policy.settings.timing.round_s)
        if now_s >= self._opening_s:
            return False
        held = self._ledger.in_state(State.AWARDED, State.HELD)
        if selling or any(
            not (r.answered or r.task.announce_s or self._yes(now_s, r)) for r in held
        ):
            self.wake_s = min(self.wake_s, self._opening_s)
            return True
        return False

    def _note(self, expected: Expected) -> None:
        if self._expected.get(expected.task) != expected:
            self._expected[expected.task] = expected
            self._changed[expected.task] = None

    def _on_change(self, before: State | None, record: TaskRecord) -> None:
        task, state = record.task.id, record.state
        self._changed[task] = None
        if state is before:
            return
        if state is State.RECALLED:
            self._troubles[task] = self._why_recalled(record)
        elif state is State.QUEUED and record.located:
            self._troubles.setdefault(task, "it was stranded")
        elif state is State.QUEUED and before is not State.UNSERVED and record.refusal:
            self._troubles.setdefault(task, f"its UAV gave it back ({record.refusal.detail})")
        elif state is State.HELD:
            self._troubles.pop(task, None)
        if state is State.AWARDED or not record.holders:
            self._expected.pop(task, None)

    def _why_recalled(self, record: TaskRecord) -> str:
        for uav in record.holders:
            if uav not in self._fleet.in_contact:
                return f"{uav} fell silent"
            if self._fleet.members[uav].record.withdrawn:
                return f"an operator withdrew {uav}"
        return f"{' or '.join(record.holders)} could not go on with it"

    def _settle(self, now_s: float, record: TaskRecord, *, selling: bool) -> bool:
        """Says what there is to say. False if that must wait for the broker."""
        task, state = record.task, record.state
        if state is State.UNSERVED and selling and not record.hopeless:
            return record.given_up  # Nothing is left to say.
        if state is State.CANCELLED or record.cancelling:
            pass
        elif now_s < task.announce_s:
            self.wake_s = min(self.wake_s, task.announce_s)
        elif record.promised_s < math.inf:
            self._watch(now_s, record)
        elif record.answered:
            self._forgive(record)
        elif state is State.UNSERVED and record.refusal:
            self._refuse(now_s, record, record.refusal)
        elif answer := self._yes(now_s, record):
            self._ledger.answer(answer)
            self._watch(now_s, self._ledger.records[task.id])
        if state in (State.DELIVERED, State.CANCELLED, State.UNSERVED):
            self._expected.pop(task.id, None)
            self._troubles.pop(task.id, None)
        return self._ledger.records[task.id].state is state

    def _yes(self, now_s: float, record: TaskRecord) -> Answer | None:
        """Once its holder has journalled it, and can no longer put it off."""
        task, expected = record.task, self._expected.get(record.task.id)
        if expected is None or record.state not in (State.HELD, *_LIFTABLE, State.DELIVERED):
            return None
        unsettled = expected.by_s == math.inf or record.amended
        if unsettled and record.state in (State.HELD, State.CLEARED):
            return None
        # A team's time is the very instant of its landing, and a dated order's may be before due.
        bound = task.carriers == 1 and expected.by_s < math.inf
        if bound and not expected.by_s <= task.due_s < math.inf:
            return Answer(task.id, now_s, expected.by_s, expected.delivery_s)
        promised_s = promise_for(task, expected.delivery_s)
        if not self._policy.scenario.rules.late_delivery:  # It may have been held up, unheard.
            promised_s = min(promised_s, task.due_s)
        return Answer(task.id, now_s, promised_s, expected.delivery_s)

    def _refuse(self, now_s: float, record: TaskRecord, refusal: Refusal) -> None:
        task = record.task
        if record.awaited and not self._policy.is_overdue(now_s, task):
            return self._wake_after(now_s, min(task.due_s, task.pickup_by_s))
        refusal = refusal if record.awaited else with_offer(task, refusal)
        return self._ledger.answer(Answer(task.id, now_s, None), refusal=refusal)

    def _watch(self, now_s: float, record: TaskRecord) -> None:
        promised_s, task, fleet = record.promised_s, record.task, self._fleet
        expected, holders = self._expected.get(task.id), ", ".join(record.holders)
        silent = ", ".join(uav for uav in record.holders if uav not in fleet.in_contact)
        trouble = self._troubles.get(task.id, "it lost its UAV")
        if expected and expected.delivery_s > promised_s + LATE_S:
            self._break(record, f"{holders} was held up until {expected.delivery_s:,.0f} s")
        elif record.state is State.DELIVERED:
            if record.located == Whereabouts.DELIVERED and record.located_s > promised_s:
                self._break(record, "it was stranded, and an operator located it only after that")
        elif record.state is State.UNSERVED and (refusal := record.refusal):
            if refusal.reason in (Reason.DISPLACED, Reason.LOST):
                self._break(record, refusal.detail.partition("; ")[0])
            else:
                self._break(record, f"{trouble}, and no UAV in service can deliver it in time")
            if refusal.reason is not Reason.LOST:  # It may still go, though later.
                self._ledger.fire(task.id, Trigger.REOFFER)
        elif silent or record.state not in (State.HELD, *_LIFTABLE):
            if now_s > promised_s:
                trouble = f"{silent} fell silent" if silent else trouble
                self._break(record, f"{trouble}, and no drop-off was reported in time")
            self._wake_after(now_s, promised_s)
        elif record.state in _LIFTABLE:
            members = {uav: fleet.members[uav].record for uav in record.holders}
            if (why := why_not_delivered(record, members, fleet.roster)).reason is Reason.ABOARD:
                self._break(record, why.detail)

    def _forgive(self, record: TaskRecord) -> None:
        """A parcel that was given up for late may be in time after all."""
        last, expected = record.answers[-1], self._expected.get(record.task.id)
        landed = record.state is State.DELIVERED and record.located != Whereabouts.DELIVERED
        landed_s = expected.delivery_s if expected and landed else math.inf
        alone = record.task.carriers == 1  # One carrier's word does not clear the others.
        if last.broken and alone and landed_s <= (last.promised_s or 0.0) + LATE_S:
            self._amend_last(record, broken="")

    def _wake_after(self, now_s: float, time_s: float) -> None:
        if now_s <= time_s:
            self.wake_s = min(self.wake_s, time_s + self._policy.settings.timing.report_s)

    def _break(self, record: TaskRecord, cause: str) -> None:
        self._out.add(Warn(f"the promise for {record.task.id} is broken: {cause}"))
        self._amend_last(record, broken=cause)

    def _amend_last(self, record: TaskRecord, *, broken: str) -> None:
        *earlier, last = record.answers
        self._ledger.revise(record.task.id, answers=(*earlier, replace(last, broken=broken)))


def with_offer(task: Task, refusal: Refusal) -> Refusal:
    """Where time is the obstacle, the due time plus the `miss` could be promised now."""
    if refusal.reason is not Reason.DEADLINE or task.due_s + refusal.miss == math.inf:
        return refusal
    due_s = math.ceil(task.due_s + refusal.miss + _REORDER_S)
    detail = f"{refusal.detail}; a due time of {due_s:,} s could be promised now"
    return Refusal(Reason.DEADLINE, detail, due_s - task.due_s)

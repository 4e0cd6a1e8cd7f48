"""An operator's commands, and the scenario's orders. A reply goes out once the journal has it."""

import math
from dataclasses import fields, replace

from uav_auction.airspace.airspace import Airspace
from uav_auction.market import events as ev
from uav_auction.market.coordinator.amendments import Amendments
from uav_auction.market.coordinator.custody import Custody
from uav_auction.market.coordinator.fleet import Fleet
from uav_auction.market.coordinator.ledger import Ledger
from uav_auction.market.deeds import MANDATE, auctioneer_of
from uav_auction.market.effects import Outbox, Reply, Warn
from uav_auction.market.lifecycle import UNHELD, State, Trigger
from uav_auction.market.messages import Deed
from uav_auction.market.policy import Policy
from uav_auction.market.records import TaskRecord
from uav_auction.market.validation import refuse_order
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.task import Task


class Orders:
    def __init__(
        self,
        ledger: Ledger,
        fleet: Fleet,
        custody: Custody,
        amendments: Amendments,
        policy: Policy,
        airspace: Airspace,
        out: Outbox,
    ) -> None:
        self._ledger = ledger
        self._fleet = fleet
        self._custody = custody
        self._amendments = amendments
        self._policy = policy
        self._airspace = airspace
        self._out = out

    def announce(self, now_s: float, task: Task) -> None:
        """A scenario's task, which comes again after every restart."""
        known = self._ledger.get(task.id)
        if known is None:
            if refusal := refuse_order(task, self._airspace):
                self._ledger.add(TaskRecord(task, State.UNSERVED, refusal=refusal, hopeless=True))
            else:
                self._enter(now_s, task)
        elif (before := known.scripted or known.task) != task:
            reply = self._change(known, task)
            self._ledger.revise(task.id, scripted=task)
            text = f"the scenario has changed {task.id}'s {_differences(before, task)}"
            self._out.add(Warn(f"{text}: {reply.detail}"))

    def submit(self, now_s: float, order: Task, *, once: bool = False) -> Reply:
        known, scripted = self._ledger.get(order.id), self._policy.scripted.get(order.id)
        if known and (once or not self._is_closed(known)):
            if not _differences(known.amended or known.task, order):
                return Reply(order.id, True, f"already known, and {known.state}")
            advice = "" if known.state in (State.ABOARD, State.DELIVERED) else "; amend changes it"
            return Reply(order.id, False, f"another task has this id{advice}")
        if not known and scripted and scripted != order:
            return Reply(order.id, False, "a task in the scenario has this id")
        if refusal := refuse_order(order, self._airspace):
            return Reply(order.id, False, f"{refusal.reason}: {refusal.detail}")
        # Its wait counts from now.
        task = (
            order if order == scripted else replace(order, announce_s=max(order.announce_s, now_s))
        )
        return self._change(known, task, revive=True) if known else self._enter(now_s, task)

    def amend(self, now_s: float, task: Task) -> Reply | None:
        """Where a promise stands, the reply comes once the new order has been tried."""
        if refusal := refuse_order(task, self._airspace):
            return Reply(task.id, False, f"{refusal.reason}: {refusal.detail}")
        record = self._record_of(now_s, task.id)
        if record is None:
            return Reply(task.id, False, "there is no such task")
        if record.state is State.CANCELLED or record.cancelling:
            return Reply(task.id, False, "it is cancelled; submit it again")
        if record.refused:
            return Reply(task.id, False, "it was refused; submit it again")
        task, waiting = replace(task, announce_s=record.task.announce_s), self._amendments.waiting
        if task.id in waiting:
            busy = Reply(task.id, False, "another amendment to it is being tried")
            return None if waiting[task.id] == task else busy
        if task == (record.amended or record.task):
            return Reply(task.id, True, f"it is so already, and {record.state}")
        lifted = record.state in (State.ABOARD, State.DELIVERED)
        if lifted or record.amended or record.promised_s == math.inf:
            return self._change(record, task)
        if task.carriers > 1 or record.task.carriers > 1:
            detail = "a promise cannot pass to or from a team; cancel it, and submit it again"
            return Reply(task.id, False, detail)
        self._keep_script(record)
        waiting[task.id] = task
        return None

    def cancel(self, now_s: float, task: str) -> Reply:
        record = self._record_of(now_s, task)
        if record is None:
            return Reply(task, False, "there is no such task")
        if record.state in UNHELD:
            self._ledger.fire(task, Trigger.CANCEL)
            return Reply(task, True, "cancelled")
        if record.state in (State.CLEARED, State.ABOARD, State.DELIVERED):
            return _too_late(record)
        self._custody.recall(self._ledger.revise(task, cancelling=True))
        if now_s < record.task.announce_s:
            return Reply(task, True, "cancelled")
        return Reply(task, True, "cancelled, unless it turns out to have been picked up already")

    def locate(self, now_s: float, event: ev.Located) -> Reply:
        """The operator's word ends the doubt, whatever the UAV may say when it returns."""
        task, where, ledger = event.task, event.where, self._ledger
        record = ledger.get(task)
        if record is None:
            return Reply(task, False, "there is no such task")
        if not self._is_stranded(record):
            if record.located == where:
                return Reply(task, True, f"known already; it is {record.state}")
            holders = f" ({', '.join(record.holders)})" if record.holders else ""
            return Reply(task, False, f"it is not stranded, but {record.state}{holders}")
        order = record.amended or record.task
        if where is ev.Whereabouts.POINT:
            if event.at is None:
                return Reply(task, False, "the point is missing")
            order = replace(order, pickup=event.at, pickup_by_s=math.inf)
            if refusal := refuse_order(order, self._airspace):
                return Reply(task, False, f"{refusal.reason}: {refusal.detail}")
        assert record.deed is not None
        self._fleet.rosters.void(record.deed)
        for uav in record.holders:
            unloaded = (*self._fleet.members[uav].record.unloaded, record.deed.id)
            self._fleet.update(uav, unloaded=unloaded)
        ledger.fire(task, Trigger.CLAIM)
        self._keep_script(record)
        ledger.revise(task, located=str(where), located_s=now_s, rival=None)
        if where is ev.Whereabouts.DELIVERED:
            ledger.fire(task, Trigger.DELIVER)
            return Reply(task, True, "it counts as delivered")
        if where is not ev.Whereabouts.LOST:
            ledger.fire(task, Trigger.RELEASE, task=order, refusal=None)
            return Reply(task, True, f"it is {ledger.records[task].state}")
        ledger.fire(task, Trigger.RELEASE, cancelling=False)
        lost = Refusal(Reason.LOST, f"an operator reported it lost at {now_s:,.0f} s")
        ledger.fire(task, Trigger.REFUSE, refusal=lost, hopeless=True, awaited=False)
        return Reply(task, True, "it counts as lost; submit it again for a replacement")

    def _enter(self, now_s: float, task: Task) -> Reply:
        roster = self._fleet.roster
        if not (self._policy.rushes(task) and roster.founders):
            self._ledger.add(TaskRecord(task, State.QUEUED))
            return Reply(task.id, True, "queued for auction")
        auctioneer = auctioneer_of(task, roster)
        deed = Deed(task, MANDATE, roster.version, max(now_s, task.announce_s))
        self._ledger.add(record := TaskRecord(task, State.DELEGATED, deed, (auctioneer,)))
        if auctioneer not in self._fleet.in_contact:
            self._custody.recall(record)
            return Reply(task.id, True, "queued for auction")
        self._custody.hand_over(now_s, task.id)
        return Reply(task.id, True, f"{auctioneer} is to auction it")

    def _record_of(self, now_s: float, task: str) -> TaskRecord | None:
        """A command for a task that the scenario has yet to announce enters it early."""
        if self._ledger.get(task) is None and task in self._policy.scripted:
            self.announce(now_s, self._policy.scripted[task])
        return self._ledger.get(task)

    def _change(self, record: TaskRecord, task: Task, *, revive: bool = False) -> Reply:
        """Have the task flown as it now is, if its parcel has not been lifted."""
        ledger = self._ledger
        if record.state in (State.ABOARD, State.DELIVERED):
            return _too_late(record)
        self._keep_script(record)
        lost = record.refusal is not None and record.refusal.reason is Reason.LOST
        cancelling = record.cancelling and not revive
        if record.state in UNHELD and not revive and (lost or record.state is State.CANCELLED):
            ledger.revise(task.id, task=task)
        elif record.state is State.QUEUED:
            ledger.revise(task.id, task=task, answered=False)
        elif record.state in UNHELD:
            ledger.fire(
                task.id, Trigger.REOFFER, task=task, refusal=None, cancelling=False, answered=False
            )
        else:
            record = ledger.revise(task.id, amended=task, cancelling=cancelling)
            self._custody.recall(record)
            if record.state is State.CLEARED and record.deed and task.carriers == 1:
                ledger.revise(task.id, void_in=self._fleet.rosters.void(record.deed))
            return Reply(
                task.id, True, "changed, unless it turns out to have been picked up already"
            )
        return Reply(task.id, True, f"it is {ledger.records[task.id].state}")

    def _is_closed(self, record: TaskRecord) -> bool:
        """Whether its id may be ordered afresh. A repeat must not undo a promise, or its wait."""
        if record.state is State.UNSERVED and self._policy.promises:
            return record.answered and record.promised_s == math.inf
        return (
            record.refused or record.cancelling or record.state in (State.UNSERVED, State.CANCELLED)
        )

    def _keep_script(self, record: TaskRecord) -> None:
        """So that a restart can tell an operator's change from a change in the scenario."""
        if record.scripted is None and record.task.id in self._policy.scripted:
            self._ledger.revise(record.task.id, scripted=record.task)

    def _is_stranded(self, record: TaskRecord) -> bool:
        if record.state is State.RECALLED:
            doubters = self._fleet.rosters.doubters(record)
            contact = self._fleet.in_contact
            return any(contact.keys().isdisjoint(roster.members) for roster in doubters)
        if record.state not in (State.CLEARED, State.ABOARD):
            return False
        fleet = self._fleet
        down = (u not in fleet.in_contact or fleet.members[u].record.fault for u in record.holders)
        return any(down) or len(record.holders) < record.task.carriers


def _too_late(record: TaskRecord) -> Reply:
    detail = f"too late: it is {record.state} ({', '.join(record.holders)})"
    return Reply(record.task.id, False, detail)


def _differences(known: Task, order: Task) -> str:
    """The fields in which they differ. An order need not repeat when it was first given."""
    order = replace(order, announce_s=max(order.announce_s, known.announce_s))
    names = (field.name for field in fields(Task))
    return ", ".join(name for name in names if getattr(known, name) != getattr(order, name))

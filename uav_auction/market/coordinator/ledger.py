"""The coordinator's record of its tasks. All changes go through the life-cycle table."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from uav_auction.market.deeds import MANDATE
from uav_auction.market.effects import Outbox
from uav_auction.market.lifecycle import UNHELD, State, Trigger, next_state
from uav_auction.market.messages import Deed, DeedId
from uav_auction.market.past import Past
from uav_auction.market.records import Record, Tally, TaskRecord
from uav_auction.model.result import Answer
from uav_auction.model.task import Task
from uav_auction.model.value import replace

Watcher = Callable[[State | None, TaskRecord], None]
"""Told of each task's former state, None if it is new, and of its new record."""

KEPT = 500
"""Finished tasks that stay in memory, for operators to see. Older ones are only in the archive."""

_NO_DEED = {"holders": (), "arrived": (), "void_in": 0, "fence_from": 0, "amended": None}
_ENDED = (State.DELIVERED, State.CANCELLED)


class Ledger:
    def __init__(self, journal: Iterable[Record], past: Past, out: Outbox) -> None:
        self.records: dict[str, TaskRecord] = {}
        self.watchers: list[Watcher] = []
        self._past = past
        self._out = out
        self._by_state: dict[State, dict[str, TaskRecord]] = {state: {} for state in State}
        self._by_holder: dict[str, dict[str, TaskRecord]] = defaultdict(dict)
        self._finished: dict[str, None] = {}
        tally = None
        for record in journal:
            if isinstance(record, TaskRecord):
                self._index(record)
            elif isinstance(record, Tally):
                tally = record
        delivered = sum(record.state is State.DELIVERED for record in self.records.values())
        self.tally = tally or Tally(len(self.records), delivered)

    def get(self, task: str) -> TaskRecord | None:
        """The record of any task that there has ever been."""
        return self.records.get(task) or self._past.task(task)

    def in_state(self, *states: State) -> list[TaskRecord]:
        """Of those that are not finished."""
        return [record for state in states for record in self._by_state[state].values()]

    def count(self, *states: State) -> int:
        return sum(map(len, map(self._by_state.__getitem__, states)))

    def held_by(self, uav: str) -> list[TaskRecord]:
        """Its tasks that are not yet delivered."""
        return list(self._by_holder[uav].values())

    def current(self, deed: DeedId) -> TaskRecord | None:
        """The task's record, unless this deed has been given up or superseded."""
        record = self.records.get(deed.task)
        return (
            record if record and record.holders and record.deed and record.deed.id == deed else None
        )

    def next_deed(self, task: Task, roster: int, now_s: float) -> Deed:
        record = self.records[task.id]
        last = max(record.deed.number if record.deed else MANDATE, record.granted)
        # A team's task comes with its slot, and an amended one with a promise of its own.
        promised_s = record.promised_s if task == record.task else math.inf
        return Deed(task, last + 1, roster, now_s, promised_s=promised_s)

    def add(self, record: TaskRecord) -> None:
        """A task whose id is new."""
        self._count(Tally(self.tally.tasks + 1, self.tally.delivered))
        self._write(None, record)

    def revise(self, task: str, /, **changes: Any) -> TaskRecord:
        """Change a record, but not its state."""
        before = self.get(task)
        assert before is not None
        self._write(before, replace(before, **changes))
        return self.records[task]

    def answer(self, answer: Answer, /, **changes: Any) -> None:
        """The fleet's word on the order as it now stands."""
        answers = (*self.records[answer.task].answers, answer)
        self.revise(answer.task, answers=answers, answered=True, **changes)

    def fire(self, task: str, trigger: Trigger, /, **changes: Any) -> None:
        """Move a task on. What an operator asked for while it was held waits until it is not."""
        record = self.get(task)
        assert record is not None
        state = next_state(task, record.state, trigger)
        if state is None:
            return
        if state in UNHELD:
            changes = _NO_DEED | changes
            changes.setdefault("task", record.amended or record.task)
            if record.amended:  # It is another order, and gets its own answer.
                changes["answered"] = False
        if state is State.QUEUED and changes.get("cancelling", record.cancelling):
            state = State.CANCELLED
        if state is State.DELIVERED:
            self._count(Tally(self.tally.tasks, self.tally.delivered + 1))
        self._write(record, replace(record, state=state, **changes))

    def shelve(self, task: str) -> None:
        """An unserved task that nothing but an operator can revive counts as finished."""
        del self._by_state[State.UNSERVED][task]
        self._finished[task] = None

    def forget_finished(self) -> None:
        """Call last in a step: the archive knows nothing of the step under way."""
        while len(self._finished) > KEPT:
            oldest = next(iter(self._finished))
            del self._finished[oldest], self.records[oldest]

    def snapshot(self) -> list[Record]:
        return [self.tally, *self.records.values()]

    def _count(self, tally: Tally) -> None:
        self.tally = tally
        self._out.persist(tally)

    def _write(self, before: TaskRecord | None, record: TaskRecord) -> None:
        self._index(record)
        self._out.persist(record)
        for watcher in self.watchers:
            watcher(before.state if before else None, record)

    def _index(self, record: TaskRecord) -> None:
        task = record.task.id
        if before := self.records.get(task):
            self._by_state[before.state].pop(task, None)
            self._finished.pop(task, None)
            for holder in before.holders:
                self._by_holder[holder].pop(task, None)
        self.records[task] = record
        if record.state in _ENDED:
            self._finished[task] = None
            return
        self._by_state[record.state][task] = record
        for holder in record.holders:
            self._by_holder[holder][task] = record

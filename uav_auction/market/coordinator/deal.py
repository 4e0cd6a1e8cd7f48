"""A package deal: the broker's suggestion, in each UAV's part, judged by their quotes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from uav_auction.market.coordinator.ledger import Ledger
from uav_auction.market.lifecycle import State, Trigger
from uav_auction.market.messages import Deed, Proposal, Quote, Status
from uav_auction.market.records import TaskRecord
from uav_auction.model.options import Goals
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.result import Answer
from uav_auction.model.task import Task
from uav_auction.model.trading import RouteChange
from uav_auction.routing import rules

_WORTHWHILE_J = 1e-3


def independent(
    changes: Sequence[RouteChange], statuses: Mapping[str, Status]
) -> list[tuple[RouteChange, ...]]:
    """The groups between which no task moves. Each is a deal that the others cannot spoil."""
    groups: list[tuple[set[str], tuple[RouteChange, ...]]] = []
    for change in changes:
        tasks = {task.id for task in (*change.tasks, *statuses[change.uav].route.tasks)}
        linked = [each for each in groups if each[0] & tasks]
        joined = tasks.union(*(each[0] for each in linked))
        groups = [each for each in groups if not each[0] & tasks]
        groups.append((joined, (*(c for each in linked for c in each[1]), change)))
    return [members for _, members in groups]


class Deal:
    def __init__(
        self,
        name: str,
        changes: Sequence[RouteChange],
        statuses: Mapping[str, Status],
        records: Mapping[str, TaskRecord],
        ledger: Ledger,
        roster: int,
        now_s: float,
        amendment: Answer | None = None,
    ) -> None:
        """`statuses` and `records` are as they were when the search began.

        With an `amendment`, the changes hold that order as it is to become, on that promise.
        """
        self.name = name
        self.amendment = amendment
        self._amended = amendment.task if amendment else None
        self.quotes: dict[str, Quote] = {}
        self.proposals: dict[str, Proposal] = {}
        self._ledger = ledger
        self._statuses = statuses
        self._granted: dict[str, tuple[str, Deed]] = {}
        before = {c.uav: [task.id for task in statuses[c.uav].route.tasks] for c in changes}
        for change in changes:
            keep = tuple(deed.id for deed in statuses[change.uav].held)
            stays = set(before[change.uav]) - {self._amended}
            deeds = (ledger.next_deed(t, roster, now_s) for t in change.tasks if t.id not in stays)
            take = tuple(map(self._with_promise, deeds))
            self._granted |= {deed.task.id: (change.uav, deed) for deed in take}
            order = tuple(task.id for task in change.tasks)
            self.proposals[change.uav] = Proposal(
                name, keep, take, order, change.stops, parties=tuple(before)
            )
        self._held = {task: uav for uav, tasks in before.items() for task in tasks}
        self._placed = [task.id for change in changes for task in change.tasks]
        self._dropped = [task for task in self._held if task not in set(self._placed)]
        self._records = {task: records[task] for task in (*self._granted, *self._dropped)}
        self.is_needed = bool(self._gained())
        if self.is_needed:
            self.proposals = {u: replace(each, needed=True) for u, each in self.proposals.items()}

    @property
    def unquoted(self) -> list[str]:
        return [uav for uav in self.proposals if uav not in self.quotes]

    @property
    def is_possible(self) -> bool:
        """Every task that moves stands as it did, and leaves a party to the deal or nobody."""
        return len(set(self._placed)) == len(self._placed) and all(
            self._ledger.records.get(task) is record
            and record.holders == ((self._held[task],) if task in self._held else ())
            and (record.state in (State.HELD, State.UNSERVED) or task == self._amended)
            for task, record in self._records.items()
        )

    def is_worthwhile(self, goals: Goals) -> bool:
        """By the order of goals, and by the UAVs' own prices rather than the broker's."""
        statuses = [self._statuses[uav] for uav in self.proposals]
        tasks = {task.id: task for status in statuses for task in status.route.tasks}
        late_before = {
            each.task
            for status in statuses
            for each in status.expected
            if each.task in tasks and each.delivery_s > tasks[each.task].due_s + 1e-6
        }
        tasks |= {name: record.task for name, record in self._records.items()}
        records = self._ledger.records
        promised = {t for t in self._held if t in records and records[t].promised_s < math.inf}
        if not all(map(self._outranked, promised.intersection(self._dropped))):
            return False
        if self._dropped and not self.is_needed:  # The next sale would only put them back.
            return False
        if self.amendment:
            return True
        worth = rules.worths(tasks.values(), promised)
        late = {task for quote in self.quotes.values() for task in quote.late}
        lost = rules.loss(worth, self._placed, late) - rules.loss(worth, self._held, late_before)
        added_j = sum(quote.added_j for quote in self.quotes.values())
        added_j += self._penalty_j(goals, after=True) - self._penalty_j(goals, after=False)
        return (lost, added_j) < (0, -_WORTHWHILE_J)

    def _outranked(self, task: str) -> bool:
        """Only an order of a higher level, that has no place otherwise, may break a promise."""
        return any(each.level > self._records[task].task.level for each in self._gained())

    def _gained(self) -> list[Task]:
        placed = set(self._held) - {self._amended}
        return [deed.task for name, (_, deed) in self._granted.items() if name not in placed]

    def _with_promise(self, deed: Deed) -> Deed:
        if self.amendment and self.amendment.promised_s and deed.task.id == self._amended:
            return replace(deed, promised_s=self.amendment.promised_s)
        return deed

    def commit(self, now_s: float) -> list[str]:
        """Enter the deal in the ledger, and name the tasks that have new deeds."""
        ledger = self._ledger
        for name, (uav, deed) in self._granted.items():
            if ledger.records[name].state is State.CLEARED:  # Its quote says that it is not lifted.
                ledger.fire(name, Trigger.RELEASE)
            ledger.fire(name, Trigger.AWARD, deed=deed, holders=(uav,), refusal=None)
            if self.amendment and name == self._amended:
                ledger.answer(replace(self.amendment, time_s=now_s), task=deed.task)
        gained = [task.id for task in sorted(self._gained(), key=lambda task: -task.level)]
        detail = f"it made room for {', '.join(gained[:3])}; more UAVs could serve all"
        for task in self._dropped:
            # A promise that was broken before keeps its cause.
            why = None if ledger.records[task].given_up else Refusal(Reason.DISPLACED, detail)
            ledger.fire(task, Trigger.RELEASE, refusal=why)
        return list(self._granted)

    def _penalty_j(self, goals: Goals, *, after: bool) -> float:
        counts, ends_s = [], []
        for uav, status in self._statuses.items():
            count, end_s = len(status.route.tasks), status.end_s
            if quote := self.quotes.get(uav):
                count = len(self.proposals[uav].order) if after else count
                end_s = quote.end_after_s if after else quote.end_before_s
            counts.append(status.route.finished + count)
            ends_s.append(end_s)
        return goals.penalty_j(counts, max(ends_s))

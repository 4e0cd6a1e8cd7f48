"""The rules for what the fleet told its customers: a yes holds, and a no is final."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from uav_auction.checker.tolerance import Tolerance
from uav_auction.checker.trace import Step
from uav_auction.checker.violation import Rule, Violation
from uav_auction.model.refusal import Reason
from uav_auction.model.result import LATE_S, Answer, Result
from uav_auction.model.scenario import Scenario
from uav_auction.model.task import Task

# These reasons name a fault, an operator's command or a higher order, and so are a cause.
_CAUSES = (Reason.DISPLACED, Reason.BLOCKED, Reason.LOST, Reason.ABOARD, Reason.STOPPED)


class Answers:
    """A result's answers, with the legs that carried each task."""

    def __init__(
        self,
        scenario: Scenario,
        result: Result,
        tasks: Mapping[str, Task],
        carries: Mapping[str, Sequence[Step]],
        slack: Tolerance,
    ) -> None:
        self._may_be_late = scenario.rules.late_delivery
        self._tasks = tasks
        self._carries = carries
        self._slack_s = max(2 * slack.time_s, LATE_S)
        self._delivered_s = result.delivered_s
        self._reasons = {entry.task: entry.reason for entry in result.unserved}
        self._top_level = max((task.level for task in tasks.values()), default=0)
        changed = {task.id for task in (*result.added_tasks, *result.amended_tasks)}
        self._changed = changed | {word.task for word in result.located}
        self._given: defaultdict[str, list[Answer]] = defaultdict(list)
        for answer in sorted(result.answers, key=lambda each: each.time_s):
            self._given[answer.task].append(answer)

    def check(self) -> Iterator[Violation]:
        for name, answers in self._given.items():
            if name not in self._tasks:
                yield Violation(Rule.NAMES, f"task {name}", "is answered, but not in the scenario")
                continue
            task, last = self._tasks[name], answers[-1]
            if name not in self._changed:
                yield from self._history(task, answers)
            if last.promised_s is not None:
                yield from self._promise(task, last, last.promised_s)
            elif self._carries.get(name):
                yield _breaks(task, f"is flown, but was refused at {last.time_s:,.1f} s")
        for name in self._delivered_s if self._given else ():
            if name in self._tasks and name not in self._given:
                yield _breaks(self._tasks[name], "is delivered, but has no answer", warning=True)

    def check_count(self, stated: float) -> Iterator[Violation]:
        """A drop-off that only rounding makes late may be counted, or not."""
        lasts = [answers[-1] for answers in self._given.values()]
        least, most = (
            sum(self._is_broken(answer, within_s) for answer in lasts)
            for within_s in (self._slack_s, LATE_S)
        )
        if not least <= stated <= most:
            detail = f"states {stated:,.10g}, but it is {least}"
            yield Violation(Rule.SUMMARY, "broken_promises", detail)

    def _is_broken(self, answer: Answer, within_s: float) -> bool:
        if answer.promised_s is None:
            return False
        late = self._delivered_s.get(answer.task, math.inf) > answer.promised_s + within_s
        cancelled = self._reasons.get(answer.task) is Reason.CANCELLED
        return bool(answer.broken) or (late and not cancelled)

    def _history(self, task: Task, answers: Sequence[Answer]) -> Iterator[Violation]:
        """Of an order that nobody changed."""
        if (first_s := answers[0].time_s) < task.announce_s - self._slack_s:
            detail = f"is answered at {first_s:,.1f} s, before announce_s, {task.announce_s:,.1f} s"
            yield _breaks(task, detail)
        for earlier, later in pairwise(answers):
            when = f"at {later.time_s:,.1f} s"
            if earlier.promised_s is None or earlier.broken:
                detail = f"is answered again {when}, and so is taken to have been submitted again"
                yield _breaks(task, detail, warning=True)
            elif later.promised_s is None or later.promised_s > earlier.promised_s + self._slack_s:
                detail = f"has its promise of {earlier.promised_s:,.1f} s taken back {when}"
                yield _breaks(task, f"{detail}, with no cause")

    def _promise(self, task: Task, answer: Answer, promised_s: float) -> Iterator[Violation]:
        promised, reason = f"is promised for {promised_s:,.2f} s", self._reasons.get(task.id)
        outdated = answer.broken and task.id in self._changed  # It may have been amended since.
        if promised_s > task.due_s + self._slack_s and not (self._may_be_late or outdated):
            yield _breaks(task, f"{promised}, after due_s, {task.due_s:,.2f} s")
        lowered = any(name != task.id for name in self._changed)  # One may have been higher then.
        if reason is Reason.DISPLACED and task.level >= self._top_level and not lowered:
            yield _breaks(task, f"{promised} and displaced, but no order has a higher level")
        if answer.broken or reason in _CAUSES or not self._is_broken(answer, self._slack_s):
            return
        outcome = "is not delivered"
        if task.id in self._delivered_s:
            outcome = f"arrives at {self._delivered_s[task.id]:,.2f} s"
        departed = any(step.departed for step in self._carries.get(task.id, ()))
        yield _breaks(task, f"{promised} and {outcome}, with no cause", warning=departed)


def _breaks(task: Task, detail: str, *, warning: bool = False) -> Violation:
    return Violation(Rule.ANSWER, f"task {task.id}", detail, warning)

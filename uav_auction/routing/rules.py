"""The rules of an operation, and the order of goals, each stated once.

Bids, trades and the central search all plan through these. `check` holds them with code of its own.
"""

import math
from collections.abc import Collection, Container, Iterable
from typing import NamedTuple

from uav_auction.model.airframe import EnergySettings, UavType
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.route import Route, Stop, StopKind
from uav_auction.model.scenario import Scenario, Uav
from uav_auction.model.task import Task
from uav_auction.model.trading import Terms

_PATIENT = 0.1  # of an undated order's price of waiting, if it has been ready since time 0
LATE_W = 1e5
"""The price of a second of lateness, which is more than any speed costs."""

_EXACT_BITS = 46  # A sum of worths must stay a whole number in a double.


class Window(NamedTuple):
    """When a UAV may land at a stop, and how long it stays."""

    open_s: float
    close_s: float
    service_s: float
    leave_from_s: float


class Haste(NamedTuple):
    """What each second until a drop-off costs."""

    haste_w: float  # it sets speeds too
    wait_w: float
    count_from_s: float


def window(stop: Stop, energy: EnergySettings) -> Window:
    """Loading may begin on landing, or when the parcel is ready; a drop-off counts on landing."""
    task = stop.task
    if task is None:
        return Window(-math.inf, stop.by_s, 0.0, stop.until_s)
    if stop.kind is StopKind.PICKUP:
        loading_s = energy.loading_for(task)
        return Window(-math.inf, task.pickup_by_s, loading_s, task.available_s + loading_s)
    open_s = task.due_s if task.carriers > 1 else task.earliest_s  # A team lands as agreed.
    return Window(open_s, stop.by_s, energy.unloading_for(task), -math.inf)


def haste(task: Task, by_s: float, terms: Terms) -> Haste:
    if by_s > task.due_s:
        return Haste(LATE_W, 0.0, task.due_s)
    wait_w = terms.wait_price_w * (task.available_s > 0)
    if task.due_s == math.inf:
        wait_w = terms.undated_price_w * (1.0 if task.available_s > 0 else _PATIENT)
    return Haste(terms.wait_weight_w + terms.urgent_w * task.urgent, wait_w, task.available_s)


def duty(uav: Uav) -> Route:
    """Its times off duty, and the end of its day, as stops."""
    stops: list[Stop] = []
    for each in sorted(uav.off_duty, key=lambda each: each.from_s):
        from_s, until_s = each.from_s, each.until_s
        if stops and from_s <= stops[-1].until_s:
            last = stops.pop()
            from_s, until_s = last.by_s, max(last.until_s, until_s)
        at = uav.ends_at if until_s == math.inf else None
        stops.append(Stop(StopKind.WAIT, by_s=from_s, until_s=until_s, at=at))
    if uav.ends_at is not None and not (stops and stops[-1].until_s == math.inf):
        stops.append(Stop(StopKind.WAIT, until_s=math.inf, at=uav.ends_at))
    return tuple(stops)


def obstacle(kind: UavType, skills: Container[str], task: Task) -> Refusal | None:
    """Why a UAV can never take the task, wherever it is."""
    if task.share_kg > kind.max_payload_kg:
        detail = (
            f"{task.share_kg:g} kg{' each' if task.carriers > 1 else ''}; "
            f"type {kind.name} lifts at most {kind.max_payload_kg:g} kg"
        )
        return Refusal(Reason.TOO_HEAVY, detail, task.share_kg - kind.max_payload_kg)
    if lacking := [need for need in task.needs if need not in skills]:
        return Refusal(Reason.SKILLS, f"it lacks {', '.join(lacking)}", len(lacking))
    if task.available_s > task.pickup_by_s:
        late_s = task.available_s - task.pickup_by_s
        detail = f"{task.id} is ready only {late_s:,.0f} s after its pickup_by_s"
        return Refusal(Reason.PICKUP_BY, detail, late_s)
    return None


def may_spend_reserve(scenario: Scenario, tasks: Collection[Task], terms: Terms) -> bool:
    """For urgent tasks alone, and not if the UAV must then fly to a place of its own."""
    allowed = scenario.rules.urgent_uses_reserve and not terms.home
    return bool(allowed and tasks) and all(task.urgent for task in tasks)


def worths(
    tasks: Iterable[Task], promised: Collection[str] = (), kept: Collection[str] = ()
) -> dict[str, int]:
    """The order of goals: what is lost if each task is not on time. To leave it out loses 1 more.

    One task outweighs all tasks of lower levels, and a promise outweighs all other tasks of its
    level. Cost counts only between plans that lose the same.
    """
    promised, kept = set(promised), set(kept)
    tiers: dict[tuple[bool, int, bool], list[str]] = {}
    for task in tasks:
        tiers.setdefault((task.id in kept, task.level, task.id in promised), []).append(task.id)
    found: dict[str, int] = {}
    below = sum(map(len, tiers.values()))
    for _, names in sorted(tiers.items()):
        found |= dict.fromkeys(names, below + 1)
        below += len(names) * (below + 1)
    shift = max(below.bit_length() - _EXACT_BITS, 0)  # With dozens of levels, the lowest merge.
    return {name: max(worth >> shift, 1) for name, worth in found.items()}


def loss(worth: dict[str, int], served: Container[str], late: Container[str]) -> int:
    """By the order of goals, of a plan for the tasks that `worths` was given."""
    return sum(each * (n in late) if n in served else each + 1 for n, each in worth.items())

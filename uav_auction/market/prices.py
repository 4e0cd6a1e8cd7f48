"""A price broken into its parts, so that one can see why a bid lost."""

import math
from collections.abc import Iterator

from uav_auction.market.messages import Bid, PricePart
from uav_auction.market.plans import Plan
from uav_auction.model.options import Goals
from uav_auction.model.result import LATE_S
from uav_auction.model.route import StopKind
from uav_auction.model.task import Task
from uav_auction.model.trading import Terms
from uav_auction.routing.rules import haste

_ROUNDING_J = 1e-3


def parts_of(bid: Bid) -> dict[str, float]:
    """They add up to the price. `other` is what a bid rule, or an earlier release, left unnamed."""
    parts = {"energy": bid.energy_j} | {each.name: each.cost_j for each in bid.surcharges}
    other_j = bid.price - math.fsum(parts.values())
    return parts | ({"other": other_j} if abs(other_j) >= 10 * _ROUNDING_J else {})


def surcharges(
    task: Task,
    plan: Plan,
    before: Plan,
    terms: Terms,
    goals: Goals,
    load: tuple[int, float],
    low_j: float,
) -> tuple[PricePart, ...]:
    """What the market's price adds to the energy. `load` is the workload and the makespan."""
    waits_j = dict(_waits_j(plan, terms))
    own_j = waits_j.pop(task.id)
    late = plan.delivery_s[plan.tasks.index(task)] > task.due_s + LATE_S
    parts = {
        "flight time": terms.time_price_w and terms.time_price_w * (plan.busy_s - before.busy_s),
        "lateness" if late else "wait": own_j,
        "delay to others": sum(waits_j.values()) - sum(j for _, j in _waits_j(before, terms)),
    }
    future_j = plan.cost_j - before.cost_j - plan.energy_j + before.energy_j
    parts["position"] = future_j - sum(parts.values())  # the flight to a station afterwards
    parts["low charge"] = low_j
    parts["workload"] = goals.penalty_j([load[0] + 1], 0.0) - goals.penalty_j([load[0]], 0.0)
    parts["makespan"] = goals.penalty_j([], max(plan.end_s - load[1], 0.0))
    return tuple(PricePart(name, j) for name, j in parts.items() if abs(j) >= _ROUNDING_J)


def _waits_j(plan: Plan, terms: Terms) -> Iterator[tuple[str, float]]:
    drops = (stop for stop in plan.route if stop.kind is StopKind.DROPOFF)
    for task, stop, at_s in zip(plan.tasks, drops, plan.delivery_s, strict=True):
        haste_w, wait_w, from_s = haste(task, stop.by_s, terms)
        yield task.id, (haste_w + wait_w) * max(at_s - from_s, 0.0)

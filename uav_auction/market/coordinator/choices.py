"""The auctioneer's choices: whom to ask first, when a team should lift, and why a task is left."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from uav_auction.market.coordinator.fleet import Fleet, Member
from uav_auction.market.messages import Bid
from uav_auction.model.airframe import UavType
from uav_auction.model.geometry import Point
from uav_auction.model.refusal import Reason, Refusal, nearest_miss
from uav_auction.model.task import Task
from uav_auction.routing.rules import obstacle

ASK_ALL_UP_TO = 24
SHORTLIST = 12
_SLOTS = 12


class Prospect(NamedTuple):
    """What the coordinator can guess of a UAV without asking it."""

    kind: UavType
    free_at: Point
    free_s: float
    full_until_s: float  # the due time that its last refusal would have needed


def shortlist(task: Task, prospects: Mapping[str, Prospect]) -> list[str]:
    """The likeliest winners in a large fleet, from where and when each UAV is next free."""
    carry_m = math.dist(task.pickup, task.dropoff)

    def rank(uav: str) -> tuple[bool, bool, float]:
        kind, free_at, free_s, full_until_s = prospects[uav]
        empty_m = math.dist(free_at, task.pickup)
        late = max(free_s + (empty_m + carry_m) / kind.max_speed_mps, full_until_s) > task.due_s
        work = kind.mass_kg * empty_m + (kind.mass_kg + task.share_kg) * carry_m
        return task.share_kg > kind.max_payload_kg, late, work

    return sorted(prospects, key=rank)[:SHORTLIST]


def team_slots(task: Task, offers: Sequence[Bid], loading_s: float) -> list[Task]:
    """The task pinned to each lift-off and touch-down worth a round, going by the bids."""
    team = offers[: task.carriers]
    lifts_s = sorted({bid.lift_s for bid in offers if math.isfinite(bid.lift_s)}, reverse=True)
    durations_s = [bid.delivery_s - bid.lift_s for bid in team if math.isfinite(bid.lift_s)]
    if not durations_s:
        return []
    slowest_s, first_s = max(durations_s), task.available_s + loading_s
    wanted = [(max(bid.lift_s for bid in team), slowest_s)]
    if math.isfinite(task.due_s):
        wanted += [(task.due_s - share * slowest_s, slowest_s) for share in (1.0, 0.75, 0.5)]
    else:
        wanted += [(lifts_s[0] + wait * slowest_s, slowest_s) for wait in (1, 4, 16)]
    wanted += [(bid.lift_s, bid.delivery_s - bid.lift_s) for bid in team]
    wanted += [(lift_s, slowest_s) for lift_s in lifts_s]
    slots: dict[tuple[float, float], None] = {}
    for lift_s, duration_s in wanted:
        lift_s = max(lift_s, first_s, task.earliest_s - duration_s)
        end_s = min(max(lift_s + duration_s, task.earliest_s), task.due_s)
        if lift_s < end_s < math.inf:
            slots[lift_s, end_s] = None
    pinned = [replace(task, ready_s=lift_s - loading_s, due_s=end_s) for lift_s, end_s in slots]
    return pinned[:_SLOTS]


def is_able(member: Member, task: Task) -> bool:
    """If not, there is no need to wait for its word."""
    return not obstacle(member.record.uav.type, member.record.uav.all_skills, task)


def absent(task: Task, refusals: Container[str], fleet: Fleet, *, withdrawn: bool) -> list[str]:
    """Why each UAV that might take the task could not be asked; the `withdrawn` only if wanted."""
    found = []
    for uav, member in fleet.members.items():
        record = member.record
        if uav not in refusals and is_able(member, task) and (withdrawn or not record.withdrawn):
            why = "withdrawn" if record.withdrawn else "grounded" if record.fault else "silent"
            if fleet.is_available(uav):
                unheard = {each for r in fleet.rosters.strangers_to(uav) for each in r.members}
                why = f"kept out until {', '.join(sorted(unheard))} are heard, or withdrawn as gone"
            found.append(f"{uav} is {why}")
    return found


def why_unserved(task: Task, refusals: Mapping[str, Refusal], fleet: Fleet) -> Refusal:
    """The nearest miss, unless only UAVs that could not be asked can lift the parcel."""
    away = absent(task, refusals, fleet, withdrawn=True)
    if not (refusals or away):  # Nobody was heard, but none could lift it in any case.
        uavs = (member.record.uav for member in fleet.members.values())
        refusals = {u.id: why for u in uavs if (why := obstacle(u.type, u.all_skills, task))}
    nearest = nearest_miss(refusals.values()) if refusals else None
    if nearest and nearest.reason is Reason.TOO_HEAVY:
        limits_kg = (member.record.uav.type.max_payload_kg for member in fleet.members.values())
        largest_kg = max((kg for kg in limits_kg if kg < task.share_kg), default=0.0)
        each = f" for each of {task.carriers} carriers" if task.carriers > 1 else ""
        whose = "of the others" if away else "in the fleet"
        detail = f"{task.share_kg:g} kg{each}; the largest payload {whose} is {largest_kg:g} kg"
        nearest = replace(nearest, detail=detail)
    elif nearest and nearest.reason is Reason.DISPLACED:
        uav = next(uav for uav, refusal in refusals.items() if refusal is nearest)
        nearest = replace(nearest, detail=f"on {uav}, {nearest.detail}; no other UAV can fly it")
    elif nearest:
        uav = next(uav for uav, refusal in refusals.items() if refusal is nearest)
        nearest = replace(nearest, detail=f"nearest miss, {uav}: {nearest.detail}")
    if nearest and not away:
        return nearest
    if nearest and nearest.reason not in (Reason.TOO_HEAVY, Reason.SKILLS):
        return replace(nearest, detail="; ".join([nearest.detail, *away]))
    detail = "; ".join([*away, nearest.detail] if nearest else away)
    return Refusal(Reason.NO_UAV, detail or "no UAV that could lift it is in service")

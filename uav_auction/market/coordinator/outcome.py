"""The result of a run, finished or not, from journal records alone."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from uav_auction.market.events import Whereabouts
from uav_auction.market.lifecycle import State
from uav_auction.market.messages import Flown, Roster
from uav_auction.market.records import MemberRecord, Planned, Record, TaskRecord
from uav_auction.model.closure import AddedZone
from uav_auction.model.leg import Leg, LegKind
from uav_auction.model.refusal import Reason
from uav_auction.model.result import Itinerary, Location, Result, Unserved
from uav_auction.model.scenario import Scenario


def result_of(scenario: Scenario, journal: Iterable[Record], strategy: str, seed: int) -> Result:
    """`journal` is the coordinator's; the UAVs' may follow it, for legs that it never heard of."""
    tasks = {task.id: TaskRecord(task, State.QUEUED) for task in scenario.tasks}
    members = {uav.id: MemberRecord(uav) for uav in scenario.uavs}
    flown: dict[str, dict[int, Flown]] = defaultdict(dict)
    planned: dict[str, tuple[Leg, ...]] = {}
    roster = Roster(0, tuple(members), ())
    closed: set[str] = set()
    zones: dict[tuple[int, str], AddedZone] = {}
    for record in journal:
        match record:
            case TaskRecord():
                tasks[record.task.id] = record
            case MemberRecord():
                members[record.uav.id] = record
            case Flown():
                flown[record.uav][record.index] = record
            case Planned():
                planned[record.uav] = record.legs
            case Roster():
                roster = record
                closed.update(record.closed)
            case AddedZone():
                zones[record.roster, record.closure.name] = replace(record, roster=0)

    carriers: dict[str, int] = defaultdict(int)
    itineraries = []
    for uav, member in members.items():
        plan = planned.get(uav, ())
        if any(uav not in tasks[task].holders for leg in plan for task in leg.tasks):
            plan = ()  # It fell silent, and its tasks were sold again.
        dropped = (task for entry in flown[uav].values() for task in entry.dropped)
        for task in {*dropped, *(task for leg in plan for task in leg.tasks)}:
            carriers[task] += 1
        legs = _join_charges([entry.leg for _, entry in sorted(flown[uav].items())]) or plan
        itineraries.append(Itinerary(uav, legs, member.uav.vehicle))

    scripted = {task.id: task for task in scenario.tasks}
    founders = {uav.id for uav in scenario.uavs}
    return Result(
        scenario=scenario.name,
        strategy=strategy,
        seed=seed,
        itineraries=tuple(itineraries),
        unserved=tuple(
            why_not_delivered(record, members, roster)
            for task, record in tasks.items()
            if carriers[task] < record.task.carriers and record.located != Whereabouts.DELIVERED
        ),
        added_tasks=tuple(record.task for task, record in tasks.items() if task not in scripted),
        added_uavs=tuple(member.uav for uav, member in members.items() if uav not in founders),
        amended_tasks=tuple(
            r.task
            for task, r in tasks.items()
            if task in scripted and (scripted[task] != r.task or len(r.answers) > 1)
        ),
        gone_uavs=tuple(uav for uav, member in members.items() if member.gone),
        silent_uavs=tuple(
            uav
            for uav, member in members.items()
            if flown[uav] and uav not in roster.members and not member.gone
        ),
        closed_stations=tuple(sorted(closed)),
        added_zones=tuple(z for z in zones.values() if z.from_s < z.closure.until_s),
        located=tuple(Location(t, r.located, r.located_s) for t, r in tasks.items() if r.located),
        answers=tuple(
            sorted((a for r in tasks.values() for a in r.answers), key=lambda a: a.time_s)
        ),
    )


def why_not_delivered(
    record: TaskRecord, members: dict[str, MemberRecord], roster: Roster
) -> Unserved:
    task, holders = record.task.id, ", ".join(record.holders)
    if record.state is State.UNSERVED and record.refusal:
        return Unserved(task, record.refusal.reason, record.refusal.detail)
    if record.state is State.CANCELLED:
        return Unserved(task, Reason.CANCELLED, "cancelled by the operator")
    if record.state is State.RECALLED:
        detail = (
            f"{holders} may have picked it up, and no UAV that could know is in contact; locate it"
        )
        return Unserved(task, Reason.ABOARD, detail)
    if record.state in (State.CLEARED, State.ABOARD):
        where = "aboard" if record.state is State.ABOARD else "aboard or about to be lifted by"
        for uav in record.holders:
            if fault := members[uav].fault:
                return Unserved(task, Reason.ABOARD, f"{where} {uav}, which is grounded: {fault}")
            if uav not in roster.members:
                why = "gone; locate the parcel" if members[uav].gone else "silent"
                return Unserved(task, Reason.ABOARD, f"{where} {uav}, which is {why}")
        if record.blockage:
            return Unserved(task, Reason.ABOARD, f"{where} {holders}: {record.blockage.detail}")
        if len(record.holders) < record.task.carriers:
            return Unserved(task, Reason.ABOARD, f"only {holders} came to lift it")
        return Unserved(task, Reason.STOPPED, f"the run ended while it was {where} {holders}")
    held = f"with {holders}" if holders else "unsold"
    return Unserved(task, Reason.STOPPED, f"the run ended while it was {held}")


def _join_charges(legs: Iterable[Leg]) -> tuple[Leg, ...]:
    """A charge that was broken off to plan again, and went straight on, is one recharge."""
    joined: list[Leg] = []
    for leg in legs:
        last = joined[-1] if joined else None
        if last and last.kind is leg.kind is LegKind.CHARGE and last.end_s == leg.start_s:
            measured = last.measured or leg.measured
            joined[-1] = replace(leg, start_s=last.start_s, measured=measured)
        else:
            joined.append(leg)
    return tuple(joined)

"""Applies every rule to a result."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import chain

from uav_auction.airspace.airspace import Airspace, open_airspace
from uav_auction.airspace.timed import in_time
from uav_auction.checker import tolerance
from uav_auction.checker.answers import Answers
from uav_auction.checker.battery import check_battery
from uav_auction.checker.courses import pieces_of
from uav_auction.checker.duty import Duty
from uav_auction.checker.flights import check_flight, leaves_the_ground
from uav_auction.checker.ground import check_ground
from uav_auction.checker.parcels import Parcel, check_load
from uav_auction.checker.separation import Approach, check_separation, closest
from uav_auction.checker.sharing import check_chargers, check_pads
from uav_auction.checker.terrain import check_terrain, with_profiles
from uav_auction.checker.tolerance import Tolerance
from uav_auction.checker.totals import (
    check_commands,
    check_names,
    check_reasons,
    check_service,
    check_summary,
)
from uav_auction.checker.trace import Step, trace
from uav_auction.checker.violation import Rule, Violation
from uav_auction.model.leg import Leg, LegKind
from uav_auction.model.px4_fleet import as_flown_in, uav_as_flown
from uav_auction.model.result import Result
from uav_auction.model.scenario import Scenario
from uav_auction.model.stated import Stated
from uav_auction.model.task import Task

_FIGURES = [field.name for field in dataclasses.fields(Leg) if field.type is float]


def check(scenario: Scenario, result: Result, *, measured: Collection[str] = ()) -> list[Violation]:
    """Each rule that the result breaks; none if it is correct.

    `measured` names UAVs that real vehicles flew, although the scenario does not say so.
    """
    return [each for each in audit(scenario, result, measured=measured) if not each.warning]


def audit(
    scenario: Scenario,
    result: Result,
    stated: Stated | None = None,
    *,
    measured: Collection[str] = (),
) -> list[Violation]:
    """Violations and warnings. With `stated`, the summary of the result's file is checked too."""
    if unusable := list(_not_finite(result)):
        return unusable
    result = with_profiles(scenario, result)
    traces = _traces(scenario, result, measured)
    return list(_Audit(as_flown_in(scenario, result), result, stated, traces).findings())


def closest_approach(
    scenario: Scenario, result: Result, *, measured: Collection[str] = ()
) -> Approach | None:
    """The least distance between two UAVs in flight; None if no two ever fly at once."""
    slack = Tolerance.of(scenario, result)
    steps = chain.from_iterable(_traces(scenario, with_profiles(scenario, result), measured))
    return closest([piece for step in _flights(steps, slack) for piece in pieces_of(step)])


def _traces(scenario: Scenario, result: Result, measured: Collection[str]) -> list[list[Step]]:
    """What a result file says of its own vehicles earns it nothing."""
    real = {uav.id for uav in scenario.uavs if uav.vehicle != "kinematic"}
    real |= {measured} if isinstance(measured, str) else {*measured}
    real |= result.vouched_for
    scenario = as_flown_in(scenario, result)
    added = (uav_as_flown(scenario, uav) for uav in result.added_uavs)
    uavs = {uav.id: uav for uav in (*added, *scenario.uavs)}
    return [
        trace(scenario, uavs[each.uav], each, result.added_zones, real=each.uav in real)
        for each in result.itineraries
        if each.uav in uavs
    ]


def _airspace_of(scenario: Scenario) -> Airspace:
    """Its tracks avoid only what always bans. A flight is held to the zones of its own time."""
    return in_time(scenario, open_airspace(scenario))


def _flights(steps: Iterable[Step], slack: Tolerance) -> list[Step]:
    return [step for step in steps if leaves_the_ground(step.leg, slack)]


def _not_finite(result: Result) -> Iterator[Violation]:
    """NaN would pass every comparison."""
    for itinerary in result.itineraries:
        for index, leg in enumerate(itinerary.legs):
            figures = [(name, getattr(leg, name)) for name in _FIGURES]
            figures += [("path", at) for point in leg.path for at in point]
            figures += [("profile", at) for point in leg.profile for at in point]
            for name in dict.fromkeys(name for name, at in figures if not math.isfinite(at)):
                subject = f"UAV {itinerary.uav}, legs[{index}]"
                yield Violation(Rule.CONTINUITY, subject, f"{name} is not finite")


class _Audit:
    def __init__(
        self, scenario: Scenario, result: Result, stated: Stated | None, traces: list[list[Step]]
    ) -> None:
        self._scenario = scenario
        self._result = result
        self._stated = stated
        self._traces = traces
        self._airspace_at = cache(lambda level_m: _airspace_of(scenario.at_level(level_m)))
        self._airspace_at(scenario.energy.altitude_m)  # A bad map is refused, flights or none.
        self._slack = Tolerance.of(scenario, result)
        self._tasks: dict[str, Task] = {}
        for task in result.tasks_of(scenario):
            self._tasks.setdefault(task.id, task)
        self._located = result.last_located
        self._carries: defaultdict[str, list[Step]] = defaultdict(list)
        self._fatalities = 0.0

    def findings(self) -> Iterator[Violation]:
        scenario, result = self._scenario, self._result
        yield from check_names(scenario, result)
        yield from check_commands(scenario, result)
        for steps in self._traces:
            yield from self._itinerary(steps)
        yield from self._traffic()
        yield from self._closures()
        yield from self._duties()
        yield from self._parcels()
        answers = Answers(scenario, result, self._tasks, self._carries, self._slack)
        yield from answers.check()
        yield from check_reasons(scenario, result, self._tasks)
        if self._stated:
            summary = self._stated.summary
            yield from check_summary(summary, result, self._tasks, self._fatalities, self._slack)
            yield from answers.check_count(summary.get("broken_promises", 0))
            yield from check_service(summary, scenario, result, self._slack)

    def _itinerary(self, steps: list[Step]) -> Iterator[Violation]:
        for step in steps:
            yield from self._order(step)
            if step.leg.measured and not step.may_depart:
                detail = (
                    "is marked as measured, but the scenario has this UAV fly exactly as modelled; "
                    "if a real vehicle flew it, say so with --measured"
                )
                yield step.breaks(Rule.MEASURED, detail)
            if step.leg.kind is not LegKind.CHARGE:
                yield from self._flight(step)
        yield from check_battery(
            steps,
            self._tasks,
            self._scenario,
            self._airspace_at,
            self._slack,
            self._result.closed_stations,
        )
        if count := sum(step.measured and step.real for step in steps):
            detail = f"time and energy of {count} measured legs are the vehicle's, not recomputed"
            yield Violation(Rule.MEASURED, f"UAV {steps[0].uav.id}", detail, warning=True)

    def _traffic(self) -> Iterator[Violation]:
        scenario = self._scenario
        if rule := scenario.separation:
            flights = [_flights(steps, self._slack) for steps in self._traces]
            pieces = [piece for own in flights for step in own for piece in pieces_of(step)]
            place_m = tolerance.GRAZE_M if scenario.frame else tolerance.HEIGHT_M
            yield from check_separation(pieces, rule, place_m)
            starts = [uav.at for uav in (*scenario.uavs, *self._result.added_uavs)]
            exempt = [*starts, *(each.at for each in scenario.stations)]
            yield from check_pads(flights, exempt, self._result.gone_uavs, self._result.silent_uavs)
        charges = [s for steps in self._traces for s in steps if s.leg.kind is LegKind.CHARGE]
        for station in scenario.stations:
            if station.chargers:
                yield from check_chargers(station, charges)

    def _closures(self) -> Iterator[Violation]:
        if zones := self._result.added_zones:
            from uav_auction.checker.closures import ClosedAirspace  # It loads shapely.

            flights = _flights(chain.from_iterable(self._traces), self._slack)
            parts = ((zone, part) for zone in zones for part in zone.closure.parts(zone.added_s))
            for closed in (ClosedAirspace(*each) for each in parts):
                yield from (found for step in flights for found in closed.check(step))

    def _duties(self) -> Iterator[Violation]:
        scenario, result = self._scenario, self._result
        traces = {steps[0].uav.id: steps for steps in self._traces if steps}
        for uav in (*scenario.uavs, *result.added_uavs):
            steps = traces.get(uav.id, ())
            yield from Duty(uav, steps, scenario, result, self._airspace_at, self._slack).check()

    def _order(self, step: Step) -> Iterator[Violation]:
        leg, slack_s = step.leg, self._slack.time_s
        if leg.end_s < leg.start_s - slack_s:
            detail = f"ends at {leg.end_s:,.2f} s, before it starts at {leg.start_s:,.2f} s"
            yield step.breaks(Rule.ORDER, detail)
        if leg.start_s < step.free_s - slack_s:
            earlier = step.legs[step.index - 1] if step.index else None
            both_carry = earlier and earlier.kind is leg.kind is LegKind.CARRY
            before = f"the leg before ends at {step.free_s:,.2f} s" if earlier else "time 0"
            detail = f"starts at {leg.start_s:,.2f} s, before {before}"
            yield step.breaks(Rule.ONE_PARCEL if both_carry else Rule.ORDER, detail)

    def _flight(self, step: Step) -> Iterator[Violation]:
        leg = step.leg
        payload_kg: float | None = 0.0
        if leg.kind is LegKind.CARRY:
            aboard = [self._tasks[name] for name in dict.fromkeys(leg.tasks) if name in self._tasks]
            known = aboard and len(aboard) == len(leg.tasks)
            payload_kg = math.fsum(task.share_kg for task in aboard) if known else None
            yield from check_load(step, aboard, self._scenario)
            for task in aboard:
                word = self._located.get(task.id)
                if word is None or leg.start_s >= word.time_s:
                    self._carries[task.id].append(step)
        yield from check_flight(step, payload_kg, self._scenario, self._slack)
        levels_m, height_m = self._scenario.levels_m, leg.altitude_m or step.energy.altitude_m
        level_m = min(levels_m, key=lambda each: abs(each - height_m))
        if abs(level_m - height_m) > tolerance.HEIGHT_M:
            listed = ", ".join(f"{each:g}" for each in levels_m)
            yield step.breaks(Rule.LEVEL, f"cruises at {height_m:g} m; the levels are {listed} m")
        airspace = self._airspace_at(level_m)
        yield from check_terrain(step, self._scenario, airspace)
        if leg.path and payload_kg is not None:
            risk_per_h = airspace.mean_risk_per_h(step.uav.type, payload_kg, leg.path)
            self._fatalities += risk_per_h * (leg.end_s - leg.start_s) / 3600
            silent = self._stated and (step.uav.id, step.index) in self._stated.legs_without_risk
            states_risk = not silent and leg.end_s > leg.start_s
            yield from check_ground(
                step, risk_per_h, self._scenario, airspace, states_risk=states_risk
            )

    def _parcels(self) -> Iterator[Violation]:
        unserved = {entry.task: entry for entry in self._result.unserved}
        vouched = {name for name, word in self._located.items() if word.where == "delivered"}
        parcels = [
            Parcel(task, self._carries[name], unserved.get(name), self._scenario, self._slack)
            for name, task in self._tasks.items()
            if self._carries[name] or name in unserved or name not in vouched
        ]
        unloading_s: dict[tuple[str, int], float] = {}
        for parcel in parcels:
            for stop in ((step.uav.id, step.index) for step in parcel.handing_over):
                unloading_s[stop] = max(unloading_s.get(stop, 0.0), parcel.unloading_s)
        for parcel in parcels:
            yield from parcel.check_pickups(unloading_s)
            yield from parcel.check()

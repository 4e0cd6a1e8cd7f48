"""A route's legs as they are reserved, and what is left of them at a given moment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from uav_auction.market.settings import NOW_S
from uav_auction.model.airframe import EnergySettings
from uav_auction.model.leg import Leg, Start
from uav_auction.model.route import Route, StopKind, tasks_of
from uav_auction.model.task import Task
from uav_auction.model.value import replace
from uav_auction.traffic.chargers import LEAST_S

_ROUNDING_J = 1e-3

Errands = tuple[tuple[Task, StopKind], ...]


class Step(NamedTuple):
    start: Start  # of the UAV before the leg
    errands: Errands  # that are left before it
    leg: Leg
    held_up_s: float = 0.0  # by traffic


@dataclass(frozen=True, slots=True)
class Reserved:
    """The rest of an itinerary, as a `Plan`. Its times are fixed, so it has none to spare."""

    itinerary: "Itinerary"
    steps: Sequence[Step]
    start: Start
    route: Route
    legs: tuple[Leg, ...]
    leave_s: float  # until then it may charge
    idle_s = slack_s = 0.0

    @property
    def latest_s(self) -> float:
        """For the first leg to begin."""
        return self.steps[0].leg.start_s + self.itinerary.grace_s

    @property
    def tasks(self) -> tuple[Task, ...]:
        return tasks_of(self.route)

    @property
    def delivery_s(self) -> Sequence[float]:
        landed_s = {task: leg.end_s for leg in self.legs for task in leg.tasks}
        return [landed_s[task.id] for task in self.tasks]

    @property
    def energy_j(self) -> float:
        return sum([leg.energy_j for leg in self.legs])

    cost_j = energy_j

    @property
    def end_s(self) -> float:
        return next((leg.end_s for leg in reversed(self.legs) if leg.tasks), self.start.time_s)

    @property
    def busy_s(self) -> float:
        return sum([leg.end_s - leg.start_s for leg in self.legs if leg.path])

    @property
    def charges(self) -> tuple[Leg, ...]:
        return tuple([step.leg for step in self.steps if step.leg.station])

    def first_legs(self, count: int) -> tuple[Leg, ...]:
        return self.legs[:count]


@dataclass(frozen=True, slots=True)
class Itinerary:
    steps: tuple[Step, ...]
    end: Start  # after the last of them
    grace_s: float  # by which any leg may begin late
    number: int = 0  # of its reservations
    deal: str = ""  # for which it was made

    @property
    def held_up_s(self) -> float:
        """Its mean flight."""
        return fmean([step.held_up_s for step in self.steps if step.leg.path] or [0.0])

    def as_of(self, start: Start, route: Route, energy: EnergySettings) -> Reserved | None:
        """None if the UAV can no longer keep to it, or if it is that of another route."""
        errands = errands_of(route)
        for index, step in enumerate(self.steps):
            if len(step.errands) != len(errands) or step.start.at != start.at:
                continue
            if step.leg.station and start.battery_j >= step.leg.battery_j - _ROUNDING_J:
                continue
            if step.errands == errands and (
                found := self._charge(step, start)
                if step.leg.station
                else self._flight(step, start, route, energy)
            ):
                steps = self.steps[index:]
                legs = (found[0], *[each.leg for each in steps[1:]])
                return Reserved(self, steps, start, route, legs, found[1])
        at_the_end = not errands and start.at == self.end.at
        return Reserved(self, (), start, route, (), math.inf) if at_the_end else None

    def _charge(self, step: Step, start: Start) -> tuple[Leg, float] | None:
        """It may have been under way for a while."""
        leg, from_s = step.leg, max(step.leg.start_s, start.time_s)
        share = (leg.battery_j - start.battery_j) / (leg.battery_j - step.start.battery_j)
        end_s = from_s + share * (leg.end_s - leg.start_s)
        if end_s > leg.end_s + self.grace_s + NOW_S:
            return None
        end_s = max(end_s, min(from_s + LEAST_S, leg.end_s)) if leg.end_s > leg.start_s else from_s
        return replace(leg, start_s=from_s, end_s=end_s), from_s

    def _flight(
        self, step: Step, start: Start, route: Route, energy: EnergySettings
    ) -> tuple[Leg, float] | None:
        leg, lifted = step.leg, lifted_for(step.leg, route)
        from_s = max(leg.start_s, loaded_s(start, lifted, energy))
        leg, surplus_j = leg.moved(from_s), start.battery_j - step.start.battery_j
        by_s = min([math.inf, *[s.by_s for s in route if s.task and s.task.id in leg.tasks]])
        if (
            from_s > step.leg.start_s + self.grace_s + NOW_S
            or step.leg.end_s <= by_s < leg.end_s - NOW_S
        ):
            return None
        if surplus_j < -_ROUNDING_J or any(start.free_since_s > t.pickup_by_s for t in lifted):
            return None
        leave_s = from_s - max([self.grace_s, *map(energy.loading_for, lifted)])
        leave_s = min([leave_s, *[task.pickup_by_s for task in lifted]])
        return replace(leg, battery_j=leg.battery_j + surplus_j) if surplus_j else leg, leave_s


def errands_of(route: Route) -> Errands:
    return tuple([(stop.task, stop.kind) for stop in route if stop.task])


def lifted_for(leg: Leg, route: Route) -> list[Task]:
    """The parcels that come aboard before the leg."""
    stops = route if leg.tasks else ()
    return [
        s.task for s in stops if s.task and s.kind is StopKind.PICKUP and s.task.id in leg.tasks
    ]


def loaded_s(start: Start, lifted: Sequence[Task], energy: EnergySettings) -> float:
    """The first moment for a take-off with them."""
    ends_s = [max(start.free_since_s, t.available_s) + energy.loading_for(t) for t in lifted]
    return max([start.time_s, *ends_s])

"""From any plan to one that keeps `separation` and `chargers`: the fleet's own executors fly it."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from uav_auction.airspace.airspace import Airspace
from uav_auction.airspace.stands import leeway_of
from uav_auction.checker import Rule, check
from uav_auction.market.lifecycle import State
from uav_auction.market.messages import Deed
from uav_auction.market.plans import Routing
from uav_auction.market.policy import Policy
from uav_auction.market.records import Memory, Record, TaskRecord
from uav_auction.market.settings import MarketSettings
from uav_auction.model.airframe import UavType
from uav_auction.model.booking import Booking
from uav_auction.model.faults import COORDINATOR, Faults, LinkSettings
from uav_auction.model.leg import Leg, Start
from uav_auction.model.options import PlanOptions
from uav_auction.model.px4_fleet import as_modelled
from uav_auction.model.result import LATE_S, Itinerary, Result
from uav_auction.model.route import Route, Stop, StopKind, tasks_of, trip, without
from uav_auction.model.scenario import Scenario, Uav
from uav_auction.model.task import Task
from uav_auction.model.trading import Condition
from uav_auction.routing.router import Router
from uav_auction.routing.rules import duty, loss, obstacle, worths
from uav_auction.runtime.journal import Journal
from uav_auction.sim import simulation
from uav_auction.sim.following import Following, ways_of
from uav_auction.sim.links import Links
from uav_auction.sim.world import World
from uav_auction.solvers.features import may_break_a_rule
from uav_auction.solvers.published.aircraft import Aircraft
from uav_auction.traffic.sky import Sky, flyer_of

_FIRST_DEED = 2
_BINDING = (Rule.SKILLS, Rule.DUTY, Rule.ABOARD, Rule.LOADING)


class _Faithful(Policy):
    """Flies a plan's own legs, and has no broker to better its routes."""

    trades = False

    def __init__(self, scenario: Scenario, settings: MarketSettings, planned: Result) -> None:
        super().__init__(scenario, settings)
        self._planned = planned

    def routing(self, uav_type: UavType, airspace: Airspace, condition: Condition) -> Routing:
        alike = {uav.id for uav in self.scenario.uavs if uav.type == uav_type}
        ways = ways_of(each.legs for each in self._planned.itineraries if each.uav in alike)
        arguments = self.scenario, uav_type, airspace, condition
        return Following(ways, Router(*arguments), Aircraft(*arguments))


def keep_apart(scenario: Scenario, planned: Result, options: PlanOptions | None = None) -> Result:
    """The plan itself, if it needs no change. Otherwise a note says what changed.

    It does if two of its legs conflict, or if it breaks a rule that its method does not know. Each
    UAV begins with its stops in the plan's order. What no longer fits is auctioned.
    """
    fleet = replace(scenario, uavs=(*scenario.uavs, *planned.added_uavs))
    unruly = may_break_a_rule(planned.strategy, scenario) and any(
        each.rule in _BINDING for each in check(scenario, planned)
    )
    if not (unruly or _has_conflicts(fleet, planned)):
        return planned
    tasks = {task.id: task for task in planned.tasks_of(scenario) if task.id in planned.delivered}
    ideal = replace(as_modelled(fleet), link=LinkSettings(), faults=Faults(), standby=False)
    ideal = replace(ideal, tasks=tuple(tasks.values()))
    options = replace(options or PlanOptions(), settings={}, time_limit_s=math.inf)
    flown = _flown(ideal, planned, MarketSettings(options=options, foresight=True))
    legs = {each.uav: each.legs for each in flown.itineraries}
    lost = (replace(each, detail=f"once it was flown, {each.detail}") for each in flown.unserved)
    order = {task.id: index for index, task in enumerate(planned.tasks_of(scenario))}
    repaired = replace(
        planned,
        itineraries=tuple(replace(each, legs=legs[each.uav]) for each in planned.itineraries),
        unserved=tuple(sorted((*planned.unserved, *lost), key=lambda entry: order[entry.task])),
    )
    return _with_note(planned, repaired)


def or_live(scenario: Scenario, planned: Result, options: PlanOptions) -> Result:
    """The market's plan, kept apart; or its live day, if that serves more by the order of goals.

    A plan that counted on an empty sky and free chargers can lose more than foresight has won it.
    """
    kept = keep_apart(scenario, planned, options)
    held_up = kept is not planned and check(scenario, kept)  # with a parcel aboard, and too long
    worth = worths(scenario.tasks)

    def lost(result: Result) -> int:
        landed_s = result.delivered_s
        late = {t.id for t in scenario.tasks if landed_s.get(t.id, 0.0) > t.due_s + LATE_S}
        return loss(worth, landed_s, late)

    if lost(kept) <= lost(planned) and not held_up:
        return kept
    ideal = replace(scenario, link=LinkSettings(), faults=Faults(), standby=False)
    live = simulation.simulate(ideal, options=replace(options, time_limit_s=math.inf))
    if (lost(live) >= lost(kept) and not held_up) or live.broken_promises:
        return kept
    outcome = "broke a rule" if held_up else "delivered fewer on time"
    note = (
        f"made conflict-free, the plan {outcome}; so these are the flights "
        "of a live day, on which UAVs reserve air, pads and chargers for each order"
    )
    return replace(live, answers=(), notes=(*planned.notes, note))


def _flown(scenario: Scenario, planned: Result, settings: MarketSettings) -> Result:
    """Whoever has least time to spare starts first, and so has the first pick of the chargers."""
    tasks = {task.id: task for task in scenario.tasks}
    world = World(_Faithful(scenario, settings, planned), Links(scenario))
    for node, records in _journals(scenario, planned, tasks).items():
        world.journals[node] = Journal()
        world.journals[node].append(records)

    def slack_s(itinerary: Itinerary) -> float:
        carries = ((tasks[n], leg) for leg in itinerary.legs for n in leg.tasks if n in tasks)
        return min((task.due_s - leg.end_s for task, leg in carries), default=math.inf)

    pressed = [each.uav for each in sorted(planned.itineraries, key=slack_s)]
    world.uavs = {name: world.uavs[name] for name in (*pressed, *world.uavs)}
    simulation.launch(world)
    simulation.run_to_end(world)
    return simulation.result(world)


def _has_conflicts(scenario: Scenario, planned: Result) -> bool:
    sky, uavs = Sky(scenario), {uav.id: uav for uav in scenario.uavs}
    bookings: list[Booking] = []
    for itinerary in planned.itineraries if sky.shared else ():
        flyer = flyer_of(scenario, uavs[itinerary.uav])
        leaves_s = math.inf
        for leg in reversed(itinerary.legs):
            bookings += sky.book(flyer, leg, stay_s=leaves_s - leg.end_s)
            leaves_s = leg.start_s if leg.path else leaves_s
    bookings.sort(key=lambda each: each.from_s)
    current: list[Booking] = []
    for booking in bookings:
        current = [each for each in current if not sky.is_past(each, booking.from_s)]
        if sky.conflicts(booking, current):
            return True
        current.append(booking)
    return False


def _journals(
    scenario: Scenario, planned: Result, tasks: Mapping[str, Task]
) -> dict[str, list[Record]]:
    """As if each UAV had just won its tasks. Relays, and what it cannot take, are auctioned."""
    uavs = {uav.id: uav for uav in scenario.uavs}
    routes = {
        each.uav: _route(uavs[each.uav], each, tasks, scenario) for each in planned.itineraries
    }
    holders = defaultdict(list)
    for name, route in routes.items():
        for task in tasks_of(route):
            holders[task.id].append((name, Deed(task, _FIRST_DEED, 0)))
    relayed = {name for name, found in holders.items() if len(found) != tasks[name].carriers}
    journals: dict[str, list[Record]] = {COORDINATOR: []}
    for name in [name for name in holders if name not in relayed]:
        team = tuple(uav for uav, _ in holders[name])
        journals[COORDINATOR].append(TaskRecord(tasks[name], State.HELD, holders[name][0][1], team))
    for name, whole in routes.items():
        uav, route = uavs[name], without(whole, relayed)
        held = tuple(holders[task.id][0][1] for task in tasks_of(route))
        condition = Condition(leeway=leeway_of(scenario, uav))
        rest = Start(uav.at, 0.0, uav.first_battery_j)
        journals[name] = [Memory(rest, condition, held=held, route=route)]
    return journals


def _route(uav: Uav, itinerary: Itinerary, tasks: Mapping[str, Task], scenario: Scenario) -> Route:
    """The stops that these legs make."""
    stops: list[Stop] = []
    waits, flights = list(duty(uav)), [leg for leg in itinerary.legs if leg.path]
    first = {task: leg for leg in reversed(flights) for task in leg.tasks}
    last = {task: leg for leg in flights for task in leg.tasks}
    pairs = {
        name: _as_planned(tasks[name], first[name], last[name], scenario)
        for name in first
        if name in tasks and not obstacle(uav.type, uav.all_skills, tasks[name])
    }
    for leg in itinerary.legs:
        while waits and waits[0].until_s <= leg.start_s + LATE_S:
            stops.append(waits.pop(0))
        stops += [Stop(StopKind.CHARGE, station=leg.station)] * bool(leg.station)
        stops += [pairs[name][0] for name in leg.tasks if name in pairs and first[name] is leg]
        stops += [pairs[name][1] for name in leg.tasks if name in pairs and last[name] is leg]
    return (*stops, *waits)


def _as_planned(task: Task, first: Leg, last: Leg, scenario: Scenario) -> tuple[Stop, Stop]:
    if task.carriers > 1:  # Its carriers keep their common times.
        ready_s = first.start_s - scenario.energy.loading_for(task)
        return trip(replace(task, ready_s=ready_s, due_s=last.end_s))
    late = scenario.rules.late_delivery and last.end_s > task.due_s + LATE_S
    return trip(task, math.inf if late else None)


def _with_note(before: Result, after: Result) -> Result:
    old, new = before.summary, after.summary
    planned, flown = _carries(before), _carries(after)
    moved = sum(flown[task].keys() != planned[task].keys() for task in flown)
    other = sum(flown[task] != planned[task] for task in flown) - moved
    changes = {
        "flown at another speed": other,
        "sold to another UAV": moved,
        "that no longer fitted": old.delivered - new.delivered,
    }
    note = (
        f"{before.strategy} plans as if each UAV were alone, and delivered {old.delivered:,} on "
        f"{old.energy_j / 1e3:,.0f} kJ; the fleet's own executors then made that plan conflict-free"
    ) + "".join(f"; parcels {how}: {count:,}" for how, count in changes.items() if count)
    stats = dict(before.stats)
    if "proven" in stats and (new.delivered < old.delivered or new.energy_j > old.energy_j + 1):
        stats["proven"] = 0
        note += "; the proof holds for the first plan"
    return replace(after, notes=(*before.notes, note), stats=stats)


def _carries(result: Result) -> dict[str, dict[str, float]]:
    """For each parcel, its UAVs and their speeds."""
    found: dict[str, dict[str, float]] = defaultdict(dict)
    for each in result.itineraries:
        for task, mps in ((task, leg.speed_mps) for leg in each.legs for task in leg.tasks):
            found[task][each.uav] = round(mps, 2)
    return found

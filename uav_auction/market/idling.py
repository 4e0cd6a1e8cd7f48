"""What a UAV does with time that its tasks do not need: where it waits, and when it charges.

It only advises, and changes nothing. A `Policy` may name a subclass in its place.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from uav_auction.flight.energy import cruise_w, energy_model
from uav_auction.market.messages import Outlook
from uav_auction.market.plans import Plan, first_drops
from uav_auction.model.geometry import Point
from uav_auction.model.leg import Leg, LegKind, Start
from uav_auction.model.route import StopKind
from uav_auction.model.scenario import Scenario, Station, Uav
from uav_auction.model.task import Task

LEAST_SPARE_S = 20.0
"""A charge that no task needs is not worth plugging in for less."""

_FULL = 0.99  # No charge begins above this share.
_EARLY_S = 60.0  # It aims to be at a pick-up this long before it must.
_PULL = 1.2  # metres flown idle that a metre less to the next pick-up is worth
_MOVE = 0.1  # A move between stations must gain this share of its length.
_QUEUE_S = 250.0  # the longest queue for a charger that still counts against a station
_DETOUR = 0.3  # joules of detour that a joule charged in spare time is worth
_ROOM_S = 200.0  # of its slack is left for the stops that a fuller load would add
_SHARED = 0.3  # of a trip's energy is what one more parcel on it saves
_IN_RANGE = 0.9  # of the radio's range, for a UAV that must find its own place to wait


class Standing(NamedTuple):
    """A UAV on the ground, as its idling sees it."""

    start: Start
    plan: Plan
    full_j: float  # what charging reaches
    outlook: Outlook
    stations: tuple[Station, ...]  # that are open, and in radio range
    queue_s: Callable[[Station, float], float]  # its wait for a charger, if it came at that time
    wait_weight_w: float
    expecting: bool  # orders can still come, and it is to be ready for them


class Idling:
    follows_demand = True  # if not, an idle UAV goes to the nearest station
    waits_for_load = True
    tops_up = True  # where chargers are scarce, in time that its tasks can spare

    def __init__(self, scenario: Scenario, uav: Uav, *, auctions_chargers: bool) -> None:
        self._scenario = scenario
        self._uav = uav
        self._radio_at = scenario.radio_at
        self._scarce = self.tops_up and auctions_chargers and _is_short_of_chargers(scenario)
        power = energy_model(scenario.energy, uav.type).power
        self._speed_mps = power.range_speed_mps(0.0, *uav.type.speeds_mps)

    def leave_s(self, now: Standing) -> float:
        """When it should set out on its plan."""
        plan, time_s = now.plan, now.start.time_s
        if not (legs := plan.first_legs(1)):
            return math.inf
        first = legs[0]
        if first.station:
            return first.start_s
        if lifted := _lifted_first(plan):  # Loading takes its time before that.
            by_s = (task.pickup_by_s for task in lifted)
            leave_s = min([first.start_s - self._loading_s(plan), *by_s])
        elif first_drops(plan):  # It takes off no sooner than it may land.
            leave_s = first.start_s
        else:
            leave_s = first.start_s + plan.idle_s - _EARLY_S
        return max(leave_s, time_s + self._linger_s(now))

    def places(self, now: Standing) -> Iterator[Point]:
        """Where it would rather wait than here, the best first."""
        start, scenario = now.start, self._scenario
        here = station_at(now.stations, start.at)
        if now.plan.tasks:
            return
        if now.expecting and (not here or self._is_next_to_move(now, here)):
            pulls = self._pulls(now)
            for station in sorted(
                now.stations, key=lambda each: self._remoteness_m(now, each, here, pulls)
            ):
                if station is here:
                    return
                yield station.at
        radio_at = self._radio_at
        if (share := scenario.link.range_m / (math.dist(start.at, radio_at) or 1)) < 1:
            yield from sorted(
                (each.at for each in now.stations), key=lambda at: math.dist(at, start.at)
            )
            pairs = zip(start.at, radio_at, strict=True)
            yield Point(*(r + _IN_RANGE * share * (s - r) for s, r in pairs))

    def on_the_way(self, now: Standing) -> tuple[Station, float] | None:
        """A station at which to spend a wait for a parcel, and the detour that this is worth."""
        start, first = now.start, now.plan.first_legs(1)[0]
        if (
            not now.expecting
            or first.kind is not LegKind.EMPTY
            or station_at(now.stations, start.at)
        ):
            return None

        def way_m(station: Station) -> float:
            return math.dist(start.at, station.at) + math.dist(station.at, first.path[-1])

        station = min(now.stations, key=way_m, default=None)
        return (station, _DETOUR * (now.full_j - start.battery_j)) if station else None

    def charge(self, now: Standing, until_s: float) -> Leg | None:
        """Where it stands, in the time that it has."""
        start, capacity_j = now.start, self._uav.type.battery_j
        here = station_at(now.stations, start.at)
        under_reserve = start.battery_j < (self._scenario.reserve - 1e-6) * capacity_j
        if (
            not here
            or not (now.expecting or under_reserve)
            or start.battery_j >= _FULL * now.full_j
        ):
            return None
        wanted_j = now.full_j - start.battery_j
        full_s = here.full_charge_s * wanted_j / capacity_j
        full_s = full_s and max(full_s, LEAST_SPARE_S / 4)
        leg = Leg(LegKind.CHARGE, start.time_s, start.time_s + full_s, now.full_j, station=here.id)
        if leg.end_s <= until_s:
            return leg
        if until_s - start.time_s < LEAST_SPARE_S:
            return None
        gain_j = wanted_j * (until_s - start.time_s) / full_s
        return replace(leg, end_s=until_s, battery_j=start.battery_j + gain_j)

    def _loading_s(self, plan: Plan) -> float:
        return max(map(self._scenario.energy.loading_for, _lifted_first(plan)), default=0)

    def _linger_s(self, now: Standing) -> float:
        """At a station, slack is spent on waiting for a fuller load, or on a scarce charger."""
        plan, start = now.plan, now.start
        here = station_at(now.stations, start.at)
        pickups = sum(stop.kind is StopKind.PICKUP for stop in plan.route)
        if not (now.expecting and plan.tasks and pickups == len(plan.tasks)) or (
            now.stations and not here
        ):
            return 0.0
        if any(task.level > 0 or task.due_s == math.inf for task in plan.tasks):
            return 0.0
        worth_j = 0.0
        if self.waits_for_load and self._has_room(plan):
            worth_j = _SHARED * plan.energy_j
        elif (
            self._scarce
            and here
            and self.charge(now, math.inf)
            and not now.queue_s(here, start.time_s)
        ):
            charging_w = self._uav.type.battery_j / here.full_charge_s
            pays = charging_w > now.wait_weight_w * len(plan.tasks)
            worth_j = pays * (now.full_j - start.battery_j)
        if not worth_j:
            return 0.0
        linger_s = plan.start.time_s - start.time_s + plan.slack_s - self._loading_s(plan) - _ROOM_S
        if now.wait_weight_w:
            waited_s = start.time_s - min(task.available_s for task in plan.tasks)
            linger_s = min(linger_s, worth_j / (now.wait_weight_w * len(plan.tasks)) - waited_s)
        return linger_s if linger_s >= 1 else 0.0

    def _has_room(self, plan: Plan) -> bool:
        """On its next trip, for one more parcel like those that it has."""
        kind, parcels, load_kg = self._uav.type, 0, 0.0
        for stop in plan.route if kind.max_parcels > 1 else ():
            if stop.kind is StopKind.DROPOFF:
                break
            if stop.task:
                parcels, load_kg = parcels + 1, load_kg + stop.task.share_kg
        return 0 < parcels < kind.max_parcels and load_kg < kind.max_payload_kg

    def _is_next_to_move(self, now: Standing, here: Station) -> bool:
        """One at a time, or all that wait here would move to the same place."""
        waiting = next((each.uavs for each in now.outlook.demand if each.station == here.id), ())
        full = now.start.battery_j >= _FULL * now.full_j
        return self.follows_demand and full and waiting[-1:] == (self._uav.id,)

    def _pulls(self, now: Standing) -> list[tuple[float, Point]]:
        """Where it would next be needed, by weights that add up to `_PULL`."""
        me, demand = self._uav.id, now.outlook.demand if self.follows_demand else ()
        weights = [(d.share / (1 + len(d.uavs) - (me in d.uavs))) ** 2 for d in demand]
        scale = _PULL / (sum(weights) or 1.0)
        return [(scale * weight, d.centre) for weight, d in zip(weights, demand, strict=True)]

    def _remoteness_m(
        self,
        now: Standing,
        station: Station,
        here: Station | None,
        pulls: list[tuple[float, Point]],
    ) -> float:
        """The flight there, its queue, and the way on to where it would next be needed."""
        flight_m = math.dist(now.start.at, station.at)
        queue_s = (
            0.0 if here else now.queue_s(station, now.start.time_s + flight_m / self._speed_mps)
        )
        flight_m = flight_m * (1 + _MOVE * bool(here)) + self._speed_mps * min(queue_s, _QUEUE_S)
        return flight_m + sum([weight * math.dist(station.at, at) for weight, at in pulls])


def station_at(stations: tuple[Station, ...], place: Point) -> Station | None:
    return next((each for each in stations if each.at == place), None)


def _lifted_first(plan: Plan) -> list[Task]:
    tasks = (stop.task for stop in plan.route if stop.task and stop.kind is StopKind.PICKUP)
    return [task for task in tasks if task.id in plan.first_legs(1)[0].tasks]


def _is_short_of_chargers(scenario: Scenario) -> bool:
    """Whether the chargers give less power than the UAVs that are not on them would use."""
    uavs, stations = scenario.uavs, scenario.stations
    if not uavs or not all(each.chargers and each.full_charge_s for each in stations):
        return False
    battery_j = sum(uav.type.battery_j for uav in uavs) / len(uavs)
    powers_w = {kind: cruise_w(scenario.energy, kind) for kind in {uav.type for uav in uavs}}
    flying_w = sum(powers_w[uav.type] for uav in uavs) / len(uavs)
    charging_w = sum(each.chargers * battery_j / each.full_charge_s for each in stations)
    return charging_w < flying_w * (len(uavs) - sum(each.chargers for each in stations))

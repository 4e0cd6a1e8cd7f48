"""What a broker is told, and what it suggests."""

import math
from dataclasses import dataclass

from uav_auction.model.airframe import UavType
from uav_auction.model.booking import Leeway
from uav_auction.model.closure import Closure
from uav_auction.model.geometry import Point
from uav_auction.model.leg import Start
from uav_auction.model.options import Goals
from uav_auction.model.route import Stop, tasks_of
from uav_auction.model.task import Task
from uav_auction.model.value import value


@dataclass(frozen=True, slots=True)
class Condition:
    """What a UAV has learnt of its vehicle, and plans with."""

    energy_factor: float = 1.0  # real over modelled consumption
    time_factor: float = 1.0  # real over modelled flight time, at the same energy
    max_charge: float = 1.0  # share of the battery that charging reaches
    allowance_s: float = 0.0  # added to the duration of every flight, at no energy
    leeway: Leeway = Leeway()  # how far it may stray from a booking; stated, and never learnt
    single_release: bool = False  # the vehicle can release only all its parcels at once


@value
class Busy:
    """A time in which a station has no charger for a UAV."""

    station: str  # its id
    from_s: float  # minus infinity if it is closed
    until_s: float  # may be infinite


@value
class Terms:
    """The prices and conditions under which a route is planned."""

    time_price_w: float = 0.0  # of each second in flight; it sets speeds
    wait_weight_w: float = 0.0  # of each second of each parcel's wait; it sets speeds
    pace_w: float = 0.0  # a price of time that sets speeds, and is no part of the cost
    urgent_w: float = 0.0  # as wait_weight_w, for urgent tasks
    wait_price_w: float = 0.0  # of the wait of an order that came after time 0; it sets no speed
    undated_price_w: float = 0.0  # in its place, for an order with no due time
    hold_up_s: float = 0.0  # allowed after each flight, for traffic and for slow answers
    margin_j: float = 0.0  # kept above the reserve, for ways round traffic
    homing: bool = False  # the flight to a station after the last stop counts towards the cost
    limping: bool = False  # a first flight to a station may use the reserve
    relaxed_rules: bool = False  # it uses `late_delivery` and `loaded_recharge` where they are set
    home: Point | None = None  # a further place at which it may be off duty
    busy: tuple[Busy, ...] = ()  # in order of time


@value
class PublishedRoute:
    """The part of a UAV's schedule that can still change."""

    uav: str  # its id
    type: UavType  # its airframe
    condition: Condition  # what it plans with
    start: Start  # its state once the leg under way is over
    stops: tuple[Stop, ...] = ()  # in flying order
    kept: tuple[str, ...] = ()  # tasks that must stay with this UAV
    finished: int = 0  # tasks delivered, which count as workload
    terms: Terms = Terms()  # under which it can fly these stops
    skills: tuple[str, ...] = ()  # its own and its type's
    least_hold_up_s: float = 0.0  # after each flight, if it gives up all other time in hand

    @property
    def tasks(self) -> tuple[Task, ...]:
        return tasks_of(self.stops)


@dataclass(frozen=True, slots=True)
class TradeProblem:
    """A request to improve the fleet's schedules."""

    routes: tuple[PublishedRoute, ...]  # of the UAVs open to trade
    unsold: tuple[Task, ...]  # tasks that nobody holds
    goals: Goals  # what counts besides energy
    seed: int  # of the search
    effort: float = 1.0  # share of the default amount of work
    time_limit_s: float = math.inf  # wall-clock; if finite it replaces `effort`
    promised: tuple[str, ...] = ()  # held tasks that only a higher level may displace
    owed: tuple[Stop, ...] = ()  # the drop-offs of unsold tasks that have been promised
    closures: tuple[Closure, ...] = ()  # of airspace, by an operator
    move_j: float = 0.0  # the least that it must gain by each task that changes hands


@dataclass(frozen=True, slots=True)
class RouteChange:
    """A new route for one UAV."""

    uav: str  # its id
    stops: tuple[Stop, ...] = ()  # in flying order, without charges

    @property
    def tasks(self) -> tuple[Task, ...]:
        return tasks_of(self.stops)

"""How UAVs bid, and who wins. Subclass `Policy` for another auction; the protocol stays."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import make_dataclass
from functools import cached_property
from typing import Any, get_type_hints

from uav_auction.airspace.airspace import Airspace
from uav_auction.market.idling import Idling
from uav_auction.market.messages import Bid, Outlook
from uav_auction.market.plans import Routing
from uav_auction.market.settings import MarketSettings
from uav_auction.model.airframe import UavType
from uav_auction.model.booking import Booking
from uav_auction.model.errors import InputError
from uav_auction.model.geometry import Point
from uav_auction.model.options import Goals
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.result import LATE_S
from uav_auction.model.route import Route
from uav_auction.model.scenario import Scenario, Uav
from uav_auction.model.set_pairs import parse_settings
from uav_auction.model.setting import setting
from uav_auction.model.task import Task
from uav_auction.model.trading import Busy, Condition, Terms
from uav_auction.model.value import replace, value
from uav_auction.routing.router import Router
from uav_auction.traffic.sky import Sky, refuse_team

PROMISE_MARGIN_S = 600.0
"""An order with no due time to keep is promised for this long after its quoted drop-off."""


@value
class Offer:
    """What winning a task would mean for the bidder."""

    task: Task
    added_j: float  # to its schedule, recharge stops included
    delivery_s: float  # when it would drop this parcel off
    end_s: float  # and its last one
    workload: int  # tasks that it has lifted or holds, without this one
    makespan_s: float  # the fleet's last drop-off so far; 0 unless that has a price
    future_j: float  # the worth of the waiting, time, charge and position that it costs
    now_s: float
    uav: Uav  # the bidder, as the scenario gives it
    at: Point  # where it stands, or is about to land
    battery_j: float  # what it holds there
    route: Route  # the stops that it has still to make from there, without this task


class Policy:
    """The `market` strategy: tasks are sold one by one, for the least cost added to a route.

    `price` runs in each UAV, and `announce` and `award` in the coordinator.
    """

    gather_s = 0.0  # An order waits this long for others, to be announced with them.
    auctions_chargers = True  # if not, the first to come is served first
    books_ahead = True  # all the legs of a promise; if not, it books each when it is next
    answers_orders = True  # once, and for good; if not, an urgent task displaces others freely
    keeps_time_in_hand = True  # for traffic, and for slow answers
    prices_waiting = True  # of orders that came unforeseen
    empty_markup = 0.5  # on the energy in the bid of a UAV whose battery is empty
    idling: Callable[..., Idling] = Idling  # where a UAV waits, and when it charges meanwhile

    def __init__(self, scenario: Scenario, settings: MarketSettings) -> None:
        self.scenario = scenario
        self.settings = settings
        self.sky = Sky(scenario)
        self.scripted = {task.id: task for task in scenario.tasks}
        self.leaves_to_broker: Callable[[], bool] = lambda: False  # `plan` ends the first sale so
        self.configure()
        if not 0 <= self.gather_s < math.inf:
            raise InputError(f"{settings.strategy}: gather_s must be a finite time from 0 on")

    @property
    def has_own_price(self) -> bool:
        return type(self).price is not Policy.price

    @cached_property
    def trades(self) -> bool:
        """The broker seeks the market's goals, and would undo another auction's choices."""
        kind = type(self)
        return (kind.price, kind.announce, kind.award) == (
            Policy.price,
            Policy.announce,
            Policy.award,
        )

    @cached_property
    def live(self) -> bool:
        """Orders come as they are announced."""
        return not (self.settings.plan_only or self.settings.foresight)

    @cached_property
    def promises(self) -> bool:
        return self.answers_orders and self.live

    @cached_property
    def reserves(self) -> bool:
        return self.books_ahead and self.promises

    @cached_property
    def ready_until_s(self) -> float:
        """Until when the fleet keeps ready for orders to come."""
        enabled = self.scenario.readiness and self.live
        return self.settings.orders_until_s if enabled else -math.inf

    def configure(self) -> None:
        """Take `--set`: `trades`, `chargers`, and each annotated attribute of a subclass."""
        own = {
            name: kind
            for name, kind in ({"trades": bool} | get_type_hints(type(self))).items()
            if kind in (bool, int, float, str) and name[0] != "_" and hasattr(self, name)
        }
        fields = [(name, kind, getattr(self, name)) for name, kind in own.items()]
        usual = "auction" if self.auctions_chargers else "queue"
        chargers = ("chargers", str, setting("", usual, choices=("auction", "queue")))
        known = make_dataclass("Settings", [*fields, chargers])
        chosen: Any = parse_settings(known, self.settings.strategy, self.settings.options.settings)
        vars(self).update({name: getattr(chosen, name) for name in own})
        self.auctions_chargers = chosen.chargers == "auction"

    def for_one_uav(self) -> "Policy":
        """A bid rule's attributes are its UAV's own, in one process as in many."""
        return type(self)(self.scenario, self.settings) if self.has_own_price else self

    def routing(self, uav_type: UavType, airspace: Airspace, condition: Condition) -> Routing:
        return Router(self.scenario, uav_type, airspace, condition)

    def price(self, offer: Offer) -> float:
        """The bid for an ordinary task. The lowest wins, and infinity declines it."""
        goals = self.settings.options.goals
        before_j = goals.penalty_j([offer.workload], offer.makespan_s)
        after_j = goals.penalty_j([offer.workload + 1], max(offer.makespan_s, offer.end_s))
        return offer.added_j + offer.future_j + after_j - before_j

    def announce(self, tasks: Sequence[Task]) -> Iterable[Task]:
        """Which of the open tasks to sell together. They come by level, and then by due time."""
        return tasks[:1]

    def award(self, bids: Mapping[Task, Mapping[str, Bid]]) -> Mapping[Task, str | None]:
        """Who wins which, given each task's bids by UAV, the best first.

        None declines a task. One that is left out stays open, but at least one must be decided.
        """
        return {task: next(iter(offers)) for task, offers in bids.items()}

    def refuse(self, task: Task) -> Refusal | None:
        """Why this policy takes no such task at all, whatever the UAV's state."""
        scenario = self.scenario
        for name, place in (("pick-up", task.pickup), ("drop-off", task.dropoff)):
            beyond_m = math.dist(place, scenario.radio_at) - scenario.link.range_m
            if beyond_m > 0 and scenario.separation:
                detail = f"its {name} lies {beyond_m:,.0f} m beyond radio range"
                why = "where no take-off could be booked"
                return Refusal(Reason.OUT_OF_RANGE, f"{detail}, {why}", beyond_m)
        return refuse_team(scenario, task)

    def closed(self, by_operator: Collection[str]) -> tuple[str, ...]:
        """Out of radio range too, if neither a charger nor the way off could be booked there."""
        scenario = self.scenario
        return tuple(
            station.id
            for station in scenario.stations
            if station.id in by_operator
            or (not scenario.in_range(station.at) and (scenario.separation or station.chargers))
        )

    def busy(
        self, uav: str, booked: tuple[Booking, ...], closed: Collection[str]
    ) -> tuple[Busy, ...]:
        """When the UAV could get no charger, as others have booked them or they are `closed`."""
        busy = []
        if self.sky.chargers and not self.settings.plan_only:
            busy = self.sky.busy(
                uav, booked, self.settings.clock_skew_s, outbids=self.auctions_chargers
            )
        closed = self.closed(closed) if closed or self.scenario.link.range_m < math.inf else ()
        shut = [Busy(station, -math.inf, math.inf) for station in closed]
        return (
            (*(each for each in busy if each.station not in closed), *shut) if shut else tuple(busy)
        )

    def priced(self, terms: Terms, now_s: float, outlook: Outlook, busy: tuple[Busy, ...]) -> Terms:
        """A UAV's own terms, at today's prices."""
        return replace(
            terms,
            time_price_w=outlook.time_price_w,
            wait_price_w=outlook.wait_price_w * self.prices_waiting,
            homing=bool(outlook.demand) and now_s < self.ready_until_s,
            busy=busy,
        )

    def markup(self, charge: float, terms: Terms) -> float:
        """A full UAV that waits gains nothing, and a low one gains charge for the next peak."""
        charges = terms.homing and any(each.full_charge_s for each in self.scenario.stations)
        return self.empty_markup * (1 - charge) * charges

    def crowded(self, terms: Terms, outlook: Outlook) -> Terms:
        """Those under which a route may take on more."""
        hold_up_s = outlook.hold_up_s * self.keeps_time_in_hand
        return replace(terms, hold_up_s=terms.hold_up_s + hold_up_s) if hold_up_s else terms

    def rushes(self, task: Task) -> bool:
        """Whether a UAV auctions this task, to whoever delivers soonest, ahead of the queue."""
        return task.urgent and task.carriers == 1 and self.live

    def is_overdue(self, now_s: float, task: Task) -> bool:
        """Whether it is too late to deliver it at all."""
        due_s = math.inf if self.scenario.rules.late_delivery else task.due_s
        return now_s > min(due_s, task.pickup_by_s) and not self.settings.plan_only

    def notes(self) -> tuple[str, ...]:
        """What the result should tell its reader about this policy."""
        if self.trades:
            return ()
        name, gaps = self.settings.strategy, []
        if any(task.level for task in self.scenario.tasks):
            gaps.append("an order of a higher level is sold first, but displaces no other")
        if self.settings.options.time_limit_s < math.inf:
            gaps.append("the time limit has no effect")
        return tuple(f"{name} makes no trades: {gap}" for gap in gaps)

    def stats(self) -> dict[str, float]:
        """Counts for the result, where all agents share one policy object."""
        return {}


def promise_for(task: Task, delivery_s: float) -> float:
    """The time to which the fleet binds itself, if it expects the drop-off then."""
    on_time = delivery_s <= task.due_s + LATE_S < math.inf
    return task.due_s if on_time else delivery_s + PROMISE_MARGIN_S


def terms_for(scenario: Scenario, goals: Goals) -> Terms:
    """Where the makespan has a price, each UAV flies as if it bore an equal share of that."""
    pace_w = goals.makespan_weight_w / max(len(scenario.uavs), 1)
    return Terms(wait_weight_w=goals.wait_weight_w, pace_w=pace_w, relaxed_rules=True)

"""What the orders so far, and the fleet's backlog, say of the orders to come."""

import math
from collections.abc import Iterable
from statistics import fmean

from uav_auction.flight.energy import cruise_w
from uav_auction.market.messages import Demand, Outlook, Status
from uav_auction.market.policy import Policy
from uav_auction.model.geometry import Point
from uav_auction.model.task import Task

_MEMORY = 0.97  # An order's weight falls by this factor with each later one.
_PRIOR = 0.5  # orders supposed at all stations together, before any has come
_LONGEST_NOTICE_S = 3600.0
_CALM, _FULL = 0.35, 0.75  # the fleet's mean backlog, as a share of the notice that orders give
# Prices, in a UAV's cruising power. Above the top, recharging takes the time that speed saves.
_TOP = 1.7
_WAIT = 0.2
_STEPS = 8
_LIVE = 1 / 3  # With fewer of the recent orders unforeseen, the work is a batch, and time is free.


class Forecast:
    """Kept in memory only: after a restart it learns afresh, and nothing unsafe follows."""

    def __init__(self, policy: Policy) -> None:
        scenario = policy.scenario
        self._until_s = policy.ready_until_s
        self._stations = scenario.stations
        self._weights = [_PRIOR / len(self._stations) for _ in self._stations]
        self._centres = [station.at for station in self._stations]
        self._index_at = {at: self._centres.index(at) for at in self._centres}
        self._notice_s = _LONGEST_NOTICE_S
        self._orders = 0
        self._reserves = policy.reserves and policy.sky.shared
        self._booked: list[bool] = []  # for each order of time 0, whether it comes ready later
        self._foreseen = self._unforeseen = 0.0  # the weights of orders known at time 0, and later
        powers_w = [cruise_w(scenario.energy, kind) for kind in scenario.types]
        self._cruise_w = sum(powers_w) / max(len(powers_w), 1)

    def on_order(self, task: Task) -> None:
        self._orders += 1
        self._booked += [task.ready_s > 0] * (self._reserves and task.announce_s <= 0)
        self._foreseen = _MEMORY * self._foreseen + (task.announce_s <= 0)
        self._unforeseen = _MEMORY * self._unforeseen + (task.announce_s > 0)
        notice_s = min(max(task.due_s - task.available_s, 60.0), _LONGEST_NOTICE_S)
        self._notice_s += (notice_s - self._notice_s) * max(1 / self._orders, 1 - _MEMORY)
        if not self._stations:
            return
        self._weights = [weight * _MEMORY for weight in self._weights]
        index = self._nearest(task.pickup)
        self._weights[index] += 1
        share = 1 / self._weights[index]
        pairs = zip(self._centres[index], task.pickup, strict=True)
        self._centres[index] = Point(*(old_m + share * (new_m - old_m) for old_m, new_m in pairs))

    def outlook(self, now_s: float, statuses: Iterable[Status]) -> Outlook:
        """`statuses` are those of the UAVs in service."""
        statuses = list(statuses)
        booked, self._booked = self._booked, []
        if booked and fmean(booked) >= _LIVE:  # A live day, ordered ahead, is no batch.
            return Outlook(wait_price_w=_WAIT * self._cruise_w)
        batch = self._unforeseen < _LIVE * (self._foreseen + self._unforeseen)
        if now_s >= self._until_s or batch or not statuses:
            return Outlook()
        backlog_s = sum(max(each.recovered_s - now_s, 0.0) for each in statuses) / len(statuses)
        load = (backlog_s / self._notice_s - _CALM) / (_FULL - _CALM)
        # In steps, so that UAVs need not plan again at every change.
        price_w = _TOP * self._cruise_w * round(_STEPS * min(max(load, 0.0), 1.0)) / _STEPS
        idle: list[list[str]] = [[] for _ in self._stations]
        for status in statuses:
            if (
                index := self._index_at.get(status.route.start.at)
            ) is not None and not status.route.tasks:
                idle[index].append(status.uav.id)
        total = sum(self._weights)
        rows = zip(self._stations, self._centres, self._weights, idle, strict=True)
        demand = (Demand(s.id, at, weight / total, tuple(uavs)) for s, at, weight, uavs in rows)
        return Outlook(price_w, _WAIT * self._cruise_w, tuple(demand))

    def _nearest(self, place: Point) -> int:
        distances_m = [math.dist(place, station.at) for station in self._stations]
        return distances_m.index(min(distances_m))

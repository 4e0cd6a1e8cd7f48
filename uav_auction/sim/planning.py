"""`plan` on the protocol: the same agents, perfect links, and nothing flown."""

import math
import time
from dataclasses import replace

from uav_auction.airspace.airspace import open_airspace
from uav_auction.market.events import Searched
from uav_auction.market.settings import MarketSettings
from uav_auction.model.faults import Faults, LinkSettings
from uav_auction.model.options import PlanOptions
from uav_auction.model.px4_fleet import as_modelled
from uav_auction.model.result import Result
from uav_auction.model.scenario import Scenario
from uav_auction.model.trading import TradeProblem
from uav_auction.runtime.assembly import broker_of
from uav_auction.runtime.host import Searcher
from uav_auction.runtime.policies import open_policy
from uav_auction.sim.links import Links
from uav_auction.sim.simulation import launch, result, run_to_end
from uav_auction.sim.world import World

_SETTLING_SHARE = 0.15  # of the first sale's time, kept for quotes, re-offers and the legs
_SALE_SHARE, _LEAST_SALE_S = 0.5, 1.0


class _TimeLimit:
    """Shares the time between the first sale and the broker."""

    def __init__(self, broker: Searcher, began_s: float, limit_s: float) -> None:
        self._broker, self._began_s, self._limit_s = broker, began_s, limit_s
        self._selling = True

    def ends_first_sale(self) -> bool:
        sale_s = max(_SALE_SHARE * self._limit_s, _LEAST_SALE_S)
        return self._selling and time.monotonic() - self._began_s > sale_s

    def __call__(self, problem: TradeProblem) -> Searched | None:
        """Even with no time left, the broker places what the first sale did not."""
        self._selling = False
        left_s = self._limit_s - (time.monotonic() - self._began_s) * (1 + _SETTLING_SHARE)
        return self._broker(replace(problem, time_limit_s=max(left_s, 0.0)))


def plan_by_auction(scenario: Scenario, strategy: str, options: PlanOptions) -> Result:
    """A time limit covers the whole call, but every task is offered to the fleet or the broker."""
    began_s = time.monotonic()
    ideal = replace(as_modelled(scenario), link=LinkSettings(), faults=Faults(), standby=False)
    policy = open_policy(
        ideal, MarketSettings(strategy=strategy, options=options, plan_only=True, unwatched=True)
    )
    airspace = open_airspace(ideal)
    search = broker_of(policy, airspace)
    if options.time_limit_s < math.inf:
        search = limit = _TimeLimit(search, began_s, options.time_limit_s)
        if policy.trades and airspace.straight:  # On a map, finding tracks is what takes the time.
            policy.leaves_to_broker = limit.ends_first_sale
    world = World(policy, Links(ideal), airspace=airspace, searcher=search)
    launch(world)
    run_to_end(world)
    return noting_ideal_links(scenario, result(world))


def noting_ideal_links(scenario: Scenario, planned: Result) -> Result:
    if (scenario.link, scenario.faults) != (LinkSettings(), Faults()):
        note = "A plan takes no account of the scenario's link and faults; `simulate` does."
        return replace(planned, notes=(*planned.notes, note))
    return planned

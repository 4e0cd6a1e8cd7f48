"""What all agents of one run must agree on."""

from dataclasses import dataclass, replace
from typing import Self

from uav_auction.model.options import PlanOptions
from uav_auction.model.scenario import Scenario

NOW_S = 1e-6
"""What is due within this is due at once."""


@dataclass(frozen=True, slots=True)
class Timing:
    """The protocol's time-outs, in mission time. Safety rests on none of them."""

    trip_s: float = 0.0  # of a message and its answer, as the scenario gives it
    repeat_s: float = 0.1  # the first repeats of an unanswered message; later ones are sparser
    longest_repeat_s: float = 5.0
    report_s: float = 1.0  # news waits this long for company, and so does an unanswered status
    heartbeat_s: float = 30.0  # On a sound link, heartbeats are up to twice this apart.
    lull_s: float = 300.0  # with no work in the fleet for this long, heartbeats are as far apart
    silence_s: float = 90.0  # then a UAV is taken off the roster
    round_s: float = 10.0  # then a round closes with the bids that it has
    deal_s: float = 20.0  # then a deal with a quote missing is off
    quote_s: float = 60.0  # then a UAV stops waiting for a deal's settlement
    claim_lead_s: float = 20.0  # a claim goes out this long before the lift
    claim_s: float = 180.0  # then a UAV that nobody clears gives its tasks back
    hold_s: float = 120.0  # the longest that an idle UAV waits for a sale to end
    watch_s: float = 2.0  # between signs of life from the leader to its standby


@dataclass(frozen=True, slots=True, kw_only=True)
class MarketSettings:
    strategy: str = "market"  # names the policy
    options: PlanOptions = PlanOptions()
    plan_only: bool = False  # every task is known at time 0, and nothing flies
    foresight: bool = False  # every task is known at time 0, and flown
    timing: Timing = Timing()
    orders_until_s: float = 0.0  # no order comes later
    clock_skew_s: float = 0.0  # by which two nodes' clocks may differ
    unwatched: bool = False  # its packets never leave the process, and nobody else reads them

    @classmethod
    def suited_to(
        cls,
        scenario: Scenario,
        strategy: str,
        options: PlanOptions,
        *,
        plan_only: bool = False,
    ) -> Self:
        """Settings whose time-outs leave room for the round trip on the scenario's links."""
        link, usual = scenario.link, Timing()
        qualities = (link.quality, *(override.quality for override in link.overrides))
        trips_s = [2 * (quality.delay_s + quality.jitter_s) for quality in qualities]
        slowest_s = max(trips_s)
        timing = replace(
            usual,
            trip_s=min(trips_s),
            repeat_s=usual.repeat_s + min(trips_s) / 2,
            report_s=usual.report_s + min(trips_s) / 2,
            silence_s=usual.silence_s + 4 * slowest_s,
            round_s=usual.round_s + 2 * slowest_s,
            deal_s=usual.deal_s + 2 * slowest_s,
            quote_s=usual.quote_s + 4 * slowest_s,
            claim_lead_s=usual.claim_lead_s + 2 * slowest_s,
            claim_s=usual.claim_s + 4 * slowest_s,
            watch_s=usual.watch_s + 2 * slowest_s,
        )
        return cls(
            strategy=strategy,
            options=options,
            plan_only=plan_only,
            timing=timing,
            orders_until_s=max((task.announce_s for task in scenario.tasks), default=0.0),
        )

"""Finding the policy that a strategy's name stands for."""

from importlib import import_module

from uav_auction.market.policy import Policy
from uav_auction.market.settings import MarketSettings
from uav_auction.model.errors import InputError
from uav_auction.model.scenario import Scenario

POLICIES = {
    "market": "uav_auction.market.policy:Policy",
    "regret": "uav_auction.solvers.mechanisms.regret:Regret",
    "assignment": "uav_auction.solvers.mechanisms.assignment:Assignment",
    "multi-auctioneer": "uav_auction.solvers.published.rinaldi2024.policy:MultiAuctioneer",
}
"""The strategies that run on the protocol, and so in `simulate` and `fleet` as well as `plan`."""


def open_policy(scenario: Scenario, settings: MarketSettings) -> Policy:
    name = settings.strategy
    found = resolve(POLICIES.get(name, name)) if name in POLICIES or ":" in name else None
    if not (isinstance(found, type) and issubclass(found, Policy)):
        raise InputError(
            f"--strategy: {name!r} does not run on the protocol; choose from "
            f"{', '.join(POLICIES)}, or name a subclass of Policy as module:Class"
        )
    if cause := scenario.contested_end:
        raise InputError(cause)
    return found(scenario, settings)


def resolve(reference: str) -> object:
    """The object that `module:name` stands for."""
    module, _, name = reference.partition(":")
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError, TypeError) as error:
        raise InputError(f"cannot load {reference!r}: {error}") from error

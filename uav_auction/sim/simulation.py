"""A whole run in virtual time: the scenario's scripted faults, the end, and the result."""

import gc
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from uav_auction.market.coordinator.outcome import result_of
from uav_auction.market.messages import Flown
from uav_auction.market.records import Record
from uav_auction.market.settings import MarketSettings
from uav_auction.model.faults import COORDINATORS
from uav_auction.model.options import PlanOptions
from uav_auction.model.px4_fleet import as_flown, as_modelled
from uav_auction.model.result import Result
from uav_auction.model.scenario import Scenario
from uav_auction.runtime.back_ends import VehicleMaker
from uav_auction.runtime.ending import Ending
from uav_auction.runtime.policies import open_policy
from uav_auction.sim.links import Links
from uav_auction.sim.world import World
from uav_auction.vehicles.kinematic import KinematicVehicle

_GARBAGE = 20_000


def simulate(
    scenario: Scenario,
    *,
    strategy: str = "market",
    options: PlanOptions | None = None,
    drop: float | None = None,
    vehicle: VehicleMaker = KinematicVehicle,
    prepare: Callable[[World], None] | None = None,
) -> Result:
    """Fly a scenario with the real agents. Every UAV flies a `vehicle`, whatever its own is.

    `prepare` may attach observers before the start.
    """
    options = options or PlanOptions()
    modelled = vehicle is KinematicVehicle
    scenario = as_modelled(scenario) if modelled else as_flown(scenario, "custom")
    settings = MarketSettings.suited_to(scenario, strategy, options)
    policy = open_policy(scenario, replace(settings, unwatched=modelled and not prepare))
    world = World(policy, Links(scenario, options.seed, drop), vehicle=vehicle)
    if prepare:
        prepare(world)
    launch(world)
    run_to_end(world)
    return result(world)


def launch(world: World) -> None:
    """Schedule every node's start, and the scenario's crashes and restarts."""
    crashes = world.policy.scenario.faults.crashes

    def obey_script(node: str) -> None:
        down = any(c.node == node and c.from_s <= world.now_s < c.until_s for c in crashes)
        (world.kill if down else world.start)(node)

    nodes = world.nodes
    moments = [(0.0, node) for node in nodes]
    moments += [
        (at_s, c.node) for c in crashes if c.node in nodes for at_s in (c.from_s, c.until_s)
    ]
    for time_s, node in moments:
        if time_s < math.inf:
            world.at(time_s, partial(obey_script, node))


def run_to_end(world: World, not_before_s: float = 0.0) -> None:
    """Run until the fleet is at rest, and no order or repair is still to come."""
    usual = gc.get_threshold()
    gc.set_threshold(_GARBAGE)  # A run makes millions of values, and hardly a cycle.
    try:
        for _ in running(world, not_before_s):
            pass
    finally:
        gc.set_threshold(*usual)


def running(world: World, not_before_s: float = 0.0) -> Iterator[None]:
    """`run_to_end`, which yields after each of the world's steps."""
    ending = Ending(world.policy)
    not_before_s = max(not_before_s, ending.announced_s)
    while world.next_s < math.inf:
        # Judged between instants only: within one, messages are still on their way.
        settled = world.next_s > world.now_s >= not_before_s
        if settled and ending.is_over(world.now_s, world.coordinator, world.working):
            return
        world.step()
        yield


def result(world: World) -> Result:
    """The coordinator's account, with any legs that only the UAVs' own journals hold."""
    records: list[Record] = []
    if world.senior in world.journals:
        records += world.journals[world.senior].history()
    for node, journal in world.journals.items():
        if node not in COORDINATORS:
            records += [record for record in journal.history() if isinstance(record, Flown)]
    policy, settings = world.policy, world.policy.settings
    outcome = result_of(policy.scenario, records, settings.strategy, settings.options.seed)
    stats = {"messages": world.messages, "messages_lost": world.lost, **policy.stats()}
    return replace(outcome, stats=stats, notes=policy.notes())

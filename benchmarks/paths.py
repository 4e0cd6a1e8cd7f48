"""Risk maps and paths on the Turin data: `python -m benchmarks.paths PART...`.

UAV_AUCTION_SHARED names the folder of reference data. Times are processor time unless they say
otherwise, so that other work on the machine shifts them little.
"""

import argparse
import csv
import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from uav_auction.airspace.geometry.grid import Grid
from uav_auction.airspace.geometry.plane import Plane
from uav_auction.airspace.mapped import MappedAirspace
from uav_auction.airspace.readers.population import population_layer
from uav_auction.airspace.risk.descent import ballistic_descent
from uav_auction.airspace.windows import places
from uav_auction.formats.scenario import load_scenario
from uav_auction.formats.scenario.writer import write_scenario
from uav_auction.market.events import Restricted
from uav_auction.market.settings import MarketSettings
from uav_auction.market.uav.agent import UavAgent
from uav_auction.model.airframe import UavType
from uav_auction.model.closure import Area, Closure
from uav_auction.model.faults import COORDINATOR
from uav_auction.model.geometry import Point, Track, head, length_m
from uav_auction.model.options import PlanOptions
from uav_auction.model.refusal import Refusal
from uav_auction.model.scenario import Scenario, Station, Uav
from uav_auction.model.task import Task
from uav_auction.runtime.policies import open_policy
from uav_auction.sim.links import Links
from uav_auction.sim.simulation import launch
from uav_auction.sim.world import World

RRT_SECONDS = 2.0
_CLOSED_AT_S = 300.0
Question = tuple[UavType, float, Point, Point]


def data(name: str) -> Path:
    return Path(os.environ["UAV_AUCTION_SHARED"], "data", name)


def turin(**map_settings: float) -> Scenario:
    scenario = load_scenario(data("turin/scenario.yaml"))
    assert scenario.map
    return replace(scenario, map=replace(scenario.map, **map_settings))  # type: ignore[arg-type]


def opened(scenario: Scenario) -> MappedAirspace:
    assert scenario.map
    return MappedAirspace(scenario, scenario.map)


def cost_table(scenario: Scenario) -> list[Question]:
    """Every distinct flight that a plan might hold, for every type."""
    stations = [station.at for station in scenario.stations]
    starts = {*(task.dropoff for task in scenario.tasks), *(u.at for u in scenario.uavs), *stations}
    ends = {*(task.pickup for task in scenario.tasks), *stations}
    flights = [(0.0, start, end) for end in sorted(ends) for start in sorted(starts)]
    flights += dict.fromkeys((t.payload_kg, t.pickup, t.dropoff) for t in scenario.tasks)
    return [
        (uav_type, payload_kg, start, end)
        for uav_type in scenario.types
        for payload_kg, start, end in flights
        if start != end and payload_kg <= uav_type.max_payload_kg
    ]


def inputs(_: argparse.Namespace) -> None:
    """The descent against the reference table, and the people kept by gridding."""
    with data("ballistic_descent.csv").open() as file:
        rows = [{key: float(text) for key, text in row.items()} for row in csv.DictReader(file)]
    errors = []
    for row in rows:
        fall = ballistic_descent(row["mass"], row["area"] * row["cd"], 1.23, row["h"], row["vx"])
        found = np.array((fall.distance_m, fall.speed_mps, math.degrees(fall.angle_rad)))
        errors.append(abs(found / (row["ode_dist"], row["ode_v"], row["ode_angle"]) - 1))
    print("largest error: distance {:.2%}, speed {:.2%}, angle {:.2%}".format(*np.max(errors, 0)))
    scenario = turin()
    layer = scenario.map and population_layer(scenario.map, Plane(scenario.frame))
    assert layer
    for cell_m in (10, 25, 50, 250):
        amount = layer.gridded(Grid.over(layer.bounds, cell_m)).amount
        print(f"{cell_m} m cells hold {amount.sum(dtype=np.float64) * cell_m**2:,.1f} people")


def quality(options: argparse.Namespace) -> None:
    """The default planner against RRT*, on a sample of the cost table."""
    scenario = turin()
    airspace = opened(scenario)
    window = airspace.windows.home
    ratios = []
    for question in random.Random(options.seed).sample(cost_table(scenario), options.pairs):
        uav_type, payload_kg, start, end = question
        danger = airspace.hazard(uav_type, payload_kg)
        objective = next(airspace.objectives(danger))
        track = airspace.track(*question)
        rival = window.roadmap.rrt_star(window.pricing(objective), 10**9, start, end, RRT_SECONDS)
        assert isinstance(track, Track)
        assert rival is not None
        ours_m, theirs_m = (
            length_m(points)
            * (1 + objective.weight * window.mean_exposure(danger.footprint, points))
            for points in (track.points, rival)
        )
        ratios.append(ours_m / theirs_m)
    no_dearer = sum(ratio <= 1 + 1e-9 for ratio in ratios)
    print(f"no dearer than RRT* at {RRT_SECONDS:g} s on {no_dearer} of {len(ratios)} pairs")
    changes = np.percentile(ratios, (0, 50, 100)) - 1
    print("cost against RRT*: best {:+.2%}, median {:+.2%}, worst {:+.2%}".format(*changes))


def table(_: argparse.Namespace) -> None:
    """The whole cost table from cold, map included, and single questions afterwards."""
    scenario = turin()
    questions = cost_table(scenario)
    began_s = time.process_time()
    airspace = opened(scenario)
    assert all(isinstance(airspace.track(*question), Track) for question in questions)
    took_s = time.process_time() - began_s
    # RRT* could share paths between aircraft just as the default does, so it is let off those.
    distinct = {(airspace.hazard(*each[:2]).footprint, *each[2:]) for each in questions}
    rrt_s = RRT_SECONDS * len(distinct)
    print(f"{len(questions):,} tracks ({len(distinct):,} distinct paths) in {took_s:.2f} s")
    print(
        f"RRT* at {RRT_SECONDS:g} s a path needs {rrt_s:,.0f} s: {rrt_s / took_s:,.0f} times more"
    )
    rng, known = random.Random(0), scenario.tasks[0].pickup
    fresh = [Point(rng.uniform(0, 2000), rng.uniform(-2000, 0)) for _ in range(200)]
    for name, pairs in (
        ("start", [(p, known) for p in fresh]),
        ("end", [(known, p) for p in fresh]),
    ):
        began_s = time.process_time()
        for pair in pairs:
            airspace.track(scenario.types[0], 0, *pair)
        print(f"a track with a new {name}: {(time.process_time() - began_s) / 200 * 1e3:.2f} ms")


def weight(_: argparse.Namespace) -> None:
    """What map.risk_weight buys on the loaded flights."""
    totals = {}
    for risk_weight in (0, 0.25, 1, 4, 16):
        scenario = turin(risk_weight=risk_weight)
        airspace, uav_type = opened(scenario), scenario.types[-1]
        found = [
            airspace.track(uav_type, t.payload_kg, t.pickup, t.dropoff) for t in scenario.tasks
        ]
        tracks = [track for track in found if isinstance(track, Track)]
        totals[risk_weight] = np.sum(
            [(t.length_m, t.length_m * t.mean_risk_per_h) for t in tracks], 0
        )
        length, risk = totals[risk_weight] / totals[0] - 1
        print(f"weight {risk_weight:g}: length {length:+.1%}, total risk {risk:+.1%}")


def whole_city(cell_m: float, seed: int) -> Scenario:
    """200 parcels of up to 5 km anywhere in the city, 16 UAVs and 8 stations, over eight hours."""
    scenario, rng = turin(cell_m=50), random.Random(seed)
    airspace = opened(scenario)
    west_m, south_m, east_m, north_m = (side * 12e3 for side in (-1, -1, 1, 1))

    def somewhere(near: Point | None = None) -> Point:
        while True:
            point = Point(rng.uniform(west_m, east_m), rng.uniform(south_m, north_m))
            if near is None or 500 < math.dist(near, point) < 5000:
                way = airspace.track(scenario.types[0], 0, point, places(scenario)[0])
                if not isinstance(way, Refusal):
                    return point

    stations = tuple(Station(f"s{index}", somewhere(), 1800) for index in range(8))
    uavs = tuple(Uav(f"u{n}", scenario.types[n % 4], stations[n // 2].at) for n in range(16))
    tasks = tuple(
        Task(
            f"t{index}",
            pickup := somewhere(),
            somewhere(pickup),
            payload_kg=round(rng.uniform(0.2, 2), 1),
            due_s=round(rng.uniform(1, 8) * 3600),
        )
        for index in range(200)
    )
    return replace(turin(cell_m=cell_m), uavs=uavs, stations=stations, tasks=tasks)


def city(options: argparse.Namespace) -> None:
    """`uav-auction plan` on the whole city, at 50 m cells and at ten times as many."""
    for cell_m in (50.0, 50 / math.sqrt(10)):
        with tempfile.TemporaryDirectory() as folder:
            source, result = Path(folder, "city.yaml"), Path(folder, "result.json")
            write_scenario(whole_city(cell_m, options.seed), source)
            cells = opened(load_scenario(source)).windows.home.grid.size
            usage = measured("-m", "uav_auction", "plan", str(source), "-o", str(result))
            measured("-m", "uav_auction", "check", str(source), str(result))
            delivered = json.loads(result.read_text())["summary"]["delivered"]
        print(f"{cell_m:.1f} m, {cells:,} cells: {delivered} of 200 delivered; {usage}")


def node(_: argparse.Namespace) -> None:
    """What the map adds to one UAV's process: a cold start, up to the first track."""
    read = (
        "import sys, pathlib; from uav_auction.formats.scenario import load_scenario;"
        "from uav_auction.airspace.airspace import open_airspace;"
        "s = load_scenario(pathlib.Path(sys.argv[1])); t = s.tasks[0]"
    )
    plan = f"{read}; open_airspace(s).track(s.types[0], 0, t.pickup, t.dropoff)"
    for name, code in (("scenario read", read), ("first track", plan)):
        print(f"{name}: {measured('-c', code, str(data('turin/scenario.yaml')))}")


def closure(_: argparse.Namespace) -> None:
    """From an operator's closure until every UAV has planned round it."""
    scenario = turin()
    settings = MarketSettings.suited_to(scenario, "market", PlanOptions())
    world = World(open_policy(scenario, settings), Links(scenario))
    launch(world)
    while world.next_s < _CLOSED_AT_S:
        world.step()
    agents = [host.agent for host in world.hosts.values() if isinstance(host.agent, UavAgent)]
    plans = [agent.timetable.current(world.now_s).plan for agent in agents]
    longest = max((leg.path for plan in plans for leg in plan.legs), key=length_m)
    zone = Closure("fire", (Area((head(longest, length_m(longest) / 2)[-1],), 300.0),))
    began_s = time.process_time()
    world.deliver(COORDINATOR, Restricted(zone))
    while world.next_s <= _CLOSED_AT_S + settings.timing.report_s:
        world.step()
    assert all(agent.own.closures for agent in agents)
    later = [agent.timetable.current(world.now_s).plan for agent in agents]
    took_s = time.process_time() - began_s
    for agent, plan in zip(agents, later, strict=True):
        timed = agent.timetable.airspace.timed
        flights = (leg for leg in plan.legs if leg.path)
        assert timed is not None
        assert not any(timed.ban(leg.path, leg.start_s, leg.end_s) for leg in flights)
    tasks = sum(len(plan.tasks) for plan in later)
    print(f"{len(agents)} UAVs with {tasks} tasks: {took_s:.2f} s in all")


def measured(*arguments: str) -> str:
    """Runs Python under a small parent: a child's peak memory starts at its parent's."""
    script = (
        "import resource, subprocess, sys, time; began = time.monotonic();"
        "subprocess.run([sys.executable, *sys.argv[1:]], check=True, stdout=subprocess.DEVNULL);"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
        "print(f'{time.monotonic() - began:.2f} s wall, {used.ru_utime + used.ru_stime:.2f} s"
        " processor, {used.ru_maxrss / 1024:.0f} MB')"
    )
    return subprocess.check_output([sys.executable, "-c", script, *arguments], text=True).strip()


PARTS = {part.__name__: part for part in (inputs, quality, table, weight, city, node, closure)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; or all")
    parser.add_argument("--pairs", type=int, default=100, help="for quality; 2 s each")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    if not Path(os.environ.get("UAV_AUCTION_SHARED", ""), "data", "turin").is_dir():
        print("Skipped: UAV_AUCTION_SHARED does not name the folder of reference data.")
        return
    for name in options.parts or PARTS:
        print(f"{name}: {PARTS[name].__doc__}", flush=True)
        PARTS[name](options)


if __name__ == "__main__":
    main()

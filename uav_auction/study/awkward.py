"""Small seeded scenarios that combine features, to find the corners that a fleet must survive.

Each group of features has a random stream of its own, so that switching one on leaves the others
as they were.
"""

import cmath
import json
import math
from dataclasses import replace
from pathlib import Path
from random import Random

from uav_auction.formats import atomic
from uav_auction.model.airframe import EnergySettings, UavType, Wind
from uav_auction.model.faults import (
    COORDINATOR,
    Crash,
    Faults,
    LinkQuality,
    Partition,
    Wear,
)
from uav_auction.model.geometry import Point
from uav_auction.model.map_settings import MapSettings
from uav_auction.model.rules import Rules
from uav_auction.model.scenario import OffDuty, Scenario, Station, Uav
from uav_auction.model.separation import Separation
from uav_auction.model.task import Task

_TYPES = (
    UavType("light", 1, 0.2, 0.4, max_speed_mps=16, battery_j=300_000),
    UavType("quad", 2, 0.28, 0.6, max_speed_mps=19, battery_j=900_000),
    UavType("brisk", 3, 0.36, 0.8, max_speed_mps=20, battery_j=700_000, min_speed_mps=9),
    UavType("wing", 4, 0.5, 0.1, 28, 1_000_000, max_payload_kg=1.5, stall_speed_mps=14),
)
_SKIES = (None, Separation(), Separation(), Separation(60, 10, 20, (30.0, 50.0, 70.0)))
_SKILLS = ("cool", "night")
_LAST_ORDER_S = 1500


def awkward(
    seed: int,
    *,
    faults: bool = False,
    ranged: bool = False,
    rules: bool = False,
    extremes: bool = False,
    teams: bool = False,
    shared: bool = True,
    zones: Path | None = None,
) -> Scenario:
    """Two to five UAVs and three to twelve orders, on pads that often lie metres apart.

    `faults` adds loss, crashes, partitions and wear; `ranged`, a radio range; and `rules`, several
    parcels, skills, priorities, tasks' own times and duty hours. `extremes` adds lone UAVs, few or
    no orders, flights of no length and gales; and `teams`, parcels for two carriers. Unless they
    are `shared`, air, pads and chargers have no limits. With `zones`, some scenarios get a no-fly
    zone, whose file is written into that folder.
    """
    scenario = replace(_plain(Random(f"plain {seed}")), name=f"awkward-{seed}")
    if extremes:
        scenario = _with_extremes(Random(f"extremes {seed}"), scenario)
    if teams:
        rng = Random(f"teams {seed}")
        tasks = (replace(task, carriers=1 + (rng.random() < 0.2)) for task in scenario.tasks)
        scenario = replace(scenario, tasks=tuple(tasks))
    if not shared:
        stations = tuple(replace(station, chargers=0) for station in scenario.stations)
        scenario = replace(scenario, stations=stations, separation=None)
    if rules:
        scenario = _with_rules(Random(f"rules {seed}"), scenario)
    if faults:
        scenario = _with_faults(Random(f"faults {seed}"), scenario)
    if ranged:
        range_m = Random(f"range {seed}").choice((500, 1000, 2000))
        scenario = replace(scenario, link=replace(scenario.link, range_m=range_m))
    if zones:
        scenario = _with_zone(Random(f"zone {seed}"), scenario, zones)
    return scenario


def _plain(rng: Random) -> Scenario:
    side_m = rng.choice((600, 1500, 3000))
    spread = [Point(rng.randint(0, side_m), rng.randint(0, side_m)) for _ in range(8)]
    stations = tuple(
        Station(f"s{n}", at, rng.choice((0, 300, 600, 1800)), rng.choice((0, 1, 1, 2)))
        for n, at in enumerate(spread[: rng.choice((0, 1, 1, 1, 2, 3))])
    )
    places = spread[: rng.choice((4, 8))]
    places += [_beside(rng, rng.choice(places[:4])) for _ in range(rng.choice((0, 2, 4)))]
    kinds = rng.sample(_TYPES, rng.choice((1, 1, 2)))
    starts = [station.at for station in stations] * 3 + places
    uavs = tuple(
        Uav(f"u{n}", rng.choice(kinds), rng.choice(starts), rng.choice((1, 1, 0.5, 0.2, 0.05)))
        for n in range(rng.randint(2, 5))
    )
    burst_s = rng.randint(0, _LAST_ORDER_S)
    tasks = tuple(_task(rng, f"t{n}", places, burst_s) for n in range(rng.randint(3, 12)))
    energy = EnergySettings(
        model=rng.choice(("cruise", "phased")),
        loading_s=rng.choice((0, 0, 30, 240)),
        unloading_s=rng.choice((0, 0, 20, 120)),
        wind=Wind(rng.choice((0, 0, 5, 11)), rng.randint(0, 359)),
    )
    return Scenario(
        types=tuple(kinds),
        uavs=uavs,
        stations=stations,
        tasks=tasks,
        energy=energy,
        reserve=rng.choice((0, 0.1, 0.1, 0.25)),
        separation=rng.choice(_SKIES),
        readiness=rng.random() < 0.85,
        rules=Rules(*(rng.random() < 0.25 for _ in range(4))),
    )


def _beside(rng: Random, at: Point) -> Point:
    """Within a stand's reach of the place, or just outside it, or within the separation."""
    offset = cmath.rect(rng.choice((2, 4, 6, 18)), rng.uniform(0, math.tau))
    return Point(round(at.x_m + offset.real, 1), round(at.y_m + offset.imag, 1))


def _task(rng: Random, name: str, places: list[Point], burst_s: int) -> Task:
    pickup, dropoff = rng.sample(places, 2)
    urgent = rng.random() < 0.2
    announce_s = burst_s if urgent else rng.choice((0, rng.randint(0, _LAST_ORDER_S)))
    ready_s = rng.choice((0, 0, announce_s + rng.randint(0, 600)))
    from_s = max(announce_s, ready_s)
    earliest_s = rng.choice((0, 0, 0, from_s + rng.randint(200, 900)))
    within_s = rng.choice((math.inf, rng.randint(150, 900), rng.randint(900, 3000)))
    payload_kg = rng.choice((0, 0.2, 0.5, 0.7, 1, 1.4, 2.5))
    due_s = max(from_s + within_s, earliest_s + 10)
    return Task(name, pickup, dropoff, payload_kg, due_s, ready_s, earliest_s, announce_s, urgent)


def _with_extremes(rng: Random, scenario: Scenario) -> Scenario:
    tasks = tuple(
        replace(task, dropoff=task.pickup) if rng.random() < 0.15 else task
        for task in scenario.tasks[: rng.randint(0, 7)]
    )
    wind = Wind(17, rng.randint(0, 359)) if rng.random() < 0.2 else scenario.energy.wind
    uavs, energy = scenario.uavs[: rng.randint(1, 3)], replace(scenario.energy, wind=wind)
    return replace(scenario, uavs=uavs, tasks=tasks, energy=energy)


def _with_rules(rng: Random, scenario: Scenario) -> Scenario:
    def skills(share: float) -> tuple[str, ...]:
        return tuple(skill for skill in _SKILLS if rng.random() < share)

    def rostered(uav: Uav) -> Uav:
        from_s = rng.choice((0, rng.randint(300, 2500), rng.randint(300, 2500)))
        hours = OffDuty(from_s, from_s + rng.choice((300, 1200, math.inf if from_s else 600)))
        homes = [uav.at, *(station.at for station in scenario.stations)]
        return replace(
            uav,
            type=kinds[uav.type],
            skills=skills(0.3),
            ends_at=rng.choice(homes) if rng.random() < 0.25 else None,
            off_duty=(hours,) if rng.random() < 0.3 else (),
        )

    def ruled(task: Task) -> Task:
        like = rng.choice((task, task, rng.choice(scenario.tasks)))
        flight_s = round(math.dist(like.pickup, task.dropoff) / 10)
        return replace(
            task,
            pickup=like.pickup if like.pickup != task.dropoff else task.pickup,
            needs=skills(0.1),
            priority=rng.choice((0, 0, 0, 1, 2, -1)),
            max_aboard_s=flight_s + rng.randint(30, 400) if rng.random() < 0.2 else math.inf,
            pickup_by_s=task.available_s + rng.randint(60, 900) if rng.random() < 0.2 else math.inf,
            loading_s=rng.choice((-1, -1, -1, 0, 90)),
            unloading_s=rng.choice((-1, -1, -1, 0, 60)),
        )

    kinds = {
        kind: replace(kind, max_parcels=rng.choice((1, 2, 3, 6)), skills=skills(0.3))
        for kind in scenario.types
    }
    uavs, tasks = tuple(map(rostered, scenario.uavs)), tuple(map(ruled, scenario.tasks))
    return replace(scenario, types=tuple(kinds.values()), uavs=uavs, tasks=tasks)


def _with_faults(rng: Random, scenario: Scenario) -> Scenario:
    """Every crash and partition heals."""
    uavs = [uav.id for uav in scenario.uavs]

    def span() -> tuple[int, int]:
        from_s = rng.randint(0, _LAST_ORDER_S)
        return from_s, from_s + rng.choice((5, 60, 600))

    def wear(uav: str) -> Wear:
        return rng.choice(
            (
                Wear(uav, energy_factor=rng.choice((0.9, 1.1, 1.3))),
                Wear(uav, *span(), time_factor=1.2),
                Wear(uav, max_charge=0.7),
                Wear(uav, *span(), charge_cut_s=60),
            )
        )

    nodes = [COORDINATOR, *uavs]
    faults = Faults(
        partitions=tuple(
            Partition(tuple(rng.sample(nodes, rng.randint(1, 2))), *span())
            for _ in range(rng.choice((0, 0, 1)))
        ),
        crashes=tuple(Crash(node, *span()) for node in rng.sample(nodes, rng.randint(0, 2))),
        wear=tuple(map(wear, rng.sample(uavs, rng.choice((0, 0, 1))))),
    )
    quality = LinkQuality(drop=rng.choice((0, 0.1, 0.3)), jitter_s=rng.choice((0, 0.5)))
    return replace(scenario, faults=faults, link=replace(scenario.link, quality=quality))


def _with_zone(rng: Random, scenario: Scenario, folder: Path) -> Scenario:
    """A square across one parcel's way, clear of every place."""
    if not scenario.tasks:
        return scenario
    task = rng.choice(scenario.tasks)
    x_m, y_m = ((a + b) / 2 for a, b in zip(task.pickup, task.dropoff, strict=True))
    places = [uav.at for uav in scenario.uavs] + [station.at for station in scenario.stations]
    places += [at for each in scenario.tasks for at in (each.pickup, each.dropoff)]
    half_m = round(min(max(abs(x - x_m), abs(y - y_m)) for x, y in places)) - 30
    if half_m < 20 or rng.random() < 0.7:
        return scenario
    corners = ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
    ring = [[x_m + east * half_m, y_m + north * half_m] for east, north in corners]
    shape = {"type": "Polygon", "coordinates": [ring]}
    zone = {"type": "Feature", "properties": {"name": "square"}, "geometry": shape}
    path = (folder / f"{scenario.name}.geojson").resolve()
    atomic.write_text(path, json.dumps({"type": "FeatureCollection", "features": [zone]}))
    return replace(scenario, map=MapSettings(no_fly=path))

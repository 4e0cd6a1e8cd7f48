"""Scenarios with separation, flights in them, and the rule applied by brute force."""

from itertools import pairwise

import numpy as np
from support.scenarios import LIGHT, scenario, uav

from uav_auction.flight.energy import energy_model
from uav_auction.flight.wind import stretches
from uav_auction.model.airframe import EnergySettings
from uav_auction.model.geometry import Point, head
from uav_auction.model.leg import Leg, LegKind
from uav_auction.model.profile import corners
from uav_auction.model.separation import Separation

RULE = Separation(30, 10, 10, (40, 55, 70))


def shared_sky(uavs=None, tasks=(), stations=(), model="phased", separation=RULE, **fields):
    uavs = uavs or [uav("a"), uav("b", (1000, 0))]
    fields.setdefault("energy", EnergySettings(model, altitude_m=40))
    return scenario(uavs, tasks, stations, separation=separation, **fields)


def flight(world, path, start_s=0.0, speed_mps=10.0, level_m=0.0, kind=LIGHT, battery_j=None):
    path = tuple(Point(*at) for at in path)
    model = energy_model(world.at_level(level_m).energy, kind)
    duration_s, energy_j = model.flight(path, 0.0, speed_mps)
    left_j = (battery_j or kind.battery_j) - energy_j
    times = start_s, start_s + duration_s
    return Leg(LegKind.EMPTY, *times, left_j, energy_j, speed_mps, path, altitude_m=level_m)


def random_flight(world, rng, kind=LIGHT):
    """On a coarse grid, so that shared ends and parallel tracks are common."""
    points = rng.sample([(x, y) for x in range(0, 161, 40) for y in range(0, 81, 20)], 3)
    path = points[: rng.choice((2, 2, 3))]
    level_m = rng.choice(world.levels_m)
    return flight(world, path, rng.uniform(0, 60), rng.uniform(6, 16), level_m, kind)


def position(model, leg, elapsed_s):
    """The place, the height above the ground and the distance flown, by the energy model alone."""
    path, level_m = leg.path, model.settings.altitude_m
    climb_s = level_m / model.climb_mps if model.phased else 0.0
    if elapsed_s <= 0 or elapsed_s < climb_s:
        return path[0], max(elapsed_s, 0.0) * model.climb_mps, 0.0
    left_s, distance_m = elapsed_s - climb_s, 0.0
    for start, end in pairwise(corners(path, leg.profile)):
        for stretch in stretches((start.at, end.at), model.settings.wind):
            stretch_s = stretch.time_s(leg.speed_mps) + (end.delay_s - start.delay_s)
            if left_s < stretch_s:
                distance_m += stretch.length_m * left_s / stretch_s
                return head(path, distance_m)[-1], level_m, distance_m
            left_s -= stretch_s
            distance_m += stretch.length_m
    height_m = level_m - max(left_s - model.uav_type.hover_s, 0.0) * model.descent_mps
    return path[-1], max(height_m, 0.0) if model.phased else 0.0, distance_m


def samples(world, leg, kind=LIGHT, count=240):
    """Rows of x, y, height and time."""
    model = energy_model(world.at_level(leg.altitude_m).energy, kind)
    rows = []
    for after_s in np.linspace(1e-9, leg.end_s - leg.start_s - 1e-9, count).tolist():
        at, height_m, _ = position(model, leg, after_s)
        rows.append((*at, height_m, leg.start_s + after_s))
    for height_m in () if model.phased else np.linspace(0, model.settings.altitude_m, 71):
        rows += [(*leg.path[0], height_m, leg.start_s), (*leg.path[-1], height_m, leg.end_s)]
    return np.array(rows)


def too_near(rule, first, second, widened=0.0):
    """Whether two sets of samples break the rule, with each of its limits `widened` by a share."""
    gap = np.abs(first[:, None] - second[None]) / (1 + widened)
    across = np.hypot(gap[..., 0], gap[..., 1]) < rule.horizontal_m
    return bool((across & (gap[..., 2] < rule.vertical_m) & (gap[..., 3] < rule.buffer_s)).any())

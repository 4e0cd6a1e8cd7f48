"""Small scenarios on a plane, built in code."""

from uav_auction.model.airframe import UavType
from uav_auction.model.geometry import Point
from uav_auction.model.scenario import Scenario, Station, Uav
from uav_auction.model.task import Task

LIGHT = UavType("light", 1, 0.2, 0.4, max_speed_mps=16, battery_j=680_000)
HEAVY = UavType("heavy", 3, 0.36, 0.8, max_speed_mps=20, battery_j=1_170_000)


def uav(name, at=(0, 0), kind=LIGHT, **fields):
    return Uav(name, kind, Point(*at), **fields)


def station(name, at=(0, 0), full_charge_s=0.0):
    return Station(name, Point(*at), full_charge_s)


def task(name, pickup=(1000, 0), dropoff=(2000, 0), payload_kg=0.5, **fields):
    return Task(name, Point(*pickup), Point(*dropoff), payload_kg, **fields)


def scenario(uavs, tasks=(), stations=(), **fields):
    return Scenario(
        name="test",
        types=tuple(dict.fromkeys(each.type for each in uavs)),
        uavs=tuple(uavs),
        stations=tuple(stations),
        tasks=tuple(tasks),
        **fields,
    )


# A day with a trade, an urgent order and a refusal. The journals in runtime/format1 are of it.
CROSSED = scenario(
    [uav("a", (0, 0)), uav("b", (2200, 0))],
    [
        task("p", (1000, 0), (1000, 4000), due_s=1000),
        task('q "é"\n', (-1000, 0), (-1000, -4000), due_s=1001),
        task("urgent", urgent=True, announce_s=2000),
        task("heavy", payload_kg=9),
    ],
)

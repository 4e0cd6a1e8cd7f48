"""A run as the page's scripts read it."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict
from datetime import UTC
from typing import Any
from zoneinfo import ZoneInfo

from uav_auction.airspace.zones.areas import outlines_of
from uav_auction.checker import Approach, closest_approach
from uav_auction.formats.parsing.clock import Clock
from uav_auction.model.booking import Booking
from uav_auction.model.closure import AddedZone
from uav_auction.model.leg import Leg
from uav_auction.model.result import Location, Result, Unserved
from uav_auction.model.scenario import Scenario, Station, Uav
from uav_auction.model.service import service
from uav_auction.model.task import Task
from uav_auction.report.backdrop import flat, outline_entry, span_entry
from uav_auction.report.rounds import Answer, RoundStory
from uav_auction.report.waits import WaitLog

Entry = dict[str, Any]


def content(
    scenario: Scenario,
    result: Result,
    rounds: Iterable[RoundStory] | None,
    waits: WaitLog | None = None,
) -> Entry:
    """`rounds` is None where no traffic was recorded."""
    legs = {itinerary.uav: itinerary.legs for itinerary in result.itineraries}
    unserved = {entry.task: entry for entry in result.unserved}
    located, answers = result.last_located, answer_entries(result)
    return {
        **heading(scenario, result),
        "closest": approach_entry(closest_approach(scenario, result)),
        "stations": [station_entry(station) for station in scenario.stations],
        "uavs": [
            uav_entry(scenario, uav, legs.get(uav.id, ()))
            | {"waits": list(waits.waits[uav.id]) if waits else []}
            for uav in (*scenario.uavs, *result.added_uavs)
        ],
        "tasks": [
            task_entry(scenario, task, unserved.get(task.id), located.get(task.id))
            | {"answer": answers.get(task.id)}
            for task in result.tasks_of(scenario)
        ],
        "rounds": None if rounds is None else [round_entry(story) for story in rounds],
    }


def heading(scenario: Scenario, result: Result) -> Entry:
    frame, served = scenario.frame, service(scenario, result)
    return {
        "scenario": scenario.name,
        "strategy": result.strategy,
        "notes": result.notes,
        "reserve": scenario.reserve,
        "levels_m": scenario.levels_m,
        "places": [{"id": each.name, "at": flat([each.at])} for each in scenario.places],
        "closures": _closures(result.added_zones),
        "separation": scenario.separation and asdict(scenario.separation),
        "origin": frame and (frame.lat_deg, frame.lon_deg),
        "start": _start(scenario.start) if scenario.start else None,
        "summary": asdict(result.summary)
        | {"mean_wait_s": served.mean_wait_s, "p90_wait_s": served.p90_wait_s, "late": served.late},
    }


def approach_entry(approach: Approach | None) -> Entry | None:
    if approach is None:
        return None
    return asdict(approach) | {"at": flat([approach.at]), "distance_m": approach.distance_m}


def station_entry(station: Station) -> Entry:
    return {
        "id": station.id,
        "at": flat([station.at]),
        "chargers": station.chargers,
        "full_charge_s": station.full_charge_s,
    }


def uav_entry(scenario: Scenario, uav: Uav, legs: Iterable[Leg]) -> Entry:
    return {
        "id": uav.id,
        "type": uav.type.name,
        "at": flat([uav.at]),
        "capacity_j": uav.type.battery_j,
        "battery_j": uav.first_battery_j,
        "max_parcels": uav.type.max_parcels,
        "skills": sorted(uav.all_skills),
        "ends_at": uav.ends_at and flat([uav.ends_at]),
        "off_duty": [
            {"start_s": hours.from_s, "end_s": _finite(hours.until_s)} for hours in uav.off_duty
        ],
        "legs": [_leg(leg, leg.altitude_m or scenario.energy.altitude_m) for leg in legs],
    }


def task_entry(
    scenario: Scenario, task: Task, unserved: Unserved | None, located: Location | None
) -> Entry:
    return {
        "id": task.id,
        "pickup": flat([task.pickup]),
        "dropoff": flat([task.dropoff]),
        "payload_kg": task.payload_kg,
        "announce_s": task.announce_s,
        "ready_s": task.ready_s,
        "due_s": _finite(task.due_s),
        "earliest_s": task.earliest_s,
        "pickup_by_s": _finite(task.pickup_by_s),
        "max_aboard_s": _finite(task.max_aboard_s),
        "loading_s": scenario.energy.loading_for(task),
        "unloading_s": scenario.energy.unloading_for(task),
        "urgent": task.urgent,
        "priority": task.priority,
        "needs": task.needs,
        "reason": unserved.reason if unserved else "",
        "detail": unserved.detail if unserved else "",
        "located": located and asdict(located),
    }


def answer_entries(result: Result, under_way: Collection[str] = ()) -> dict[str, Entry]:
    """Each task's last answer. One that is `under_way` is broken only if the fleet says so."""
    causes = {
        answer.task: result.cause_of(answer)
        for answer in result.broken_promises
        if answer.broken or answer.task not in under_way
    }
    return {
        task: {
            "time_s": answer.time_s,
            "promised_s": _finite(answer.promised_s),
            "estimate_s": _finite(answer.estimate_s),
            "broken": causes.get(task, ""),
        }
        for task, answer in result.last_answers.items()
    }


def round_entry(story: RoundStory) -> Entry:
    answers = sorted(
        story.answers.values(), key=lambda a: (a.price is None, a.late, a.price or 0, a.name)
    )
    return {
        "id": story.id,
        "kind": story.kind,
        "time_s": story.time_s,
        "auctioneer": story.auctioneer,
        "tasks": story.tasks,
        "winners": story.winners,
        "takers": list(story.takers.items()),
        "lost": story.lost,
        "answers": [_answer(answer) for answer in answers],
        "outbid": story.outbid,
        "lots": [
            asdict(lot) | {"cost_j": _finite(lot.cost_j), "bids": [*map(_answer, lot.bids)]}
            for lot in story.lots
        ],
    }


def booking_entry(booking: Booking) -> Entry:
    return {
        "kind": "booked",
        "tasks": (),
        "start_s": round(booking.start_s, 2),
        "end_s": round(booking.end_s, 2),
        "station": booking.station,
    }


def _closures(zones: Sequence[AddedZone]) -> list[Entry]:
    """The latest of each name has that as its id."""
    latest = {zone.closure.name: zone for zone in zones}
    return [
        {
            "id": name if zone is latest[name] else f"{name}\n{number}",
            "name": name,
            "added_s": zone.added_s,
            "spans": [span_entry(zone.from_s, zone.closure.until_s)],
            "confirmed": [asdict(each) for each in zone.confirmed],
            "parts": [outline_entry(part) for part in outlines_of(zone.closure, zone.added_s)],
        }
        for number, zone in enumerate(zones)
        for name in [zone.closure.name]
    ]


def _answer(answer: Answer) -> Entry:
    entry = {"name": answer.name, "price": _finite(answer.price), "refusal": answer.refusal}
    if answer.delivery_s is None:
        return entry
    parts = {name: _finite(cost_j) for name, cost_j in answer.parts.items()}
    return entry | {"delivery_s": _finite(answer.delivery_s), "late": answer.late, "parts": parts}


def _start(text: str) -> Entry:
    """A zone that has a name is left to the browser, which knows its summer time."""
    clock = Clock.starting(text)
    zone = clock.start.tzinfo
    named = isinstance(zone, ZoneInfo) and clock.has_date
    return {
        "text": text,
        "epoch_s": (clock.start if named else clock.start.replace(tzinfo=UTC)).timestamp(),
        "zone": str(zone) if named else "UTC",
        "dated": clock.has_date,
    }


def _leg(leg: Leg, altitude_m: float) -> Entry:
    return {
        "kind": leg.kind,
        "start_s": round(leg.start_s, 2),
        "end_s": round(leg.end_s, 2),
        "climb_s": round(altitude_m / leg.climb_mps, 2) if leg.climb_mps else 0,
        "descent_s": round(altitude_m / leg.descent_mps, 2) if leg.descent_mps else 0,
        "altitude_m": round(altitude_m, 1),
        "battery_j": round(leg.battery_j),
        "energy_j": round(leg.energy_j),
        "speed_mps": round(leg.speed_mps, 2),
        "risk_per_h": float(f"{leg.mean_risk_per_h:.3g}") if leg.mean_risk_per_h < math.inf else 0,
        "tasks": leg.tasks,
        "station": leg.station,
        "path": flat(leg.path),
    }


def _finite(value: float | None) -> float | None:
    return round(value, 2) if value is not None and math.isfinite(value) else None

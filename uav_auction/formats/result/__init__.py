"""Writes and reads result files."""

import math
from pathlib import Path
from typing import Any

from uav_auction.formats import atomic
from uav_auction.formats.json_text import dump_json
from uav_auction.formats.parsing.keys import FORMAT
from uav_auction.formats.parsing.points import point_document
from uav_auction.formats.parsing.problems import Place, Problems, quoted
from uav_auction.formats.result.reader import read_stated_result
from uav_auction.formats.scenario.writer import section_document
from uav_auction.model.closure import AddedZone, Closure, Hours
from uav_auction.model.geometry import Frame, Point
from uav_auction.model.leg import Leg, LegKind
from uav_auction.model.result import Answer, Itinerary, Result
from uav_auction.model.scenario import Scenario
from uav_auction.model.service import Use, service


def write_result(
    result: Result, scenario: Scenario, path: atomic.PathLike, assumed_ground_m: float | None = None
) -> None:
    """The same result gives the same bytes."""
    document = result_document(result, scenario)
    if assumed_ground_m is not None:
        document["summary"]["assumed_ground_m"] = _number(assumed_ground_m)
    atomic.write_text(path, dump_json(document, open_levels=4))


def read_result(path: atomic.PathLike, scenario: Scenario) -> Result:
    """Raises InputError unless it is a result of this scenario. Its rules are for `check`."""
    result, _ = read_stated_result(Path(path), scenario)
    legs = [leg for itinerary in result.itineraries for leg in itinerary.legs]
    tasks = [task for leg in legs for task in leg.tasks]
    tasks += [entry.task for entry in result.unserved] + [each.task for each in result.answers]
    problems = Problems()
    for noun, known, named in (
        ("UAV", (*scenario.uavs, *result.added_uavs), [each.uav for each in result.itineraries]),
        ("task", result.tasks_of(scenario), tasks),
        ("station", scenario.stations, [leg.station for leg in legs if leg.station]),
    ):
        if unknown := sorted(set(named) - {each.id for each in known}):
            listed = ", ".join(map(quoted, unknown[:5])) + (", ..." if unknown[5:] else "")
            problems.add(Place(str(path)), f"the scenario {scenario.name} has no {noun} {listed}")
    problems.raise_if_any()
    return result


def result_document(result: Result, scenario: Scenario) -> dict[str, Any]:
    summary, frame = result.summary, scenario.frame
    served = service(scenario, result)
    document = {
        "format": FORMAT,
        "scenario": result.scenario,
        "strategy": result.strategy,
        "seed": int(result.seed),
        "summary": {
            "tasks": summary.tasks,
            "delivered": summary.delivered,
            "energy_j": _number(summary.energy_j),
            "makespan_s": _number(summary.makespan_s),
            "recharges": summary.recharges,
            "expected_fatalities": _number(summary.expected_fatalities),
            "late": served.late,
            "broken_promises": summary.broken_promises,
            "mean_wait_s": _number(served.mean_wait_s),
            "p90_wait_s": _number(served.p90_wait_s),
        },
        "uavs": [_itinerary(each, served.use[each.uav], scenario) for each in result.itineraries],
        "unserved": [
            {"task": entry.task, "reason": entry.reason.value, "detail": entry.detail}
            for entry in result.unserved
        ],
    }
    optional = {
        "answers": [_answer(each) for each in result.answers],
        "added_tasks": [section_document(task, frame) for task in result.added_tasks],
        "amended_tasks": [section_document(task, frame) for task in result.amended_tasks],
        "located": [
            {"task": each.task, "where": str(each.where), "time_s": _number(each.time_s)}
            for each in result.located
        ],
        "gone_uavs": list(result.gone_uavs),
        "silent_uavs": list(result.silent_uavs),
        "closed_stations": list(result.closed_stations),
        "added_zones": [_added_zone(each, frame) for each in result.added_zones],
        "open_ended": result.open_ended,
        "added_uavs": [section_document(uav, frame) for uav in result.added_uavs],
        "stats": {
            name: int(value) if value == int(value) else float(value)
            for name, value in sorted(result.stats.items())
            if math.isfinite(value)
        },
        "notes": list(result.notes),
    }
    return document | {name: value for name, value in optional.items() if value}


def _answer(answer: Answer) -> dict[str, Any]:
    document: dict[str, Any] = {"task": answer.task, "time_s": _number(answer.time_s)}
    document["promised_s"] = None if answer.promised_s is None else _number(answer.promised_s)
    if answer.estimate_s is not None:
        document["estimate_s"] = _number(answer.estimate_s)
    return document | ({"broken": answer.broken} if answer.broken else {})


def _added_zone(zone: AddedZone, frame: Frame | None) -> dict[str, Any]:
    closure = zone.closure
    return {
        "name": closure.name,
        "areas": [
            {
                "outline": [point_document(at, frame) for at in a.outline],
                "radius_m": _number(a.radius_m),
            }
            | ({"hours": [_times(hours) for hours in a.hours]} if a.hours else {})
            for a in closure.areas
        ],
        "added_s": _number(zone.added_s),
        **_times(closure),
        "confirmed_s": {each.uav: _number(each.time_s) for each in zone.confirmed},
    }


def _times(span: Closure | Hours) -> dict[str, Any]:
    until_s = _number(span.until_s) if span.until_s < math.inf else None
    return {"from_s": _number(span.from_s), "until_s": until_s}


def _itinerary(itinerary: Itinerary, use: Use, scenario: Scenario) -> dict[str, Any]:
    base_m = scenario.energy.altitude_m if scenario.separation else 0.0
    legs = [leg_document(leg, scenario.frame, base_m) for leg in itinerary.legs]
    shares = {"flying_share": round(use.flying, 4), "charging_share": round(use.charging, 4)}
    return {"id": itinerary.uav, "vehicle": itinerary.vehicle, **shares, "legs": legs}


def leg_document(leg: Leg, frame: Frame | None, base_m: float = 0.0) -> dict[str, Any]:
    """`base_m` is stated for a flight that has no level of its own."""
    document: dict[str, Any] = {"kind": leg.kind.value}
    flight = leg.kind is not LegKind.CHARGE
    if leg.kind is LegKind.CARRY:
        document |= {"task": leg.task} if leg.task else {}
        document["tasks"] = list(leg.tasks)
    if flight:
        figures = ["start_s", "end_s", "speed_mps", "energy_j", "battery_j", "mean_risk_per_h"]
        figures += [name for name in ("climb_mps", "descent_mps") if getattr(leg, name)]
    else:
        document["station"] = leg.station
        figures = ["start_s", "end_s", "battery_j"]
    document |= {name: _number(getattr(leg, name)) for name in figures}
    if flight and (leg.altitude_m or base_m):
        document["altitude_m"] = _number(leg.altitude_m or base_m)
    if leg.measured:
        document["measured"] = True
    if leg.landed_off_m:
        document["landed_off_m"] = _number(leg.landed_off_m)
    if flight:
        document["path"] = [point_document(point, frame) for point in leg.path]
    if flight and leg.profile:
        document["profile"] = [
            {name: _number(value) for name, value in point._asdict().items()}
            for point in leg.profile
        ]
    if flight and leg.fixes:
        document["fixes"] = [
            point_document(Point(x_m, y_m), frame) | {"height_m": height_m, "after_s": after_s}
            for x_m, y_m, height_m, after_s in leg.fixes
        ]
    return document


def _number(value: float) -> float:
    """One spelling for 0, 0.0, -0.0 and NumPy's numbers."""
    return float(value) + 0.0

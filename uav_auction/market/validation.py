"""Refusing what is malformed, before it can touch any state."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import astuple, fields, replace
from functools import lru_cache
from itertools import chain
from operator import attrgetter

from uav_auction.airspace.airspace import Airspace
from uav_auction.market import booking_messages as b
from uav_auction.market import messages as m
from uav_auction.model.airframe import UavType
from uav_auction.model.booking import Booking, BookingKind, Leeway
from uav_auction.model.closure import Closure
from uav_auction.model.leg import Leg
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.route import Stop, StopKind
from uav_auction.model.task import Task

_FARTHEST_M = 2e7  # half way round the Earth
_LEAST_WAYPOINTS = {BookingKind.FLIGHT: 2, BookingKind.STAND: 1}
_LEEWAY = attrgetter(*(field.name for field in fields(Leeway)))


@lru_cache(maxsize=512)
def task_fault(task: Task) -> str:
    """What is wrong with a task; empty if nothing is."""
    if not task.id.strip():
        return "its id is empty"
    for name, point in (("pickup", task.pickup), ("dropoff", task.dropoff)):
        if not all(abs(coordinate_m) <= _FARTHEST_M for coordinate_m in point):
            return f"its {name} is not a place on Earth"
    for name in ("payload_kg", "ready_s", "earliest_s", "announce_s"):
        if not 0 <= getattr(task, name) < math.inf:
            return f"its {name} is {getattr(task, name)}, and must be finite and not negative"
    for name in ("due_s", "pickup_by_s", "max_aboard_s"):
        if not getattr(task, name) >= 0:
            return f"its {name} is {getattr(task, name)}, and must be a time from 0 on"
    if not math.isfinite(task.loading_s + task.unloading_s):
        return "its loading_s and unloading_s must be finite"
    if task.carriers < 1:
        return f"its carriers is {task.carriers}, and must be at least 1"
    return ""


def closure_fault(closure: Closure) -> str:
    """What is wrong with a closure; empty if nothing is."""
    if not closure.name.strip():
        return "its name is empty"
    if not 0 <= closure.from_s < closure.until_s:
        return "it must begin at a time from 0 on, and end after that"
    for area in closure.areas:
        if not all(abs(each_m) <= _FARTHEST_M for at in area.outline for each_m in at):
            return "a corner of it is not a place on Earth"
        if not 0 <= area.radius_m <= _FARTHEST_M:
            return f"its radius is {area.radius_m:g} m"
        if len(set(area.outline)) < (1 if area.radius_m else 3):
            return "it needs three corners, or a centre and a radius"
    return "" if closure.areas else "it has no area"


def refuse_order(task: Task, airspace: Airspace) -> Refusal | None:
    """Why no fleet could take this order, whatever its state."""
    if fault := task_fault(task):
        return Refusal(Reason.MALFORMED, fault)
    for name, point in (("pick-up", task.pickup), ("drop-off", task.dropoff)):
        if refusal := airspace.refuse_point(point):
            return replace(refusal, detail=f"{name}: {refusal.detail}")
    return None


def packet_fault(packet: m.Packet) -> str:
    """What is wrong with a packet; empty if nothing is."""
    if not packet.sender:
        return "it has no sender"
    body = packet.body
    if type(body) is m.Claim and body.uav != packet.sender:
        return "it speaks for another UAV"
    if type(body) is b.BookingRequest and body.holding.uav != packet.sender:
        return "it speaks for another UAV"
    return next(filter(None, _faults(body)), "")


def _faults(body: m.Message) -> Iterator[str]:
    match body:  # The commonest come first.
        case m.Briefing():
            yield _outlook(body.outlook)
            yield from _faults(body.roster) if body.roster else ()
        case m.Bid():
            if body.refusal is None:
                yield _finite("price", (body.price, body.energy_j, body.delivery_s))
                yield _finite("surcharge", [each.cost_j for each in body.surcharges])
            else:
                yield _finite("miss", (min(body.refusal.miss, 0.0),))
            yield "its lift_s is NaN" if math.isnan(body.lift_s) else ""
        case m.Announce():
            yield _task(body.task)
            yield _finite("makespan_s", (body.makespan_s,))
            yield _outlook(body.outlook) if body.outlook else ""
        case m.Roster():
            yield from map(closure_fault, body.closures)
        case m.Award() | m.Claim():
            yield _task(body.deed.task)
        case m.Proposal():
            yield from (_task(deed.task) for deed in body.take)
            yield from map(_stop, body.stops)
        case m.Quote():
            yield _finite("price", (body.added_j, body.end_before_s, body.end_after_s))
        case b.BookingRequest():
            yield from map(_holding, (body.holding, *body.witnessed))
        case b.GiveWay():
            yield _holding(body.holding)
        case b.BookingAnswer():
            yield from map(_booking, body.traffic)
        case m.RechargeSale():
            yield _booking(body.booking) if body.booking else ""
        case m.Status():
            yield from _status_faults(body)


def _status_faults(status: m.Status) -> Iterator[str]:
    start, condition = status.route.start, status.route.condition
    yield _finite("position", (*status.at, *start.at, *status.uav.at))
    yield _finite("state", (status.battery_j, status.end_s, start.time_s, start.battery_j))
    yield _finite("deaf_s", (status.deaf_s,)) or _finite("recovered_s", (status.recovered_s,))
    factors = (condition.energy_factor, condition.time_factor, condition.max_charge)
    yield _positive("condition", factors)
    yield _type(status.uav.type) or _type(status.route.type)
    deeds = (*status.held, *status.selling, *(c.deed for c in status.claims))
    yield from (_task(deed.task) for deed in deeds)
    yield from (_task(release.deed.task) for release in status.released)
    yield from map(_stop, status.route.stops)
    yield from (_finite("delivery_s", (each.delivery_s,)) for each in status.expected)
    terms = status.route.terms
    yield _finite(
        "terms", (terms.time_price_w, terms.wait_price_w, terms.hold_up_s, terms.margin_j)
    )
    yield from map(_holding, filter(None, (status.holding, *status.witnessed)))
    yield from map(_leg, (*status.planned, *(flown.leg for flown in status.flown)))


def _task(task: Task) -> str:
    fault = task_fault(task)
    return fault and f"task {task.id!r}: {fault}"


def _stop(stop: Stop) -> str:
    handles = stop.kind in (StopKind.PICKUP, StopKind.DROPOFF)
    if handles != bool(stop.task) or (stop.kind is StopKind.CHARGE) != bool(stop.station):
        return f"a stop to {stop.kind} names the wrong things"
    if not (stop.by_s >= 0 and stop.until_s >= 0):
        return "a stop's time is negative, or NaN"
    return _task(stop.task) if stop.task else ""


def _outlook(outlook: m.Outlook) -> str:
    prices = outlook.time_price_w, outlook.wait_price_w, outlook.hold_up_s
    sound = min(prices) >= 0 and sum(prices) < math.inf
    return "" if sound else "its prices of time are negative, or not finite"


def _holding(holding: b.Holding) -> str:
    if any(each.uav != holding.uav for each in holding.bookings):
        return "it books for another UAV"
    faults = (_finite("held_up_s", (holding.held_up_s,)), *map(_booking, holding.bookings))
    return next(filter(None, faults), "")


def _booking(booking: Booking) -> str:
    least = _LEAST_WAYPOINTS.get(booking.kind, 0)
    if len(booking.waypoints) < least or not booking.start_s <= booking.end_s:
        return "a booking lacks its waypoints, or ends before it starts"
    places = chain.from_iterable(booking.waypoints)
    return _finite("booking", (booking.start_s, *_LEEWAY(booking.leeway), *places))


def _type(kind: UavType) -> str:
    sizes = (kind.mass_kg, kind.rotor_area_m2, kind.frontal_area_m2, kind.max_speed_mps)
    rated = [figure for rating in kind.rated for figure in astuple(rating)]
    if not all(0 <= figure < math.inf for figure in (*rated, kind.stall_speed_mps)):
        return "its data sheet is negative or not finite"
    return _positive("airframe", (*sizes, kind.battery_j))


def _leg(leg: Leg) -> str:
    figures = (leg.start_s, leg.end_s, leg.battery_j, leg.energy_j, leg.speed_mps)
    return _finite("leg", (*figures, *(value for point in leg.path for value in point)))


def _finite(what: str, values: Iterable[float]) -> str:
    return "" if all(map(math.isfinite, values)) else f"its {what} is not finite"


def _positive(what: str, values: Iterable[float]) -> str:
    return "" if all(0 < value < math.inf for value in values) else f"its {what} is not positive"

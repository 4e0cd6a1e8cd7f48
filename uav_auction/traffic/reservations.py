"""Reservations: the air and the pads that a UAV means to use later on its route.

They keep promises, and bookings keep UAVs apart. So a reserved flight is still booked before its
take-off, and the pad that it then holds has no end in time. A reserved stay has one.
"""

import math
from collections.abc import Collection, Iterable, Sequence

from uav_auction.model.booking import Booking, BookingKind, Leeway, Waypoint
from uav_auction.model.geometry import Point
from uav_auction.model.value import replace
from uav_auction.traffic.encounters import Span
from uav_auction.traffic.sky import Flyer, Sky

_STAND = BookingKind.STAND


def against(
    wanted: Sequence[Booking], others: Iterable[Booking], partners: Collection[str] = ()
) -> Sequence[Booking]:
    """Those of the others that a request must keep clear of."""
    if not wanted or not wanted[-1].reserved:
        urgent = any(each.urgent for each in wanted)
        idle = bool(wanted) and wanted[-1].spare  # It can wait until the others have had the pad.
        return tuple(
            [
                b
                for b in others
                if not (b.reserved and (urgent or (b.kind is _STAND and (b.spare or not idle))))
            ]
        )
    return foreseen(others, wanted[-1].deal, partners)


def foreseen(
    others: Iterable[Booking], deal: str = "", partners: Collection[str] = ()
) -> tuple[Booking, ...]:
    """What a reservation must keep clear of.

    What the partners of a deal had reserved before it goes if the deal is struck. A UAV that has a
    pad, and has not said for how long, keeps it until it is asked to leave.
    """
    kept = [b for b in others if not (b.reserved and b.uav in partners and b.deal != deal)]
    timed = {b.uav for b in kept if b.reserved and b.kind is _STAND}
    return tuple(
        [
            b if b.reserved or b.kind is not _STAND else replace(b, spare=True)
            for b in kept
            if b.reserved or b.kind is not _STAND or b.uav not in timed
        ]
    )


def under_way(bookings: Iterable[Booking], now_s: float, stay_s: float) -> list[Booking]:
    """What is left if all reservations move, and UAVs stay no longer on the pads that they have."""
    return [
        replace(b, start_s=now_s, end_s=max(b.start_s, now_s) + stay_s) if b.kind is _STAND else b
        for b in bookings
        if not b.reserved
    ]


def stay(flyer: Flyer, at: Point, from_s: float, until_s: float, number: int = 0) -> Booking:
    spot, leeway = (Waypoint(*at, 0.0, 0.0),), Leeway(margin_m=flyer.leeway.margin_m)
    return Booking(flyer.uav, number, _STAND, from_s, until_s, "", spot, False, leeway)


def free_times(
    sky: Sky, flyer: Flyer, at: Point, stands: tuple[Booking, ...], from_s: float
) -> list[Span]:
    """When the UAV could have the place, in order."""
    free = []
    taken = stands and not sky.has_stands(at)
    probe = (stay(flyer, at, from_s, from_s),)
    for taken_s, freed_s in sky.forbidden(probe, stands, from_s) if taken else ():
        if taken_s > from_s:
            free.append((from_s, taken_s))
        from_s = freed_s
    return [*free, (from_s, math.inf)] if from_s < math.inf else free

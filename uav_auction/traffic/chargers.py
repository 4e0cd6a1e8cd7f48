"""When a station's chargers are all taken."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from uav_auction.model.booking import Booking

SWAP_S = 0.01
"""A swap takes no time, but it does take its turn."""

LEAST_S = 5.0
"""No charge is broken off sooner, as none is planned to be shorter."""

SPARE_S = 10.0
"""A needed charge is booked for this much longer, so that a short delay needs no new booking."""


class Slot(NamedTuple):
    """A time for which a charger is free."""

    start_s: float
    longest_s: float  # infinite if nobody has booked after it


def held(booking: Booking) -> tuple[float, float]:
    """From, and up to but not including."""
    return booking.from_s, max(booking.until_s, booking.start_s + SWAP_S)


def full_spans(charges: Iterable[Booking], chargers: int) -> list[tuple[float, float]]:
    """In order. A UAV that has booked twice over still takes one charger."""
    changes = sorted(
        (time_s, step, booking.uav)
        for booking in charges
        for time_s, step in zip(held(booking), (1, -1), strict=True)
    )
    spans, since_s = [], 0.0
    users: dict[str, int] = {}
    for time_s, step, uav in changes:
        before = len(users)
        users[uav] = users.get(uav, 0) + step
        if not users[uav]:
            del users[uav]
        if before < chargers <= len(users):
            since_s = time_s
        elif len(users) < chargers <= before:
            spans.append((since_s, time_s))
    return spans


def slots_between(full: Sequence[tuple[float, float]], from_s: float) -> Iterator[Slot]:
    for taken_s, freed_s in full:
        if from_s + SWAP_S <= taken_s:
            # A hair short, so that start + longest is not rounded up into the next booking.
            yield Slot(from_s, taken_s - from_s - 1e-9 * max(abs(taken_s), 1.0))
        from_s = max(from_s, freed_s)
    if from_s < math.inf:
        yield Slot(from_s, math.inf)

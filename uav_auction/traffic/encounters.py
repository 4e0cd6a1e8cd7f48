"""The starts at which a flight or a stand would come too near others. native/sky finds them."""

import ctypes
import struct
from collections.abc import Sequence
from functools import cache
from itertools import chain
from typing import Any

from uav_auction.model.booking import Booking
from uav_auction.model.separation import STAND_RADIUS_M, Separation
from uav_auction.native import library

Span = tuple[float, float]

# Kept free beyond the rule, so that no rounding can make a booked flight break it.
SPARE_M = 0.05
SPARE_S = 0.05
CLEAR_S = 1e-3  # A take-off this far outside a forbidden span is clear, however it is rounded.

_REMEMBERED = 4  # skies, and their bookings
_QUESTION = struct.Struct("9d")


@cache
def _library() -> ctypes.CDLL:
    loaded = library.load("sky")
    for function in (loaded.sky_conflicts, loaded.sky_forbidden):
        function.restype = ctypes.POINTER(ctypes.c_double)
    return loaded


class Encounters:
    """It remembers how it packed each booking, as the same ones are asked about many times."""

    def __init__(self, rule: Separation) -> None:
        self._rule = (
            rule.horizontal_m,
            rule.vertical_m,
            rule.buffer_s,
            STAND_RADIUS_M,
            SPARE_M,
            SPARE_S,
            CLEAR_S,
        )
        self._uavs: dict[str, int] = {}
        self._packed: dict[int, tuple[object, bytes]] = {}  # by identity, with what must live on
        self._skies: dict[int, tuple[object, bytes]] = {}  # likewise
        self._largest = 0

    def conflicts(self, ours: Booking, others: tuple[Booking, ...]) -> list[Booking]:
        found = self._ask(_library().sky_conflicts, ours, others, ours.start_s, ours.start_s)
        return [others[int(index)] for index in found]

    def forbidden(
        self, ours: Booking, others: tuple[Booking, ...], from_s: float, until_s: float
    ) -> list[Span]:
        """The starts that are closed to it, as far as they meet the time between the two."""
        ends_s = self._ask(
            _library().sky_forbidden, ours, others, from_s - CLEAR_S, until_s + CLEAR_S
        )
        return list(zip(ends_s[::2], ends_s[1::2], strict=True))

    def _ask(
        self, function: Any, ours: Booking, others: tuple[Booking, ...], *between_s: float
    ) -> list[float]:
        if (known := self._skies.get(id(others))) is None:
            if len(self._skies) >= _REMEMBERED:
                del self._skies[next(iter(self._skies))]
            known = self._skies[id(others)] = others, self._all(others)
        question = _QUESTION.pack(*self._rule, *between_s)
        answer = function(question, self._pack(ours), known[1], len(others))
        words: list[float] = answer[1 : int(answer[0])]
        return words

    def _all(self, bookings: Sequence[Booking]) -> bytes:
        self._largest = max(self._largest, len(bookings))
        if len(self._packed) > _REMEMBERED * self._largest:
            self._packed = {}
        packed = self._packed
        for each in bookings:
            if id(each) not in packed:
                packed[id(each)] = each, self._pack(each)
        return b"".join([packed[id(each)][1] for each in bookings])

    def _pack(self, booking: Booking) -> bytes:
        """As `Booking` in native/sky/api.cpp."""
        leeway, count = booking.leeway, len(booking.waypoints)
        return struct.pack(
            f"{10 + 4 * count}d",
            self._uavs.setdefault(booking.uav, len(self._uavs)),
            *(booking.start_s, booking.from_s, booking.until_s),
            *(leeway.early_s, leeway.late_s, leeway.stretch, leeway.margin_m, leeway.height_m),
            *(count, *chain.from_iterable(booking.waypoints)),
        )

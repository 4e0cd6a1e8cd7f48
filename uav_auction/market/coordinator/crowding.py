"""By how much traffic holds a flight up at present.

Bids know nothing of the traffic. In a crowded sky, each would win in its turn and then find no way.
"""

import math
from collections import deque
from statistics import median

_LATELY_S = 900.0
_CHANCE = 10  # So many hold-ups in that time say nothing of the next flight.
_STEP_S = 10.0
_FLIGHTS = 3  # Bids allow it for each flight, so one queue counts as at most this many hold-ups.


class Crowding:
    def __init__(self, from_s: float) -> None:
        """The sale of time 0 is left out, as its flights are those of a whole day."""
        self._from_s = from_s
        self._seen: deque[tuple[float, float]] = deque()  # when, and how long a hold-up
        self._usual_s = 0.0
        self._queue_until_s = -math.inf

    def on_grant(self, now_s: float, held_up_s: float) -> None:
        if now_s > self._from_s:
            self._seen.append((now_s, held_up_s))
            self._update(now_s)

    def on_decline(self, now_s: float, held_up_s: float) -> None:
        """Once the sky is crowded, what one UAV would have to wait for, all would."""
        self.on_grant(now_s, held_up_s)
        if self._usual_s:
            self._queue_until_s = max(self._queue_until_s, now_s + held_up_s)

    def hold_up_s(self, now_s: float) -> float:
        if self._seen and self._seen[0][0] < now_s - _LATELY_S:
            self._update(now_s)
        queue_s = min(self._queue_until_s - now_s, _FLIGHTS * self._usual_s)
        return _STEP_S * math.ceil(max(self._usual_s, queue_s) / _STEP_S)

    def _update(self, now_s: float) -> None:
        while self._seen and self._seen[0][0] < now_s - _LATELY_S:
            self._seen.popleft()
        self._usual_s = median([*[0.0] * _CHANCE, *[each_s for _, each_s in self._seen]])

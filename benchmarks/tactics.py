"""What each tactic is worth, on a generated day that calls for it: python -m benchmarks.tactics"""

from functools import cache
from typing import Any
from unittest.mock import patch

from benchmarks.live_day import Run, batch, fly, row, with_one_charger
from benchmarks.shared_trips import with_room
from uav_auction.market.coordinator import forecast
from uav_auction.market.idling import Idling
from uav_auction.market.policy import Policy
from uav_auction.study.presets import generate

DAYS = {
    "hubs": lambda: generate("hubs", 21),
    "rush": lambda: generate("rush", 21),
    "sky, one charger": lambda: with_one_charger(generate("sky", 21)),
    "a batch": lambda: batch("due", 400),
    "hubs, three parcels": lambda: with_room(generate("hubs", 21), 3),
}
# Each is turned off by setting one attribute to nothing.
TACTICS: tuple[tuple[str, Any, str, str], ...] = (
    ("trading", Policy, "trades", "hubs, three parcels"),
    ("trading", Policy, "trades", "rush"),
    ("the price of flight time", forecast, "_TOP", "rush"),
    ("the price of a low charge", Policy, "empty_markup", "rush"),
    ("the price of a low charge", Policy, "empty_markup", "sky, one charger"),
    ("the price of waiting", Policy, "prices_waiting", "hubs"),
    ("readiness", Policy, "ready_until_s", "hubs"),
    ("following the demand", Idling, "follows_demand", "hubs"),
    ("waiting for a fuller load", Idling, "waits_for_load", "hubs, three parcels"),
    ("reserving", Policy, "books_ahead", "sky, one charger"),
    ("time in hand", Policy, "keeps_time_in_hand", "a batch"),
    ("the recharge auction", Policy, "auctions_chargers", "sky, one charger"),
    ("topping up", Idling, "tops_up", "sky, one charger"),
)


@cache
def as_it_is(day: str) -> Run:
    return fly(DAYS[day]())


def main() -> None:
    print("Cells: delivered on time · kJ a parcel · mean wait in s · promises broken")
    row("Tactic", "Day", "With", "Without")
    for name, owner, switch, day in TACTICS:
        with_it = as_it_is(day)
        with patch.object(owner, switch, False):
            without = fly(DAYS[day]())
        cells = (f"{run} · {run.result.summary.broken_promises}" for run in (with_it, without))
        row(name, day, *cells)


if __name__ == "__main__":
    main()

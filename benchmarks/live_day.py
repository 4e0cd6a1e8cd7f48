"""Live days beside the dispatcher, every result checked: python -m benchmarks.live_day [PART...]"""

import argparse
import json
import os
import resource
import statistics
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import uav_auction
from benchmarks import generated
from uav_auction import Goals, Result, Scenario
from uav_auction.model.separation import Separation
from uav_auction.model.service import service
from uav_auction.study.presets import generate


class Run(NamedTuple):
    day: Scenario
    result: Result
    cpu_s: float

    def __str__(self) -> str:
        summary, served = self.result.summary, service(self.day, self.result)
        parcel_kj = summary.energy_j / summary.delivered / 1e3
        return f"{summary.delivered - served.late} · {parcel_kj:.1f} · {served.mean_wait_s:.0f}"

    @property
    def answers(self) -> str:
        """The slowest answer in s · promises broken."""
        announced_s = {task.id: task.announce_s for task in self.day.tasks}
        slowest_s = max(each.time_s - announced_s[each.task] for each in self.result.answers)
        return f"{slowest_s:.1f} · {self.result.summary.broken_promises}"

    @property
    def estimates(self) -> str:
        """From a drop-off to its first estimate, in s: the median · the 95th percentile."""
        landed_s = self.result.delivered_s
        quoted = (each for each in self.result.answers if each.estimate_s and each.task in landed_s)
        errors_s = [abs(landed_s[each.task] - (each.estimate_s or 0.0)) for each in quoted]
        return f"{statistics.median(errors_s):.0f} · {statistics.quantiles(errors_s, n=20)[-1]:.0f}"


def fly(day: Scenario, strategy: str = "market", **options: Any) -> Run:
    began_s = time.process_time()
    result = uav_auction.simulate(day, strategy, **options)
    cpu_s = time.process_time() - began_s
    assert not (violations := uav_auction.check(day, result)), violations[:3]
    return Run(day, result, cpu_s)


def with_one_charger(day: Scenario) -> Scenario:
    stations = tuple(replace(each, chargers=1) for each in day.stations)
    return replace(day, name=f"{day.name}, one charger", stations=stations)


def foreseen(day: Scenario) -> Scenario:
    """Each order is known at time 0, and comes ready when it would have been announced."""
    tasks = (replace(task, announce_s=0.0, ready_s=task.available_s) for task in day.tasks)
    return replace(day, tasks=tuple(tasks))


def batch(family: str, tasks: int) -> Scenario:
    return replace(generated.generate(family, 21, tasks, tasks // 10), separation=Separation())


def shared_days(names: str = "*") -> Iterator[tuple[Scenario, str]]:
    """Each with the reference dispatcher's figures, where there are any."""
    if "UAV_AUCTION_SHARED" not in os.environ:
        print("Skipped: UAV_AUCTION_SHARED does not name the folder of reference data.")
        return
    shared = Path(os.environ["UAV_AUCTION_SHARED"])
    reference = json.loads((shared / "days" / "dispatcher.json").read_text("utf-8"))
    grubhub = [shared / "data/grubhub/scenario.yaml"] * (names == "*")
    for path in (*sorted(shared.glob(f"days/{names}.yaml")), *grubhub):
        day, cells = uav_auction.load(path), ""
        if rival := reference.get(day.name):
            parcel_kj = rival["energy_j"] / rival["served"] / 1e3
            cells = f"{rival['served']} · {parcel_kj:.1f} · {rival['mean_wait_s']}"
        yield day, cells
        if day.name.startswith("sky"):
            yield with_one_charger(day), ""


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def days() -> None:
    row("Day", "Dispatcher", "Market", "Slowest answer · broken", "Off the estimate", "MJ")
    for day, rival in shared_days():
        run = fly(day)
        energy_mj = round(run.result.summary.energy_j / 1e6)
        row(day.name, rival or fly(day, "dispatch"), run, run.answers, run.estimates, energy_mj)


def loss() -> None:
    row("Day", "At 30 % loss", "Slowest answer · broken")
    for day, _ in shared_days():
        row(day.name, run := fly(day, drop=0.3), run.answers)


def unseen() -> None:
    """Generated days that played no part in choosing the prices."""
    row("Day", "Dispatcher", "Market", "Slowest answer · broken")
    for kind in ("depot", "hubs", "shops", "rush", "sky"):
        for day in (generate(kind, 21), generate(kind, 22)):
            row(day.name, fly(day, "dispatch"), run := fly(day), run.answers)


def waiting() -> None:
    row("Day", "--wait-weight 0", "100", "300")
    day = generate("hubs", 21)
    row(day.name, *(fly(day, goals=Goals(wait_weight_w=weight_w)) for weight_w in (0, 100, 300)))


def time_zero() -> None:
    row("Orders", "Market", "Slowest answer · broken", "CPU, s")
    days = {
        "a batch of 200": batch("due", 200),
        "sky, ordered ahead": foreseen(generate("sky", 21)),
    }
    for name, day in days.items():
        row(name, run := fly(day), run.answers, f"{run.cpu_s:.1f}")


def speed() -> None:
    """It also runs against an earlier release, if that comes first on PYTHONPATH."""
    row("Day", "Market", "CPU, s")
    cases = {day.name: day for day, _ in shared_days("sky-*") if day.name in ("sky-1", "sky-2")}
    cases["100 UAVs"] = generate("sky", 1, uavs=100, tasks=1700, stations=16, side_m=14_000)
    for name, day in cases.items():
        row(name, run := fly(day), f"{run.cpu_s:.1f}")


def one_hub() -> None:
    row("At one hub", "Market", "CPU, s")
    for uavs in (12, 48):
        run = fly(generate("sky", 1, uavs=uavs, tasks=uavs * 25 // 2, stations=1, side_m=5000))
        row(f"{uavs} UAVs, {len(run.day.tasks)} orders", run, f"{run.cpu_s:.1f}")


def ten_days() -> None:
    """Run it alone: the memory is the process's peak."""
    one, ten = (fly(generate("hubs", 1, days=count)) for count in (1, 10))
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    row(f"one day: {one.cpu_s:.1f} s", f"ten days: {ten.cpu_s:.1f} s", f"{peak_mb:.0f} MB")


PARTS = {
    part.__name__: part
    for part in (days, loss, unseen, waiting, time_zero, speed, one_hub, ten_days)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - PARTS.keys():
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    print("A run's cell: delivered on time · kJ a parcel · mean wait in s")
    for part in parts:
        PARTS[part]()


if __name__ == "__main__":
    main()

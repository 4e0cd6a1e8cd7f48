"""Starts a fleet's processes, restarts those that die, and leaves none behind."""

import os
import signal
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Callable, Sequence

from uav_auction.ros.environment import QUIET
from uav_auction.ros.fleet.description import EXIT_BAD_INPUT, RESTARTS, Process, environment
from uav_auction.vehicles.processes import end_all

_GRACE_S = 8.0


class Supervisor:
    def __init__(self, processes: Sequence[Process], say: Callable[[str], None]) -> None:
        """`say` gets each line that the processes write to stderr, from another thread."""
        self._processes = processes
        self._say = say
        self._running: dict[Process, subprocess.Popen[bytes]] = {}
        self._crashes: Counter[Process] = Counter()
        self._environment = os.environ | environment()
        self._environment.setdefault("RCUTILS_CONSOLE_OUTPUT_FORMAT", "{message}")
        reading, self._stderr = os.pipe()
        self._reader = threading.Thread(target=self._pass_on, args=(reading,), daemon=True)
        self._reader.start()

    def start(self) -> None:
        for process in self._processes:
            self._spawn(process)

    def poll(self) -> int | None:
        """The fleet's exit status, once it is over."""
        for process, child in list(self._running.items()):
            status = child.poll()
            if status is None:
                continue
            del self._running[process]
            if status == EXIT_BAD_INPUT:
                return status
            self._crashes[process] += status != -signal.SIGKILL
            if status and process.restarts and self._crashes[process] <= RESTARTS:
                self._say(f"{process.name} {_fate(status)}; restarting it")
                self._spawn(process)
                continue
            if status or not process.vital:
                self._say(f"{process.name} {_fate(status)}")
            if process.vital:
                return status if status >= 0 else 1
        return None

    def stop(self) -> None:
        for stage in sorted({process.stage for process in self._running}):
            children = [child for each, child in self._running.items() if each.stage == stage]
            end_all(children, _GRACE_S)
        self._running.clear()
        os.close(self._stderr)
        self._reader.join(1)

    def _spawn(self, process: Process) -> None:
        # In a process group of its own, so that Ctrl-C reaches only us, and we stop them in order.
        self._running[process] = subprocess.Popen(
            [sys.executable, *process.arguments, *QUIET],
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=self._stderr,
            process_group=0,
        )

    def _pass_on(self, descriptor: int) -> None:
        """Every node reads the same files, so what is wrong with them is passed on once."""
        said = set()
        with open(descriptor, errors="replace") as lines:
            for line in lines:
                if line not in said:
                    self._say(line.rstrip("\n"))
                if line.startswith(("Error: ", "Warning: ")):
                    said.add(line)


def _fate(status: int) -> str:
    if status < 0:
        return f"was killed by signal {-status}"
    return f"failed with status {status}" if status else "has left"

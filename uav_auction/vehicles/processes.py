"""Runs simulators' processes in a temporary folder, reads what they say, and leaves none behind."""

import ctypes
import os
import re
import resource
import shutil
import signal
import subprocess
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from uav_auction.formats.parsing.problems import Place

_GRACE_S = 3.0
_LAST_WORDS = 3
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_PR_SET_PDEATHSIG, _PR_CAPBSET_DROP, _CAP_SYS_NICE = 1, 24, 23


class Child:
    def __init__(self, process: "subprocess.Popen[bytes]", log: Path) -> None:
        self.process = process
        self._log, self._read = log, 0
        self._last: deque[str] = deque(maxlen=_LAST_WORDS)

    @property
    def ended(self) -> bool:
        return self.process.poll() is not None

    @property
    def last_words(self) -> str:
        """Of those that `news` has given."""
        return " / ".join(self._last) or f"it ended with status {self.process.returncode}"

    def news(self) -> Iterator[str]:
        """Each line that it has written since the last call."""
        ended = self.ended
        with self._log.open("rb") as log:
            log.seek(self._read)
            for line in (each for each in log if ended or each.endswith(b"\n")):
                self._read += len(line)
                if text := _COLOUR.sub("", line.decode(errors="replace")).strip():
                    self._last.append(text)
                    yield text


class Processes:
    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="uav_auction_simulators_"))
        self._children: list[Child] = []

    def start(
        self,
        command: Sequence[str],
        environment: Mapping[str, str],
        folder: Path | None = None,
        cores: Iterable[int] = (),
    ) -> Child:
        log = self.folder / f"console-{len(self._children)}.log"
        allowed = list(cores) or sorted(os.sched_getaffinity(0))
        with log.open("wb") as console:
            try:
                process = subprocess.Popen(
                    command,
                    cwd=folder or self.folder,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=console,
                    stderr=subprocess.STDOUT,
                    process_group=0,
                    preexec_fn=partial(_restrain, ctypes.CDLL(None).prctl, allowed),
                )
            except OSError as error:
                raise Place(command[0]).error(f"cannot be run: {error.strerror}") from None
        self._children.append(Child(process, log))
        return self._children[-1]

    def close(self) -> None:
        end_all([child.process for child in self._children], _GRACE_S)
        shutil.rmtree(self.folder, ignore_errors=True)


def end_all(processes: Sequence["subprocess.Popen[bytes]"], grace_s: float) -> None:
    """Each must lead a process group, which is killed once it has ended or the time is over."""
    for process in processes:
        process.terminate()
    deadline_s = time.monotonic() + grace_s
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(deadline_s - time.monotonic(), 0))
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _restrain(prctl: Callable[[int, int], int], cores: list[int]) -> None:
    """Runs in the child, before its program does."""
    prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)  # It must end even if we are killed outright.
    # Where it may, as under root, PX4 takes real-time priority and starves the fleet's nodes.
    prctl(_PR_CAPBSET_DROP, _CAP_SYS_NICE)
    resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
    os.sched_setaffinity(0, cores)

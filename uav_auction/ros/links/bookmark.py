"""One time that a node keeps beside its journal for its next life, and a few words on it."""

import math
import os
from pathlib import Path

from uav_auction.formats.atomic import writing

_WIDTH = 128


class Bookmark:
    """Raises InputError if the disk refuses."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with writing(self._path):
            path.parent.mkdir(parents=True, exist_ok=True)
            self._descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)

    def read_s(self) -> float:
        """Negative if there is none."""
        try:
            time_s = float(self._read()[0])
        except ValueError:
            return -1.0
        return time_s if math.isfinite(time_s) else -1.0

    def read_label(self) -> str:
        return self._read()[2].strip()

    def write(self, time_s: float, label: str = "") -> None:
        with writing(self._path):
            os.pwrite(self._descriptor, f"{time_s!r} {label}".ljust(_WIDTH).encode() + b"\n", 0)

    def _read(self) -> tuple[str, str, str]:
        return os.pread(self._descriptor, _WIDTH, 0).decode(errors="replace").partition(" ")

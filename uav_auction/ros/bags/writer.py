"""Writes a rosbag2 in MCAP, in small chunks, so that a crash costs only the last of them."""

from collections import Counter
from pathlib import Path
from typing import Any

import yaml
from mcap.writer import Writer

from uav_auction.formats import atomic
from uav_auction.formats.atomic import writing
from uav_auction.model.scenario import Scenario
from uav_auction.ros.bags.folder import require_room
from uav_auction.ros.bags.preamble import large_files
from uav_auction.ros.cdr import codec_of, encode
from uav_auction.ros.definitions import definition_of
from uav_auction.ros.schema import type_name
from uav_auction.ros.stamped import AUCTION, KEPT
from uav_auction.ros.wire import Closing, FilePiece, FleetState, Setup, Traffic
from uav_auction.runtime.host import Step

_TOPICS: dict[type, str] = {
    Setup: "scenario",
    FilePiece: "scenario_files",
    Step: "steps",
    Traffic: "traffic",
    FleetState: "state",
    Closing: "closing",
    **{channel.kind: channel.topic for channel in AUCTION.values()},
}
_LATCHED = {Setup: 1, FleetState: 1, Closing: 1} | {c.kind: KEPT for c in AUCTION.values()}
_CHUNK_BYTES = 1 << 16


class BagWriter:
    """Every method raises InputError if the disk refuses."""

    def __init__(self, folder: Path, fleet: str) -> None:
        require_room(folder)
        self._folder = folder
        self._fleet = fleet
        self._channels: dict[type, int] = {}
        self._counts: Counter[type] = Counter()
        self._first_ns = self._last_ns = 0
        # rosbag2 numbers its files, and `ros2 bag reindex` finds no others.
        self._path = folder / f"{folder.resolve().name}_0.mcap"
        with writing(self._folder):
            folder.resolve().mkdir(parents=True, exist_ok=True)
            self._file = self._path.open("xb")
            self._mcap = Writer(self._file, chunk_size=_CHUNK_BYTES)
            self._mcap.start(profile="ros2")

    def begin(self, setup: Setup, scenario: Scenario, time_ns: int) -> None:
        """The scenario, its files and the run's settings."""
        self.write(setup, time_ns)
        for piece in large_files(scenario):
            self.write(piece, time_ns)
        self.flush()

    def declare(self, kind: type) -> int:
        """Gives its channel."""
        if kind not in self._channels:
            topic, definition = self._topic(kind), definition_of(kind).encode()
            extras = {
                "offered_qos_profiles": topic["offered_qos_profiles"],
                "topic_type_hash": topic["type_description_hash"],
            }
            with writing(self._folder):
                schema = self._mcap.register_schema(topic["type"], "ros2msg", definition)
                self._channels[kind] = self._mcap.register_channel(
                    topic["name"], "cdr", schema, extras
                )
        return self._channels[kind]

    def write(self, value: object, time_ns: int) -> None:
        self.write_bytes(type(value), encode(value), time_ns)

    def write_bytes(self, kind: type, data: bytes, time_ns: int) -> None:
        # No two stamps are equal, so a tool that sorts by them keeps the order.
        self._last_ns = max(time_ns, self._last_ns + 1)
        self._first_ns = self._first_ns or self._last_ns
        with writing(self._folder):
            self._mcap.add_message(self.declare(kind), self._last_ns, data, self._last_ns)
        self._counts[kind] += 1

    def flush(self) -> None:
        """What has been written will outlive this process."""
        with writing(self._folder):
            self._mcap.flush()  # type: ignore[no-untyped-call]

    def close(self) -> None:
        """Adds the index and metadata.yaml."""
        metadata = self._metadata()
        with writing(self._folder), self._file:
            self._mcap.flush()  # type: ignore[no-untyped-call]
            self._mcap.add_metadata("rosbag2", {"serialized_metadata": yaml.safe_dump(metadata)})
            self._mcap.finish()  # type: ignore[no-untyped-call]
        text = yaml.safe_dump({"rosbag2_bagfile_information": metadata})
        atomic.write_text(self._folder / "metadata.yaml", text)

    def _topic(self, kind: type) -> dict[str, str]:
        return {
            "name": f"/{self._fleet}/{_TOPICS[kind]}",
            "type": type_name(kind),
            "serialization_format": "cdr",
            "offered_qos_profiles": yaml.safe_dump([_qos(kind)]),
            "type_description_hash": codec_of(kind).store.hash_rihs01(type_name(kind)),
        }

    def _metadata(self) -> dict[str, Any]:
        def span() -> dict[str, Any]:
            return {
                "starting_time": {"nanoseconds_since_epoch": self._first_ns},
                "duration": {"nanoseconds": self._last_ns - self._first_ns},
                "message_count": self._counts.total(),
            }

        return span() | {
            "version": 8,  # rosbag2 reads it from Jazzy on
            "storage_identifier": "mcap",
            "relative_file_paths": [self._path.name],
            "files": [span() | {"path": self._path.name}],
            "topics_with_message_count": [
                {"topic_metadata": self._topic(kind), "message_count": self._counts[kind]}
                for kind in self._channels
            ],
            "compression_format": "",
            "compression_mode": "",
            "custom_data": {"fleet": self._fleet},
            "ros_distro": "jazzy",
        }


def _qos(kind: type) -> dict[str, Any]:
    """In rmw's numbers: keep last, reliable, transient local or volatile, and always alive."""
    unlimited = ("deadline", "lifespan", "liveliness_lease_duration")
    return {name: {"sec": 9223372036, "nsec": 854775807} for name in unlimited} | {
        "history": 1,
        "depth": _LATCHED.get(kind, 5000),
        "reliability": 1,
        "durability": 1 if kind in _LATCHED else 2,
        "liveliness": 1,
        "avoid_ros_namespace_conventions": False,
    }

"""What travels on topics and services, besides the protocol's own messages.

msg/ is generated from ROOTS and every type that they hold.
"""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from uav_auction.market.coordinator.view import FleetView, TaskView
from uav_auction.market.messages import Packet
from uav_auction.market.records import OrderEvent
from uav_auction.model.closure import Hours
from uav_auction.model.map_settings import MapSettings
from uav_auction.model.options import Goals
from uav_auction.model.scenario import Scenario, Station, Uav
from uav_auction.model.task import Task
from uav_auction.ros.stamped import CHANNELS
from uav_auction.runtime.host import Step
from uav_auction.sim.links import Fate

CLOCK_WAIT_S = 3.0
"""Under use_sim_time, a node that has heard no /clock for this long says so."""

BEAT_S = 0.5
"""Wall time between signs of life. Silence is counted in beats, so a stall does not add to it."""

DEAD_BEATS = 3
"""After this much silence, a new process may take the place of an old one."""

KNOCK_BEATS = 12
"""A new process waits this long for the old one to prove dead."""

TICK_S = 0.05
"""Wall time between the steps of a clock that runs free."""


@dataclass(frozen=True, slots=True)
class VehicleClock:
    """A real vehicle's own time, which the mission clock follows."""

    uav: str  # its id
    starting: bool  # the mission should not begin yet
    autopilot_s: float  # since boot; negative if it is not known


@dataclass(frozen=True, slots=True)
class Uplink:
    """From a node to the relay: its state, and the packets that its agents have sent."""

    node: str  # its ROS name
    session: str  # random; it names one life of the node's process
    terms: str  # on which all nodes must agree, as in Setup; empty to have them taken on trust
    agents: tuple[str, ...]  # that it hosts: UAV ids, or "coordinator"
    relay: str = ""  # the session of the relay that it hears; empty if it hears none
    handled: int = 0  # the last of that relay's downlinks that it has dealt with
    busy: bool = False  # it is loading or searching, and the clock must wait
    working: bool = False  # one of its UAVs has something left to do
    time_s: float = -1.0  # its mission time; negative if it has never had one
    wake_s: float = 0.0  # when it next needs a downlink
    clocks: tuple[VehicleClock, ...] = ()  # one for each real vehicle
    packets: tuple[Packet, ...] = ()  # each is sent once


@dataclass(frozen=True, slots=True)
class Downlink:
    """From the relay to one node: the time, and the packets that have got through."""

    relay: str  # random; it names one life of the relay's process
    session: str  # of the node that this is for
    sequence: int = 0  # a higher one asks for an answer; 0 until the clock has started
    time_s: float = 0.0  # mission time
    time_scale: float = 1.0  # mission over wall time, at most
    lock_step: bool = True  # the clock waits for the nodes
    working: bool = False  # some UAV in contact with the relay has something left to do
    refusal: str = ""  # why the node cannot join, which ends it
    packets: tuple[Packet, ...] = ()  # each lists only the receivers that it reaches now


@dataclass(frozen=True, slots=True)
class Presence:
    """A node's sign of life on the direct link."""

    node: str  # its ROS name
    session: str  # random; it names one life of the node's process
    terms: str  # on which all nodes must agree, as in Setup; empty to have them taken on trust
    agents: tuple[str, ...]  # that it hosts: UAV ids, or "coordinator"
    run: str = ""  # random; it names the clock that the coordinator has started
    clock_s: float | None = None  # that clock when this was sent, unscaled; absent until it has it
    running: bool = False  # its agents run
    time_s: float = -1.0  # its mission time; negative if it has never had one
    busy: bool = False  # it is loading, and the start should wait
    working: bool = False  # one of its UAVs has something left to do
    hears: tuple[str, ...] = ()  # the sessions of the nodes that it hears and accepts
    behind: tuple[str, ...] = ()  # nodes that it refuses, since their clocks may be too far behind


@dataclass(frozen=True, slots=True)
class Handshake:
    """In a fleet with a key, shows that its sender is alive now, and no recording."""

    asks: tuple[str, ...] = ()  # the sessions that have yet to show that to the sender
    answers: tuple[str, ...] = ()  # the sessions that have asked the sender


@dataclass(frozen=True, slots=True)
class BidRequest:
    """To an external vehicle: a task that it could fly, and what its model would bid."""

    round: str  # to be named in the answer
    task: Task  # what is for sale
    soonest: bool  # the price is the time of the drop-off, and not joules
    price: float  # the model's; the lowest wins
    energy_j: float  # what the task adds to its schedule
    delivery_s: float  # when it would drop the parcel off


@dataclass(frozen=True, slots=True)
class Traffic:
    """A packet, and what the relay did with it."""

    time_s: float  # when it was sent
    packet: Packet  # as sent
    fates: tuple[Fate, ...]  # one for each receiver


@dataclass(frozen=True, slots=True)
class Place:
    """A point of the scenario's kind: lat and lon, or x and y. The other pair stays 0."""

    lat: float = 0.0  # WGS 84 [deg]
    lon: float = 0.0  # WGS 84 [deg]
    x: float = 0.0  # east [m]
    y: float = 0.0  # north [m]
    name: str = ""  # of a place or a station, in place of both pairs


@dataclass(frozen=True, slots=True)
class FleetState:
    """The run as the coordinator sees it."""

    scenario: str  # its name
    time_s: float  # mission time
    unannounced: int  # the scenario's tasks that are still to come
    fleet: FleetView  # every UAV, every open task, and the latest to have ended
    start: str = ""  # the date and time at 0 s, as the scenario gives it
    origin: Place | None = None  # of the plane on which points lie; absent in an x/y scenario
    leader: str = ""  # which of two coordinators leads, and whether the other stands by
    highest_m: float = math.inf  # above the ground, of any flight in cruise
    ground_amsl_m: float | None = None  # absent unless the ground is known to be level

    @staticmethod
    def of(
        scenario: Scenario, time_s: float, unannounced: int, fleet: FleetView, leader: str = ""
    ) -> "FleetState":
        frame, settings = scenario.frame, scenario.map or MapSettings()
        is_level = math.isfinite(settings.ground_amsl_m) and not scenario.hilly
        return FleetState(
            *(scenario.name, time_s, unannounced, fleet, scenario.start),
            origin=Place(frame.lat_deg, frame.lon_deg) if frame else None,
            leader=leader,
            highest_m=scenario.levels_m[-1] + settings.terrain_tolerance_m * scenario.hilly,
            ground_amsl_m=settings.ground_amsl_m if is_level else None,
        )


@dataclass(frozen=True, slots=True)
class Order:
    """A task as an operator submits it. Times are mission times."""

    id: str  # submitting the same order again changes nothing
    pickup: Place  # where the parcel waits
    dropoff: Place  # where it must go
    payload_kg: float  # its mass
    due_s: float = 0.0  # drop-off not after; 0 for no limit
    ready_s: float = 0.0  # pick-up not before
    earliest_s: float = 0.0  # drop-off not before
    announce_s: float = 0.0  # another bound on the pick-up, as in a scenario
    urgent: bool = False  # goes before every task that is not urgent
    carriers: int = 1  # UAVs that must lift it together
    due_at: str = ""  # in place of due_s, "+20 min", or with a scenario's start 14:30
    ready_at: str = ""  # likewise for ready_s
    earliest_at: str = ""  # and for earliest_s
    needs: tuple[str, ...] = ()  # skills that its UAV must have
    priority: int = 0  # goes before every task with a lower one
    max_aboard_s: float = 0.0  # from its first take-off to its last landing; 0 for no limit
    pickup_by_s: float = 0.0  # loading begins not after; 0 for no limit
    pickup_by_at: str = ""  # in place of pickup_by_s, a clock time
    loading_s: float = -1.0  # -1 for the scenario's
    unloading_s: float = -1.0  # -1 for the scenario's


@dataclass(frozen=True, slots=True)
class Region:
    """A polygon, a line or a point, and all that lies within a distance of it."""

    outline: tuple[Place, ...]  # a polygon's corners, a line's two ends, or a circle's centre
    radius_m: float = 0.0  # round the outline
    hours: tuple[Hours, ...] = ()  # within the restriction's times; none for all of them


@dataclass(frozen=True, slots=True)
class Restriction:
    """A closure of airspace as an operator gives it. Times are mission times."""

    name: str  # by which it is reopened
    areas: tuple[Region, ...]  # all of which it bars, at every height
    from_s: float = 0.0  # when it begins; 0 for at once
    until_s: float = 0.0  # when it is over; 0 for when it is reopened
    from_at: str = ""  # in place of from_s, "+20 min", or with a scenario's start 14:30
    until_at: str = ""  # likewise for until_s


class Verdict(StrEnum):
    YES = "yes"
    NO = "no"
    PENDING = "pending"  # it is journalled, and the fleet has yet to answer
    QUEUED = "queued"  # it is journalled, and no answer is to be waited for
    CANCELLED = "cancelled"
    CONFLICT = "conflict"  # another order has this id
    MALFORMED = "malformed"
    UNKNOWN = "unknown"
    UNANSWERED = "unanswered"  # only UAVs could be asked, and none may take it


@dataclass(frozen=True, slots=True)
class Receipt:
    """How an order stands."""

    subject: str  # its id
    verdict: Verdict  # the fleet's answer, or why there is none
    detail: str  # the same in a sentence
    task: TaskView | None = None  # absent unless the order is, or was, in the coordinator's hands

    @property
    def accepted(self) -> bool:
        return self.verdict in (Verdict.YES, Verdict.PENDING, Verdict.QUEUED)


class EventPage(NamedTuple):
    """What the `events` service gives."""

    run: str
    latest: int
    events: tuple[OrderEvent, ...]


class UnansweredError(Exception):
    """Nobody answered in time. The request may still have been carried out."""


@dataclass(frozen=True, slots=True)
class Pair:
    """A named value."""

    key: str  # its name
    value: str  # as text


@dataclass(frozen=True, slots=True)
class FilePiece:
    """Part or all of a map or zone file."""

    name: str  # as the scenario's text has it
    size: int  # of the whole file, in bytes
    offset: int  # of this piece, in bytes
    base64: str  # the piece


@dataclass(frozen=True, slots=True)
class Setup:
    """The scenario and the run's settings: all that a replay needs besides the steps."""

    scenario: str  # a scenario file's YAML
    origin: Place | None  # of the local plane; absent in an x/y scenario
    uavs: tuple[Uav, ...]  # the scenario's, on that plane, to the last bit
    stations: tuple[Station, ...]  # likewise
    tasks: tuple[Task, ...]  # likewise
    files: tuple[FilePiece, ...]  # one for each file; empty pieces where the files are large
    strategy: str  # its name, or module:Class
    seed: int  # of the links and the search
    time_limit_s: float  # of each search
    goals: Goals  # what counts besides energy
    settings: tuple[Pair, ...]  # the strategy's own
    plan_only: bool  # nothing flies
    drop: float | None  # in place of the scenario's, at the start
    notes: tuple[str, ...]  # the strategy's, for the result
    protocol: int = 1  # the version of the agents' rules
    times: tuple[Pair, ...] = ()  # their time-outs and margins, each a number of seconds
    link: str = "relay"  # or direct
    terms: str = ""  # name:digest for each thing on which all nodes must agree


@dataclass(frozen=True, slots=True)
class Closing:
    """What a simulation adds to its result at the end."""

    stats: tuple[Pair, ...]  # counts, each a JSON number
    notes: tuple[str, ...]  # the strategy's


ROOTS = (
    *(Uplink, Downlink, Presence, BidRequest, Traffic, Step, FleetState, Order, Setup, Closing),
    Receipt,
    Restriction,
    Handshake,
    *(channel.kind for channel in CHANNELS.values()),
)

"""A fleet, its stations and its work."""

import math
from dataclasses import dataclass, field, replace
from itertools import combinations

from uav_auction.model.airframe import EnergySettings, UavType
from uav_auction.model.faults import COORDINATOR, COORDINATORS, Faults, LinkSettings
from uav_auction.model.geometry import Frame, Point
from uav_auction.model.map_settings import MapSettings
from uav_auction.model.px4_settings import Px4Settings
from uav_auction.model.rules import Rules
from uav_auction.model.separation import SAME_PLACE_M, STAND_RADIUS_M, Separation
from uav_auction.model.setting import setting
from uav_auction.model.task import Task

_FOR_EVER_S = 1e9  # A scenario file takes only finite times.


@dataclass(frozen=True, slots=True)
class OffDuty:
    """A time in which a UAV does not fly."""

    from_s: float = setting("When it begins.", at_least=0)
    until_s: float = setting("When it ends. Default: never.", math.inf, at_least=0)


@dataclass(frozen=True, slots=True)
class Uav:
    """One aircraft as it stands at time 0."""

    id: str = setting("A name of its own.")
    type: UavType = setting("A key of `types`.")
    at: Point = setting("Where it starts.")
    charge: float = setting("Share of the battery at the start.", 1.0, at_least=0, at_most=1)
    vehicle: str = setting("What flies it in a fleet.", "kinematic")
    system_id: int = setting("MAVLink system id. Default: by order.", 0, at_least=1, at_most=255)
    connection: str = setting("MAVLink address. Default: PX4's port for the system id.", "")
    skills: tuple[str, ...] = setting("What it offers to a task's `needs`, beside its type's.", ())
    ends_at: Point | None = setting("Where it ends the day, and may spend time off duty.", None)
    off_duty: tuple[OffDuty, ...] = setting("Times in which it does not fly.", ())

    @property
    def all_skills(self) -> frozenset[str]:
        return frozenset((*self.type.skills, *self.skills))

    @property
    def first_battery_j(self) -> float:
        return self.charge * self.type.battery_j


@dataclass(frozen=True, slots=True)
class Station:
    """A place to recharge, with a stand for every UAV."""

    id: str = setting("A name of its own.")
    at: Point = setting("Where it is.")
    full_charge_s: float = setting("From empty to full, linear; 0 is a swap.", 0.0, at_least=0)
    chargers: int = setting("UAVs that can charge at once. Default: any number.", 0, at_least=1)


@dataclass(frozen=True, slots=True)
class NamedPlace:
    """A point that files and commands can give by its name."""

    name: str
    at: Point


@dataclass(frozen=True, slots=True, kw_only=True)
class Scenario:
    """Everything that a scenario file says."""

    name: str = setting("Shown in results. Default: the file's name.", "")
    types: tuple[UavType, ...] = setting("Airframes by name.")
    places: tuple[NamedPlace, ...] = setting("Points by name; a name can stand for any point.", ())
    uavs: tuple[Uav, ...] = setting("The fleet.")
    stations: tuple[Station, ...] = setting("Places to recharge.", ())
    tasks: tuple[Task, ...] = setting("Parcels, or the name of a table of them.", ())
    energy: EnergySettings = setting("What a flight costs.", EnergySettings())
    reserve: float = setting("Share of the battery never planned for.", 0.1, at_least=0, below=1)
    map: MapSettings | None = setting("Without it, paths are straight.", None)
    separation: Separation | None = setting(
        "How far apart UAVs stay. `false` lets them fly through one another.", None
    )
    readiness: bool = setting("Idle UAVs go to a station and charge while orders can come.", True)
    rules: Rules = setting("Rules to relax.", Rules())
    standby: bool = setting("A second coordinator stands by to take over from the first.", False)
    link: LinkSettings = setting("How messages travel.", LinkSettings())
    faults: Faults = setting("Scripted faults.", Faults())
    px4: Px4Settings = setting("PX4 vehicles and missions.", Px4Settings())
    frame: Frame | None = None  # about the first UAV for lat/lon points; None for x/y
    start: str = ""  # the date and time at 0 s, as the file gives it
    unlisted_altitude_m: float = field(default=0.0, compare=False)  # see __post_init__

    def __post_init__(self) -> None:
        """All plans begin at `energy.altitude_m`, so one that is no level becomes the lowest.

        What the file said is kept, as it is the height of a stored leg that states none.
        """
        if self.energy.altitude_m not in self.levels_m:
            object.__setattr__(self, "unlisted_altitude_m", self.energy.altitude_m)
            object.__setattr__(self, "energy", replace(self.energy, altitude_m=self.levels_m[0]))

    @property
    def contested_end(self) -> str:
        """Why the UAVs cannot all end the day where they must; empty if they can."""
        stands = [each.at for each in self.stations] + [uav.at for uav in self.uavs]
        homes = [
            (uav, home)
            for uav in (self.uavs if self.separation else ())
            if (home := uav.ends_at) and all(math.dist(home, at) > SAME_PLACE_M for at in stands)
        ]
        for (one, here), (two, there) in combinations(homes, 2):
            if math.dist(here, there) < STAND_RADIUS_M:
                return (
                    f"{one.id} and {two.id} end the day on one pad; put their ends_at "
                    f"{STAND_RADIUS_M:g} m apart, or at a station or a starting place"
                )
        return ""

    @property
    def radio_at(self) -> Point:
        """The coordinator's: at its station, or else the first, or where the first UAV starts."""
        named = [each for each in self.stations if each.id == self.link.coordinator_station]
        places = [each.at for each in (*named, *self.stations)] + [uav.at for uav in self.uavs]
        return places[0] if places else Point(0.0, 0.0)

    @property
    def coordinators(self) -> tuple[str, ...]:
        """The nodes that may lead."""
        return COORDINATORS if self.standby else (COORDINATOR,)

    def in_range(self, place: Point) -> bool:
        """Of the coordinator's radio."""
        return self.link.range_m == math.inf or math.dist(place, self.radio_at) <= self.link.range_m

    @property
    def named_points(self) -> dict[str, Point]:
        """The places and the stations."""
        places = {each.name: each.at for each in self.places}
        return {each.id: each.at for each in self.stations} | places

    @property
    def levels_m(self) -> tuple[float, ...]:
        """The heights at which UAVs cruise, from the lowest."""
        listed = self.separation.levels_m if self.separation else ()
        return tuple(sorted(set(listed))) or (self.energy.altitude_m,)

    def at_level(self, altitude_m: float) -> "Scenario":
        """With energy, time, risk and zones of that height. 0 stands for the base level."""
        if altitude_m in (0, self.energy.altitude_m):
            return self
        separation = self.separation and replace(self.separation, levels_m=(altitude_m,))
        energy = replace(self.energy, altitude_m=altitude_m)
        return replace(self, energy=energy, separation=separation)

    def without_end(self) -> "Scenario":
        """With no zone passed over for coming into force only later."""
        return replace(self, map=self.map and replace(self.map, until_s=_FOR_EVER_S))

    @property
    def hilly(self) -> bool:
        return self.map is not None and self.map.elevation is not None

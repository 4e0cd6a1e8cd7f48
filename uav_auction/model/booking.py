"""A UAV's claim on a way through the sky, a charger or a spot on the ground."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from uav_auction.model.value import value


class BookingKind(StrEnum):
    FLIGHT = "flight"
    CHARGE = "charge"
    STAND = "stand"  # on the ground, at a place where UAVs have no stands of their own


class Waypoint(NamedTuple):
    """A corner of a flight. Between two of them it moves straight and steadily."""

    x_m: float  # east of the origin
    y_m: float  # north of the origin
    height_m: float  # above level ground; over hills, above sea level
    after_s: float  # since take-off


@dataclass(frozen=True, slots=True)
class Leeway:
    """How far a vehicle may stray from what it has booked."""

    early_s: float = 0.0  # ahead of its timeline
    late_s: float = 0.0  # behind its timeline, on top of `stretch`
    stretch: float = 1.0  # it may take up to this many times as long, counted from the start
    margin_m: float = 0.0  # sideways
    height_m: float = 0.0  # above or below its level


@value
class Booking:
    """A flight, a stay on a charger or a spot on the ground, kept for one UAV."""

    uav: str  # whose it is
    number: int  # tells the UAV's bookings apart; a flight and the stand after it share one
    kind: BookingKind  # flight, charge or stand
    start_s: float  # take-off, the start of charging, or a stand's landing
    end_s: float  # touch-down or the end of charging; infinite for a stand until the UAV has left
    station: str = ""  # where a charge takes place
    waypoints: tuple[Waypoint, ...] = ()  # a flight from ground to ground; a stand's one spot
    urgent: bool = False  # it cannot wait: it was reserved, or the UAV is turning in the air
    leeway: Leeway = Leeway()  # what is kept free round it
    spare: bool = False  # a charge or a stay that no task needs, which gives way to one that is
    bid_j: float = 0.0  # what a spare charge is worth; the lowest gives way first
    reserved: bool = False  # it is for later on the route, and gives no leave to fly
    deal: str = ""  # for which it was reserved

    @property
    def from_s(self) -> float:
        """The earliest that it may be in use."""
        return self.start_s - self.leeway.early_s

    @property
    def until_s(self) -> float:
        """The latest that it may be in use."""
        leeway = self.leeway
        if leeway.stretch == 1:
            return self.end_s + leeway.late_s
        return self.start_s + leeway.stretch * (self.end_s - self.start_s) + leeway.late_s

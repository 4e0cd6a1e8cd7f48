"""What one flight takes, in the `cruise` and the `phased` model.

The route kernel computes the same in C++.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from uav_auction.flight.data_sheet import power_curve
from uav_auction.flight.power import PowerCurve, slowest_where
from uav_auction.flight.wind import stretches
from uav_auction.model.airframe import EnergySettings, UavType
from uav_auction.model.geometry import Point
from uav_auction.model.profile import Profile, ascent_m
from uav_auction.model.refusal import Reason, Refusal


class FlightCost(NamedTuple):
    """From take-off to touch-down. Both are infinite if the wind is too strong for the speed."""

    duration_s: float
    energy_j: float


@dataclass(frozen=True, slots=True)
class EnergyModel:
    """One type's flights. A climb or descent speed of 0 stands for the type's fastest."""

    settings: EnergySettings
    uav_type: UavType
    power: PowerCurve

    @property
    def phased(self) -> bool:
        return self.settings.phased_for(self.uav_type)

    @property
    def climb_mps(self) -> float:
        """The fastest take-off, which is also the cheapest; 0 in the cruise model."""
        return self.uav_type.max_climb_mps if self.phased else 0.0

    @property
    def descent_mps(self) -> float:
        """The fastest landing, which is also the cheapest; 0 in the cruise model."""
        return self.uav_type.max_descent_mps if self.phased else 0.0

    def flight(
        self,
        path: Sequence[Point],
        payload_kg: float,
        speed_mps: float,
        climb_mps: float = 0.0,
        descent_mps: float = 0.0,
        *,
        profile: Profile = (),
    ) -> FlightCost:
        cruise_s = self._cruise_s(path, speed_mps)
        cruise_j = cruise_s * self.power.watts(payload_kg, speed_mps)
        ends = self.take_off_and_landing(payload_kg, climb_mps, descent_mps)
        hills = self.slopes(payload_kg, profile)
        return FlightCost(
            cruise_s + ends.duration_s + hills.duration_s, cruise_j + ends.energy_j + hills.energy_j
        )

    def slopes(self, payload_kg: float, profile: Profile) -> FlightCost:
        """What hills add, at any speed: time on the rotors, and height that is never won back."""
        if not profile:
            return FlightCost(0.0, 0.0)
        delay_s, lifting_j = (
            profile[-1].delay_s,
            self.power.lifting_j(payload_kg, ascent_m(profile)),
        )
        return FlightCost(delay_s, delay_s * self.power.watts(payload_kg) + lifting_j)

    def take_off_and_landing(
        self, payload_kg: float, climb_mps: float = 0.0, descent_mps: float = 0.0
    ) -> FlightCost:
        """All but the cruise. The aircraft holds its place, so its airspeed is the wind's."""
        duration_s = energy_j = 0.0
        for phase_s, rise_mps in self._phases(climb_mps, descent_mps):
            duration_s += phase_s
            if phase_s:
                wind_mps = self.settings.wind.speed_mps
                energy_j += phase_s * self.power.holding_watts(payload_kg, wind_mps, rise_mps)
        return FlightCost(duration_s, energy_j)

    def refuse_wind(self, path: Sequence[Point]) -> Refusal | None:
        """Why the path cannot be flown even at top speed, if so."""
        needed_mps, top_mps = self._standstill_mps(path), self.uav_type.max_speed_mps
        if needed_mps < top_mps:
            return None
        detail = (
            f"the wind calls for more than {needed_mps:.3g} m/s of airspeed; "
            f"type {self.uav_type.name} reaches {top_mps:g} m/s"
        )
        return Refusal(Reason.WIND, detail, needed_mps - top_mps)

    def cheapest_speed_mps(self, path: Sequence[Point], payload_kg: float) -> float:
        """The airspeed, within the type's range, that flies the path on least energy."""
        power, pieces = self.power, stretches(path, self.settings.wind)
        if not pieces or not self.settings.wind.speed_mps:
            return power.range_speed_mps(payload_kg, *self.uav_type.speeds_mps)

        def energy_rises(speed_mps: float) -> bool:
            time_s = slope = 0.0
            for piece in pieces:
                if (piece_s := piece.time_s(speed_mps)) == math.inf:
                    return False
                along_mps = math.sqrt(speed_mps**2 - piece.cross_mps**2)
                time_s += piece_s
                slope -= piece_s**2 / piece.length_m * speed_mps / along_mps
            dearer = power.watts_per_mps(payload_kg, speed_mps) * time_s
            return dearer + power.watts(payload_kg, speed_mps) * slope >= 0

        return self._slowest_where(path, energy_rises)

    def speed_within(
        self,
        path: Sequence[Point],
        duration_s: float,
        climb_mps: float = 0.0,
        descent_mps: float = 0.0,
        *,
        profile: Profile = (),
    ) -> float | None:
        """The slowest airspeed in the type's range that takes no longer; None if none does."""
        cruise_s = duration_s - sum(phase_s for phase_s, _ in self._phases(climb_mps, descent_mps))
        cruise_s -= profile[-1].delay_s if profile else 0.0
        pieces = stretches(path, self.settings.wind)

        def in_time(speed_mps: float) -> bool:
            needed_s = sum(piece.time_s(speed_mps) for piece in pieces)
            return needed_s <= cruise_s and needed_s < math.inf

        return self._slowest_where(path, in_time) if in_time(self.uav_type.max_speed_mps) else None

    def _cruise_s(self, path: Sequence[Point], speed_mps: float) -> float:
        return sum(piece.time_s(speed_mps) for piece in stretches(path, self.settings.wind))

    def _standstill_mps(self, path: Sequence[Point]) -> float:
        pieces = stretches(path, self.settings.wind)
        return max((piece.standstill_mps for piece in pieces), default=0.0)

    def _phases(self, climb_mps: float, descent_mps: float) -> tuple[tuple[float, float], ...]:
        """Duration and rate of rise of the climb, the hover above the pad, and the descent."""
        if not self.phased:
            return ((0.0, 0.0),) * 3
        up_mps, down_mps = climb_mps or self.climb_mps, descent_mps or self.descent_mps
        height_m = self.settings.altitude_m
        hover = (self.uav_type.hover_s, 0.0)
        return (height_m / up_mps, up_mps), hover, (height_m / down_mps, -down_mps)

    def _slowest_where(self, path: Sequence[Point], holds: Callable[[float], bool]) -> float:
        low_mps = max(self._standstill_mps(path), self.uav_type.min_speed_mps)
        return slowest_where(holds, low_mps, self.uav_type.max_speed_mps)


def energy_model(settings: EnergySettings, uav_type: UavType) -> EnergyModel:
    return EnergyModel(settings, uav_type, power_curve(settings, uav_type))


def cruise_w(settings: EnergySettings, uav_type: UavType) -> float:
    """Its power at its most economical speed, empty and in still air: the scale of its prices."""
    power = power_curve(settings, uav_type)
    return power.watts(0.0, power.range_speed_mps(0.0, *uav_type.speeds_mps))

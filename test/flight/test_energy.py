import math
from dataclasses import replace

import pytest
from support.scenarios import LIGHT

from uav_auction.flight.energy import energy_model
from uav_auction.model.airframe import EnergySettings, UavType, Wind
from uav_auction.model.geometry import Point
from uav_auction.model.refusal import Reason

EAST = (Point(0, 0), Point(1000, 0))
CORNER = (Point(0, 0), Point(1000, 0), Point(1000, 1000))
CRUISE = energy_model(EnergySettings(), LIGHT)
PHASED = energy_model(EnergySettings(model="phased", altitude_m=60), LIGHT)


def windy(speed_mps, from_deg, model="cruise"):
    return energy_model(EnergySettings(model=model, wind=Wind(speed_mps, from_deg)), LIGHT)


def test_cruise_energy_is_the_published_formula():
    per_m = (0.3 * 1.23 * 0.4 * 9**2 + (1.5 * 9.81) ** 1.5 / (9 * 0.9 * math.sqrt(0.492))) / 0.8
    assert CRUISE.flight(EAST, 0.5, 9) == pytest.approx((1000 / 9, 1000 * per_m), rel=1e-12)


def test_the_light_type_is_cheapest_at_its_known_speed():
    speed_mps = CRUISE.cheapest_speed_mps(EAST, 0)
    assert speed_mps == pytest.approx(5.48, abs=0.005)
    assert CRUISE.flight(EAST, 0, speed_mps).energy_j == pytest.approx(16_600, abs=50)


def test_the_iris_hovers_on_176_watts():
    iris = UavType("iris", 1.5, 0.18, 0.05, 20, 2e5, k1=0.8554, k2=0.3051, c2=0.3177, c4=0.0296)
    assert energy_model(EnergySettings(model="phased"), iris).power.watts(0) == pytest.approx(
        176, abs=0.5
    )


def test_phased_is_cruise_plus_take_off_and_landing():
    level, whole = CRUISE.flight(EAST, 0.5, 8), PHASED.flight(EAST, 0.5, 8, 2, 1)
    assert whole.duration_s == pytest.approx(level.duration_s + 30 + 60)
    weight_n = 1.5 * 9.81
    induced_squared = weight_n / (2 * 1.23 * 0.2)
    profile_w = weight_n * math.sqrt(induced_squared) * (1 / 0.9 - 1) / 0.8
    up_w = weight_n * (1 + math.sqrt(1 + induced_squared)) / 0.8 + profile_w
    down_w = weight_n * (-0.5 + math.sqrt(0.25 + induced_squared)) / 0.8 + profile_w
    assert whole.energy_j == pytest.approx(level.energy_j + 30 * up_w + 60 * down_w)


@pytest.mark.parametrize("speeds", [(2.9, 1.5), (3, 1.4), (0.5, 0.5)])
def test_the_fastest_take_off_and_landing_are_the_cheapest(speeds):
    assert PHASED.flight(EAST, 1, 8).energy_j < PHASED.flight(EAST, 1, 8, *speeds).energy_j


def test_hover_time_counts_in_the_phased_model_alone():
    slow = replace(LIGHT, hover_s=10)
    assert energy_model(CRUISE.settings, slow).flight(EAST, 0, 8) == CRUISE.flight(EAST, 0, 8)
    duration_s, energy_j = PHASED.flight(EAST, 0, 8)
    assert energy_model(PHASED.settings, slow).flight(EAST, 0, 8) == pytest.approx(
        (duration_s + 10, energy_j + 10 * PHASED.power.watts(0))
    )


@pytest.mark.parametrize(("from_deg", "ground_mps"), [(270, 16), (90, 4), (0, 8), (180, 8)])
def test_ground_speed_follows_the_wind_triangle(from_deg, ground_mps):
    duration_s, energy_j = windy(6, from_deg).flight(EAST, 0, 10)
    assert duration_s == pytest.approx(1000 / ground_mps)
    assert energy_j == pytest.approx(duration_s * CRUISE.power.watts(0, 10))


def test_each_segment_meets_the_wind_at_its_own_angle():
    assert windy(6, 270).flight(CORNER, 0, 10).duration_s == pytest.approx(1000 / 16 + 1000 / 8)


@pytest.mark.parametrize("model", ["cruise", "phased"])
def test_a_wind_above_top_speed_bars_all_but_going_with_it(model):
    gale = windy(18, 270, model)
    assert gale.refuse_wind(EAST) is None
    for path in (EAST[::-1], CORNER):
        assert gale.refuse_wind(path).reason is Reason.WIND
        assert gale.refuse_wind(path).miss == pytest.approx(2)
        assert gale.flight(path, 0, 16) == (math.inf, math.inf)


@pytest.mark.parametrize("from_deg", range(0, 360, 45))
def test_no_speed_beats_the_cheapest_in_wind(from_deg):
    model = windy(7, from_deg)
    least_j = model.flight(CORNER, 0.5, model.cheapest_speed_mps(CORNER, 0.5)).energy_j
    swept_j = min(model.flight(CORNER, 0.5, step / 100).energy_j for step in range(1, 1601))
    assert swept_j * (1 - 1e-4) < least_j <= swept_j * (1 + 1e-12)


def test_speed_within_inverts_duration():
    model = windy(5, 30, "phased")
    duration_s = model.flight(CORNER, 0, 11).duration_s
    assert model.speed_within(CORNER, duration_s) == pytest.approx(11)
    assert model.speed_within(CORNER, 100) is None

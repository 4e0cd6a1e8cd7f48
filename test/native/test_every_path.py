"""One small run through each part of the search, for `tools/sanitize.py` above all."""

from dataclasses import replace

import pytest
from support.trades import busy_day, crowd, problem_of, score, traded

from uav_auction.model.airframe import EnergySettings, Wind
from uav_auction.model.options import Goals
from uav_auction.model.rules import Rules
from uav_auction.model.trading import Terms

WINDY = EnergySettings("phased", wind=Wind(4, 200), loading_s=20)
RULES = Rules(late_delivery=True, loaded_recharge=True)


@pytest.mark.parametrize(
    ("case", "fields"),
    [
        (crowd(8, uavs=2), {"goals": Goals(1e4, 100), "effort": 0.03}),
        (crowd(8, uavs=2, energy=WINDY), {"terms": Terms(50, 30, homing=True)}),
        (crowd(8, uavs=2, due_s=(200, 900), rules=RULES), {"terms": Terms(relaxed_rules=True)}),
        (crowd(8, uavs=3, seed=1), {"time_limit_s": 1e6, "effort": 0}),
        (busy_day(30, uavs=1, from_stations=False), {"effort": 0.2}),
    ],
)
def test_a_search_beats_mere_insertion_with_routes_that_the_routers_accept(case, fields):
    problem = problem_of(case, **{"effort": 0.05, **fields})
    inserted = traded(case, replace(problem, time_limit_s=0))
    assert score(case, traded(case, problem)) < score(case, inserted) < score(case, problem)

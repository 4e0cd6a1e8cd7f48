"""Days on which each UAV flies many tasks, and charges between most of them."""

import pytest
from support.trades import busy_day, problem_of, schedules, score, traded

from uav_auction.airspace.airspace import Airspace
from uav_auction.model.refusal import Refusal
from uav_auction.routing.router import Router
from uav_auction.solvers.results import first_start


def sold_by_auction(case):
    routers = {each.id: Router(case, each.type, Airspace()) for each in case.uavs}
    plans = {each.id: routers[each.id].schedule(first_start(each), []) for each in case.uavs}
    for task in sorted(case.tasks, key=lambda task: task.due_s):
        bids = [
            (offer.energy_j - plan.energy_j, name, offer)
            for name, plan in plans.items()
            if not isinstance(offer := routers[name].insert(plan.start, plan.route, task), Refusal)
        ]
        if bids:
            _, name, plans[name] = min(bids)
            assert not isinstance(
                routers[name].schedule(plans[name].start, plans[name].route), Refusal
            )
    return {name: [task.id for task in plan.tasks] for name, plan in plans.items()}


@pytest.mark.parametrize("from_stations", [True, False])
def test_the_broker_finds_room_that_an_auction_leaves(from_stations):
    case = busy_day(90, uavs=3, from_stations=from_stations)
    held = sold_by_auction(case)
    kept = [names[len(names) // 2] for names in held.values()]
    problem = problem_of(case, held, kept, effort=0.5)
    found = traded(case, problem)
    assert score(case, found)[1] < score(case, problem)[1]
    for name, plan in zip(kept, schedules(case, found), strict=True):
        assert name in [task.id for task in plan.tasks]

import json

import pytest
from support.scenarios import scenario, task, uav
from support.trades import crowd

from uav_auction.airspace.airspace import Airspace
from uav_auction.checker import check
from uav_auction.formats.scenario import load_scenario
from uav_auction.model.errors import InputError
from uav_auction.model.faults import Faults, Wear
from uav_auction.model.options import Goals, PlanOptions
from uav_auction.model.refusal import Reason, Refusal, nearest_miss
from uav_auction.model.rules import Rules
from uav_auction.routing.router import Router
from uav_auction.solvers.results import first_start
from uav_auction.solvers.search.strategy import plan
from uav_auction.study.awkward import awkward

QUICK = PlanOptions(settings={"effort": "0.1"})


def assert_reasons_are_true(case, result):
    tasks = {each.id: each for each in case.tasks}
    for entry in result.unserved:
        answers = [
            Router(case, flyer.type, Airspace()).insert(
                first_start(flyer),
                [tasks[leg.task] for leg in flown.legs if leg.task],
                tasks[entry.task],
            )
            for flyer, flown in zip(case.uavs, result.itineraries, strict=True)
        ]
        assert all(isinstance(answer, Refusal) for answer in answers)
        assert entry.reason == nearest_miss(answers).reason


@pytest.mark.parametrize("seed", range(70))
def test_awkward_cases_pass_the_check_with_true_reasons(seed):
    case = awkward(seed, extremes=True, shared=False)
    goals = Goals(makespan_weight_w=300 * (seed % 3 == 0))
    result = plan(case, PlanOptions(seed=seed, goals=goals))
    assert check(case, result) == []
    assert_reasons_are_true(case, result)


@pytest.mark.parametrize(
    ("stations", "due_s", "reason"), [(2, 2500, "deadline"), (0, 1e5, "battery")]
)
def test_under_overload_no_task_is_left_beside_a_uav_that_could_add_it(stations, due_s, reason):
    case = crowd(30, uavs=2, due_s=(due_s / 2, due_s), stations=stations)
    result = plan(case, QUICK)
    assert check(case, result) == []
    assert {entry.reason for entry in result.unserved} == {reason}
    assert_reasons_are_true(case, result)


def test_with_no_time_to_search_every_task_that_fits_is_still_planned():
    case = crowd(12)
    result = plan(case, PlanOptions(time_limit_s=1e-9))
    assert (check(case, result), result.unserved) == ([], ())


def test_a_task_for_several_carriers_is_unsupported():
    case = scenario(
        [uav("a"), uav("b")],
        [task("pair", carriers=2), task("plain")],
        rules=Rules(relays=True),
        faults=Faults(wear=(Wear("a", energy_factor=2),)),
    )
    result = plan(case, PlanOptions())
    assert [(entry.task, entry.reason) for entry in result.unserved] == [
        ("pair", Reason.UNSUPPORTED)
    ]


def test_an_unknown_setting_is_refused():
    with pytest.raises(InputError, match="its settings are effort"):
        plan(crowd(1), PlanOptions(settings={"efort": "2"}))


def test_the_reference_cases_reach_their_figures(shared_dir):
    reference = json.loads((shared_dir / "cases/reference.json").read_text())
    for name in [*(f"swap15-{n}" for n in range(1, 11)), "fixed100-1"]:
        case = load_scenario(shared_dir / f"cases/{name}.yaml")
        result = plan(case, PlanOptions())
        [reference_j] = reference[name].values()
        assert (check(case, result), result.unserved) == ([], ())
        assert result.summary.energy_j < 1.005 * reference_j

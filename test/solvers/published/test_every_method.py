from dataclasses import replace

import pytest
from support.scenarios import HEAVY, scenario, task, uav

from uav_auction.checker import check
from uav_auction.model.errors import InputError
from uav_auction.model.faults import Faults, LinkQuality, LinkSettings, Wear
from uav_auction.model.options import Goals, PlanOptions
from uav_auction.model.refusal import Reason
from uav_auction.strategies import plan
from uav_auction.study.awkward import awkward
from uav_auction.study.presets import generate

GREEDY = ["greedy1-single", "greedy1-multi", "greedy2-single", "greedy2-multi"]
GENETIC = ["ga-v1", "ga-v2", "ga-v3", "ga-v4"]
METHODS = [*GREEDY, *GENETIC, "cbba", "multi-auctioneer"]
PAIR = [uav("a"), uav("b", (500, 500), HEAVY)]


def quick(method, seed=0):
    settings = {"generations": "2", "population": "8"} if method in GENETIC else {}
    return PlanOptions(seed=seed, settings=settings)


@pytest.mark.parametrize("method", METHODS)
def test_check_accepts_its_results_under_wind_phases_windows_and_low_batteries(method):
    delivered = 0
    for case in (awkward(seed, extremes=True, shared=False) for seed in range(40)):
        result = plan(case, method, quick(method))
        assert check(case, result) == []
        delivered += result.summary.delivered
    assert delivered > 30


@pytest.mark.parametrize("method", METHODS)
def test_the_same_seed_gives_the_same_result(method):
    case = generate("rinaldi2022-a", tasks=6)
    assert plan(case, method, quick(method, 5)) == plan(case, method, quick(method, 5))


@pytest.mark.parametrize("method", METHODS)
def test_tasks_that_it_cannot_carry_get_their_reason_and_the_rest_is_served(method):
    case = scenario(PAIR, [task("plain"), task("team", carriers=2), task("anvil", payload_kg=9)])
    result = plan(case, method, quick(method))
    reasons = {entry.task: entry.reason for entry in result.unserved}
    assert reasons == {"team": Reason.UNSUPPORTED, "anvil": Reason.TOO_HEAVY}
    assert result.delivered == {"plain"}


@pytest.mark.parametrize("method", METHODS)
def test_an_unknown_setting_is_refused(method):
    with pytest.raises(InputError, match="colour"):
        plan(scenario(PAIR), method, PlanOptions(settings={"colour": "red"}))


def test_each_thing_that_a_method_cannot_honour_gets_a_note():
    plain = scenario(PAIR, [task("t")])
    assert plan(plain, "greedy1-single", PlanOptions()).notes == ()
    demanding = replace(
        scenario(PAIR, [task("t", urgent=True)]),
        link=LinkSettings(LinkQuality(drop=0.5)),
        faults=Faults(wear=(Wear("a", energy_factor=2),)),
    )
    options = PlanOptions(time_limit_s=1, goals=Goals(workload_weight_j=1))
    notes = plan(demanding, "greedy1-single", options).notes
    topics = ("urgent", "weight", "time limit", "`link`", "wear")
    assert all(topic in note for topic, note in zip(topics, notes, strict=True))

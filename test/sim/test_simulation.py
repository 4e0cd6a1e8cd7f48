"""`simulate` and `plan` from end to end."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from support.rig import carriers, reasons
from support.scenarios import scenario, task, uav

import uav_auction
from uav_auction.cli.verbs import plan, simulate
from uav_auction.formats.scenario.writer import write_scenario
from uav_auction.model.faults import Crash, Faults, Partition
from uav_auction.study.awkward import awkward

DEMO = Path(__file__).parents[2] / "config" / "demo" / "scenario.yaml"
PAIR = [uav("a"), uav("b", (-3000, 0))]


def run(verb, output, *arguments):
    done = CliRunner().invoke(verb.command, [*map(str, arguments), "-o", str(output)])
    assert done.exit_code == 0, done.output
    return output.read_bytes()


def test_the_same_seed_gives_the_same_bytes_and_another_seed_other_losses(tmp_path):
    path = tmp_path / "small.yaml"
    write_scenario(awkward(1), path)
    first, again, other = (
        run(simulate, tmp_path / "r.json", path, "--drop", 0.3, "--seed", s) for s in (5, 5, 6)
    )
    assert first == again
    assert json.loads(first)["stats"] != json.loads(other)["stats"]


@pytest.mark.parametrize("verb", [plan, simulate])
def test_the_demo_leaves_only_the_parcel_that_is_too_heavy(verb, tmp_path):
    run(verb, tmp_path / "r.json", DEMO)
    demo = uav_auction.load(DEMO)
    result = uav_auction.read(demo, tmp_path / "r.json")
    assert uav_auction.check(demo, result) == []
    assert list(reasons(result).values()) == ["too_heavy"]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("how", [uav_auction.plan, uav_auction.simulate])
def test_awkward_scenarios_give_results_that_keep_every_rule(how, seed):
    case = awkward(seed, extremes=True, shared=seed % 2 == 1)
    result = how(case)
    assert uav_auction.check(case, result) == []
    assert "stopped" not in reasons(result).values()


@pytest.mark.parametrize("how", [uav_auction.plan, uav_auction.simulate])
def test_no_tasks_or_no_uavs(how):
    assert how(scenario(PAIR)).summary.tasks == 0
    assert reasons(how(scenario([], [task("p"), task("q", urgent=True)]))) == {
        "p": "no_uav",
        "q": "no_uav",
    }


def test_a_run_in_which_nothing_gets_through_ends_and_says_so():
    result = uav_auction.simulate(scenario(PAIR, [task("p")]), drop=1)
    assert [entry.detail for entry in result.unserved] == ["a is silent; b is silent"]


@pytest.mark.parametrize(
    ("faults", "carrier"),
    [
        (Faults(crashes=(Crash("a", 10),)), "b"),
        (Faults(crashes=(Crash("a", 10, 20),)), "a"),
        (Faults(crashes=(Crash("a", 0, 5000), Crash("b", 0))), "a"),
        (Faults(crashes=(Crash("coordinator", 10),)), "a"),
        (Faults(crashes=(Crash("coordinator", 0, 9000),)), "a"),
        (Faults(partitions=(Partition(("a",), 10, 4000),)), "b"),
        (Faults(partitions=(Partition(("a", "b"), 10),)), "a"),
    ],
)
def test_scripted_faults(faults, carrier):
    troubled = scenario(PAIR, [task("p")], faults=faults)
    result = uav_auction.simulate(troubled)
    assert carriers(result) == {"p": carrier}
    assert uav_auction.check(troubled, result) == []
    assert "takes no account" in uav_auction.plan(troubled).notes[0]


def test_a_px4_uav_is_simulated_and_planned_as_modelled():
    mixed = scenario([replace(PAIR[0], vehicle="px4")], [task("p")])
    for how in (uav_auction.plan, uav_auction.simulate):
        assert [(i.vehicle, len(i.legs)) for i in how(mixed).itineraries] == [("px4", 2)]


@pytest.mark.parametrize("drop", [0, 0.3])
def test_turin_is_delivered_in_full(shared_dir, drop):
    turin = uav_auction.load(shared_dir / "data" / "turin" / "scenario.yaml")
    result = uav_auction.simulate(turin, drop=drop)
    assert (result.summary.delivered, uav_auction.check(turin, result)) == (35, [])

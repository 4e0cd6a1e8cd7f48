"""What holds for every strategy."""

import re
from dataclasses import fields, replace
from pathlib import Path

import pytest
import shapely
from support import maps
from support.scenarios import scenario, station, task, uav

from uav_auction.checker import check
from uav_auction.model.errors import InputError
from uav_auction.model.faults import Crash, Faults, LinkQuality, LinkSettings, Wear
from uav_auction.model.options import Goals, PlanOptions
from uav_auction.model.refusal import Reason
from uav_auction.model.rules import Rules
from uav_auction.model.scenario import OffDuty, Scenario
from uav_auction.model.separation import Separation
from uav_auction.solvers.features import BINDING, HONOURED, Feature
from uav_auction.strategies import STRATEGIES, plan, runs_live, simulate
from uav_auction.study.awkward import awkward

PLAIN = scenario([uav("a"), uav("b")], [task("t")], [station("s")])
A = uav("a")
ROOMY = replace(A.type, max_parcels=2)
# A change to the scenario or the options, the feature that it asks for, and a word of its note.
ASKS = [
    ({"tasks": (task("t", carriers=2),)}, Feature.CARRIERS, "`carriers`"),
    ({"tasks": (task("t", urgent=True),)}, Feature.URGENCY, "treats urgent"),
    ({"goals": Goals(workload_weight_j=1)}, Feature.WORKLOAD, "workload weight has"),
    ({"goals": Goals(makespan_weight_w=1)}, Feature.MAKESPAN, "makespan weight has"),
    ({"goals": Goals(wait_weight_w=1)}, Feature.WAIT, "wait weight has"),
    ({"time_limit_s": 0.01}, Feature.TIME_LIMIT, "time limit has"),
    ({"link": LinkSettings(LinkQuality(drop=0.1))}, Feature.LINK, "`link`"),
    ({"faults": Faults(crashes=(Crash("a", 5, 9),))}, Feature.CRASHES, "crashes"),
    ({"faults": Faults(wear=(Wear("a", energy_factor=1.1),))}, Feature.WEAR, "`faults.wear`"),
    ({"rules": Rules(late_delivery=True)}, Feature.LATE_DELIVERY, "despite `rules.late_delivery`"),
    ({"rules": Rules(urgent_uses_reserve=True)}, Feature.URGENT_RESERVE, "urgent_uses_reserve`"),
    ({"rules": Rules(loaded_recharge=True)}, Feature.LOADED_RECHARGE, "use of `rules.loaded"),
    ({"rules": Rules(relays=True)}, Feature.RELAYS, "use of `rules.relays`"),
    ({"standby": True}, Feature.STANDBY, "`standby`"),
    ({"readiness": False}, Feature.READINESS, "`readiness: false`"),
    ({"types": (ROOMY,), "uavs": (replace(A, type=ROOMY),)}, Feature.PARCELS, "`max_parcels`"),
    ({"uavs": (replace(A, off_duty=(OffDuty(9000),)),)}, Feature.DUTY, "`off_duty`"),
    ({"tasks": (task("t", priority=1),)}, Feature.PRIORITY, "`priority`"),
    ({"tasks": (task("t", needs=("cool",)),)}, Feature.SKILLS, "`needs`"),
    ({"tasks": (task("t", max_aboard_s=900),)}, Feature.MAX_ABOARD, "`max_aboard_s`"),
    ({"tasks": (task("t", pickup_by_s=900),)}, Feature.PICKUP_BY, "`pickup_by_s`"),
]


def quick(strategy):
    settings = {"generations": "2", "population": "8"} if strategy.startswith("ga-") else {}
    return PlanOptions(settings={"effort": "0.02"} if strategy == "search" else settings)


def test_every_strategy_and_every_key_is_accounted_for():
    assert HONOURED.keys() == STRATEGIES.keys()
    assert {feature for _, feature, _ in ASKS} == set(~Feature.ZONE_TIMES)  # which need a file
    binding = {"name", "types", "uavs", "stations", "energy", "reserve", "map", "separation", "px4"}
    binding |= {"places"}
    keys = {each.name for each in fields(Scenario) if each.metadata} - binding
    assert keys <= {key for change, _, _ in ASKS for key in change}
    for key, kind in (("rules", Rules), ("goals", Goals)):
        assert sum(key in change for change, _, _ in ASKS) == len(fields(kind))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_what_a_strategy_does_not_honour_gets_a_note_or_is_refused(strategy):
    assert not any("no effect" in note for note in plan(PLAIN, strategy, quick(strategy)).notes)
    for change, feature, word in ASKS:
        case, options = PLAIN, quick(strategy)
        if change.keys() & {"goals", "time_limit_s"}:
            options = replace(options, **change)
        else:
            case = replace(case, **change)
        if (strategy, feature) == ("exact", Feature.MAKESPAN):
            with pytest.raises(InputError, match="makespan"):
                plan(case, strategy, options)
        elif feature not in HONOURED[strategy]:
            assert any(word in note for note in plan(case, strategy, options).notes), feature


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_rule_is_used_by_just_those_that_are_said_to_honour_it(strategy):
    stations = [station(f"s{n}", (n * 20_000, 0)) for n in range(3)]
    for feature, rules, parcel in (
        (Feature.LATE_DELIVERY, Rules(late_delivery=True), task("t", due_s=60)),
        (Feature.LOADED_RECHARGE, Rules(loaded_recharge=True), task("t", (0, 0), (40_000, 0))),
    ):
        case = scenario(
            [uav("a")], [parcel], stations[: 1 if rules.late_delivery else 3], rules=rules
        )
        delivered = bool(plan(case, strategy, quick(strategy)).delivered)
        assert delivered == (feature in HONOURED[strategy]), feature


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_parcels_share_a_trip_in_just_those_that_are_said_to_honour_max_parcels(strategy):
    tasks = [task(name, (0, 0), (3000, y_m), 0.2) for name, y_m in (("p", 0), ("q", 100))]
    result = plan(
        scenario([uav("a", kind=ROOMY)], tasks, [station("s")]), strategy, quick(strategy)
    )
    most = max(len(leg.tasks) for leg in result.itineraries[0].legs)
    assert most == 1 + (Feature.PARCELS in HONOURED[strategy])


@pytest.mark.parametrize("strategy", [s for s in STRATEGIES if Feature.PRIORITY in HONOURED[s]])
def test_priority_decides_between_two_orders_of_which_only_one_fits(strategy):
    cheap, dear = (
        task("cheap", (0, 0), (900, 0), due_s=80),
        task("dear", (0, 0), (-1400, 0), due_s=99),
    )
    for first, other in ((cheap, dear), (dear, cheap)):
        case = scenario([A], [other, replace(first, priority=1)])
        assert plan(case, strategy, quick(strategy)).delivered == {first.id}


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_zone_bars_only_its_hour_or_else_a_note_says_that_it_bars_the_run(strategy, tmp_path):
    hour = {"startDateTime": "2026-06-10T09:00:00Z", "endDateTime": "2026-06-10T10:00:00Z"}
    zone = maps.feature(shapely.box(400, -500, 800, 500), name="fair", applicability=[hour])
    tasks = (
        task("inside", (0, 0), (600, 0), due_s=1800),
        *(task(f"beyond{n}", (0, 0), (1200, 0), ready_s=3700, due_s=4400) for n in (1, 2)),
    )
    case = replace(
        maps.mapped_scenario(no_fly=maps.write_features(tmp_path / "z.json", zone)),
        **{"uavs": PLAIN.uavs, "types": PLAIN.types, "stations": PLAIN.stations, "tasks": tasks},
        start="2026-06-10 08:00 UTC",
        separation=Separation(),
    )
    result = plan(case, strategy, quick(strategy))
    honoured = Feature.ZONE_TIMES in HONOURED[strategy]
    assert (check(case, result), result.delivered >= {"beyond1"}) == ([], True)
    assert ("inside" in result.delivered) == honoured
    assert any("zone's times" in note for note in result.notes) != honoured


def test_the_manual_s_table_of_operating_rules_is_true():
    text = (Path(__file__).parents[1] / "docs/strategies.md").read_text(encoding="utf-8")
    table = text.partition("## Operating rules")[2].partition("\n## ")[0]
    columns = ["PARCELS", "SKILLS", "MAX_ABOARD", "PICKUP_BY", "DUTY", "PRIORITY", "ZONE_TIMES"]
    listed = []
    for names, cells in re.findall(r"^\| (`.*?) \|(.*)\|$", table, re.M):
        *rules, answers = (cell.strip().startswith("yes") for cell in cells.split("|"))
        for name in re.findall("`(.*?)`", names):
            assert rules == [Feature[each] in HONOURED[name] for each in columns], name
            assert answers == bool(runs_live(name) and simulate(PLAIN, name, quick(name)).answers)
            listed.append(name)
    assert sorted(listed) == sorted(STRATEGIES)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_with_separation_a_team_is_unsupported(strategy):
    case = replace(PLAIN, tasks=(task("team", carriers=2), task("t")), separation=Separation())
    result = plan(case, strategy, quick(strategy))
    (left,) = result.unserved
    assert (left.task, left.reason, check(case, result)) == ("team", Reason.UNSUPPORTED, [])
    assert "`separation`" in left.detail


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_check_accepts_its_plans_under_the_rules_of_an_operation(strategy):
    roomy, hub = replace(A.type, max_parcels=2), (0, 0)
    uavs = [
        uav("a", kind=roomy, ends_at=A.at, off_duty=(OffDuty(300, 700),)),
        uav("b", (2000, 2000), roomy, skills=("cool",)),
    ]
    tasks = [
        task("cold", hub, (900, 0), needs=("cool",)),
        task("fresh", hub, (0, 1500), max_aboard_s=130),
        task("slow", (500, 0), (500, 900), loading_s=120, unloading_s=60, priority=1),
        task("early", (100, 100), (700, 300), pickup_by_s=900),
        task("frozen", needs=("ice",)),
    ]
    case = scenario(uavs, tasks, [station("s", hub)])
    result = plan(case, strategy, quick(strategy))
    assert check(case, result) == []
    assert {"cold", "slow"} <= result.delivered
    if BINDING in HONOURED[strategy]:
        assert not any("The fleet's own executors" in note for note in result.notes)
    assert {each.task: each.reason for each in result.unserved}["frozen"] is Reason.SKILLS


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_check_accepts_its_plans_in_a_crowded_sky(strategy):
    options, repaired = quick(strategy), 0
    if strategy in ("mike", "tsga", "tsga-relay"):
        options = replace(options, time_limit_s=0.03)
    for case in (awkward(seed, teams=True) for seed in range(6)):
        result = plan(case, strategy, options)
        assert check(case, result) == []
        repaired += any("made that plan conflict-free" in note for note in result.notes)
    assert bool(repaired) == (strategy not in ("dispatch", "batch", "cbba"))

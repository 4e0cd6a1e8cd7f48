"""Journals that released commits wrote. Never regenerate them: they stand for users' files."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from support.rig import C, Rig, reasons
from support.scenarios import CROSSED, task

from uav_auction.checker import check
from uav_auction.formats.scenario import load_scenario
from uav_auction.market.coordinator.outcome import result_of
from uav_auction.market.messages import Deed, Flown
from uav_auction.market.records import Life, Memory
from uav_auction.runtime.archive import Archive
from uav_auction.runtime.journal import FileJournal, read_journal
from uav_auction.runtime.upgrades import OneParcelMemory
from uav_auction.sim.simulation import result, run_to_end

HERE = Path(__file__).parent


def opened(folder, node, **options):
    return FileJournal(folder / f"{node}.jsonl", node=node, scenario="stored", **options)


def last_memory(path):
    return [record for record in read_journal(path) if isinstance(record, Memory)][-1]


def test_journals_stored_in_format_1_are_resumed():
    """They were cut off in mid-flight."""
    journals = {node: read_journal(HERE / f"format1/{node}.jsonl") for node in (C, "a", "b")}
    rig = Rig(CROSSED, journals=journals, from_s=300)
    rig.run_to(4000)
    outcome = result_of(CROSSED, rig.world.journals[C].history(), "market", 0)
    assert outcome.delivered == {"p", 'q "é"\n', "urgent"}
    assert rig.said("begins carry") == ["b begins carry urgent"]


@pytest.mark.parametrize("compact_after", [1, 1000])
@pytest.mark.parametrize(
    ("moment", "from_s"),
    [
        ("release/quoted", 5),  # both UAVs have quoted for a deal
        ("release/struck", 5),  # the deal is struck, and neither has heard
        ("release/aboard", 410),
        ("release/urgent", 1110),  # a UAV is selling an urgent task
        ("release/recall", 1600),  # a silent UAV's deed is void, and not yet fenced
        ("release/cancel", 1515),
        ("format2/quoted", 5),
        ("format2/struck", 5),
        ("format2/claiming", 5),
        ("format2/cleared", 5),
        ("format2/in-flight", 190),
        ("format2/to-a-station", 20),  # with a parcel that is too far away for one charge
        ("format2/landed", 445),  # there, with the parcel
        ("format2/charging", 445),  # and with an archive
    ],
)
def test_a_fleet_goes_on_from_them(tmp_path, moment, from_s, compact_after):
    shutil.copytree(HERE / moment, tmp_path, dirs_exist_ok=True)
    stored = load_scenario((HERE / moment).with_name("scenario.yaml"))
    nodes = (C, *(each.id for each in stored.uavs))
    rig = Rig(stored, journals={node: [] for node in nodes}, from_s=from_s)
    for node in nodes:
        rig.world.journals[node] = opened(tmp_path, node, compact_after=compact_after)
    run_to_end(rig.world, not_before_s=from_s + 30)
    outcome = result(rig.world)
    left = {"heavy": "too_heavy"} | ({"later": "cancelled"} if "cancel" in moment else {})
    assert reasons(outcome) == left
    history = Archive(rig.world.journals[C].history()).records()
    dropped = [name for each in history if isinstance(each, Flown) for name in each.dropped]
    assert sorted(dropped) == sorted({task.id for task in stored.tasks} - set(left))
    assert not check(stored, outcome)
    assert sum(last_memory(tmp_path / f"{n}.jsonl").finished for n in nodes[1:]) == len(dropped)
    for node, journal in rig.world.journals.items():
        assert read_journal(tmp_path / f"{node}.jsonl") == journal.history()
        journal.close()


def test_a_node_rewrites_its_journal_whole_and_a_reader_leaves_it_alone(tmp_path):
    shutil.copytree(HERE / "format2/charging", tmp_path, dirs_exist_ok=True)
    stored = (path := tmp_path / "c.jsonl").read_bytes()
    before = read_journal(path)
    assert path.read_bytes() == stored
    journal = opened(tmp_path, "c")
    assert journal.carried("long")
    journal.append([Life("x", 9)])
    journal.close()
    assert json.loads(path.read_text().partition("\n")[0])["format"] == 3
    assert read_journal(path) == [*before, Life("x", 9)]


def test_a_parcel_aboard_is_dropped_only_at_the_end_of_its_last_leg():
    def fate(moment, uav):
        memory = last_memory(HERE / f"format2/{moment}/{uav}.jsonl")
        dropping = [stop.task.id for stop in memory.dropping]
        return [deed.task.id for deed in memory.cargo], dropping, memory.stranded, memory.finished

    assert fate("in-flight", "a") == (["q"], ["q"], False, 0)
    for moment in ("to-a-station", "landed", "charging"):
        assert fate(moment, "c") == (["long"], [], False, 0)


def test_a_parcel_with_no_way_on_is_stranded():
    today = last_memory(HERE / "format2/landed/c.jsonl")
    old = OneParcelMemory(today.rest, today.condition, finished=1, aboard=Deed(task("p"), 1, 0))
    assert old.upgraded().stranded
    assert not replace(old, aboard=None).upgraded().stranded

"""The quick part of `benchmarks.explorer`."""

import pytest
from support import sabotage as broken

from uav_auction.sim.audit import BrokenPromiseError
from uav_auction.sim.explorer import Explorer, replay
from uav_auction.sim.explorer.snapshot import Snapshot
from uav_auction.sim.stage import Stage


@pytest.mark.parametrize(
    ("fleet", "faults"),
    [
        ("sale", "restart coordinator before"),
        ("urgent", "lose A"),
        ("trade", "stall Settlement"),
        ("team", "lose Clearance"),
        ("pads", "lose GiveWay"),
        ("charger", "repeat BookingAnswer"),
        ("refusal", "restart a before"),
        ("cargo", "restart a before"),
        ("standby", "replace coordinator before"),
    ],
)
def test_the_promises_hold_under_one_kind_of_fault_at_every_step(fleet, faults):
    explorer = Explorer(fleet, first=(faults,), second=())
    assert [str(finding) for finding in explorer.findings()] == []
    assert explorer.counts["single faults"] > 0


@pytest.mark.parametrize(
    ("sabotage", "fleet", "faults"),
    [
        (broken.keep_every_roster, "sale", ["suspend a"]),
        (broken.lift_without_clearance, "sale", ["deafen coordinator"]),
        (broken.resell_without_a_fence, "sale", ["deafen coordinator"]),
        (broken.keep_no_orders, "sale", ["submit urgent"]),
        (broken.take_any_id_for_new, "sale", ["suspend coordinator before", "submit p again"]),
        (broken.take_silence_for_refusal, "refusal", ["withdraw a"]),
        (broken.blame_the_absent, "refusal", []),
        (broken.ignore_due_times, "refusal", []),
        (broken.fly_without_asking, "pads", []),
        (broken.charge_without_asking, "charger", []),
        (broken.offer_the_refused_again, "refusal", ["cancel p"]),
        (broken.promise_on_the_award, "sale", []),
        (broken.never_say_no, "refusal", []),
        (broken.take_a_repeat_for_a_new_order, "cargo", ["submit p again"]),
        (broken.hush_up_a_broken_promise, "refusal", ["kill a"]),
        (broken.amend_without_a_trial, "cargo", ["rush q"]),
        (broken.grant_everything, "pads", []),
        (broken.ignore_the_witnesses, "pads", ["suspend coordinator"]),
        (broken.lead_on_any_vote, "standby", ["split coordinator"]),
        (broken.vote_for_a_stale_journal, "standby", ["part the coordinators"]),
        (broken.copy_no_events, "standby", ["kill coordinator"]),
        (broken.never_take_over, "standby", ["kill coordinator"]),
    ],
)
def test_it_finds_a_rule_broken_on_purpose_and_can_show_it_again(
    monkeypatch, sabotage, fleet, faults
):
    with monkeypatch.context() as patch:
        sabotage(patch)
        finding = next(Explorer(fleet, (*faults[:1],), (*faults[1:],)).findings())
        with pytest.raises(BrokenPromiseError) as raised:
            replay(finding.script)
    assert str(raised.value) == str(finding.error)
    assert finding.script.count(";") == len(faults)
    replay(finding.script)  # With the rule, the same faults do no harm.


def test_it_finds_a_leader_that_speaks_before_its_standby_knows(monkeypatch):
    broken.speak_before_the_standby_knows(monkeypatch)  # Its steps come in another order.
    finding = next(Explorer("standby", ("kill coordinator",), ()).findings())
    assert isinstance(finding.error, BrokenPromiseError)
    assert "kill coordinator" in finding.script


@pytest.mark.parametrize(("fleet", "place"), [("trade", 0), ("charger", 1)])
def test_a_run_from_a_copy_ends_as_it_does_from_the_start(monkeypatch, fleet, place):
    def outcomes():
        ends = []
        monkeypatch.setattr(Stage, "finish", lambda stage: ends.append(finish(stage).itineraries))
        assert not list(Explorer(fleet, (f"lose Award[{place}] to a",), ("cancel p",)).findings())
        return ends

    finish, copy, copies = Stage.finish, Snapshot.copy, []
    monkeypatch.setattr(Snapshot, "copy", lambda each: copies.append(each) or copy(each))
    copied = outcomes()
    monkeypatch.setattr(Snapshot, "of", lambda _run: None)
    assert len(copies) > 3
    assert outcomes() == copied


def test_pairs_in_a_situation_that_has_been_tried_are_run_only_on_request():
    runs = []
    for alike in (0, 1):
        explorer = Explorer("sale", ("lose Clearance",), ("restart",), alike)
        assert not list(explorer.findings())
        runs.append(explorer.counts["pairs run"])
    assert 0 < runs[0] < runs[1] == explorer.counts["pairs"]

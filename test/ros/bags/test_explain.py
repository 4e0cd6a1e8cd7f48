"""`uav-auction explain`."""

import json
import re
from dataclasses import replace

import pytest
from support.bags import run
from support.scenarios import LIGHT, scenario, station, task, uav

from uav_auction.model.faults import Crash, Faults
from uav_auction.model.options import Goals, PlanOptions
from uav_auction.report.rounds import RoundLog
from uav_auction.ros.bags.recording import open_recording
from uav_auction.ros.bags.simulated import simulate_recorded
from uav_auction.sim.simulation import simulate


def in_order(text, *patterns):
    assert re.search(".*".join(patterns), text, re.DOTALL), text


def test_a_delivery_is_told_from_the_order_to_the_outcome(simulated):
    uavs = json.loads((simulated / "live.json").read_text())["uavs"]
    (who,) = [each["id"] for each in uavs for leg in each["legs"] if leg.get("task") == "p1"]
    text = run("explain", simulated / "bag", "p1")
    sale = ("coordinator sells it", r"[ab] bids [\d.]+ kJ", "[ab] bids", "Awarded to [ab]")
    flight = (f"{who} is cleared", f"{who} lifts it", f"{who} drops it off")
    in_order(text, "Task p1: 0.5 kg", "has the order", *sale, *flight, f"delivered by {who}")
    assert text.count("drops it off") == 1


def test_every_message_that_a_round_lost_is_counted(simulated):
    with open_recording(simulated / "bag") as recording:
        story = next(each for each in recording.rounds() if each.lost and each.kind == "sale")
    text = run("explain", simulated / "bag", story.tasks[0])
    part = re.search(re.escape(f"({story.id})") + r".*\n((?: {15}.*\n)+)", text)[1]
    times = re.findall(r"lost: \w+ from \w+ to \w+ \(drop(?:, (\d+) times)?\)", part)
    assert sum(int(count or 1) for count in times) == story.lost


def test_refusals_come_with_their_reasons(simulated):
    text = run("explain", simulated / "bag", "anvil")
    refusals = (rf"{name} refuses: too_heavy \(40 kg" for name in "ab")
    in_order(text, *refusals, "No award", "Outcome: unserved, too_heavy")


def test_an_urgent_task_is_sold_by_a_uav(simulated):
    in_order(run("explain", simulated / "bag", "rush"), ": [ab] sells it, for the soonest")


def test_a_trade_is_told_with_its_quotes(tmp_path):
    # Sold in turn, `near` goes to a, which then should rather fly `west` and leave `near` to b.
    near = task("near", (900, 0), (950, 0), due_s=400.0)
    west = task("west", (-2000, 0), (-2050, 0), due_s=410.0)
    simulate_recorded(scenario([uav("a"), uav("b", (2000, 0))], [near]), tmp_path / "calm")
    assert "trade" not in run("explain", tmp_path / "calm", "near")
    simulate_recorded(scenario([uav("a"), uav("b", (2000, 0))], [near, west]), tmp_path / "bag")
    trade = ("a trade would move it from a to b", "a quotes [+-]", "b quotes [+-]", "Struck")
    in_order(run("explain", tmp_path / "bag", "near"), "Awarded to a", *trade, "delivered by b")


def test_a_shared_trip_is_told_for_each_of_its_parcels(tmp_path):
    van = uav("a", kind=replace(LIGHT, max_parcels=2))
    parcels = [task(name, (0, 0), (x_m, 0), 0.2) for name, x_m in (("near", 2000), ("far", 2500))]
    simulate_recorded(scenario([van], parcels), tmp_path / "bag")
    in_order(
        run("explain", tmp_path / "bag", "far"),
        *("a lifts it, with near aboard too", "aboard, to drop off near"),
        *("a takes off with it again, to fly", "a drops it off", "shared with near"),
    )
    in_order(text := run("explain", tmp_path / "bag", "near"), "promises it by", "a drops it off")
    assert "again" not in text


def test_an_unknown_task_gets_a_hint(simulated):
    assert "did you mean" in run("explain", simulated / "bag", "anvill", status=2)


def test_the_recharge_auction_is_told_for_a_task_a_uav_and_a_station(tmp_path):
    """`idle` is on the one charger when `late`, which is almost empty, starts up."""
    hub = replace(station("hub"), full_charge_s=3000.0, chargers=1)
    weak = replace(LIGHT, name="weak", max_payload_kg=0.1)
    fleet = [uav("idle", kind=weak, charge=0.2), uav("late", charge=0.105)]
    parcel = task("p", (0, 0), (3000, 0), announce_s=60.0, due_s=1500.0)
    later = task("later", (0, 0), (100, 0), announce_s=2500.0)  # for which `idle` charges
    faults = Faults(crashes=(Crash("late", 0.0, 58.0),))
    day = scenario(fleet, [parcel, later], [hub], faults=faults)
    simulate_recorded(day, tmp_path / "bag")
    sale = (
        "late needs energy",
        r"hub from \d+ to",
        "idle has booked it, and bids",
        "idle must give",
    )
    own = ("Awarded to late", "late needs energy", "late charges at hub", "late lifts it")
    in_order(text := run("explain", tmp_path / "bag", "p"), *own)
    assert "idle needs energy" not in text
    for name in ("idle", "hub"):
        in_order(run("explain", tmp_path / "bag", name), r"Round \d+ \(late/", *sale)


def test_one_round_shows_why_a_cheaper_and_sooner_uav_lost(tmp_path):
    parcels = [task("first", (100, 0), (3000, 0)), task("second", (0, 0), (100, 0))]
    day = scenario([uav("near"), uav("far", (0, -900))], parcels)
    options = PlanOptions(goals=Goals(workload_weight_j=50e3))
    simulate_recorded(day, tmp_path / "bag", options=options)
    text = run("explain", tmp_path / "bag", "--round", "2")
    in_order(text, "sells second", "In kJ +energy +wait +workload .* price", "Awarded to far")
    assert re.search(r"near is [\d.]+ kJ cheaper and \d+ s sooner than far, but counts 100.0", text)
    assert "first" not in text


@pytest.mark.parametrize("ready", [True, False])
def test_every_part_of_the_markets_price_is_named(ready):
    """A fleet that keeps ready for no orders prices neither its time aloft nor where it ends."""
    parcels = [
        task(f"p{n}", (0, 400 * n), (3000, 0), announce_s=20.0 + n, due_s=9e3) for n in range(8)
    ]
    day = scenario(
        [uav("a"), uav("b")], parcels, [station("hub", full_charge_s=60)], readiness=ready
    )
    log = RoundLog()
    options = PlanOptions(goals=Goals(1e3, 5.0, 20.0))
    simulate(day, options=options, prepare=lambda world: world.packet_observers.append(log.add))
    names = {n for each in log.rounds.values() for bid in each.answers.values() for n in bid.parts}
    assert names == {
        *("energy", "wait", "delay to others", "workload", "makespan"),
        *["flight time", "position", "low charge"] * ready,
    }


def test_every_round_can_be_told_by_its_number_or_its_id(simulated):
    with open_recording(simulated / "bag") as recording:
        kinds = {each.kind: (n, each.id) for n, each in enumerate(recording.rounds(), 1)}
    for number, name in kinds.values():
        text = run("explain", simulated / "bag", "--round", name)
        assert re.findall(r"Round \d+ \(.*?\)", text) == [f"Round {number} ({name})"]
    assert "there is no round" in run("explain", simulated / "bag", "--round", "999", status=2)
    assert "either a TASK" in run("explain", simulated / "bag", status=2)

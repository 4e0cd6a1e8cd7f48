"""What the page says of orders: their states, answers and shared trips. In a real browser."""

from dataclasses import replace

import pytest
from click.testing import CliRunner
from support.browsing import facts, picture, seek, texts
from support.reported import crossed, flight, given
from support.scenarios import LIGHT, scenario, station, task, uav

from uav_auction.cli import main
from uav_auction.formats.scenario.writer import write_scenario
from uav_auction.model.leg import Leg, LegKind
from uav_auction.model.refusal import Reason
from uav_auction.model.result import Answer, Unserved
from uav_auction.model.scenario import OffDuty
from uav_auction.report.document import report_html
from uav_auction.report.rounds import Answer as Bid
from uav_auction.report.rounds import RoundStory

HUB, NEAR, FAR = (0, 0), (1000, 0), (2000, 0)
LEAST_CONTRAST = """() => {
  const rgb = (colour) => colour.match(/[\\d.]+/g).map(Number);
  const light = (parts) => [0.2126, 0.7152, 0.0722].reduce(
    (total, weight, i) => total + weight * ((parts[i] / 255 + 0.055) / 1.055) ** 2.4, 0.05);
  const back = rgb(getComputedStyle(document.getElementById("lists")).backgroundColor);
  const texts = [...document.querySelectorAll("#list span")].filter((each) => each.textContent);
  return Math.min(...texts.map((each) => {
    let opacity = 1;
    for (let at = each; at; at = at.parentElement) opacity *= getComputedStyle(at).opacity;
    const seen = rgb(getComputedStyle(each).color).map((v, i) => back[i] + opacity * (v - back[i]));
    return light(seen) / light(back);
  }));
}"""


def morning(rounds=None):
    """One shared trip, a charge, and a parcel that is late for both."""
    tasks = [
        task("blood", HUB, NEAR, needs=("cool",), priority=2, max_aboard_s=300, pickup_by_s=60),
        task("chocolate", HUB, FAR, 0.25),
        task("slow", HUB, NEAR, due_s=600),
        task("piano", payload_kg=90),
        task("dropped", announce_s=900),
    ]
    roomy = uav("a", kind=replace(LIGHT, max_parcels=3))
    rostered = replace(roomy, skills=("cool",), off_duty=(OffDuty(1500, 1800),), ends_at=roomy.at)
    day = scenario([rostered], tasks, [station("hub", HUB, 600)], start="08:00")
    legs = [
        flight(0, 100, HUB, NEAR, parcel="blood chocolate"),
        flight(130, 230, NEAR, FAR, parcel="chocolate"),
        flight(230, 430, FAR, HUB),
        Leg(LegKind.CHARGE, 430, 1030, 6e5, station="hub"),
        flight(1030, 1130, HUB, NEAR, parcel="slow"),
        flight(1130, 1230, NEAR, HUB),
        Leg(LegKind.CHARGE, 1900, 2000, 6e5, station="hub"),
    ]
    answers = (
        Answer("blood", 2, 700, 100),
        Answer("piano", 2, None),
        Answer("dropped", 901, 1400, 1300, "it gave way to urgent x"),
    )
    left = (Unserved("piano", Reason.TOO_HEAVY, "90 kg"), Unserved("dropped", Reason.DISPLACED, ""))
    result = replace(given(a=legs), strategy="market", answers=answers, unserved=left)
    return report_html(day, result, rounds)


def test_states_can_be_read_found_and_filtered(visit):
    page = visit(morning())
    assert texts(page, "#list .state") == ["delivered", "delivered", "late", "refused", "broken"]
    for word, found in {
        "late": ["slow"],
        "Delivered": ["blood", "chocolate", "slow"],
        "col": ["chocolate"],
        "cool": ["blood"],
    }.items():
        page.fill("#filter", word)
        assert texts(page, "#list .first .name") == found
    page.click("#list-tabs [value=uavs]")
    page.click("#figures [data-id=broken]")
    assert texts(page, "#list .first .name") == ["dropped"]
    page.select_option("#only", "refused")
    assert texts(page, "#list .row") == ["pianorefusedtoo heavy"]
    page.select_option("#only", "")
    seek(page, 0)
    assert page.locator("#list .unannounced").count() == 1
    assert page.evaluate(LEAST_CONTRAST) >= 4.5


def test_answers_broken_promises_and_why_an_order_was_late(visit):
    page = visit(morning())
    figures = facts(page, "#figures")
    assert [figures[name] for name in ("late", "refused", "broken promises")] == ["1", "1", "1"]
    assert texts(page, "#troubles .tag") == ["promise broken", "too heavy", "8.8 min late"]
    page.click("#troubles [data-id=dropped]")
    assert "promise broken: it gave way to urgent x" in texts(page, "#card p")
    page.click("#troubles [data-id=piano]")
    assert facts(page)["Answer"] == "no, at 08:00:02"
    page.click("#troubles [data-id=slow]")
    assert facts(page)["Why late"] == (
        "It had 10 min. It waited 17 min for a, which charged for 10 min, carried 2 other parcels "
        "for 3.3 min, flew empty for 3.3 min and stood for 30 s. It was aboard for 1.7 min."
    )
    assert page.locator("#troubles").bounding_box()["height"] == 3 * 46


def test_a_shared_trip_its_parcels_keys_and_duty_hours(visit):
    page = visit(morning())
    plain = picture(page, "bars")
    page.click("#list [data-id=blood]")
    card = facts(page)
    assert card["Parcel"] == "0.5 kg · priority 2 · needs cool · aboard at most 5.0 min"
    assert card["Answer"] == "yes, at 08:00:02 · promised by 08:11:40 · first estimate 08:01:40"
    assert card["Times"] == "ordered 08:00:00 · pick up by 08:01:00"
    page.click("#card >> text=shared with 1 other parcel")
    assert facts(page)["Load"] == "2 parcels · at most 0.75 kg at once"
    assert texts(page, ".stops dd") == ["liftsbloodchocolate", "dropsblood", "dropschocolate"]
    assert picture(page, "bars") != plain
    page.click(".lane[data-id=a]")
    for time_s, doing in {
        50: "carries blood, chocolate at 50 m",
        110: "stops with chocolate aboard",
        1600: "off duty until 08:30",
    }.items():
        seek(page, time_s)
        assert facts(page)["Doing"] == doing
    assert page.evaluate("app.run.stageOf(app.run.byId.task.get('chocolate'), 110)") == "flying"
    assert (facts(page)["Off duty"], facts(page)["Ends at"]) == ("08:25 to 08:30", "hub")
    assert page.locator("#duty-key").is_visible()


def test_a_trade_says_what_went_from_whom_to_whom(visit):
    sale = RoundStory("1", "sale", 0, "coordinator", ["slow"], winners=["b"])
    quotes = {"a": Bid("a", 4e5), "b": Bid("b", -1.334e8)}
    trade = RoundStory("2", "trade", 5, "coordinator", ["slow"], quotes, ["a", "b"], {"slow": "a"})
    dear = replace(trade, id="3", answers={"a": Bid("a", 4e5), "b": Bid("b", -1e5)})
    page = visit(morning([sale, trade, dear]))
    page.click("#list [data-id='1']")
    assert facts(page)["Went on to"] == "a"
    page.click("#list [data-id='3']")
    assert facts(page)["Rule"].startswith("It adds 300,000 in all, but the fleet's goals come")
    page.click("#list [data-id='2']")
    assert facts(page)["Moves"] == "slow from b to a"
    assert facts(page)["Rule"] == "It lowers the price of the routes by 133M in all."
    assert texts(page, "#list [data-id='2'] .last") == ["price \N{MINUS SIGN}133M"]


def test_a_sale_says_which_rule_decided_and_each_bids_time_and_parts(visit):
    bids = [
        Bid("a", 15_120, "", {"energy": 16_000, "position": -880}, 590),
        Bid("b", 9000, "", {"energy": 7000, "wait": 2000}, 700, late=True),
        Bid("c", 20_000, "", {"energy": 20_000}, 400),
    ]
    answers = {bid.name: bid for bid in bids}
    sales = [RoundStory(won, "sale", 0, "coordinator", ["slow"], answers, [won]) for won in "ac"]
    page = visit(morning(sales))
    page.click("#list [data-id=a]")
    rule = "Bids that are on time come first. b asked less, but would be late."
    assert facts(page)["Rule"] == rule
    assert texts(page, ".answers > span:not(.whole)") == [
        *("a", "price 15,120", "lands 08:09:50 · energy 16,000 \N{MINUS SIGN} position 880"),
        *("c", "price 20,000", "lands 08:06:40 · energy 20,000"),
        *("b", "price 9,000", "lands 08:11:40, late · energy 7,000 + wait 2,000"),
    ]
    page.click("#list [data-id=c]")
    assert facts(page)["Rule"].startswith(f"{rule} a bid better, but went unheard")


def test_every_reason_is_put_into_words(visit):
    day = scenario([], [task(f"t{n}") for n in range(len(Reason))])
    left = tuple(Unserved(f"t{n}", reason, "") for n, reason in enumerate(Reason))
    page = visit(report_html(day, replace(given(), unserved=left)), 1366, 1200)
    words = texts(page, "#list .rest")
    assert len(words) == len(Reason)
    assert set(words) & set(Reason) <= {"lost"}


@pytest.mark.parametrize("other", [["--seed", "1"], ["--drop", "0.6"]])
def test_another_runs_bag_is_refused(tmp_path, other):
    day, bag, result, html = (tmp_path / name for name in ("d.yaml", "bag", "r.json", "r.html"))
    write_scenario(crossed(), day)
    _, _, refused = (
        CliRunner().invoke(main.cli, list(map(str, command)))
        for command in (
            ["simulate", day, "--record", bag, *other, "-o", result],
            ["simulate", day, "-o", result],
            ["report", day, result, "--bag", bag, "-o", html],
        )
    )
    assert (refused.exit_code, html.exists()) == (2, False)
    assert "is of another run" in refused.output

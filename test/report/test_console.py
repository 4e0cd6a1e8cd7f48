"""The operator's form and lists, over a dashboard that has heard nothing of its fleet."""

from dataclasses import replace

import pytest
from support.browsing import click_at, facts, spot, texts
from support.reported import flight, given
from support.rig import Rig
from support.scenarios import scenario, station, task, uav

from uav_auction.model.refusal import Reason
from uav_auction.model.result import Answer, Unserved
from uav_auction.report import content
from uav_auction.report.backdrop import backdrop
from uav_auction.report.document import page as page_html

DAY = scenario(
    [uav("a"), uav("b", (2000, 1000))],
    [task("old", due_s=300), task("tomorrow", (0, 500), (1500, 500), due_s=86_400)],
    [station("hub", (0, 1000))],
    start="2026-05-04 14:00",
)


@pytest.fixture
def dashboard(serve):
    (rig := Rig(replace(DAY, tasks=()))).run_to(600)
    made = serve(DAY, rig, operable=True)
    made.now_s = 600
    return made


def test_overdue_orders_need_attention_and_tomorrow_has_its_day(dashboard, visit):
    page = visit(dashboard.url)
    assert texts(page, "#troubles .row") == ["oldoverduedue 14:05; no UAV has it"]
    assert texts(page, "#list .row") == ["oldoverduedue 14:05", "tomorrowfor saledue 5 May 14:00"]


def test_the_form_takes_the_focus_and_a_double_click_sets_one_end(dashboard, visit):
    page, other = visit(dashboard.url), visit(dashboard.url)
    other.click("#new-order")
    page.focus("#new-order")
    page.keyboard.press("Enter")
    assert page.evaluate("document.activeElement.name") == "pickup"
    assert page.input_value("[name=name]") != other.input_value("[name=name]")
    page.mouse.dblclick(*spot(page, (500, 200)))
    assert (page.input_value("[name=dropoff]"), texts(page, "#hint")) == (
        "",
        ["Click the drop-off"],
    )
    page.fill("[name=dropoff]", page.input_value("[name=pickup]"))
    page.click("#order-send")
    assert "picked up" in page.evaluate("document.forms.order.dropoff.validationMessage")
    page.fill("[name=dropoff]", "900, 900")
    page.fill("[name=payload_kg]", "12")
    assert texts(page, "#hint") == ["Click to move the nearer end"]
    page.click("#order-send")
    page.locator("#reply.bad", has_text=": too heavy: 12 kg").wait_for()
    page.focus("[name=due]")
    page.keyboard.press("Escape")
    assert page.evaluate("document.activeElement.id") == "new-order"


def test_a_click_amends_the_nearer_end(dashboard, visit):
    page = visit(dashboard.url)
    page.click("#list [data-id=tomorrow]")
    page.click("#actions >> text=Amend")
    click_at(page, (1300, 700))
    draft = page.evaluate("app.console.draft")
    assert draft["pickup"] == [0, 500]
    assert draft["dropoff"] == pytest.approx((1300, 700), abs=8)


def test_a_withdrawn_uav_in_flight_shows_its_load(visit):
    run = content.content(DAY, given(a=[flight(0, 100, (0, 0), (900, 0), parcel="old")]), None)
    run["uavs"][0]["state"] = "withdrawn"
    page = visit(page_html(backdrop(DAY), run))
    page.evaluate("Object.assign(app.run, {live: true, now_s: 50}); app.seek(50)")
    page.click(".lane[data-id=a]")
    assert facts(page)["Doing"] == "withdrawn: carries old at 50 m"


def test_a_promise_under_way_is_broken_only_if_the_fleet_says_so():
    answers = (Answer("old", 1, 300), Answer("tomorrow", 1, 900, broken="a is silent"))
    left = tuple(Unserved(each.id, Reason.STOPPED, "the run ended") for each in DAY.tasks)
    result = replace(given(), answers=answers, unserved=left)
    for under_way, cause in (({"old", "tomorrow"}, ""), ((), "the run ended")):
        entries = content.answer_entries(result, under_way)
        assert [each["broken"] for each in entries.values()] == [cause, "a is silent"]

"""Zones that come and go, and an operator's closures, in a real browser."""

import json
import math
from dataclasses import replace

import pytest
import shapely
from support.browsing import click_at, colours, facts, picture, seek, spot, texts, until
from support.maps import feature, write_features
from support.reported import flight, given
from support.rig import C, Rig
from support.scenarios import scenario, station, task, uav

from uav_auction.model.closure import AddedZone, Area, Closure, Confirmation
from uav_auction.model.geometry import Point
from uav_auction.model.map_settings import MapSettings
from uav_auction.report.document import report_html

FLEET = [uav("a"), uav("b", (3000, 1500))]


def is_barred(page, at):
    red, _, blue = colours(page, at)[0]
    return red > blue + 15


def test_a_report_draws_zones_and_closures_in_their_time(visit, tmp_path):
    ring = [(500, 500), (1300, 500), (1300, 1300), (500, 1300), (500, 500)]
    hours = {"startDateTime": "2026-05-04T09:00:00Z", "endDateTime": "2026-05-04T09:20:00Z"}
    shape = {"type": "Polygon", "coordinates": [ring]}
    zone = {"type": "Feature", "properties": {"name": "Parade"} | hours, "geometry": shape}
    (path := tmp_path / "zones.geojson").write_text(json.dumps(zone))
    day = scenario(FLEET, [task("p")], map=MapSettings(no_fly=path), start="2026-05-04 08:00 UTC")
    fire = Closure("<b>fire", (Area((Point(2200, 700),), 400),), 0, 1500)
    added = (
        AddedZone(fire, 600, (Confirmation("a", 602),)),
        AddedZone(replace(fire, from_s=6000, until_s=math.inf), 5400),
    )
    legs = [flight(7000, 7200, (0, 0), (3000, 0))]
    page = visit(report_html(day, replace(given(a=legs), added_zones=added)))
    parade, burning = (650, 650), (2200, 450)
    for time_s, barred, key in (
        (300, [False, False], ["no-fly later"]),
        (900, [False, True], ["no-fly", "no-fly later"]),
        (4000, [True, False], ["no-fly"]),
        (5000, [False, False], []),
        (5500, [False, False], ["no-fly later"]),
    ):
        seek(page, time_s)
        assert [is_barred(page, at) for at in (parade, burning)] == barred
        assert texts(page, "#ground-key span") == key
    seek(page, 0)
    page.mouse.move(*spot(page, parade))
    assert texts(page, "#where")[0].endswith("Parade · 09:00 to 09:20")
    assert texts(page, "#closures button") == ["<b>fire"] * 2
    page.click("#closures button")
    assert (texts(page, "#card h2"), texts(page, "#clock")) == (["<b>fire"], ["08:10:00"])
    assert facts(page) == {
        "Airspace": "closed from 08:10:00 until 08:25:00",
        "Given": "by an operator at 08:10:00",
        "Confirmed": "by 1 UAV, within 2 s",
        "Not confirmed": "b",
    }


def test_an_operator_draws_a_closure_sees_who_has_not_confirmed_and_reopens_it(serve, visit):
    day = scenario(FLEET, [], [station("hub", (1500, 300))], start="14:00")
    dashboard = serve(day, rig := Rig(day), operable=True)
    rig.run_to(60)
    rig.isolate("b")
    page, zones = visit(dashboard.url), rig.world.hosts[C].agent.restrictions.zones
    page.click("#new-closure")
    page.fill("[name=closure]", "fire 1/2")
    bare = picture(page)
    page.mouse.dblclick(*spot(page, (1505, 305)))
    page.click("#order-send")
    page.locator("#reply.bad", has_text="three corners, or a centre and a radius").wait_for()
    for corner in ((2500, 300), (2000, 1300)):
        click_at(page, corner)
    assert picture(page) != bare
    page.fill("[name=radius_m]", "50")
    page.fill("[name=until]", "14:30")
    page.click("#order-send")
    page.locator("#card dd", has_text="until 14:30:00").wait_for()
    ((area,), until_s) = zones["fire 1/2"].closure.areas, zones["fire 1/2"].closure.until_s
    assert (area.outline[0], len(area.outline), area.radius_m) == ((1500, 300), 3, 50)
    assert (area.outline[2], until_s) == (pytest.approx((2000, 1300), abs=8), 1800)

    rig.run_to(70)
    page.locator("#troubles .detail", has_text="b may not").wait_for()
    page.locator("#closures .tag", has_text="1 unconfirmed").wait_for()
    assert (facts(page)["Not confirmed"], is_barred(page, (2100, 450))) == ("b", True)
    rig.heal()
    rig.run_to(400)
    page.locator("#card dd", has_text="by every UAV").wait_for()
    assert page.locator("#attention").is_hidden()

    page.click("#new-closure")
    page.fill("[name=closure]", "fire 1/2")
    page.fill("[name=outline]", "hub")
    page.click("#order-send")
    assert "has this name" in page.evaluate("document.forms.order.closure.validationMessage")
    page.keyboard.press("Escape")
    click_at(page, (2100, 450))
    page.click("#actions >> text=Reopen airspace")
    page.click("#actions >> text=Confirm")
    page.locator("#reply.good", has_text="fire 1/2: open").wait_for()
    rig.run_to(410)
    page.locator("#closures button").wait_for(state="detached")
    assert rig.world.hosts[C].agent.restrictions.zones == {}


def test_an_operator_loads_a_zone_file_whose_zones_keep_their_hours(serve, visit, tmp_path):
    def zone(x_m, begin, end, **more):
        hours = {"timeBegin": f"2026-05-04T{begin}Z", "timeEnd": f"2026-05-04T{end}Z"}
        return feature(shapely.box(x_m, 300, x_m + 700, 1200), **hours, **more)

    high = zone(0, "14:00", "18:00", name="<b>airway", lower_m=900)
    zones = zone(1800, "15:00", "15:30"), zone(500, "13:00", "14:30"), high
    day = scenario(FLEET, [], start="2026-05-04 14:00 UTC")
    dashboard = serve(day, rig := Rig(day), operable=True)
    rig.run_to(60)
    page = visit(dashboard.url)
    page.click("#new-closure")
    (letter := tmp_path / "letter.txt").write_text("Dear operator")
    page.set_input_files("[name=zone_file]", letter)
    page.click("#order-send")
    page.locator("#reply.bad", has_text="this format is not read").wait_for()
    page.set_input_files("[name=zone_file]", write_features(tmp_path / "events.json", *zones))
    page.click("#order-send")
    page.locator("#reply.good", has_text="<b>airway: left out").wait_for()
    rig.run_to(70)
    page.locator("#card dd", has_text="14:01 to 14:30, 15:00 to 15:30").wait_for()
    until(page, "app.time_s >= 60")
    assert [is_barred(page, at) for at in ((650, 450), (1950, 450))] == [True, False]
    page.click("#new-closure")
    assert page.locator("[name=outline]").is_editable()

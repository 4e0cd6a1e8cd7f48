from dataclasses import replace
from itertools import count
from types import SimpleNamespace

from support.scenarios import HEAVY, scenario, station, task, uav
from support.trades import crowd

import uav_auction
from uav_auction.checker import check
from uav_auction.market.uav.bidder import Bidder
from uav_auction.model.options import PlanOptions
from uav_auction.sim import planning
from uav_auction.study.presets import generate


def test_the_broker_places_what_a_time_limit_leaves_of_the_first_sale(monkeypatch):
    seconds, announced, on_announce = count(), set(), Bidder.on_announce
    monkeypatch.setattr(planning, "time", SimpleNamespace(monotonic=lambda: next(seconds)))

    def listen(bidder, now_s, auctioneer, announce):
        announced.add(announce.task.id)
        on_announce(bidder, now_s, auctioneer, announce)

    monkeypatch.setattr(Bidder, "on_announce", listen)
    case = crowd(20, due_s=(6000, 20_000))
    result = planning.plan_by_auction(case, "market", PlanOptions(time_limit_s=10))
    assert len(announced) == 5
    assert (result.summary.delivered, check(case, result)) == (20, [])


def test_trades_serve_more_on_long_routes_that_are_short_of_time_to_charge():
    day = replace(generate("hubs", tasks=70, uavs=2), separation=None)
    sold, traded = (uav_auction.plan(day, settings={"trades": each}) for each in ("false", "true"))
    assert len(traded.delivered) >= len(sold.delivered) + 2
    assert uav_auction.check(day, traded) == []


def test_a_plan_that_is_short_of_chargers_serves_as_many_as_the_live_day():
    day = generate("sky", 2, uavs=4, tasks=90, stations=1)
    day = replace(day, stations=(replace(day.stations[0], chargers=1),))
    planned, live = uav_auction.plan(day), uav_auction.simulate(day)
    assert len(planned.delivered) == len(live.delivered)
    assert "flights of a live day" in planned.notes[-1]
    assert (planned.answers, uav_auction.check(day, planned)) == ((), [])


def test_a_uav_under_its_reserve_flies_only_to_a_charger_that_it_will_get():
    slow, swap = replace(station("slow", (0, 0), 1800), chargers=1), station("swap", (-200, 0))
    fleet = [uav("big", kind=HEAVY, charge=0.11), uav("small", (-4, 0), charge=0.05)]
    tasks = [
        task("heavy", (-4, 0), (1200, 0), payload_kg=2.5),
        task("light", (-4, 0), (-1000, 100), payload_kg=0.3, due_s=500),
    ]
    day = scenario(fleet, tasks, [slow, swap], separation=None)
    planned = uav_auction.plan(day)
    assert (len(planned.delivered), uav_auction.check(day, planned)) == (2, [])

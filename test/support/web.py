"""The page and the HTTP API over a simulated fleet, and a client for them."""

import asyncio
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from support.rig import C

from uav_auction.market import events as ev
from uav_auction.market.coordinator.view import view_of
from uav_auction.report.dashboard import Dashboard
from uav_auction.ros.nodes.desk import Desk
from uav_auction.ros.nodes.requests import Requests
from uav_auction.ros.web.app import web_app
from uav_auction.ros.web.gateway import Gateway
from uav_auction.ros.web.server import WebServer
from uav_auction.ros.wire import EventPage, FleetState, Order, Place, UnansweredError

TOKEN = "7" * 64


class Client:
    def __init__(self, url, token):
        self.host, self.token = urlsplit(url).netloc, token

    def __call__(self, method, path, body=None, **headers):
        """The status, and the JSON if it is that. A `body` of bytes goes as it is."""
        usual = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        data = body if body is None or isinstance(body, bytes) else json.dumps(body)
        connection = HTTPConnection(self.host, timeout=200)
        try:
            given = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request(method, path, data, usual | given)
            self.response = response = connection.getresponse()
            text = response.read().decode()
        finally:
            connection.close()
        is_json = response.getheader("Content-Type") == "application/json"
        return response.status, json.loads(text) if is_json else text


class RigFleet:
    """The coordinator's own desk, over a rig in place of its node and of ROS."""

    timeout_s = 100

    def __init__(self, rig):
        self.policy, self._rig = rig.world.policy, rig
        self._desk, self._requests, self._turn = Desk(self), Requests(), threading.Lock()
        self._serving = None
        self._thread = ThreadPoolExecutor(1)  # Playwright keeps a loop running in the main one.
        rig.world.step_observers.append(self._on_step)

    @property
    def stepped_s(self):
        return self._rig.world.now_s

    @property
    def coordinator(self):
        return self._rig.world.hosts[C].agent if C in self._rig.world.hosts else None

    async def ask(self, request):
        def deliver(event):
            self._serving = steps = []
            self._rig.world.deliver(C, event)
            self._serving = None
            return [steps]

        replies = []
        self._requests.queued.append((request, replies.append))
        self._requests.serve(deliver)
        self._rig.run_until(lambda: replies)
        return replies[0]

    async def until(self, condition, _wait_s):
        until_s = self.stepped_s + 20
        self._rig.run_until(lambda: condition() or self.stepped_s > until_s)

    def submit(self, orders, wait_s=0, *, once=False, attempt=""):
        return self._run(lambda: self._desk.submit(orders, wait_s, once=once, attempt=attempt))

    def orders(self, tasks):
        return self._desk.receipts(tasks)

    def events(self, after):
        agent, events = self.coordinator, self._rig.world.journals[C].events(after, 500)
        return EventPage(agent.fleet.run, agent.bulletin.latest, tuple(events))

    def status(self):
        return FleetState.of(self.policy.scenario, self.stepped_s, 0, view_of(self.coordinator))

    def amend(self, task, **changes):
        order = replace(Order(task, Place(), Place(), 0.0), **changes)
        return self._run(lambda: self._desk.amend(order, list(changes)))[0]

    def locate(self, task, where, at):
        return self._run(lambda: self._desk.locate(task, where, at or Place()))[0]

    def cancel(self, task):
        return self._obey(ev.Cancelled(task))

    def withdraw(self, uav, *, gone=False):
        return self._obey(ev.Withdrawn(uav, True, gone))

    def restore(self, uav):
        return self._obey(ev.Withdrawn(uav, False))

    def close(self, station):
        return self._obey(ev.StationClosed(station, True))

    def reopen(self, station):
        return self._obey(ev.StationClosed(station, False))

    def restrict(self, restriction):
        return self._run(lambda: self._desk.restrict(restriction))[0]

    def reopen_airspace(self, closure):
        return self._obey(ev.Reopened(closure))

    def _obey(self, event):
        return self._run(lambda: self.ask(lambda: event))[0]

    def _run(self, work):
        with self._turn:
            if answers := self._thread.submit(asyncio.run, work()).result():
                return answers
        raise UnansweredError("the coordinator does not answer")

    def _on_step(self, step):
        if step.node == C and self._serving is None:
            self._requests.follow([step])
        elif step.node == C:
            self._serving.append(step)


class Site(Dashboard):
    """A dashboard that is being served. It follows its `rig`, if it has one."""

    def __init__(self, day, rig=None, port=0, *, operable=False, tiles=None):
        super().__init__(day, "market", operable=operable, tiles=tiles)
        gateway = Gateway(RigFleet(rig)) if operable else None
        self.server = WebServer(web_app(day, self, gateway, TOKEN), port)
        self.url = self.server.url + f"#token={TOKEN}" * operable
        self.ask = Client(self.url, TOKEN)
        if rig:
            rig.world.step_observers.append(self.on_step)
            rig.world.packet_observers.append(self.on_packet)

    def close(self):
        self.server.close()
        super().close()


@pytest.fixture
def serve():
    sites = []

    def start(*arguments, **options):
        sites.append(Site(*arguments, **options))
        return sites[-1]

    yield start
    for site in sites:
        site.close()

"""The coordinator's node: its services, the fleet's state, and the end of the run."""

from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from uav_auction.airspace.airspace import open_airspace
from uav_auction.files import write_result
from uav_auction.market.coordinator.agent import Coordinator
from uav_auction.market.coordinator.view import view_of
from uav_auction.market.events import Searched
from uav_auction.market.lifecycle import State
from uav_auction.market.policy import Policy
from uav_auction.market.records import OrderEvent
from uav_auction.model.errors import InputError
from uav_auction.model.faults import COORDINATOR
from uav_auction.model.trading import RouteChange, TradeProblem
from uav_auction.ros import diagnostics, topics
from uav_auction.ros.cdr import encode, to_message
from uav_auction.ros.fleet.journals import (
    cannot_serve,
    journal_path,
    open_journal,
    result_so_far,
    senior_history,
)
from uav_auction.ros.fleet.options import FleetOptions
from uav_auction.ros.links.link import Standing
from uav_auction.ros.nodes.agent_node import AgentNode
from uav_auction.ros.nodes.leader_services import LeaderServices
from uav_auction.ros.nodes.operator_services import OperatorServices
from uav_auction.ros.nodes.runner import Runner
from uav_auction.ros.orders import place_of
from uav_auction.ros.wire import BEAT_S, FleetState
from uav_auction.runtime.assembly import coordinator_host, coordinator_office
from uav_auction.runtime.ending import Ending
from uav_auction.runtime.host import Host, Step
from uav_auction.runtime.office import OFFICE, Office
from uav_auction.solvers.search.broker import Broker

_EVENTS = 500  # in one response, and told again at a start
_UAV_LEVELS = {
    "silent": diagnostics.STALE,
    "grounded": diagnostics.ERROR,
    "withdrawn": diagnostics.WARN,
    "gone": diagnostics.WARN,
}


class CoordinatorNode(AgentNode[Host[Coordinator] | Office]):
    def __init__(self, policy: Policy, options: FleetOptions, agent: str = COORDINATOR) -> None:
        """`agent` says which of two it is, in a fleet with a standby."""
        self._agent = agent
        super().__init__([agent], policy, options)
        self._searcher = ThreadPoolExecutor(1)
        self._search: tuple[object, Future[tuple[RouteChange, ...]]] | None = None
        self._search_done = self.create_guard_condition(self._on_searched)
        self._ending = Ending(policy)
        self._beats_over = 0
        self._published: FleetState | None = None
        self._state_topic = topics.STATE.publisher(self)
        self._events_topic = topics.ORDER_EVENTS.publisher(self)
        self._diagnostics = diagnostics.Diagnostics(self)
        services = OperatorServices(self)
        handlers = [(s, getattr(services, s.name)) for s in (*topics.COMMANDS, topics.ORDERS)]
        handlers += [(topics.STATUS, self._on_status), (topics.EVENTS, self._on_events)]
        if policy.scenario.standby:
            LeaderServices(self, lambda: self._office, handlers)
            handlers = [(topics.TAKE_OVER.of(agent), self._on_take_over)]
        for service, handler in handlers:
            self.offer(service, handler)
        self.every(BEAT_S, self._publish_state)
        self.every(2 * BEAT_S, lambda: self._diagnostics.publish(self._findings()))

    @property
    def coordinator(self) -> Coordinator | None:
        return self._host.agent if self._host else None

    def load(self) -> list[Runner[Host[Coordinator] | Office]]:
        self._airspace = open_airspace(self.policy.scenario)
        self._broker = Broker(self.policy.scenario, self._airspace)
        self._runner = Runner(
            self._agent, self.policy.scenario, self._open, recorded=self.options.observers > 0
        )
        return [self._runner]

    def standing(self) -> Standing:
        standing = super().standing()
        # The end must be noticed even if the agent is down, or has nobody left to wait for.
        look_s = max(self.stepped_s, 0.0) + self.policy.settings.timing.heartbeat_s
        busy = standing.busy or bool(self._search)
        return standing._replace(
            busy=busy,
            wake_s=min(standing.wake_s, look_s),
            blank=bool(self._runner.opened and not self._runner.opened.journal.records),
            stands_by=self.policy.scenario.standby and not self._host,
        )

    def outgoing(self, steps: list[Step]) -> list[Step]:
        if not self._host:
            self._requests.give_up()
        elif stranger := self._host.agent.outsider_to:
            raise InputError(cannot_serve(stranger))
        return self._office.outgoing() if self._office else steps

    def between_instants(self, working: bool) -> None:
        agent = self.coordinator
        if self.options.stay or self.standing().asked or self.standing().stands_by:
            return
        if not self._ending.is_over(self.stepped_s, agent, working):
            self._beats_over = 0
        elif self.options.link == "relay" or (agent and agent.complete):
            self.finished = True
        else:  # No clock has waited for the nodes that are missing, and one may be restarting.
            self._beats_over += 1
            self.finished = self._beats_over * BEAT_S > self.options.silence_s

    def close(self) -> None:
        is_spare = self._host and self._host.agent.outsider_to
        if self.options.output and not is_spare and senior_history(self.options):
            scenario = self.policy.scenario
            write_result(result_so_far(self.options, self.policy), scenario, self.options.output)
        self._publish_state()
        self.flush(self._events_topic)
        self._broker.cancel()
        self._searcher.shutdown()
        super().close()

    @property
    def _office(self) -> Office | None:
        return host if isinstance(host := self._runner.host, Office) else None

    @property
    def _host(self) -> Host[Coordinator] | None:
        """None while it is down, or stands by."""
        return host.host if isinstance(host := self._runner.host, Office) else host

    def _open(self) -> Host[Coordinator] | Office:
        policy, airspace = self.policy, self._airspace
        journal = open_journal(self.options, policy.scenario, self._agent)
        if policy.scenario.standby:
            return coordinator_office(self._agent, policy, journal, airspace, self._begin)
        if journal.tenure:
            cause = "this run has a standby, which may have taken over; give every node --standby"
            raise InputError(f"{journal_path(self.options, self._agent)}: {cause}")
        return coordinator_host(policy, journal, airspace=airspace, searcher=self._begin)

    def _begin(self, problem: TradeProblem) -> None:
        """In a thread, so that services and real vehicles are not kept waiting."""
        future = self._searcher.submit(self._broker.search, problem)
        self._search = (self._host, future)
        future.add_done_callback(lambda _: self._search_done.trigger())

    def _on_searched(self) -> None:
        if self._search and self._search[1].done():
            (asker, future), self._search = self._search, None
            answer = (self._agent, Searched(future.result()))
            self.deliver([answer] if asker is self._host else [])

    def _publish(self, step: Step) -> None:
        super()._publish(step)
        events = [record for record in step.records if isinstance(record, OrderEvent)]
        told = [record.number for record in step.recovered if isinstance(record, OrderEvent)]
        if told and self._host:  # It may have died before it told them.
            after = max(told[-1] - _EVENTS, 0)
            events[:0] = self._host.journal.events(after, told[-1] - after)
        for event in events if step.node != OFFICE else ():
            self._events_topic.publish(encode(event))

    def _on_take_over(self, _request: Any, response: Any) -> Any:
        if office := self._office:
            response.replies = [to_message(office.take_over())]
            self.step()
        return response

    def _on_events(self, request: Any, response: Any) -> Any:
        if host := self._host:
            response.run, response.latest = host.agent.fleet.run, host.agent.bulletin.latest
            events = host.journal.events(max(request.after, 0), _EVENTS)
            response.events = [to_message(event) for event in events]
        return response

    def _on_status(self, _request: Any, response: Any) -> Any:
        if state := self._fleet_state():
            scenario = self.policy.scenario
            response.state = [to_message(state)]
            response.places = [
                to_message(place_of(at, scenario.frame, name))
                for name, at in scenario.named_points.items()
            ]
        return response

    def _fleet_state(self) -> FleetState | None:
        agent, scenario = self.coordinator, self.policy.scenario
        if agent is None:
            return None
        to_come = (task.id for task in scenario.tasks if task.announce_s > self.stepped_s)
        known = agent.ledger.records
        unannounced = 0 if self.options.plan_only else sum(task not in known for task in to_come)
        leader = f"{self._agent} {self._office.standing}" if self._office else ""
        return FleetState.of(scenario, self.link.now_s, unannounced, view_of(agent), leader)

    def _publish_state(self) -> None:
        may_tell = not self._office or self._office.is_settled
        if may_tell and (state := self._fleet_state()) and state != self._published:
            self._published = state
            self._state_topic.publish(encode(state))

    def _findings(self) -> Iterator[diagnostics.Finding]:
        if office := self._office:
            is_covered = office.tenure.partner if office.host else office.tenure.whole
            level = diagnostics.OK if is_covered else diagnostics.WARN
            level = diagnostics.ERROR if office.is_stuck else level
            yield f"lead of {self._agent}", level, office.standing, {"term": office.tenure.term}
        if self.standing().stands_by:
            return
        yield from self.link.findings()
        state = self._published
        if state is None or self._host is None:
            yield COORDINATOR, diagnostics.STALE, "not running", {}
            return
        counts = Counter(task.state for task in state.fleet.tasks)
        troubled = sum(bool(t.reason) and t.state is not State.CANCELLED for t in state.fleet.tasks)
        level = diagnostics.WARN if troubled else diagnostics.OK
        message = f"{troubled} unserved or stranded" if troubled else "OK"
        yield COORDINATOR, level, message, {str(each): counts[each] for each in State}
        for uav in state.fleet.uavs:
            values: dict[str, object] = {
                "battery": f"{uav.battery_j / uav.capacity_j:.0%}",
                "aboard": ", ".join(uav.aboard),
                "tasks": len(uav.tasks),
            }
            yield uav.id, _UAV_LEVELS.get(uav.state, diagnostics.OK), uav.fault or uav.state, values

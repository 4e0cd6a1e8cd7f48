"""The fleet's state at any step of a bag, from what the coordinator recorded and was told."""

from uav_auction.market.coordinator.view import FleetView, TaskView, UavView, task_view, uav_view
from uav_auction.market.lifecycle import State
from uav_auction.market.messages import Packet, Roster, Status
from uav_auction.market.records import MemberRecord, OrderEvent, TaskRecord
from uav_auction.model.faults import COORDINATOR
from uav_auction.model.scenario import Scenario
from uav_auction.ros.wire import FleetState
from uav_auction.runtime.host import Step

_SETTLED = (State.DELIVERED, State.UNSERVED, State.CANCELLED)


class Mirror:
    """It needs no agent, and so none of the code that the run used."""

    def __init__(self, scenario: Scenario, *, plan_only: bool) -> None:
        self._scenario = scenario
        self._plan_only = plan_only
        self._tasks: dict[str, TaskRecord] = {}
        self._expected_s: dict[str, float | None] = {}
        self._members = {uav.id: MemberRecord(uav) for uav in scenario.uavs}
        self._roster = Roster(0, tuple(self._members), ())
        self._statuses: dict[str, tuple[tuple[int, int], Status]] = {}

    def follow(self, step: Step) -> None:
        if step.node != COORDINATOR:
            return
        if isinstance(packet := step.event, Packet) and isinstance(packet.body, Status):
            age, known = (packet.life, packet.body.sequence), self._statuses.get(packet.sender)
            if not known or age > known[0]:
                self._statuses[packet.sender] = (age, packet.body)
        for record in (*step.archived, *step.recovered, *step.records):
            match record:
                case TaskRecord():
                    self._tasks[record.task.id] = record
                case MemberRecord():
                    self._members[record.uav.id] = record
                case OrderEvent():
                    self._expected_s[record.task] = record.expected_s
                case Roster():
                    self._roster = record

    def state(self, time_s: float) -> FleetState:
        uavs = tuple(map(self._uav, self._members.values()))
        tasks = tuple(map(self._task, self._tasks.values()))
        settled = (*_SETTLED, State.HELD) if self._plan_only else _SETTLED
        at_rest = bool(tasks) and all(task.state in settled or task.reason for task in tasks)
        unannounced = sum(task.id not in self._tasks for task in self._scenario.tasks)
        view = FleetView(at_rest, uavs, tasks, closed=self._roster.closed)
        return FleetState.of(self._scenario, time_s, unannounced, view)

    def _task(self, record: TaskRecord) -> TaskView:
        in_hand = record.holders and record.state is not State.DELIVERED
        expected_s = self._expected_s.get(record.task.id) if in_hand else None
        return task_view(record, self._members, self._roster, expected_s)

    def _uav(self, member: MemberRecord) -> UavView:
        _, status = self._statuses.get(member.uav.id, (None, None))
        held = status.holding.held if status and status.holding else ()
        in_contact, flies = member.uav.id in self._roster.members, not self._plan_only
        return uav_view(member, status, self._tasks, held, in_contact=in_contact, flies=flies)

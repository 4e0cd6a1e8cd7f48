"""What the API answers. Each `_s` is in mission seconds, and its `_at` is the same in ISO 8601."""

import math
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from uav_auction.formats.parsing.clock import Clock
from uav_auction.formats.parsing.points import point_document
from uav_auction.market.coordinator.view import ClosureView, TaskView, UavView
from uav_auction.market.lifecycle import State
from uav_auction.market.records import Happening, OrderEvent
from uav_auction.model.scenario import Scenario
from uav_auction.ros.wire import EventPage, FleetState, Receipt

_DATED_S = 1e10  # Later times are ways to say "never".


class _Output(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Problem(_Output):
    detail: str
    """The cause, in a sentence."""


class Done(_Output):
    id: str
    detail: str
    """What happens next."""


class _Times(_Output):
    promised_s: float | None
    """The drop-off is no later. Each `_at` is null unless the scenario's `start` has a date."""
    promised_at: str | None
    expected_s: float | None
    """The drop-off as it is now planned."""
    expected_at: str | None
    possible_due_s: float | None
    """Where a no is for lack of time, a due time that could be promised now."""
    possible_due_at: str | None
    uavs: list[str]
    """Who has the order."""
    reason: str
    """A code for why it is not being delivered, such as `too_heavy` or `deadline`; or empty."""


class OrderState(_Times):
    id: str
    state: State
    broken: str
    """Why its promise is broken; empty if it is not."""
    detail: str
    """How it stands, in a sentence."""


class Answer(OrderState):
    answer: Literal["yes", "no", "pending", "queued", "cancelled"]
    """`queued` is an order that is journalled, and for which no answer is to be waited for."""


class Event(_Times):
    number: int
    """Counts from 1 over all orders, without a gap."""
    kind: Happening
    order: str
    time_s: float
    time_at: str | None
    detail: str
    """Why it is refused, or why its promise is broken."""


class Events(_Output):
    run: str
    """Names the journal in which the numbers count."""
    latest: int
    """The highest number so far."""
    events: list[Event]


class Uav(_Output):
    id: str
    state: str
    """idle, carry, empty, charge, waiting, withdrawn, grounded, silent or gone"""
    at: dict[str, float]
    charge: float
    """Share of a full battery."""
    aboard: list[str]
    next: list[str]
    detail: str


class Hours(_Output):
    from_s: float
    from_at: str | None
    until_s: float | None
    until_at: str | None


class ClosedArea(_Output):
    outline: list[dict[str, float]]
    radius_m: float
    hours: list[Hours]
    """When it is barred, within the closure's times. Empty for all of them."""


class Closure(_Output):
    id: str
    areas: list[ClosedArea]
    from_s: float | None
    """Null if it began at once."""
    from_at: str | None
    until_s: float | None
    """Null if it lasts until it is reopened."""
    until_at: str | None
    unconfirmed: list[str]
    """The UAVs that may not know of it."""


class Status(_Output):
    scenario: str
    time_s: float
    time_at: str | None
    uavs: list[Uav]
    orders: list[OrderState]
    """All that are open, and the last 500 that are finished."""
    closed: list[str]
    """Stations."""
    closures: list[Closure]
    """Airspace that is closed, now or for later."""


class Presenter:
    def __init__(self, scenario: Scenario) -> None:
        self._frame = scenario.frame
        self._clock = Clock.starting(scenario.start) if scenario.start else None

    def answer(self, receipt: Receipt) -> Answer:
        view = receipt.task or TaskView(receipt.subject, State.DELEGATED, (), "", "")
        known = {"detail": receipt.detail, "answer": receipt.verdict.value}
        return Answer.model_validate(self._order(view).model_dump() | known)

    def events(self, page: EventPage) -> Events:
        return Events(run=page.run, latest=page.latest, events=[*map(self._event, page.events)])

    def status(self, state: FleetState) -> Status:
        return Status(
            scenario=state.scenario,
            uavs=[self._uav(uav) for uav in state.fleet.uavs],
            orders=[self._order(task) for task in state.fleet.tasks],
            closed=list(state.fleet.closed),
            closures=[self._closure(view) for view in state.fleet.closures],
            **self._moment("time", state.time_s),
        )

    def _order(self, task: TaskView) -> OrderState:
        facts, uavs = self._facts(task), list(task.holders)
        return OrderState(id=task.id, state=task.state, broken=task.broken, uavs=uavs, **facts)

    def _event(self, event: OrderEvent) -> Event:
        facts, uavs = self._facts(event) | self._moment("time", event.time_s), list(event.uavs)
        return Event(number=event.number, kind=event.kind, order=event.task, uavs=uavs, **facts)

    def _uav(self, uav: UavView) -> Uav:
        return Uav(
            id=uav.id,
            state=uav.state,
            at=point_document(uav.at, self._frame),
            charge=uav.battery_j / uav.capacity_j,
            aboard=list(uav.aboard),
            next=list(uav.tasks),
            detail=uav.fault or uav.detail,
        )

    def _closure(self, view: ClosureView) -> Closure:
        closure = view.closure
        outlines = ([point_document(at, self._frame) for at in a.outline] for a in closure.areas)
        return Closure(
            id=closure.name,
            areas=[
                ClosedArea(
                    outline=outline,
                    radius_m=area.radius_m,
                    hours=[Hours(**self._span(h.from_s, h.until_s)) for h in area.hours],
                )
                for outline, area in zip(outlines, closure.areas, strict=True)
            ],
            unconfirmed=list(view.unconfirmed),
            **self._span(closure.from_s or None, closure.until_s),
        )

    def _span(self, from_s: float | None, until_s: float) -> dict[str, Any]:
        end_s = until_s if until_s < math.inf else None
        return self._moment("from", from_s) | self._moment("until", end_s)

    def _facts(self, source: TaskView | OrderEvent) -> dict[str, Any]:
        facts = {"reason": source.reason, "detail": source.detail}
        for name in ("promised", "expected", "possible_due"):
            facts |= self._moment(name, getattr(source, f"{name}_s"))
        return facts

    def _moment(self, name: str, time_s: float | None) -> dict[str, Any]:
        text = None
        if self._clock and self._clock.has_date and time_s is not None and time_s < _DATED_S:
            text = self._clock.at(round(time_s)).isoformat()
        return {f"{name}_s": time_s, f"{name}_at": text}

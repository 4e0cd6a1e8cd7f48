"""The routes under /v1."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Path, Query, Request, Response
from fastapi.security import HTTPBearer

from uav_auction.market.effects import Reply
from uav_auction.market.events import Whereabouts
from uav_auction.model.errors import InputError
from uav_auction.model.scenario import Scenario
from uav_auction.ros.web.gate import PREFIX
from uav_auction.ros.web.gateway import Gateway
from uav_auction.ros.web.inputs import PLAIN_TEXT, Amendment, Location, Order, Restriction, ZoneFile
from uav_auction.ros.web.outputs import Answer, Done, Events, Presenter, Problem, Status
from uav_auction.ros.wire import Receipt, Verdict

Id = Annotated[str, Path(min_length=1, max_length=200, pattern=PLAIN_TEXT)]
Wait = Annotated[float, Query(ge=0, le=60, description="Seconds to wait, at most.")]

_FILE = {
    "required": True,
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}
_FAILURES = {
    Verdict.UNKNOWN: 404,
    Verdict.CONFLICT: 409,
    Verdict.MALFORMED: 422,
    Verdict.UNANSWERED: 503,
}
_MEANINGS = {
    401: "The token is missing or wrong.",
    404: "Nothing has this id.",
    409: "The fleet refuses, and all stays as it was.",
    413: "The request is too long.",
    422: "The request is malformed.",
    429: "Too many requests; `Retry-After` says when to go on.",
    503: "The fleet does not answer. It is safe to try again.",
}


def api_router(scenario: Scenario, gateway: Gateway) -> APIRouter:
    problems: dict[int | str, dict[str, Any]] = {
        status: {"model": Problem, "description": text} for status, text in _MEANINGS.items()
    }
    token = Depends(HTTPBearer(auto_error=False))  # for the document; the gate has checked it
    router = APIRouter(prefix=PREFIX, dependencies=[token], responses=problems)
    _add_orders(router, scenario, gateway)
    _add_fleet(router, scenario, gateway)
    return router


def _add_orders(router: APIRouter, scenario: Scenario, gateway: Gateway) -> None:
    operator, present = gateway.operator, Presenter(scenario)

    def answer(receipt: Receipt) -> Answer:
        if receipt.verdict in _FAILURES:
            raise HTTPException(_FAILURES[receipt.verdict], receipt.detail)
        return present.answer(receipt)

    @router.post("/orders", responses={202: {"model": Answer, "description": "No answer yet."}})
    async def submit(
        order: Order, response: Response, again: bool = False, wait_s: Wait = 30
    ) -> Answer:
        """Give an order, and get its answer. A no is an answer too, with status 200.

        The same order again gets the same answer, and another one under its id is a conflict. With
        `again`, an order that was refused or cancelled is sold afresh, changed or not.
        """
        receipt = await gateway.submit(order.on_wire(scenario), wait_s, again=again)
        if receipt.verdict in (Verdict.PENDING, Verdict.QUEUED):
            response.status_code = 202
        return answer(receipt)

    @router.get("/orders/{id:path}")
    async def look_up(id: Id) -> Answer:
        """How an order stands, however long ago it was given."""
        return answer(await gateway.look_up(id))

    @router.patch("/orders/{id:path}")
    async def amend(id: Id, amendment: Amendment) -> Done:
        """Change an order. If the change cannot be promised, the order stands as it was."""
        return await _done(gateway, partial(operator.amend, id, **amendment.changes(scenario)))

    @router.delete("/orders/{id:path}")
    async def cancel(id: Id) -> Done:
        """Call an order off. The `cancelled` event says that it was not too late."""
        return await _done(gateway, partial(operator.cancel, id))

    @router.post("/orders/{id:path}/locate")
    async def locate(id: Id, location: Location) -> Done:
        """Say where a stranded parcel is."""
        at = location.at.on_wire(scenario) if location.at else None
        return await _done(gateway, partial(operator.locate, id, Whereabouts(location.where), at))

    @router.get("/events")
    async def events(
        after: Annotated[int, Query(ge=0, lt=2**62)] = 0, run: str = "", wait_s: Wait = 0
    ) -> Events:
        """Up to 500 events that follow the number `after`. It waits if there is none yet.

        Give the `run` of the last response too. If the fleet has started afresh since, its numbers
        have as well, and that is a conflict.
        """
        page = await gateway.events(after, wait_s)
        if run not in ("", page.run) or after > page.latest:
            raise HTTPException(409, "that event is of another run; begin again from after=0")
        return present.events(page)


def _add_fleet(router: APIRouter, scenario: Scenario, gateway: Gateway) -> None:
    operator, present = gateway.operator, Presenter(scenario)

    @router.get("/status")
    async def status() -> Status:
        """The fleet's time, its UAVs, its orders, and what is closed."""
        return present.status(await gateway.call(operator.status))

    @router.post("/uavs/{id:path}/withdraw")
    async def withdraw(id: Id, gone: bool = False) -> Done:
        """Take a UAV out of service. With `gone`, you vouch that it is off the field."""
        return await _done(gateway, partial(operator.withdraw, id, gone=gone))

    @router.post("/uavs/{id:path}/restore")
    async def restore(id: Id) -> Done:
        """Bring a UAV back into service."""
        return await _done(gateway, partial(operator.restore, id))

    @router.post("/stations/{id:path}/close")
    async def close(id: Id) -> Done:
        """Close a station."""
        return await _done(gateway, partial(operator.close, id))

    @router.post("/stations/{id:path}/reopen")
    async def reopen(id: Id) -> Done:
        """Open a station again."""
        return await _done(gateway, partial(operator.reopen, id))

    @router.put("/closures/{id:path}")
    async def restrict(id: Id, restriction: Restriction) -> Done:
        """Close airspace, in place of any closure of this id. `/status` says who has confirmed."""
        return await _done(gateway, partial(operator.restrict, restriction.on_wire(id, scenario)))

    @router.post("/closures/{id:path}/file", openapi_extra={"requestBody": _FILE})
    async def restrict_by_file(id: Id, zones: Annotated[ZoneFile, Query()], body: Request) -> Done:
        """Close the zones of the file that is the body, in any format that `map.no_fly` takes."""
        content, state = await body.body(), await gateway.call(operator.status)
        try:
            restriction, notes = await asyncio.to_thread(zones.on_wire, id, content, state)
        except InputError as error:
            raise HTTPException(422, f"malformed: {error}") from None
        done = await _done(gateway, partial(operator.restrict, restriction))
        return Done(id=done.id, detail=". ".join([done.detail, *notes]))

    @router.delete("/closures/{id:path}")
    async def reopen_airspace(id: Id) -> Done:
        """End a closure of airspace, or call off one that has not begun."""
        return await _done(gateway, partial(operator.reopen_airspace, id))


async def _done(gateway: Gateway, command: Callable[[], Reply]) -> Done:
    reply = await gateway.call(command)
    if reply.accepted:
        return Done(id=reply.subject, detail=reply.detail)
    if reply.detail.startswith("malformed: "):
        raise HTTPException(422, reply.detail)
    is_unknown = reply.detail.removeprefix("there is ").startswith("no such ")
    raise HTTPException(404 if is_unknown else 409, reply.detail)

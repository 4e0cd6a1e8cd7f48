"""A UAV's durable state. Its deeds, its cargo and its route are changed here, and nowhere else."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from uav_auction.market.deeds import MANDATE
from uav_auction.market.effects import Outbox, is_later
from uav_auction.market.messages import Award, Deed, DeedId, Flown, Release
from uav_auction.market.past import Past
from uav_auction.market.plans import split_at_take_off
from uav_auction.market.records import Answered, Memory, Record
from uav_auction.market.uav.itinerary import Itinerary
from uav_auction.model.closure import Closure
from uav_auction.model.leg import Leg, Start
from uav_auction.model.refusal import Refusal
from uav_auction.model.route import Route, Stop, StopKind, trip, without
from uav_auction.model.scenario import Uav
from uav_auction.model.trading import Condition
from uav_auction.model.value import replace
from uav_auction.routing.rules import duty

_ANSWERS_KEPT_S = 3600.0  # far longer than anyone repeats an award


class Commitments:
    def __init__(
        self, uav: Uav, condition: Condition, journal: Sequence[Record], past: Past, out: Outbox
    ) -> None:
        self.uav = uav
        self.memory = Memory(Start(uav.at, 0.0, uav.first_battery_j), condition)
        self.flown: list[Flown] = []  # those that the coordinator may lack, and the latest
        self.answers: dict[tuple[DeedId, bool], Answered] = {}
        self.itineraries: tuple[Itinerary, ...] = ()  # that are reserved, the latest first
        self.vehicle_fault = ""
        self.barred = ""  # why closed airspace keeps it from going on with its parcels
        self.turning = False  # from closed airspace, so its flight will not end as planned
        self.restorable = False
        self.waiting = ""  # why it stays on the ground, though it has somewhere to go
        self.bound = False  # it is about to leave for where its duty hours want it
        self.eased = 0  # counts what may undo a refusal that it has given
        self._past = past
        self._out = out
        for record in journal:
            if isinstance(record, Memory):
                self.memory = record
            elif isinstance(record, Flown):
                self.flown.append(record)
            elif isinstance(record, Answered):
                self.answers[record.deed, record.to_sell] = record
        self._saved = self.memory
        stated = replace(  # The vehicle's word stands.
            self.memory.condition, leeway=condition.leeway, single_release=condition.single_release
        )
        if stated != self.memory.condition:
            self.update(condition=stated)
        route = self.memory.route
        planned = any(stop.kind is StopKind.WAIT for stop in route)
        self.reroute(route if planned else (*route, *duty(uav)))

    @property
    def fault(self) -> str:
        """Why it cannot fly; empty if it can."""
        stranded = "it has an undelivered parcel aboard" if self.memory.stranded else ""
        return self.vehicle_fault or stranded or self.barred

    @property
    def in_service(self) -> bool:
        return not self.fault and not self.memory.withdrawn

    @property
    def last_leg(self) -> Leg | None:
        return self.flown[-1].leg if self.flown else None

    @property
    def legs(self) -> int:
        return self.flown[-1].index + 1 if self.flown else 0

    @property
    def closed(self) -> tuple[str, ...]:
        """The stations that an operator has closed."""
        return self.memory.roster.closed if self.memory.roster else ()

    @property
    def closures(self) -> tuple[Closure, ...]:
        return self.memory.roster.closures if self.memory.roster else ()

    @property
    def has_work(self) -> bool:
        memory = self.memory
        if memory.held or memory.deal or memory.leg or (memory.cargo and not self.fault):
            return True
        return any(not sale.over for sale in memory.sales)

    @property
    def open_deeds(self) -> tuple[Deed, ...]:
        """Those that may still be traded."""
        return tuple(deed for deed in self.memory.held if deed.id not in self.memory.claimed)

    def snapshot(self) -> list[Record]:
        return [self.memory, *self.answers.values(), *self.flown]

    def has_had(self, deed: Deed) -> bool:
        """Whether it holds, carries or has carried a task of this id, under any other deed."""
        memory, task = self.memory, deed.task.id
        in_hand = [each for each in (*memory.held, *memory.cargo) if each.task.id == task]
        return any(each != deed for each in in_hand) or self._past.carried(task)

    def update(self, **changes: Any) -> None:
        self.memory = replace(self.memory, **changes)

    def reroute(self, route: Route) -> None:
        """Stops of tasks that it does not have are left out, and those that lack are added."""
        memory = self.memory
        dropping = {stop.task.id for stop in memory.dropping if stop.task}
        wanted = {(d.task.id, s.kind): s for d in memory.held for s in _trip(d)}
        aboard = {(d.task.id, StopKind.DROPOFF): _trip(d)[1] for d in memory.cargo}
        aboard = {key: stop for key, stop in aboard.items() if key[0] not in dropping}
        known = [
            stop
            for stop in route
            if not stop.task
            or wanted.pop((stop.task.id, stop.kind), None) is not None
            or aboard.pop((stop.task.id, stop.kind), None) is not None
        ]
        last = len(known) - (bool(known) and known[-1].until_s == math.inf)
        route = (*aboard.values(), *known[:last], *wanted.values(), *known[last:])
        if route != memory.route:
            self.update(route=route)

    def take(self, deeds: Iterable[Deed], route: Route) -> None:
        self.update(held=(*self.memory.held, *deeds))
        self.reroute(route)

    def hand_on(self, deeds: Collection[Deed]) -> None:
        """They are no longer its to fly."""
        memory, gone = self.memory, {deed.id for deed in deeds}
        self.eased += 1
        self.update(
            held=tuple(deed for deed in memory.held if deed.id not in gone),
            claimed=tuple(each for each in memory.claimed if each not in gone),
            liftable=tuple(each for each in memory.liftable if each not in gone),
            route=without(memory.route, {deed.task.id for deed in deeds if deed in memory.held}),
        )

    def release(self, deed: Deed, why: Refusal) -> None:
        """Give a deed up for good. That is always safe while its parcel is not lifted."""
        self.hand_on([each for each in self.memory.held if each == deed])
        self.update(released=(*self.memory.released, Release(deed, why)))

    def claim(self, tasks: Collection[str]) -> None:
        if new := [deed.id for deed in self.open_deeds if deed.task.id in tasks]:
            self.update(claimed=(*self.memory.claimed, *new))

    def clear(self, deed: Deed) -> None:
        self.update(liftable=(*self.memory.liftable, deed.id))

    def doubt_clearances(self) -> None:
        """While its node was down, an order may have been changed."""
        if self.memory.liftable:
            self.update(liftable=())

    def may_lift(self, tasks: Collection[str]) -> bool:
        memory = self.memory
        return all(deed.id in memory.liftable for deed in memory.held if deed.task.id in tasks)

    def begin(self, leg: Leg, route: Route, drops: Collection[str] = ()) -> None:
        """`route` is that of its plan, and `drops` are handed over where the leg ends."""
        memory = self.memory
        lifted = [deed for deed in memory.held if deed.task.id in leg.tasks]
        dropping, rest = split_at_take_off(route, leg, drops)
        self.update(
            leg=leg,
            held=tuple(deed for deed in memory.held if deed.task.id not in leg.tasks),
            claimed=tuple(each for each in memory.claimed if each.task not in leg.tasks),
            liftable=tuple(each for each in memory.liftable if each.task not in leg.tasks),
            cargo=(*memory.cargo, *lifted),
            dropping=dropping,
            route=rest,
        )

    def end(self, leg: Leg, rest: Start, *, failed: bool) -> None:
        """The leg under way is over, and went so."""
        memory = self.memory
        dropped = () if failed else {stop.task.id for stop in memory.dropping if stop.task}
        cargo = tuple(deed for deed in memory.cargo if deed.task.id not in dropped)
        if leg.path or leg.battery_j != memory.rest.battery_j or leg.measured:
            kept = tuple(deed.task.id for deed in cargo if dropped)
            self.log(leg, delivered=bool(dropped), kept=kept)
        self.eased += leg.measured or (bool(dropped) and not memory.held)
        finished, stranded = memory.finished + len(dropped), failed and bool(cargo)
        self.update(
            leg=None, rest=rest, cargo=cargo, finished=finished, dropping=(), stranded=stranded
        )
        if failed:
            self.reroute((*memory.dropping, *memory.route))

    def divert(self, leg: Leg) -> None:
        """The flight under way goes on so. If it lands elsewhere, its parcels stay aboard."""
        memory = self.memory
        self.update(leg=leg)
        if memory.leg and leg.path[-1] != memory.leg.path[-1]:
            self.update(dropping=(), route=(*memory.dropping, *memory.route))

    def abort(self, *, failed: bool) -> None:
        """The leg under way never began. What it was to lift there, it must claim again."""
        memory = self.memory
        lifted = self.last_leg.tasks if self.last_leg else ()
        left = [
            d for d in memory.cargo if d.task.pickup == memory.rest.at and d.task.id not in lifted
        ]
        cargo = tuple(deed for deed in memory.cargo if deed not in left)
        self.update(leg=None, dropping=(), cargo=cargo, stranded=failed and bool(cargo))
        self.update(claimed=(*memory.claimed, *(deed.id for deed in left)))
        self.take(left, (*(_trip(deed)[0] for deed in left), *memory.dropping, *memory.route))

    def strand(self) -> None:
        self.update(stranded=True)

    def unload(self, located: Collection[DeedId]) -> None:
        """An operator has taken these parcels off."""
        cargo = tuple(deed for deed in self.memory.cargo if deed.id not in located)
        if cargo != self.memory.cargo:
            self.update(cargo=cargo, stranded=self.memory.stranded and bool(cargo))
            self.reroute(self.memory.route)

    def is_current(self, deed: Deed, roster: int) -> bool:
        """Whether a deed that was sent under this roster can be judged at all.

        An older roster may have missed a recall that is no longer listed, and an old deed may have
        had an answer that is now forgotten.
        """
        obeyed = self.memory.roster.version if self.memory.roster else 0
        return roster >= obeyed and deed.granted_s >= self.memory.forgotten_s

    def answer_to(self, award: Award) -> Answered | None:
        """A UAV that auctions a deed may award it again in a new round, to one that declined."""
        answer = self.answers.get((award.deed.id, False))
        if answer and award.deed.number == MANDATE:
            reused = award.deed.unvetted and answer.granted_s < award.deed.granted_s
            if reused or (answer.refusal and is_later(award.round, answer.round)):
                return None
        return answer

    def answer(
        self,
        deed: Deed,
        round_id: str = "",
        *,
        to_sell: bool = False,
        refusal: Refusal | None = None,
    ) -> Answered:
        record = Answered(deed.id, to_sell, refusal, round_id, deed.granted_s)
        self.answers[deed.id, to_sell] = record
        self._out.persist(record)
        return record

    def forget(self, now_s: float, legs_recorded: int) -> None:
        """Drop the legs that the coordinator has recorded, and answers that nobody will ask for."""
        while len(self.flown) > 1 and self.flown[0].index < legs_recorded:
            del self.flown[0]
        if self.answers and now_s > self.memory.forgotten_s + 2 * _ANSWERS_KEPT_S:
            self.update(forgotten_s=(since_s := now_s - _ANSWERS_KEPT_S))
            answers = self.answers.items()
            self.answers = {key: each for key, each in answers if each.granted_s >= since_s}

    def log(self, leg: Leg, *, delivered: bool, kept: tuple[str, ...] = ()) -> None:
        self.flown.append(Flown(self.uav.id, self.legs, leg, delivered, kept))
        self._out.persist(self.flown[-1])

    def save(self) -> None:
        if self.memory is not self._saved:
            self._saved = self.memory
            self._out.persist(self.memory)


def _trip(deed: Deed) -> tuple[Stop, Stop]:
    return trip(deed.task, deed.promised_s if deed.promised_s < math.inf else None)

"""The coordinator: routes each event to the part that it concerns, then lets every part move on."""

import math
from collections.abc import Sequence
from dataclasses import replace

from uav_auction.airspace.airspace import Airspace
from uav_auction.airspace.timed import in_time
from uav_auction.market import events as ev
from uav_auction.market import messages as m
from uav_auction.market.booking_messages import BookingRequest
from uav_auction.market.coordinator.amendments import Amendments
from uav_auction.market.coordinator.answers import Answers
from uav_auction.market.coordinator.bulletin import Bulletin
from uav_auction.market.coordinator.custody import Custody
from uav_auction.market.coordinator.fleet import Fleet, Member
from uav_auction.market.coordinator.forecast import Forecast
from uav_auction.market.coordinator.ledger import Ledger
from uav_auction.market.coordinator.orders import Orders
from uav_auction.market.coordinator.restrictions import Restrictions
from uav_auction.market.coordinator.schedule import TrafficSchedule
from uav_auction.market.coordinator.seller import Seller
from uav_auction.market.coordinator.service import Service
from uav_auction.market.coordinator.trader import Trader
from uav_auction.market.effects import Effect, Outbox, Warn
from uav_auction.market.lifecycle import State
from uav_auction.market.past import Past
from uav_auction.market.policy import Policy
from uav_auction.market.records import Planned, Record, TaskRecord, next_life
from uav_auction.market.validation import packet_fault
from uav_auction.model.faults import COORDINATOR
from uav_auction.model.leg import Leg
from uav_auction.model.trading import Condition

_SOLD = (State.AWARDED, State.HELD, State.RECALLED, State.CLEARED, State.ABOARD)
_OPEN = (State.QUEUED, State.DELEGATED, *_SOLD)
_MENDED = 1.02  # A vehicle that has become this much thriftier is asked about everything again.


class Coordinator:
    name = COORDINATOR

    def __init__(
        self, policy: Policy, airspace: Airspace, journal: Sequence[Record], past: Past
    ) -> None:
        timing, airspace = policy.settings.timing, in_time(policy.scenario, airspace)
        self._policy = policy
        self._life = next_life(journal)
        self._out = out = Outbox(COORDINATOR, self._life.number)
        self.ledger = ledger = Ledger(journal, past, out)
        self.fleet = fleet = Fleet(journal, timing, out)
        self.traffic = traffic = TrafficSchedule(policy.sky, fleet, journal, timing, out)
        self._custody = custody = Custody(ledger, fleet, timing, out)
        amendments = Amendments(ledger, traffic, policy, airspace, out)
        self._orders = Orders(ledger, fleet, custody, amendments, policy, airspace, out)
        self._service = Service(ledger, fleet, custody, traffic, policy.scenario)
        self.restrictions = Restrictions(fleet, journal, out)
        self._seller = Seller(ledger, fleet, custody, traffic, policy, out)
        self._trader = Trader(ledger, fleet, custody, amendments, policy, journal, out)
        self._answers = Answers(ledger, fleet, policy, out)
        self.bulletin = Bulletin(ledger, journal, past, out)
        self._forecast = Forecast(policy)
        self._worked_s = 0.0
        self._looked_s = -math.inf
        self._wake_s = 0.0
        self._plans: dict[str, tuple[Leg, ...]] = {}
        self._muster_until_s = math.inf
        self._eased = False  # some UAV's refusals may be out of date
        self._fleet_grew = False
        self._stranger = ""  # a UAV of another run
        ledger.watchers.append(self._on_change)

    @property
    def at_rest(self) -> bool:
        """Nothing more will happen, unless an order arrives or a silent UAV returns."""
        fleet = self.fleet
        if self._selling or self.ledger.count(State.DELEGATED, State.AWARDED):
            return False
        if self._policy.settings.plan_only:
            return fleet.send_plan and all(map(fleet.is_up_to_date, fleet.in_contact))
        if self.ledger.count(State.HELD):
            return False
        return all(fleet.is_up_to_date(uav) and not self._has_work(uav) for uav in fleet.in_contact)

    @property
    def complete(self) -> bool:
        """At rest, with nobody missing: a repaired link or node would change nothing."""
        return self.at_rest and len(self.fleet.in_contact) == len(self.fleet.members)

    @property
    def outsider_to(self) -> str:
        """A UAV of another run, if only such have answered: this journal is not the fleet's."""
        if not self._stranger or self._muster_until_s < math.inf:
            return ""
        joined = any(member.record.birth for member in self.fleet.members.values())
        return "" if joined else self._stranger

    def snapshot(self) -> list[Record]:
        parts = (
            self.fleet,
            self.ledger,
            self.traffic,
            self._trader,
            self.bulletin,
            self.restrictions,
        )
        return [self._life, *(record for part in parts for record in part.snapshot())]

    def handle(self, now_s: float, event: ev.Event) -> list[Effect]:
        if type(event) is not m.Packet:
            self._on_event(now_s, event)
        elif now_s < self._wake_s and self._is_heartbeat(now_s, event):
            return self._out.drain()
        else:
            self._on_packet(now_s, event)
            awaits = type(event.body) is m.Bid and self._seller.awaits_bids
            books = type(event.body) is BookingRequest
            if (awaits or books) and now_s < self._wake_s and not self.fleet.rosters.stale:
                self.traffic.advance(now_s)  # No other part has news.
                self._wake_s = min(self._wake_s, self.traffic.wake_s)
                self._out.set_timer(self._wake_s)
                return self._out.drain()
        self._advance(now_s)
        parts = (self.fleet, self.traffic, self._custody, self._seller, self._trader, self._answers)
        self._wake_s = min(
            self._muster_until_s, self.restrictions.wake_s, *[part.wake_s for part in parts]
        )
        self._out.set_timer(self._wake_s)
        self.bulletin.advance(now_s)
        self.ledger.forget_finished()
        return self._out.drain()

    @property
    def _selling(self) -> bool:
        return self._muster_until_s < math.inf or not self._seller.idle or self._trader.busy

    @property
    def _may_trade(self) -> bool:
        return self._seller.idle and not self.ledger.count(State.DELEGATED)

    def _has_work(self, uav: str) -> bool:
        status, held = self.fleet.members[uav].status, self.ledger.held_by(uav)
        if any(record.blockage for record in held):
            return False
        if status is None or status.busy:
            return True
        # Cleared by a claim that is newer than its status.
        return not status.fault and any(
            uav not in record.arrived and not record.void_in for record in held
        )

    def _on_event(self, now_s: float, event: ev.Event) -> None:
        orders, add = self._orders, self._out.add
        match event:
            case ev.Started():
                self._on_start(now_s, event.token)
            case ev.Submitted(by_operator=True):
                for task in event.tasks:
                    add(orders.submit(now_s, task, once=event.once))
            case ev.Submitted():
                for task in event.tasks:
                    orders.announce(now_s, task)
            case ev.Cancelled():
                add(orders.cancel(now_s, event.task))
            case ev.Amended():
                if reply := orders.amend(now_s, event.task):
                    add(reply)
            case ev.Located():
                add(orders.locate(now_s, event))
            case ev.Withdrawn():
                add(self._service.withdraw(now_s, event))
                self._fleet_grew |= event.gone or not event.withdrawn
            case ev.StationClosed():
                add(self._service.close(event))
            case ev.Restricted():
                add(self.restrictions.restrict(now_s, event.closure))
            case ev.Reopened():
                add(self.restrictions.reopen(now_s, event.name))
            case ev.Searched():
                self._trader.on_searched(now_s, event)

    def _on_start(self, now_s: float, token: str) -> None:
        self._life = replace(self._life, birth=self._life.birth or token)
        self._out.persist(self._life)
        self.fleet.start(now_s, self._life.birth, self._policy.scenario.uavs)
        self._muster_until_s = now_s + self._policy.settings.timing.round_s
        self._fleet_grew = self._life.number > 1
        for record in self.ledger.in_state(State.AWARDED, State.DELEGATED):
            self._custody.hand_over(now_s, record.task.id)

    def _is_heartbeat(self, now_s: float, packet: m.Packet) -> bool:
        """Answers a status that repeats the last, which is most of all traffic, by a short cut."""
        fleet, status = self.fleet, packet.body
        member = fleet.members.get(packet.sender)
        if not (
            type(status) is m.Status
            and member
            and member.status
            and packet.life == member.life
            and status.repeats(member.status)
            and math.isfinite(status.deaf_s + status.at.x_m + status.at.y_m)
            and status.sequence > member.status.sequence
            and packet.sender in fleet.in_contact
            and not (fleet.hold or fleet.doubtful)
            and fleet.is_up_to_date(packet.sender)
        ):
            return False
        member.status = status
        fleet.heard(packet.sender, now_s - status.deaf_s, now_s)
        fleet.answer(now_s, packet.sender, status)
        fleet.advance(now_s)
        return True

    def _on_packet(self, now_s: float, packet: m.Packet) -> None:
        uav, body = packet.sender, packet.body
        malformed = "" if self._policy.settings.unwatched else packet_fault(packet)
        if fault := malformed or self._sender_fault(packet):
            self._out.refuse(packet, fault)
            return
        standing = self._standing(uav)
        if isinstance(body, m.Status):
            self._on_status(now_s, packet, body)
        elif packet.life >= self.fleet.members[uav].life:
            self._on_answer(now_s, uav, body)
        self._fleet_grew |= self._standing(uav) > standing

    def _standing(self, uav: str) -> int:
        """A UAV that is heard again changes the reasons given, even if it cannot yet fly."""
        return uav in self.fleet.in_contact and 1 + self.fleet.is_available(uav)

    def _sender_fault(self, packet: m.Packet) -> str:
        member, body = self.fleet.members.get(packet.sender), packet.body
        if not isinstance(body, m.Status):
            return "" if member and member.record.birth else "no such UAV has reported"
        if packet.sender == COORDINATOR or not body.uav.id == body.route.uav == packet.sender:
            return "it speaks for another node"
        if body.run not in ("", self.fleet.run):
            self._stranger = packet.sender
            return "its journal belongs to another run"
        if member and member.record.birth not in ("", body.birth):
            self.fleet.brief(packet.sender)  # This tells it so.
            return "it has lost its journal, or two UAVs have this id; it needs a new id"
        if body.roster > self.fleet.roster.version:
            return "it obeys a roster that was never drawn up"
        return ""

    def _on_answer(self, now_s: float, uav: str, body: m.Message) -> None:
        match body:
            case m.Bid():
                self._seller.on_bid(uav, body)
            case m.Ack():
                self._seller.on_ack(uav, body)
                self._custody.on_ack(uav, body)
                self._answers.on_ack(uav, body)
                if 0 < body.held_up_s < math.inf:
                    self.traffic.crowding.on_decline(now_s, body.held_up_s)
            case m.Quote():
                self._trader.on_quote(uav, body)
            case m.Claim():
                self._custody.on_claim(body)
            case BookingRequest():
                self.traffic.on_request(now_s, body)
        if isinstance(body, m.Bid | m.Ack):  # Only an answer shows that it can hear.
            self.fleet.heard(uav, now_s, now_s)

    def _on_status(self, now_s: float, packet: m.Packet, status: m.Status) -> None:
        uav, fleet = packet.sender, self.fleet
        if uav not in fleet.members:
            fleet.enrol(status.uav)
        member = fleet.members[uav]
        if member.status and (packet.life, status.sequence) <= (
            member.life,
            member.status.sequence,
        ):
            return
        self._note_prospects(member, packet.life, status)
        member.life, member.status, member.asked = packet.life, status, False
        in_hand = {*status.cargo, *(deed.task.id for deed in status.held)}
        unloaded = tuple(deed for deed in member.record.unloaded if deed.task in in_hand)
        confirmed = max(member.record.roster, status.roster)
        facts = {"uav": status.uav, "birth": status.birth, "fault": status.fault}
        fleet.update(uav, **facts, roster=confirmed, unloaded=unloaded, gone=False)
        fleet.heard(uav, now_s - status.deaf_s, now_s)
        self._custody.on_status(uav, status)
        self._answers.on_status(uav, status)
        self.bulletin.on_status(uav, status)
        self.restrictions.on_status(now_s, uav, status.roster)
        if self._policy.sky.shared:
            self.traffic.on_status(now_s, uav, status)
            if status.cargo:
                self._note_blockage(uav, status)
        if fleet.retire_rosters():  # A newcomer may have been waiting for that.
            self._eased = True
        self._trader.on_status(uav, status)
        if fleet.send_plan and status.planned != self._plans.get(uav):
            self._plans[uav] = status.planned
            self._out.persist(Planned(uav, status.planned))
        fleet.answer(now_s, uav, status)

    def _note_blockage(self, uav: str, status: m.Status) -> None:
        """Parcels cannot be given back, so they wait aboard for a pad that is blocked."""
        goal = next((stop.task for stop in status.route.stops if stop.task), None)
        waits = status.waiting and not status.held
        why = self.traffic.obstacle(goal, lifted=True) if goal and waits else None
        for record in self.ledger.held_by(uav):
            if record.state is State.ABOARD and record.blockage != why:
                self.ledger.revise(record.task.id, refusal=why)

    def _note_prospects(self, member: Member, life: int, status: m.Status) -> None:
        """Only a UAV's own word shows that its refusals are out of date."""
        if (life, status.eased) != (member.life, member.eased):
            self._eased = True
        member.eased, condition, worst = status.eased, status.route.condition, member.worst
        closed = member.status.closed if member.status else ()
        self._fleet_grew |= not set(closed) <= set(status.closed)
        self._fleet_grew |= bool(member.status and set(member.status.closures) - {*status.closures})
        if _is_better(condition, worst):
            self._fleet_grew, member.worst = True, condition
        elif _is_better(worst, condition, 1.0):
            member.worst = condition

    def _on_change(self, before: State | None, record: TaskRecord) -> None:
        if before is None and record.state is not State.UNSERVED:
            self._forecast.on_order(record.task)
        freed = before in _SOLD and record.state in (State.QUEUED, State.CANCELLED)
        self._trader.news += before is None or freed

    def _advance(self, now_s: float) -> None:
        fleet, seller, trader = self.fleet, self._seller, self._trader
        self.restrictions.advance(now_s)
        for uav in fleet.drop_silent(now_s):
            self._out.add(Warn(f"{uav} is silent; what it has not picked up will be sold again"))
            for record in self.ledger.held_by(uav):
                self._custody.recall(record)
            self._answers.review(uav)
        self._keep_custody(now_s)
        mustering = self._muster_until_s < math.inf
        self._muster(now_s)
        mustered = self._muster_until_s == math.inf
        trader.advance(now_s, may_open=False)
        self._look_ahead(now_s, opens=mustering and mustered)
        if (self._eased or self._fleet_grew) and not trader.trading:
            seller.reoffer(now_s, fleet_changed=self._fleet_grew)
            trader.news += self._fleet_grew * (1 + self.ledger.count(State.HELD) // 2)
            self._eased, self._fleet_grew = False, False
        seller.advance(now_s, may_open=mustered and not trader.trading)
        trader.advance(now_s, may_open=mustered and self._may_trade)
        self._keep_custody(now_s)
        eased = self._eased or self._fleet_grew
        self._answers.advance(now_s, selling=self._selling or eased)
        waiting = eased or seller.can_open or (self._may_trade and trader.busy)
        if mustered and waiting and not trader.trading:
            return self._advance(now_s)  # One part has just made work for another.
        self._announce_rest(now_s)
        return fleet.advance(now_s)

    def _keep_custody(self, now_s: float) -> None:
        """Awards go out under a roster that already lists every void deed."""
        fleet = self.fleet
        self.traffic.advance(now_s)
        if not fleet.rosters.stale:
            self._custody.advance(now_s)
        while fleet.rosters.stale:
            records = self.ledger.records.values()
            unannounced = {each.task.id for each in records if each.task.announce_s > now_s}
            fleet.redraw(now_s, self.traffic.in_force(), unannounced)
            self._custody.advance(now_s)

    def _look_ahead(self, now_s: float, *, opens: bool) -> None:
        fleet, timing = self.fleet, self._policy.settings.timing
        if self.ledger.count(*_OPEN) or self._muster_until_s < math.inf:
            self._worked_s = now_s
        fleet.set_lull(now_s, now_s > self._worked_s + timing.lull_s)
        due = self.ledger.count(State.QUEUED) or now_s >= self._looked_s + timing.heartbeat_s
        # A sale has one set of prices.
        if opens or (not fleet.hold and now_s > self._looked_s and due):
            self._looked_s = now_s if fleet.outlook.wait_price_w else self._looked_s
            statuses = (fleet.members[uav].status for uav in fleet.available())
            outlook = self._forecast.outlook(now_s, filter(None, statuses))
            outlook = replace(outlook, hold_up_s=fleet.outlook.hold_up_s)
            fleet.outlook = fleet.outlook if outlook == fleet.outlook else outlook
        if (hold_up_s := self.traffic.crowding.hold_up_s(now_s)) != fleet.outlook.hold_up_s:
            fleet.outlook = replace(fleet.outlook, hold_up_s=hold_up_s)

    def _muster(self, now_s: float) -> None:
        """Sell nothing until the UAVs have said what they hold, or have had the time to."""
        if self._muster_until_s < math.inf:
            absent = [uav for uav in self.fleet.in_contact if not self.fleet.is_up_to_date(uav)]
            if not absent or now_s >= self._muster_until_s:
                self.fleet.doubtful.update(absent)
                self._muster_until_s = math.inf

    def _announce_rest(self, now_s: float) -> None:
        fleet, selling = self.fleet, self._selling
        unsettled = selling or self.ledger.count(State.DELEGATED, State.AWARDED) > 0
        send_plan = self._policy.settings.plan_only and not unsettled
        if send_plan and not fleet.send_plan:
            for uav in fleet.in_contact:
                fleet.members[uav].asked = True
                fleet.ask(now_s, uav)
        fleet.hold, fleet.send_plan = selling, send_plan


def _is_better(condition: Condition, other: Condition, margin: float = _MENDED) -> bool:
    thriftier = margin * condition.energy_factor < other.energy_factor
    return thriftier or condition.max_charge > other.max_charge

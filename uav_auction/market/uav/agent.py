"""A UAV: routes each event to the part that it concerns, then lets every part move on."""

import math
from collections.abc import Sequence
from dataclasses import replace

from uav_auction.airspace.airspace import Airspace
from uav_auction.market import booking_messages as b
from uav_auction.market import events as ev
from uav_auction.market import messages as m
from uav_auction.market.effects import Effect, Outbox, Reply
from uav_auction.market.past import Past
from uav_auction.market.policy import Policy
from uav_auction.market.records import Record, next_life
from uav_auction.market.standby_messages import Ballot
from uav_auction.market.terms import vote
from uav_auction.market.uav.auctioneer import Auctioneer
from uav_auction.market.uav.bidder import Bidder
from uav_auction.market.uav.booker import Booker
from uav_auction.market.uav.chargers import Chargers
from uav_auction.market.uav.claims import Claims
from uav_auction.market.uav.cockpit import Cockpit
from uav_auction.market.uav.commitments import Commitments
from uav_auction.market.uav.dealer import Dealer
from uav_auction.market.uav.diversion import Diversion
from uav_auction.market.uav.executor import Executor, State
from uav_auction.market.uav.flight_options import FlightOptions
from uav_auction.market.uav.footprint import Footprint
from uav_auction.market.uav.leisure import Leisure
from uav_auction.market.uav.navigator import Navigator
from uav_auction.market.uav.reporter import Reporter
from uav_auction.market.uav.reserver import Reserver
from uav_auction.market.uav.timetable import Timetable
from uav_auction.market.validation import packet_fault, refuse_order
from uav_auction.model.faults import COORDINATOR, STANDBY
from uav_auction.model.scenario import Uav
from uav_auction.model.task import Task
from uav_auction.model.trading import Condition


class UavAgent:
    def __init__(
        self,
        uav: Uav,
        policy: Policy,
        airspace: Airspace,
        journal: Sequence[Record],
        condition: Condition,
        past: Past,
    ) -> None:
        self.name = uav.id
        self._policy = policy
        self._timing = timing = policy.settings.timing
        self._books = policy.sky.shared and not policy.settings.plan_only
        self._life = next_life(journal)
        self._out = out = Outbox(uav.id, self._life.number, standby=policy.scenario.standby)
        self.own = own = Commitments(uav, condition, journal, past, out)
        self._booker = booker = Booker(own, policy.sky, timing, out)
        self._chargers = chargers = Chargers(own, booker, policy, out)
        self.timetable = timetable = Timetable(own, booker, chargers, policy, airspace)
        self._leisure = leisure = Leisure(own, timetable, chargers, policy)
        self._footprint = footprint = Footprint(own, booker, policy)
        options = FlightOptions(own, timetable, footprint, policy)
        self._navigator = Navigator(own, timetable, booker, footprint, options, policy)
        self._cockpit = Cockpit(own, timetable, footprint, policy, airspace, out)
        self._diversion = Diversion(
            own, timetable, booker, footprint, options, self._cockpit, policy
        )
        self._reserver = reserver = Reserver(
            own, timetable, leisure, booker, chargers, options, footprint, policy
        )
        crew = (leisure, chargers, reserver, self._navigator, self._cockpit)
        self.executor = executor = Executor(own, timetable, *crew, policy, out)
        self._bidder = Bidder(own, timetable, reserver, leisure, executor, policy, out)
        self._dealer = Dealer(own, timetable, reserver, timing, out)
        self._auctioneer = Auctioneer(own, policy, out)
        self._claims = Claims(own, timing, out)
        self._reporter = Reporter(own, timetable, timing, out)
        self._deferred: tuple[str, m.Message] | None = None  # until its legs are reserved
        self._hold_sequence = 0
        self._parts_wake_s = 0.0

    @property
    def working(self) -> bool:
        """It has something to fly or to sell, whether or not the coordinator knows."""
        own, memory = self.own, self.own.memory
        barred = self._booker.bar and memory.cargo and not (memory.held or memory.leg)
        return (own.has_work or own.bound) and not (barred or self._policy.settings.plan_only)

    def snapshot(self) -> list[Record]:
        return [self._life, *self.own.snapshot()]

    def handle(self, now_s: float, event: ev.Event) -> list[Effect]:
        memory, before = self.own.memory, self._headlines()
        routine = type(event) is ev.Woke
        if type(event) is m.Packet:
            routine = type(event.body) in (m.Briefing, m.Announce)
            self._on_packet(now_s, event)
        elif not routine:
            self._on_event(now_s, event)
        if (
            not routine
            or now_s >= self._parts_wake_s
            or self.own.memory is not memory
            or self._out.has_own
        ):
            self._advance(now_s)
            if self._headlines() != before:
                self._reporter.report(now_s + self._timing.report_s)
        self._reporter.advance(now_s)
        self.own.save()
        self._out.set_timer(min(self._parts_wake_s, self._reporter.wake_s))
        return self._out.drain()

    def _headlines(self) -> object:
        """What the coordinator should hear of soon, and not just at the next heartbeat."""
        own, memory = self.own, self.own.memory
        work = (memory.held, memory.leg, memory.route, memory.deal, memory.witnessed, own.bound)
        return work, own.fault, own.restorable, own.eased, len(memory.claims)

    def _advance(self, now_s: float) -> None:
        while True:
            if self.timetable.look_up(now_s):
                self._navigator.forget()
                self.executor.reconsider()
            if self._deferred and self._reserver.is_free(now_s):
                deferred, self._deferred = self._deferred, None
                self._on_message(now_s, *deferred)
            self._diversion.advance(now_s)
            self._dealer.advance(now_s)
            self._auctioneer.advance(now_s)
            self._claims.drop_void_deeds()
            self.executor.advance(now_s)
            memory = self.own.memory
            self._claims.advance(now_s)
            if self._books:
                self._footprint.advance(now_s)
                self._booker.advance(now_s)
            if messages := self._out.take_own():
                for body in messages:
                    self._on_message(now_s, self.name, body)
            elif self.own.memory is memory:
                parts = (
                    self.executor,
                    self._dealer,
                    self._auctioneer,
                    self._claims,
                    self._diversion,
                )
                wakes_s = [
                    part.wake_s for part in (*parts, self._booker, self._footprint, self._reserver)
                ]
                self._parts_wake_s = min(wakes_s)
                return

    def _on_event(self, now_s: float, event: ev.Event) -> None:
        match event:
            case ev.Started():
                self._on_start(now_s, event.token)
            case ev.Submitted():
                for task in event.tasks:
                    self._on_order(now_s, task, by_operator=event.by_operator)
            case ev.LegEnded():
                self._cockpit.on_leg_ended(event)
            case ev.VehicleChanged():
                self._cockpit.on_vehicle_changed(event)
                self.executor.reconsider()

    def _on_start(self, now_s: float, token: str) -> None:
        self._life = replace(self._life, birth=self._life.birth or token)
        self._out.persist(self._life)
        self._reporter.birth, self._reporter.heard_s = self._life.birth, now_s
        self.own.doubt_clearances()
        self.executor.unbriefed_until_s = now_s + self._timing.round_s
        if self._books:
            self._footprint.on_start()
        self._cockpit.resume()

    def _on_order(self, now_s: float, task: Task, *, by_operator: bool) -> None:
        if not self._policy.rushes(task):
            reply = Reply(task.id, False, "a UAV takes only urgent orders for one carrier")
        elif refusal := refuse_order(task, self.timetable.airspace):
            reply = Reply(task.id, False, f"{refusal.reason}: {refusal.detail}")
        elif not by_operator:
            return self._auctioneer.on_scripted_order(task)
        elif task.id in self._policy.scripted:
            reply = Reply(task.id, False, "a task in the scenario has this id")
        else:
            reply = self._auctioneer.on_order(now_s, task)
        if by_operator:
            self._out.add(reply)
        return None

    def _on_packet(self, now_s: float, packet: m.Packet) -> None:
        if isinstance(packet.body, Ballot):
            self._on_ballot(packet, packet.body)
            return
        if packet.sender == STANDBY:  # Its lives count on from the other's.
            packet = replace(packet, sender=COORDINATOR)
        sender, body, memory = packet.sender, packet.body, self.own.memory
        malformed = "" if self._policy.settings.unwatched else packet_fault(packet)
        if fault := malformed or self._briefing_fault(packet):
            self._out.refuse(packet, fault)
            if isinstance(body, m.Briefing) and body.ask:  # A spare learns so whose fleet it is.
                self._reporter.report(now_s)
            return
        if sender == COORDINATOR:
            if packet.life < memory.coordinator_life:
                return
            if packet.life > memory.coordinator_life and memory.roster:
                self.own.update(coordinator_life=packet.life)
            self._reporter.heard_s = now_s
            if isinstance(body, m.Briefing):
                self._on_briefing(now_s, body)
                return
        if memory.roster:  # Until its first briefing it belongs to no run.
            self._on_message(now_s, sender, body)

    def _on_ballot(self, packet: m.Packet, ballot: Ballot) -> None:
        if packet.sender not in self._policy.scenario.coordinators:
            self._out.refuse(packet, "only a coordinator may ask for a term")
            return
        answer = vote(self.own.memory, ballot)
        if answer is ballot and ballot != self.own.memory.ballot:
            self.own.update(ballot=ballot)
        self._out.add(m.Packet(self.name, self._life.number, (packet.sender,), answer))

    def _briefing_fault(self, packet: m.Packet) -> str:
        body = packet.body
        if packet.sender != COORDINATOR:
            only = isinstance(body, m.Briefing | m.Proposal | m.Settlement | b.GiveWay)
            return "only the coordinator may send that" if only else ""
        if isinstance(body, m.Briefing) and self.own.memory.run not in ("", body.run):
            return "this UAV's journal belongs to another run; remove it to join this one"
        if isinstance(body, m.Briefing) and body.birth not in ("", self._reporter.birth):
            return "the fleet knows this id by another journal; restore that, or take a new id"
        return ""

    def _on_briefing(self, now_s: float, briefing: m.Briefing) -> None:
        own, memory = self.own, self.own.memory
        if not briefing.birth:  # The coordinator has not heard of this journal yet.
            self._reporter.report(now_s)
            return
        if now_s < self.executor.unbriefed_until_s:
            self.executor.unbriefed_until_s = self._parts_wake_s = now_s
            self.executor.reconsider()
        in_sale = self._leisure.is_in_sale(now_s)
        if in_sale and not briefing.hold and briefing.sequence >= self._hold_sequence:
            self._leisure.end_sale()
            self.executor.reconsider()
            self._parts_wake_s = now_s
        news = self._booker.news
        if self._books:
            self._booker.learn_charges(briefing.charges)
        self._heed(now_s, briefing.outlook, freed=news != self._booker.news)
        if briefing.ask:  # Its route is wanted, and must be that of all it holds.
            self.executor.settle(now_s)
        self._reporter.on_briefing(now_s, briefing, holding=self._leisure.is_in_sale(now_s))
        self._cockpit.on_briefing(briefing)
        if briefing.roster:
            self._on_roster(now_s, briefing.roster, run=briefing.run)
        if briefing.withdrawn != memory.withdrawn or own.memory.restores != memory.restores:
            own.update(withdrawn=briefing.withdrawn)
            self._reporter.report(now_s)

    def _heed(self, now_s: float, outlook: m.Outlook, *, freed: bool) -> None:
        """On the ground, it may now have a charger or a pad, or be wanted elsewhere."""
        own, changed = self.own, outlook is not self.timetable.outlook
        self.timetable.outlook = outlook
        next_to_move = changed and any(each.uavs[-1:] == (self.name,) for each in outlook.demand)
        waits = freed and own.waiting and self.executor.state is not State.LOADING
        if not own.memory.leg and (waits or next_to_move):
            self.executor.reconsider()
            self._parts_wake_s = now_s

    def _on_roster(self, now_s: float, roster: m.Roster, run: str) -> None:
        obeyed = self.own.memory.roster
        if obeyed is None or roster.version > obeyed.version:
            self.own.update(run=run, roster=roster)
            self._dealer.on_roster(roster)
            self._claims.drop_void_deeds()
            self._reporter.report(now_s)

    def _on_message(self, now_s: float, sender: str, body: m.Message) -> None:
        match body:
            case m.Announce():
                if body.outlook:
                    news = self._booker.news
                    self._booker.learn_charges(body.traffic)
                    self._heed(now_s, body.outlook, freed=news != self._booker.news)
                self._reporter.on_announce(now_s, by_coordinator=sender == COORDINATOR)
                self.executor.settle(now_s)
                self._bidder.on_announce(now_s, sender, body)
            case m.Award():
                self._on_award(now_s, sender, body)
            case m.Bid():
                self._auctioneer.on_bid(sender, body)
            case m.Ack():
                self._auctioneer.on_ack(sender, body)
            case m.Claim():
                self._claims.on_claim(body)
            case m.Clearance():
                self._claims.on_clearance(sender, body)
            case m.Proposal():
                self.executor.settle(now_s)
                if not self._dealer.on_proposal(now_s, body):
                    self._defer(sender, body)
            case m.Settlement():
                self._dealer.on_settlement(body)
                self._reporter.report(now_s)
            case m.Roster():  # UAVs that find that their rosters differ pass on the later one.
                memory = self.own.memory
                if memory.roster and body.version < memory.roster.version:
                    self._out.send((sender,), memory.roster)
                self._on_roster(now_s, body, memory.run)
            case _:
                self._on_traffic(now_s, sender, body)

    def _on_award(self, now_s: float, sender: str, award: m.Award) -> None:
        roster = self.own.memory.roster
        if not self.own.is_current(award.deed, award.roster) and not self.own.answer_to(award):
            if roster and sender != COORDINATOR:
                self._out.send((sender,), roster)
        elif award.to_sell:
            self._auctioneer.on_mandate(award.deed)
            self._out.send((sender,), m.Ack(award.round, award.deed.id))
        else:
            self.executor.settle(now_s)
            if not self._bidder.on_award(now_s, sender, award):
                self._defer(sender, award)
            self._hold_sequence = self._reporter.sequence

    def _defer(self, sender: str, body: m.Message) -> None:
        """One at a time. Any other comes back with its sender's repeat."""
        if not self._deferred and (self._booker.holding.wanted or self._reserver.wake_s < math.inf):
            self._deferred = (sender, body)

    def _on_traffic(self, now_s: float, sender: str, body: m.Message) -> None:
        match body:
            case b.BookingRequest():
                self._booker.on_request(now_s, body)
                self._on_plea(now_s, body.holding)
            case b.BookingAnswer():
                self._booker.on_answer(now_s, sender, body)
                if body.serial < 0:
                    self._navigator.heed_traffic(now_s)
            case b.GiveWay():
                self._on_plea(now_s, body.holding)
            case m.RechargeSale():
                self._cockpit.unplug(self._chargers.on_sale(now_s, body))
        self.executor.reconsider()

    def _on_plea(self, now_s: float, theirs: b.Holding) -> None:
        if theirs.wanted and theirs.wanted[-1].reserved:
            self._reserver.on_plea(now_s, theirs)
        else:
            self._navigator.on_plea(now_s, theirs)

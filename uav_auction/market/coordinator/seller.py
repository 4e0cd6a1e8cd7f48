"""The coordinator's sales. The policy says what is announced together, and who wins it."""

import math
from collections import Counter
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace

from uav_auction.market.coordinator import choices, mechanism
from uav_auction.market.coordinator.custody import Custody
from uav_auction.market.coordinator.fleet import Fleet
from uav_auction.market.coordinator.ledger import Ledger
from uav_auction.market.coordinator.queue import Queue
from uav_auction.market.coordinator.schedule import TrafficSchedule
from uav_auction.market.effects import Outbox
from uav_auction.market.lifecycle import State, Trigger
from uav_auction.market.messages import Ack, Announce, Bid
from uav_auction.market.policy import Policy
from uav_auction.market.records import TaskRecord
from uav_auction.market.round import Round, says_nothing_of_the_task
from uav_auction.model.geometry import Point
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.task import Task

_FINAL = (Reason.MALFORMED, Reason.OUTSIDE_MAP, Reason.LOST)

_FOR_WANT_OF_ROOM = (
    Reason.BATTERY,
    Reason.DUTY,
    Reason.MAX_ABOARD,
    Reason.PICKUP_BY,
    Reason.TRAFFIC,
    Reason.DEADLINE,
)

_OUT_OF_TIME = Refusal(Reason.STOPPED, "the time limit cut the auction short; no deal placed it")
_DECLINED = Refusal(Reason.METHOD, "it had bids, but the mechanism declined it")
_HEARD_TOO_LATE = Refusal(Reason.PICKUP_BY, "it could be asked only after the latest pick-up")

_Steps = Generator[Round, None, Round | None]
"""Yields each round that it needs, and resumes when that is over. Returns one that has offers."""


@dataclass(slots=True)
class _Sale:
    terms: tuple[Task, float]
    steps: _Steps
    open: Round | None = None
    closed: Round | None = None  # with offers, of which the policy has yet to choose

    def resume(self) -> None:
        try:
            self.open = next(self.steps)
        except StopIteration as end:
            self.open, self.closed = None, end.value


class Seller:
    def __init__(
        self,
        ledger: Ledger,
        fleet: Fleet,
        custody: Custody,
        traffic: TrafficSchedule,
        policy: Policy,
        out: Outbox,
    ) -> None:
        self._ledger = ledger
        self._fleet = fleet
        self._custody = custody
        self._traffic = traffic
        self._settings = policy.settings
        self._policy = policy
        self._out = out
        self._now_s = 0.0
        self._ordinary = Queue()
        self._special = Queue()  # for teams, or for the soonest: the protocol sells them singly
        self._opens_s = math.inf  # once orders have gathered
        self._arrival: dict[str, int] = {}
        self._arrivals = 0
        self._unanswered_rounds: Counter[str] = Counter()
        self._declines: dict[str, dict[str, Refusal]] = {}
        self._missed: dict[str, bool] = {}  # for want of time; true once a later task is sold
        self._free: dict[str, tuple[Point, float]] = {}
        self._full_until_s: dict[str, float] = {}
        self._sales: dict[str, _Sale] = {}
        self._refusals_outdated = False  # something has changed since the sales in hand began
        self._awaiting_acks: list[str] = []
        self._acks_due_s = math.inf
        ledger.watchers.append(self._on_change)
        for record in ledger.in_state(State.QUEUED):
            self._on_change(None, record)

    @property
    def idle(self) -> bool:
        return not (self._sales or self._awaiting_acks or self._ledger.count(State.QUEUED))

    @property
    def can_open(self) -> bool:
        return not (self._sales or self._awaiting_acks) and self._next_queue() is not None

    @property
    def wake_s(self) -> float:
        gathered_s = self._opens_s if self._opens_s > self._now_s else math.inf
        return min(gathered_s, self._acks_due_s, *[each.wake_s for each in self._rounds()])

    @property
    def awaits_bids(self) -> bool:
        """From UAVs that have been answering."""
        return not self._fleet.doubtful and any(each.missing for each in self._rounds())

    def on_bid(self, uav: str, bid: Bid) -> None:
        for auction in () if says_nothing_of_the_task(bid.refusal) else self._rounds():
            auction.add(uav, bid)

    def on_ack(self, uav: str, ack: Ack) -> None:
        """A declined award stands as that UAV's refusal when the task is next sold."""
        telling = not says_nothing_of_the_task(ack.refusal)
        if ack.refusal and telling and self._ledger.current(ack.deed):
            self._declines.setdefault(ack.deed.task, {})[uav] = ack.refusal

    def reoffer(self, now_s: float, *, fleet_changed: bool) -> None:
        """Queue the unserved tasks that a change may have brought within reach."""
        self._refusals_outdated = True
        for record in self._ledger.in_state(State.UNSERVED):
            overdue = self._policy.is_overdue(now_s, record.task)
            final = record.refused or bool(record.refusal and record.refusal.reason in _FINAL)
            # One that is overdue can find no UAV, but its reason may name some that have come back.
            if record.awaited or not (overdue or final):
                if fleet_changed or not (record.hopeless or overdue):
                    self._ledger.fire(record.task.id, Trigger.REOFFER)
            elif not self._policy.promises or record.given_up:
                self._ledger.shelve(record.task.id)

    def advance(self, now_s: float, *, may_open: bool) -> None:
        self._now_s = now_s
        while self._finish_sales() and may_open:
            if self._missed and self.idle:
                self._ask_again()
            if (queue := self._next_queue()) is None:
                return
            self._refusals_outdated = False
            ordinary = queue is self._ordinary
            for task in mechanism.announced(self._policy, queue) if ordinary else queue.tasks[:1]:
                steps = self._sell_to_team(task) if task.carriers > 1 else self._sell(task)
                self._sales[task.id] = sale = _Sale(_terms_of(self._ledger.records[task.id]), steps)
                sale.resume()

    def _ask_again(self) -> None:
        """A no names a due time that could be promised, so it must allow for all that was sold."""
        missed, self._missed = self._missed, {}
        for task in (task for task, outdated in missed.items() if outdated):
            record = self._ledger.records.get(task)
            if record and record.state is State.UNSERVED and not record.answered:
                self._ledger.fire(task, Trigger.REOFFER)

    def _rounds(self) -> list[Round]:
        return [sale.open for sale in self._sales.values() if sale.open]

    def _next_queue(self) -> Queue | None:
        """Orders that come after time 0 wait for the policy's `gather_s` from the first of them."""
        tasks, policy = self._ordinary.tasks, self._policy
        if tasks and self._opens_s == math.inf:
            self._opens_s = self._now_s + policy.gather_s * bool(
                policy.live and tasks[0].announce_s
            )
        queues = [self._special, self._ordinary][: 1 + (self._now_s >= self._opens_s)]
        return min((each for each in queues if each.tasks), key=lambda q: q.ranks[0], default=None)

    def _finish_sales(self) -> bool:
        """Take the sales in hand as far as they go; true if they are over."""
        for task, sale in list(self._sales.items()):
            record = self._ledger.records.get(task)
            if not record or record.state is not State.QUEUED or sale.terms != _terms_of(record):
                del self._sales[task]
                continue
            while auction := sale.open:
                auction.missing = {u: None for u in auction.missing if self._fleet.is_available(u)}
                # A task that has been put back for want of an answer waits for everyone.
                doubtful = () if self._unanswered_rounds[task] else self._fleet.doubtful
                if not auction.poll(self._now_s, self._out, doubtful):
                    break
                self._fleet.doubtful.update(auction.missing)
                sale.resume()
        if self._sales and (self._rounds() or not self._decide()):
            return False
        records = map(self._ledger.records.get, self._awaiting_acks)
        unanswered = [each for each in records if each and each.state is State.AWARDED]
        if unanswered and self._now_s < self._acks_due_s:
            return False
        self._fleet.doubtful.update(uav for each in unanswered for uav in each.holders)
        self._awaiting_acks, self._acks_due_s = [], math.inf
        return True

    def _decide(self) -> bool:
        """A task that the policy passes over stays in the queue. False if it has yet to decide."""
        rounds = {each.terms[0]: each.closed for each in self._sales.values() if each.closed}
        bids = {task: offers for task, r in rounds.items() if (offers := dict(self._offers(r)))}
        try:
            winners = mechanism.awarded(self._policy, bids) if bids else {}
        except mechanism.UndecidedError:
            return False
        self._sales = {}
        for task, uav in winners.items():
            if uav is None:
                self._ledger.fire(
                    task.id, Trigger.REFUSE, refusal=_DECLINED, hopeless=True, awaited=False
                )
            else:
                self._award(rounds[task], [(uav, bids[task][uav])])
        return True

    def _sell(self, task: Task) -> _Steps:
        refusals = dict(self._declines.get(task.id, {}))
        if self._is_blocked(task):
            return None
        if self._policy.leaves_to_broker() and self._ledger.count(State.HELD):
            self._ledger.fire(task.id, Trigger.REFUSE, refusal=_OUT_OF_TIME, hopeless=False)
            return None
        bidders = [uav for uav in self._eligible(task) if uav not in refusals]
        likeliest, hopeless = bidders, set[str]()
        if len(bidders) > choices.ASK_ALL_UP_TO and self._policy.trades and not task.urgent:
            likeliest = choices.shortlist(task, {uav: self._prospect(uav) for uav in bidders})
        for invited in (likeliest, [uav for uav in bidders if uav not in likeliest]):
            yield (auction := self._open(task, invited))
            for uav, refusal in auction.refusals().items():
                if refusal.reason is Reason.DEADLINE and math.isfinite(task.due_s + refusal.miss):
                    self._full_until_s[uav] = task.due_s + refusal.miss
            if offers := self._offers(auction):
                if not auction.announce.soonest:
                    return auction
                self._award(auction, offers[:1])
                return None
            refusals |= auction.refusals()
            hopeless |= auction.hopeless()
        if not self._is_blocked(task):
            self._leave(task, refusals, set(refusals), hopeless=hopeless == set(refusals))
        return None

    def _is_blocked(self, task: Task) -> bool:
        """If so, it is left until its pad is cleared."""
        if why := self._traffic.obstacle(task):
            self._ledger.fire(task.id, Trigger.REFUSE, refusal=why, hopeless=False, awaited=True)
        return why is not None

    def _sell_to_team(self, task: Task) -> Generator[Round, None, None]:
        """Ask when each UAV would like to fly its share, then hold a round for each such slot."""
        refusals = dict(self._declines.get(task.id, {}))
        by_s = min(task.due_s, self._ledger.records[task.id].promised_s)
        yield (canvass := self._open(task, [u for u in self._eligible(task) if u not in refusals]))
        refusals |= canvass.refusals()
        able = dict(self._offers(canvass))
        rounds: list[tuple[float, Round]] = []
        heard = {*able, *refusals}
        if len(able) >= task.carriers:
            loading_s = self._policy.scenario.energy.loading_for(task)
            for pinned in choices.team_slots(
                replace(task, due_s=by_s), list(able.values()), loading_s
            ):
                yield (auction := self._open(pinned, list(able), pinned=True))
                heard -= set(auction.missing)
                team = self._offers(auction)[: task.carriers]
                if len(team) == task.carriers:
                    rounds.append((sum(bid.price for _, bid in team), auction))
        for _, auction in sorted(rounds, key=lambda priced: priced[0]):
            if len(team := self._offers(auction)[: task.carriers]) == task.carriers:
                return self._award(auction, team)
        shortfall = Refusal(
            Reason.TOO_FEW_CARRIERS,
            f"it needs {task.carriers} carriers; {len(able)} could fly a share"
            + (", but at no common time that was tried" if len(able) >= task.carriers else ""),
            miss=max(task.carriers - len(able), 0),
        )
        refusals = dict.fromkeys(sorted(heard), shortfall) if able else refusals
        return self._leave(task, refusals, heard)

    def _eligible(self, task: Task) -> list[str]:
        """Not a UAV that others, out of contact, may be acting without, if that could matter.

        They may be booking flights, or flying an id that an operator has given them too.
        """
        booked, ordered = self._policy.sky.shared, task.id not in self._policy.scripted
        strangers_to = self._fleet.rosters.strangers_to
        return [
            uav
            for uav in self._fleet.available()
            if not any(booked or (ordered and roster.complete) for roster in strangers_to(uav))
        ]

    def _open(self, task: Task, invited: Sequence[str], *, pinned: bool = False) -> Round:
        makespan_s = 0.0
        if self._settings.options.goals.makespan_weight_w:
            makespan_s = max((self._free_at(uav)[1] for uav in self._fleet.members), default=0.0)
        soonest = self._policy.rushes(task)
        terms = (soonest, makespan_s, pinned, self._fleet.outlook, self._fleet.charges)
        promised_s = math.inf if pinned else self._ledger.records[task.id].promised_s
        announce = Announce(self._out.new_id(), task, *terms, promised_s)
        return Round(announce, invited, self._settings.timing, self._now_s)

    def _offers(self, auction: Round) -> list[tuple[str, Bid]]:
        offers = [(uav, bid) for uav, bid in auction.offers() if self._fleet.is_available(uav)]
        return sorted(offers, key=lambda offer: offer[0] in self._custody.defaulters)

    def _award(self, auction: Round, winners: Sequence[tuple[str, Bid]]) -> None:
        task = auction.announce.task
        if self._was_refused(task):
            late = dict.fromkeys(dict(auction.offers()), _HEARD_TOO_LATE)
            self._leave(task, auction.refusals() | late, set(self._eligible(task)), hopeless=True)
            return
        self._missed = dict.fromkeys(self._missed, True)
        deed = self._ledger.next_deed(task, self._fleet.roster.version, self._now_s)
        holders = tuple(uav for uav, _ in winners)
        self._ledger.fire(task.id, Trigger.AWARD, deed=deed, holders=holders)
        for uav in holders if self._policy.reserves else ():
            self._traffic.tell(uav, task)
        self._custody.hand_over(self._now_s, task.id, auction.announce.round)
        self._awaiting_acks.append(task.id)
        self._acks_due_s = self._now_s + self._settings.timing.round_s
        for uav, bid in winners:
            if bid.delivery_s >= self._free_at(uav)[1]:
                self._free[uav] = (task.dropoff, bid.delivery_s)

    def _was_refused(self, task: Task) -> bool:
        """It is then on offer only for a fresh reason."""
        return self._ledger.records[task.id].refused

    def _leave(
        self, task: Task, refusals: dict[str, Refusal], heard: set[str], *, hopeless: bool = False
    ) -> None:
        record, members = self._ledger.records[task.id], self._fleet.members
        unheard = (uav for uav in self._eligible(task) if uav not in heard)
        # Carriers that give up their shares of a failed team have made no room for it.
        regrouping = task.carriers > 1 and task.id in self._declines
        if self._refusals_outdated and not regrouping:  # It stays in the queue.
            self._declines.pop(task.id, None)
        elif not any(choices.is_able(members[uav], task) for uav in unheard):
            refusal = choices.why_unserved(task, refusals, self._fleet)
            # An order that has had no answer yet is simply refused, with the time that it lacks.
            earlier = record.refusal if record.answered or not self._policy.promises else None
            displaced = earlier and earlier.reason is Reason.DISPLACED
            if earlier and displaced and refusal.reason in _FOR_WANT_OF_ROOM:
                cause = earlier.detail.partition("; ")[0]  # It is too late now because of that.
                refusal = replace(earlier, detail=f"{cause}; {refusal.detail}")
            timed = refusal.reason is Reason.DEADLINE and task.id not in self._declines
            if timed and self._policy.promises:
                self._missed[task.id] = False
            hopeless &= heard.issuperset(self._fleet.available())  # One may only be kept out.
            awaited = bool(choices.absent(task, refusals, self._fleet, withdrawn=False))
            self._ledger.fire(
                task.id, Trigger.REFUSE, refusal=refusal, hopeless=hopeless, awaited=awaited
            )
        else:  # Silence is not a refusal: the task goes to the back of the queue.
            self._unanswered_rounds[task.id] += 1
            self._on_change(None, record)

    def _prospect(self, uav: str) -> choices.Prospect:
        kind = self._fleet.members[uav].record.uav.type
        return choices.Prospect(kind, *self._free_at(uav), self._full_until_s.get(uav, 0.0))

    def _free_at(self, uav: str) -> tuple[Point, float]:
        """Where and when a UAV's schedule ends, going by its bids and its last status."""
        member = self._fleet.members[uav]
        free = self._free.get(uav, (member.record.uav.at, 0.0))
        if (status := member.status) and status.end_s >= free[1]:
            last = next((stop.task for stop in reversed(status.route.stops) if stop.task), None)
            return last.dropoff if last else status.route.start.at, status.end_s
        return free

    def _on_change(self, _before: State | None, record: TaskRecord) -> None:
        task = record.task
        if record.state not in (State.QUEUED, State.AWARDED, State.RECALLED):
            self._declines.pop(task.id, None)
        if record.state in (State.DELIVERED, State.CANCELLED, State.UNSERVED):
            for notes in (self._arrival, self._unanswered_rounds):
                notes.pop(task.id, None)
        self._ordinary.discard(task.id)
        self._special.discard(task.id)
        if record.state is State.QUEUED:
            self._arrivals += 1
            arrival = self._arrival.setdefault(task.id, self._arrivals)
            # A team's slot is easiest to find while schedules are still empty.
            rank = (-task.level, task.carriers == 1, task.due_s, arrival)
            special = task.carriers > 1 or self._policy.rushes(task)
            queue = self._special if special else self._ordinary
            queue.add(task, (self._unanswered_rounds[task.id], *rank))
        if not self._ordinary.tasks:
            self._opens_s = math.inf


def _terms_of(record: TaskRecord) -> tuple[Task, float]:
    """A sale begins again if these change."""
    return record.task, record.promised_s

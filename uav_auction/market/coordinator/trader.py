"""Trading: gather the UAVs' schedules, search them, and settle the deal whole or not at all."""

import math
import zlib
from collections.abc import Iterable, Iterator, Mapping
from enum import Enum, auto
from statistics import fmean

from uav_auction.market.coordinator.amendments import Amendments, Trial
from uav_auction.market.coordinator.custody import Custody
from uav_auction.market.coordinator.deal import Deal, independent
from uav_auction.market.coordinator.fleet import Fleet
from uav_auction.market.coordinator.ledger import Ledger
from uav_auction.market.effects import Outbox, Search
from uav_auction.market.events import Searched
from uav_auction.market.lifecycle import State
from uav_auction.market.messages import Quote, Settlement, Status
from uav_auction.market.policy import Policy
from uav_auction.market.records import Committed, Record, TaskRecord
from uav_auction.market.retry import Retry
from uav_auction.market.settings import NOW_S
from uav_auction.model.leg import Start
from uav_auction.model.refusal import Reason
from uav_auction.model.result import Answer
from uav_auction.model.route import trip
from uav_auction.model.task import Task
from uav_auction.model.trading import PublishedRoute, RouteChange, TradeProblem
from uav_auction.model.value import replace

_LEAST_EFFORT = 0.1
_LIVE_EFFORT = 0.2  # for mere savings, as the next order will change the routes again
_MOVE = 0.002  # of a battery, to be gained by a task that moves; without that, deals are huge
_ATTEMPTS = 4
_NEWS = 4


class _Phase(Enum):
    IDLE = auto()
    GATHERING = auto()
    SEARCHING = auto()
    QUOTING = auto()
    SETTLING = auto()


class Trader:
    def __init__(
        self,
        ledger: Ledger,
        fleet: Fleet,
        custody: Custody,
        amendments: Amendments,
        policy: Policy,
        journal: Iterable[Record],
        out: Outbox,
    ) -> None:
        self.news = 0  # tasks sold or freed since the last search, which set the next one's effort
        self._ledger = ledger
        self._fleet = fleet
        self._custody = custody
        self._amendments = amendments
        self._trial: Trial | None = None  # of the amendment that the search or deal is for
        self._policy = policy
        self._settings = settings = policy.settings
        self._out = out
        self._committed = [record for record in journal if isinstance(record, Committed)]
        self._phase = _Phase.IDLE
        self._retry = Retry(settings.timing, 0.0)
        self._until_s = math.inf
        self._statuses: dict[str, Status] = {}
        self._deal: Deal | None = None
        self._parts: list[tuple[RouteChange, ...]] = []  # of the search's result, yet to propose
        self._failed = False  # some part that is worth another search
        self._unsettled: list[str] = []
        self._granted: list[str] = []
        self._shunned: set[str] = set()
        self._failures = 0
        self._searched_news = 0
        self._left_over = False  # Since the last search, every UAV has refused a task.
        ledger.watchers.append(self._on_change)
        self._searched_for: set[Task] = set()  # unsold, and no room was found
        self._records: dict[str, TaskRecord] = {}  # of the tasks in the search under way

    @property
    def trading(self) -> bool:
        return self._phase is not _Phase.IDLE

    @property
    def busy(self) -> bool:
        return self.trading or bool(self._amendments.waiting) or self._has_news

    @property
    def _has_news(self) -> bool:
        # While orders trickle in, a search after each would mostly confirm its sale.
        enough = max(_NEWS, len(self._fleet.members) / _NEWS)
        trickle = self._fleet.outlook.wait_price_w and self.news < enough
        return self._policy.trades and (self._left_over or bool(self.news and not trickle))

    def snapshot(self) -> list[Record]:
        return list(self._committed)

    @property
    def wake_s(self) -> float:
        if self._phase in (_Phase.IDLE, _Phase.SEARCHING):
            return math.inf
        return min(self._retry.next_s, self._until_s + NOW_S)

    def on_status(self, uav: str, status: Status) -> None:
        if self._phase is _Phase.GATHERING and self._agrees_with_ledger(uav, status):
            self._statuses[uav] = status
        elif self._deal and uav in self._unsettled and status.deal != self._deal.name:
            # A status from before the quote would pass too; the awards' own repeats cover that.
            self._unsettled.remove(uav)

    def on_searched(self, now_s: float, found: Searched) -> None:
        if self._phase is _Phase.SEARCHING:
            self._propose(now_s, found.changes)

    def on_quote(self, uav: str, quote: Quote) -> None:
        if self._phase is _Phase.QUOTING and self._deal and quote.deal == self._deal.name:
            if uav in self._deal.proposals:
                self._deal.quotes.setdefault(uav, quote)
                self._until_s = min(self._until_s, quote.until_s)
        else:  # Only commitments are journalled: any other deal is off.
            self._out.send((uav,), Settlement(quote.deal, self._is_committed(quote.deal)))

    def advance(self, now_s: float, *, may_open: bool) -> None:
        if self._phase is _Phase.IDLE and may_open and self.busy:
            self._statuses = self._latest_statuses()
            self._enter(now_s, _Phase.GATHERING, self._settings.timing.round_s)
        if self._phase is _Phase.GATHERING:
            self._gather(now_s)
        deal = None
        while self._deal and self._deal is not deal:
            deal = self._deal
            if self._phase is _Phase.QUOTING:
                self._quote(now_s, deal)
            if self._phase is _Phase.SETTLING:
                self._settle(now_s, deal)

    def _on_change(self, before: State | None, record: TaskRecord) -> None:
        if before is State.QUEUED and record.state is State.UNSERVED and not record.hopeless:
            self._left_over |= record.task not in self._searched_for
        elif record.state not in (State.QUEUED, State.UNSERVED) or before is record.state:
            self._searched_for.discard(record.task)

    def _enter(self, now_s: float, phase: _Phase, limit_s: float) -> None:
        self._phase, self._until_s = phase, now_s + limit_s
        self._retry = Retry(self._settings.timing, now_s)

    def _gather(self, now_s: float) -> None:
        left_out = self._fleet.doubtful | self._shunned | self._statuses.keys()
        missing = [uav for uav in self._fleet.available() if uav not in left_out]
        if missing and now_s < self._until_s and self._has_goods():
            if self._retry.due(now_s):
                for uav in missing:
                    self._fleet.brief(uav, ask=True)
            return
        self._phase = _Phase.IDLE
        self._statuses = {u: self._statuses[u] for u in self._fleet.members if u in self._statuses}
        needy = bool(self._amendments.waiting) or any(self._unsold(now_s))
        routes = tuple(self._as_of(now_s, each, needy=needy) for each in self._statuses.values())
        self._records = dict(self._ledger.records)
        self._trial = trial = self._amendments.next_trial(routes)
        if trial and isinstance(trial.found, RouteChange):
            self._propose(now_s, (trial.found,))
        elif trial:
            self._search(now_s, tuple(trial.routes.values()), {trial.task: math.inf})
        elif self._has_news:
            self._searched_news, self.news, self._left_over = self.news, 0, False
            unsold = {r.task: r.promised_s for r in self._unsold(now_s)}
            self._searched_for = set(unsold)
            if self._for_sale():
                self._search(now_s, routes, unsold)
        if self._phase is _Phase.IDLE:
            self._failures, self._shunned = 0, set()

    def _unsold(self, now_s: float) -> Iterator[TaskRecord]:
        """Those for which a trade could make room."""
        for record in self._ledger.in_state(State.UNSERVED):
            over = record.hopeless or record.refused or self._policy.is_overdue(now_s, record.task)
            blocked = record.refusal and record.refusal.reason is Reason.BLOCKED
            if record.task.carriers == 1 and not (over or blocked):
                yield record

    def _for_sale(self) -> list[TaskRecord]:
        held = (record for uav in self._statuses for record in self._ledger.held_by(uav))
        return [record for record in held if record.state is State.HELD]

    def _search(
        self, now_s: float, routes: tuple[PublishedRoute, ...], unsold: Mapping[Task, float]
    ) -> None:
        """`unsold` has the time that each task is promised for."""
        options, held = self._settings.options, self._for_sale()
        effort = min(max(self._searched_news / (len(held) + len(unsold)), _LEAST_EFFORT), 1.0)
        seed = zlib.crc32(f"{options.seed} {self._out.new_id()}".encode())
        limit_s = options.time_limit_s * effort
        move_j = 0.0
        if self._policy.live and now_s > self._settings.timing.hold_s:
            effort *= 1.0 if unsold else _LIVE_EFFORT
            move_j = _MOVE * fmean([0.0, *(route.type.battery_j for route in routes)])
            outlook = self._fleet.outlook  # In a crowd, it also goes to the back of the queue.
            move_j += outlook.hold_up_s * outlook.wait_price_w
        promised = tuple(record.task.id for record in held if record.promised_s < math.inf)
        owed = tuple(trip(task, by_s)[1] for task, by_s in unsold.items() if by_s < math.inf)
        terms = (options.goals, seed, effort, limit_s, promised, owed, self._fleet.roster.closures)
        self._out.add(Search(TradeProblem(routes, tuple(unsold), *terms, move_j)))
        self._phase = _Phase.SEARCHING

    def _propose(self, now_s: float, changes: tuple[RouteChange, ...]) -> None:
        answer = None
        if self._trial:
            changes, answer = self._amendments.complete(now_s, self._trial, changes) or ((), None)
        whole = self._trial or self._settings.options.goals.makespan_weight_w
        self._parts = [changes] if whole and changes else independent(changes, self._statuses)
        self._failed = False
        self._propose_next(now_s, answer)

    def _propose_next(self, now_s: float, answer: Answer | None = None) -> None:
        self._phase, self._deal, self._unsettled = _Phase.IDLE, None, []
        if not self._parts:
            self._end_search(now_s)
            return
        changes = self._parts.pop()
        name, roster = self._out.new_id(), self._fleet.roster.version
        known = (self._statuses, self._records, self._ledger)
        self._deal = Deal(name, changes, *known, roster, now_s, answer)
        self._enter(now_s, _Phase.QUOTING, self._settings.timing.deal_s)

    def _as_of(self, now_s: float, status: Status, *, needy: bool) -> PublishedRoute:
        """From where it stands by now, at today's prices, and with the chargers left to it.

        If an order is `needy`, time in hand is no reason to leave it out, until deals fail for it.
        """
        route, policy, fleet = status.route, self._policy, self._fleet
        start = route.start
        if start.time_s < now_s and not self._settings.plan_only:
            start = replace(start, time_s=now_s)
            if status.planned and (leg := status.planned[0]).station:
                gain_j = leg.share_done(now_s) * (leg.battery_j - status.battery_j)
                start = Start(start.at, now_s, status.battery_j + gain_j, min(now_s, leg.end_s))
        busy = policy.busy(route.uav, fleet.charges, status.closed)
        terms = policy.priced(route.terms, now_s, fleet.outlook, busy)
        if needy and terms.margin_j:
            share = 0.0 if self._amendments.waiting else self._failures / (_ATTEMPTS - 1)
            least_s = min(terms.hold_up_s, route.least_hold_up_s)
            hold_up_s = least_s + share * (terms.hold_up_s - least_s)
            terms = replace(terms, hold_up_s=hold_up_s, margin_j=share * terms.margin_j)
        return replace(route, start=start, terms=policy.crowded(terms, fleet.outlook))

    def _latest_statuses(self) -> dict[str, Status]:
        """A UAV tells of each change at once, so on a live day few need be asked again."""
        if self._failures or self._amendments.waiting or not self._fleet.outlook.wait_price_w:
            return {}
        members = self._fleet.members.items()
        return {
            u: m.status for u, m in members if m.status and self._agrees_with_ledger(u, m.status)
        }

    def _is_committed(self, deal: str) -> bool:
        return any(record.deal == deal for record in self._committed)

    def _commit(self, deal: Deal, now_s: float) -> None:
        """A UAV is in one deal at a time, so only the latest of each need be remembered."""
        earlier = (
            Committed(
                each.deal,
                tuple(u for u in each.parties or self._fleet.members if u not in deal.proposals),
            )
            for each in self._committed
        )
        record = Committed(deal.name, tuple(deal.proposals))
        self._committed = [*(each for each in earlier if each.parties), record]
        self._out.persist(record)
        self._granted = deal.commit(now_s)
        if deal.amendment:
            self._amendments.accept(deal.amendment)
            self.news += 1

    def _has_goods(self) -> bool:
        return self._ledger.count(State.HELD) > 0 or bool(self._amendments.waiting)

    def _agrees_with_ledger(self, uav: str, status: Status) -> bool:
        recorded = self._ledger.held_by(uav)
        held = {deed.id for deed in status.held}
        published = {task.id for task in status.route.tasks}
        in_hand = {*status.cargo, *(deed.task for deed in held)}
        return (
            not status.deal
            and self._fleet.is_available(uav)
            and uav not in self._shunned
            and not self._fleet.rosters.strangers_to(uav)
            and all(
                r.task.id in status.route.kept or r.state is State.HELD
                for r in recorded
                if r.task.id in published
            )
            and all(self._ledger.current(deed) for deed in held)
            and {deed.task for deed in held} <= published <= in_hand
            and all(r.deed and r.deed.id in held for r in recorded if r.state is State.HELD)
        )

    def _quote(self, now_s: float, deal: Deal) -> None:
        declined = [uav for uav, quote in deal.quotes.items() if not quote.accepted]
        if deal.unquoted and not declined and now_s <= self._until_s:
            if self._retry.due(now_s):
                for uav in deal.unquoted:
                    self._out.send(
                        (uav,), replace(deal.proposals[uav], roster=self._fleet.roster.version)
                    )
            return
        in_service = all(map(self._fleet.is_available, deal.proposals))
        possible = not declined and not deal.unquoted and in_service and deal.is_possible
        self._granted = []
        if possible and deal.is_worthwhile(self._settings.options.goals):
            self._commit(deal, now_s)
        if not possible:  # Once may be a schedule that moved on; twice is a pattern.
            self._failed |= deal.is_needed or not self._fleet.outlook.wait_price_w
            self._shunned.update(declined if self._failures and not self._trial else ())
            silent = not declined and now_s >= self._retry.began_s + self._settings.timing.round_s
            self._fleet.doubtful.update(deal.unquoted if silent else ())
        over = possible or self._failures + 1 >= _ATTEMPTS
        if over and self._trial and self._trial.task.id in self._amendments.waiting:
            why = "".join(f"; {uav}: {deal.quotes[uav].detail}" for uav in declined)
            self._amendments.refuse(self._trial.task, f"no room could be made for it{why}")
        self._unsettled = list(deal.proposals)
        self._enter(now_s, _Phase.SETTLING, self._settings.timing.round_s)

    def _settle(self, now_s: float, deal: Deal) -> None:
        """A party that misses all of this asks again by repeating its quote."""
        waiting = [uav for uav in self._unsettled if uav not in self._fleet.doubtful]
        if waiting and now_s < self._until_s:
            if self._retry.due(now_s):
                self._out.send(waiting, Settlement(deal.name, self._is_committed(deal.name)))
            return
        for task in self._granted:
            self._custody.hand_over(now_s, task)
        self._propose_next(now_s)

    def _end_search(self, now_s: float) -> None:
        """After a failure it searches again, unless an order could then not be answered in time."""
        since_s = [r.task.announce_s for r in self._unsold(now_s) if not r.answered]
        kept_waiting = any(0 < each_s < now_s - self._settings.timing.round_s for each_s in since_s)
        again = self._failed and (self._trial or not kept_waiting)
        self._failures = (self._failures + 1) % _ATTEMPTS if again else 0
        if not self._failures:
            self._shunned.clear()
        elif not self._trial:
            self.news += self._searched_news
            self._left_over = True

"""Who is in the fleet, who is in contact, and the briefings that keep them up to date."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from uav_auction.market.booking_messages import Holding
from uav_auction.market.coordinator.rosters import Rosters
from uav_auction.market.effects import Outbox
from uav_auction.market.messages import Briefing, Flown, Outlook, Roster, Status
from uav_auction.market.records import MemberRecord, Record
from uav_auction.market.retry import Retry
from uav_auction.market.settings import Timing
from uav_auction.model.booking import Booking
from uav_auction.model.scenario import Uav
from uav_auction.model.trading import Condition

_MOST_COPIES = 20


@dataclass(slots=True)
class Member:
    record: MemberRecord
    heard_s: float = 0.0  # when messages last got through both ways
    status: Status | None = None  # its latest in this life of the coordinator
    life: int = 0
    flown: Flown | None = None  # its latest leg on record
    eased: int = 0  # as last reported
    worst: Condition = Condition()  # since it was last asked about hopeless tasks
    excused_s: float = 0.0  # until then it may be silent, as it was told of a lull
    answered: float = math.inf  # the sequence of its latest status
    asked: bool = False  # what it last said may be out of date

    @property
    def legs(self) -> int:
        return self.flown.index + 1 if self.flown else 0


class Fleet:
    def __init__(self, journal: Sequence[Record], timing: Timing, out: Outbox) -> None:
        self.members: dict[str, Member] = {}
        self.rosters = Rosters(journal, out)
        self.doubtful: set[str] = set()  # missed a round, and not heard from since
        self.run = ""
        self.hold = False
        self.send_plan = False
        self.outlook = Outlook()
        self.charges: tuple[Booking, ...] = ()  # that are booked
        self.lull = False
        self._timing = timing
        self._out = out
        self._asking: dict[str, Retry] = {}
        self._unanswered: dict[str, int] = {}  # copies of a briefing, to send as the step ends
        self._silence_check_s = math.inf
        for record in journal:
            if isinstance(record, MemberRecord):
                self.members.setdefault(record.uav.id, Member(record)).record = record
            elif isinstance(record, Flown):
                self.members[record.uav].flown = record
        self.in_contact = dict.fromkeys(self.roster.members if self.rosters.live else ())

    @property
    def roster(self) -> Roster:
        return self.rosters.live[-1]

    @property
    def period_s(self) -> float:
        """The longest between two heartbeats."""
        return self._timing.lull_s if self.lull else 2 * self._timing.heartbeat_s

    @property
    def wake_s(self) -> float:
        return min([self._silence_check_s, *[retry.next_s for retry in self._asking.values()]])

    def start(self, now_s: float, run: str, founders: Sequence[Uav]) -> None:
        self.run = run
        if not self.rosters.live:
            for founder in founders:
                self.enrol(founder)
            self.in_contact = dict.fromkeys(self.members)
            self.rosters.found(now_s, tuple(self.members))
        self.retire_rosters()
        for uav in self.in_contact:
            self.members[uav].heard_s = now_s
            if self.members[uav].record.birth or now_s > 0:  # At 0 each calls by itself.
                self.ask(now_s, uav)
        self._silence_check_s = now_s + self._timing.silence_s

    def snapshot(self) -> list[Record]:
        members = self.members.values()
        legs = [member.flown for member in members if member.flown]
        return [*(member.record for member in members), *self.rosters.live, *legs]

    def is_available(self, uav: str) -> bool:
        record = self.members[uav].record
        return uav in self.in_contact and not record.withdrawn and not record.fault

    def available(self) -> list[str]:
        return [uav for uav in self.in_contact if self.is_available(uav)]

    def enrol(self, uav: Uav) -> None:
        self.members[uav.id] = Member(MemberRecord(uav))
        self._out.persist(self.members[uav.id].record)

    def update(self, name: str, **changes: Any) -> None:
        member = self.members[name]
        if any(getattr(member.record, field) != value for field, value in changes.items()):
            member.record = replace(member.record, **changes)
            self._out.persist(member.record)

    def heard(self, uav: str, at_s: float, now_s: float) -> None:
        """Messages got through both ways at `at_s`, and nothing was due to it for a while after."""
        member = self.members[uav]
        member.heard_s = max(member.heard_s, now_s if now_s - at_s <= self.period_s else at_s)
        if now_s - at_s < self._timing.round_s:
            self.doubtful.discard(uav)
        if uav not in self.in_contact and now_s < at_s + self._timing.silence_s:
            self.in_contact[uav] = None
            self.rosters.stale = True
            self._silence_check_s = min(self._silence_check_s, at_s + self._timing.silence_s)

    def drop_silent(self, now_s: float) -> list[str]:
        """Take the UAVs that have been silent too long off the roster."""
        if now_s < self._silence_check_s:
            return []
        limits_s = {uav: self._limit_s(self.members[uav]) for uav in self.in_contact}
        silent = [uav for uav, limit_s in limits_s.items() if limit_s <= now_s]
        for uav in silent:
            del self.in_contact[uav], limits_s[uav]
            self._asking.pop(uav, None)
            self.rosters.stale = True
        self._silence_check_s = min(limits_s.values(), default=math.inf)
        return silent

    def set_lull(self, now_s: float, lull: bool) -> None:
        if self.lull and not lull:  # Their sparse heartbeats would not show who has died.
            for uav in self.in_contact:
                self.members[uav].excused_s, self.members[uav].asked = now_s, True
                self.ask(now_s, uav)
            self._silence_check_s = now_s + self._timing.silence_s
        self.lull = lull

    def retire_rosters(self) -> bool:
        return len(self.rosters.live) > 1 and self.rosters.retire(self._confirmed())

    def redraw(
        self, now_s: float, holdings: Iterable[Holding], unannounced: Collection[str]
    ) -> None:
        members = tuple(self.in_contact)
        known = (uav for uav, member in self.members.items() if member.record.birth)
        self.rosters.draw(
            now_s,
            members,
            complete=all(uav in self.in_contact for uav in known),
            absent=tuple(each for each in holdings if each.bookings and each.uav not in members),
            confirmed=self._confirmed(),
            unannounced=unannounced,
        )
        self.retire_rosters()
        for uav in members:
            self.ask(now_s, uav)

    def ask(self, now_s: float, uav: str) -> None:
        """Brief a UAV over and over, until a status shows it to be up to date."""
        if uav in self.in_contact and uav not in self._asking:
            self._asking[uav] = Retry(self._timing, now_s)

    def answer(self, now_s: float, uav: str, status: Status) -> None:
        """Acknowledge a status as the step ends, with any roster that the status has caused."""
        if self.is_up_to_date(uav):
            self._asking.pop(uav, None)
        else:
            self.ask(now_s, uav)
        # Lost statuses, or a long wait for an answer, show a bad link, which needs more copies.
        member = self.members[uav]
        sent, member.answered = status.sequence - member.answered, status.sequence
        missed = (status.deaf_s - self.period_s) / self._timing.report_s
        self._unanswered[uav] = int(min(max(missed, 2 * sent - 1, 1), _MOST_COPIES))

    def is_up_to_date(self, uav: str) -> bool:
        member = self.members[uav]
        status, record = member.status, member.record
        return (
            status is not None
            and not member.asked
            and status.roster == self.roster.version
            and (status.withdrawn, status.restores) == (record.withdrawn, record.restores)
            and not record.unloaded
            and not (self.send_plan and status.held and not status.planned)
        )

    def advance(self, now_s: float) -> None:
        """End every step: answer statuses, and repeat what is unanswered."""
        for uav, retry in self._asking.items():
            if retry.due(now_s):
                self.brief(uav, ask=True)
                self._unanswered.pop(uav, None)
        for uav, copies in self._unanswered.items():
            for _ in range(copies):
                self.brief(uav)
        self._unanswered.clear()

    def brief(self, uav: str, *, ask: bool = False) -> None:
        member = self.members[uav]
        record, status, roster = member.record, member.status, self.roster
        briefing = Briefing(
            self.run,
            record.birth,
            member.life,
            status.sequence if status else -1,
            member.legs,
            None if status and status.roster == roster.version else roster,
            ask,
            record.withdrawn,
            self.hold,
            self.send_plan,
            self.outlook,
            self.lull,
            self.charges,
            record.restores,
            record.unloaded,
        )
        self._out.send((uav,), briefing)

    def _confirmed(self) -> dict[str, float]:
        records = (member.record for member in self.members.values())
        return {each.uav.id: math.inf if each.gone else each.roster for each in records}

    def _limit_s(self, member: Member) -> float:
        heard_s = member.heard_s + self.lull * 2 * self.period_s
        return max(heard_s, member.excused_s) + self._timing.silence_s

"""Drawing rosters up, and knowing which of them UAVs could still be acting on.

A roster is *retired* once one of its members has confirmed a later one: that member has reported
what it witnessed, and witnesses nothing more under it, so the others can no longer all agree.
A roster with a member that is *gone* cannot act either, but what it has done is still untold.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from uav_auction.market.booking_messages import Holding
from uav_auction.market.deeds import MANDATE, can_act, can_clear, can_clear_mandates
from uav_auction.market.effects import Outbox
from uav_auction.market.messages import Deed, DeedId, Roster
from uav_auction.market.records import Record, TaskRecord


class Rosters:
    def __init__(self, journal: Iterable[Record], out: Outbox) -> None:
        self.live = [record for record in journal if isinstance(record, Roster)]
        self.stale = False  # a new one must be drawn up
        self.closed = set(self.latest.closed) if self.live else set()
        self.closures = self.latest.closures if self.live else ()
        self._out = out
        self._gone: set[str] = set()
        self._void: dict[str, tuple[int, int]] = {}  # a number, and the first roster that lists it
        if self.live:
            self._void = {
                each.task: (each.number, self.latest.version) for each in self.latest.void
            }
            self.stale = len(self.latest.joined) != len(self.latest.members)  # The first release's.

    @property
    def latest(self) -> Roster:
        return self.live[-1]

    @property
    def next_version(self) -> int:
        return self.latest.version + 1

    def found(self, now_s: float, founders: tuple[str, ...]) -> None:
        joined = (0,) * len(founders)
        self.live = [Roster(0, founders, founders, (), joined, now_s, complete=True, books=True)]
        self._out.persist(self.latest)

    def void(self, deed: Deed) -> int:
        """List a deed as void in the next roster, whose version this returns."""
        number = max(deed.number, self._void.get(deed.task.id, (0, 0))[0])
        self._void[deed.task.id] = (number, self.next_version)
        self.stale = True
        return self.next_version

    def retire(self, confirmed: Mapping[str, float]) -> bool:
        """`confirmed` has each UAV's latest version, or infinity if it is gone.

        True if a member is now a stranger to fewer rosters.
        """
        *older, latest = self.live
        estranged = sum(len(self.strangers_to(uav)) for uav in latest.members)
        self._gone = {uav for uav, version in confirmed.items() if version == math.inf}
        kept = [
            roster
            for roster in older
            if can_act(roster)
            and not any(roster.version < confirmed[uav] < math.inf for uav in roster.members)
        ]
        self.live = [*kept, latest]
        self.stale |= latest.books != self._overlaps_all(latest.members, kept)
        return sum(len(self.strangers_to(uav)) for uav in latest.members) < estranged

    def draw(
        self,
        now_s: float,
        members: tuple[str, ...],
        *,
        complete: bool,
        absent: tuple[Holding, ...],
        confirmed: Mapping[str, float],
        unannounced: Collection[str],
    ) -> None:
        """A deed stays listed until every member knows. Any other UAV drops all as it joins."""
        last, version = self.latest, self.next_version
        since = dict(zip(last.members, last.joined or (0,) * len(last.members), strict=True))
        joined = tuple(since.get(uav, version) for uav in members)
        known = min(
            (max(confirmed[uav], first - 1) for uav, first in zip(members, joined, strict=True)),
            default=version,
        )
        self._void = {
            task: entry
            for task, entry in self._void.items()
            if entry[1] > min(known, last.version) or task in unannounced
        }
        roster = replace(
            last,
            version=version,
            members=members,
            void=tuple(DeedId(task, number) for task, (number, _) in self._void.items()),
            joined=joined,
            drawn_s=now_s,
            complete=complete,
            books=self._overlaps_all(members, self.live),
            absent=absent,
            closed=tuple(sorted(self.closed)),
            closures=self.closures,
        )
        self.live.append(roster)
        self.stale = False
        self._out.persist(roster)

    def doubters(self, record: TaskRecord) -> list[Roster]:
        """The rosters whose members could have cleared a void deed, and not told of it."""
        deed = record.deed
        assert deed is not None
        older = (
            roster
            for roster in self.live
            if roster.version < record.void_in and (record.fence_from or self._can_act(roster))
        )
        if deed.number == MANDATE:  # It passes from UAV to UAV unseen.
            return [roster for roster in older if can_clear_mandates(roster)]
        return [roster for roster in older if can_clear(deed, record.holders[0], roster)]

    def strangers_to(self, uav: str) -> list[Roster]:
        """The rosters whose members could be acting together without this UAV."""
        return [each for each in self.live if uav not in each.members and self._can_act(each)]

    def _can_act(self, roster: Roster) -> bool:
        return can_act(roster) and self._gone.isdisjoint(roster.members)

    def _overlaps_all(self, members: Collection[str], rosters: Iterable[Roster]) -> bool:
        """A common member keeps two rosters from granting conflicting bookings."""
        acting = filter(self._can_act, rosters)
        return not any(set(members).isdisjoint(each.members) for each in acting)

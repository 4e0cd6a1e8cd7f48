"""Telling the coordinator, and forgetting only what it has recorded."""

from itertools import islice

from uav_auction.market.effects import Outbox
from uav_auction.market.messages import Briefing, Status
from uav_auction.market.settings import Timing
from uav_auction.market.uav.commitments import Commitments
from uav_auction.market.uav.timetable import Timetable
from uav_auction.model.faults import COORDINATOR
from uav_auction.model.geometry import Point, head, length_m
from uav_auction.model.value import replace

_LEGS_AT_ONCE = 16
_LOSSY = 0.25  # A link that loses messages needs more of the time-out for repeats.


class Reporter:
    def __init__(self, own: Commitments, timetable: Timetable, timing: Timing, out: Outbox) -> None:
        self.birth = ""
        self.sequence = 0  # of the next status
        self.heard_s = 0.0  # from the coordinator
        self.send_plan = False
        self.wake_s = 0.0
        self._own = own
        self._timetable = timetable
        self._timing = timing
        self._last: tuple[object, Status] | None = None  # with the memory that it tells of
        self._out = out
        self._answer_needed = 0  # A briefing for this status or a later one ends the repeats.
        self._answered = True
        self._heartbeat_s = 0.0  # when one is due, if there is no news
        self._legs_recorded = 0
        self._first_sent: dict[object, int] = {}

    def report(self, at_s: float) -> None:
        """There is news: send a status by then, and repeat it until it is answered."""
        self.wake_s, self._heartbeat_s = min(self.wake_s, at_s), -1.0
        self._answer_needed = self.sequence
        self._last = None

    def on_briefing(self, now_s: float, briefing: Briefing, *, holding: bool) -> None:
        self._answered = True
        self._legs_recorded = max(self._legs_recorded, briefing.legs)
        self._own.forget(now_s, self._legs_recorded)
        if briefing.life == self._out.life:
            self._forget(briefing.sequence)
            if briefing.sequence >= self._answer_needed:
                self._beat_again(now_s, lull=briefing.lull)
                self._answer_needed = self.sequence
                if holding or self._legs_recorded < self._own.legs:
                    self.wake_s = now_s + self._timing.report_s
        if briefing.ask or briefing.send_plan != self.send_plan:
            self.send_plan = briefing.send_plan
            self.report(now_s)

    def on_announce(self, now_s: float, *, by_coordinator: bool) -> None:
        """A lull is over. On a sound link, its bid to the coordinator stands for a heartbeat."""
        self.wake_s = min(self.wake_s, now_s + 2 * self._timing.heartbeat_s)
        sound = self._answered and now_s >= self._timetable.lossy_until_s
        if by_coordinator and sound and self._heartbeat_s == self.wake_s:
            self._beat_again(now_s, lull=False)

    def _beat_again(self, now_s: float, *, lull: bool) -> None:
        """At the next tick but one. Common ticks let a simulated clock take long strides."""
        timing, lossy = self._timing, now_s < self._timetable.lossy_until_s
        tick_s = timing.lull_s / 2 if lull else timing.heartbeat_s * (_LOSSY if lossy else 1)
        self.wake_s = self._heartbeat_s = (now_s // tick_s + 2) * tick_s

    def advance(self, now_s: float) -> None:
        if now_s < self.wake_s:
            return
        self._out.send((COORDINATOR,), self._heartbeat(now_s) or self._status(now_s))
        if not self._answered:
            self._timetable.lossy_until_s = now_s + self._timing.lull_s
        self._answered = False
        self.sequence += 1
        timing, deaf_s = self._timing, now_s - self.heard_s
        if self._own.memory.roster is None and deaf_s < timing.round_s:
            self.wake_s = now_s + timing.repeat_s
        else:
            long_gone = deaf_s > 2 * timing.silence_s
            self.wake_s = now_s + (timing.longest_repeat_s if long_gone else timing.report_s)

    def _forget(self, sequence: int) -> None:
        if not self._first_sent:
            return
        known = {item for item, first in self._first_sent.items() if first <= sequence}
        if known:
            memory = self._own.memory
            self._first_sent = {i: first for i, first in self._first_sent.items() if i not in known}
            self._own.update(
                claims=tuple(claim for claim in memory.claims if claim not in known),
                released=tuple(release for release in memory.released if release not in known),
                sales=tuple(sale for sale in memory.sales if sale not in known),
                witnessed=tuple(each for each in memory.witnessed if each not in known),
            )

    def _heartbeat(self, now_s: float) -> Status | None:
        """The last status again, without asking the planner, if nothing has changed since."""
        memory = self._own.memory
        if (
            self._last is None
            or self._last[0] is not memory
            or self._last[1].busy != self._busy(now_s)
        ):
            return None
        last = self._last[1]
        if last.waiting != self._own.waiting:
            return None
        if last.flown and last.flown[0].index < self._legs_recorded:
            return None
        deaf_s = now_s - self.heard_s
        return replace(last, sequence=self.sequence, deaf_s=deaf_s, at=self._position(now_s))

    def _position(self, now_s: float) -> Point:
        leg = self._own.memory.leg
        if leg is None or not leg.path:
            return self._own.memory.rest.at
        return head(leg.path, leg.share_done(now_s) * length_m(leg.path))[-1]

    def _busy(self, now_s: float) -> bool:
        own = self._own
        unreported = own.legs > self._legs_recorded + _LEGS_AT_ONCE
        return own.has_work or own.bound or unreported or now_s < own.memory.rest.time_s

    def _status(self, now_s: float) -> Status:
        own = self._own
        timetable = self._timetable
        memory, leg = own.memory, own.memory.leg
        sold = (sale for sale in memory.sales if sale.over)
        for item in (*memory.claims, *memory.released, *memory.witnessed, *sold):
            self._first_sent.setdefault(item, self.sequence)
        for item in self._first_sent.keys() - {
            *memory.claims,
            *memory.released,
            *memory.witnessed,
            *memory.sales,
        }:
            del self._first_sent[item]
        plan = timetable.current(now_s).plan
        status = Status(
            birth=self.birth,
            run=memory.run,
            sequence=self.sequence,
            deaf_s=now_s - self.heard_s,
            roster=memory.roster.version if memory.roster else -1,
            uav=own.uav,
            at=self._position(now_s),
            battery_j=memory.rest.battery_j,
            route=timetable.published(now_s),
            end_s=timetable.end_s(now_s),
            held=memory.held,
            selling=tuple(sale.deed for sale in memory.sales),
            claims=memory.claims,
            released=memory.released,
            flown=tuple(
                islice((f for f in own.flown if f.index >= self._legs_recorded), _LEGS_AT_ONCE)
            ),
            planned=plan.legs if self.send_plan else (leg,) if leg else (),
            deal=memory.deal.deal if memory.deal else "",
            busy=self._busy(now_s),
            withdrawn=memory.withdrawn,
            fault=own.fault,
            recovered_s=timetable.recovered_s(now_s),
            eased=own.eased,
            holding=memory.holding,
            witnessed=memory.witnessed,
            waiting=own.waiting,
            closed=own.closed,
            restorable=own.restorable and not memory.cargo,
            restores=memory.restores,
            cargo=tuple(deed.task.id for deed in memory.cargo),
            expected=timetable.expected(now_s),
            closures=tuple(each.name for each in own.closures),
        )
        self._last = (memory, status)
        return status

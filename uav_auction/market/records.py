"""What agents write to their journals. A later record of the same thing replaces an earlier one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from uav_auction.market.booking_messages import Holding
from uav_auction.market.lifecycle import State
from uav_auction.market.messages import Claim, Deed, DeedId, Flown, Proposal, Release, Roster
from uav_auction.market.standby_messages import Ballot
from uav_auction.model.closure import AddedZone
from uav_auction.model.leg import Leg, Start
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.result import Answer
from uav_auction.model.route import Stop
from uav_auction.model.scenario import Uav
from uav_auction.model.task import Task
from uav_auction.model.trading import Condition
from uav_auction.model.value import value


@dataclass(frozen=True, slots=True)
class Life:
    """A node has started."""

    birth: str  # names its journal; the coordinator's names the run
    number: int  # 1 the first time


@dataclass(frozen=True, slots=True)
class Tenure:
    """Where one of two coordinators stands. It is the only record that is not copied."""

    birth: str  # names this journal, whatever it holds a copy of
    term: int = 0  # the latest that it has won, or whose leader it has followed
    copy: int = 0  # the latest that was begun in that term
    whole: bool = False  # it holds all that was said in that term, so it may ask for the next
    leads: bool = False  # in that term
    partner: str = ""  # the journal that must have each step before it goes out; empty if none


@value
class TaskRecord:
    """All that the coordinator knows of one task."""

    task: Task  # as ordered
    state: State  # where it is in its life
    deed: Deed | None = None  # the latest one granted
    holders: tuple[str, ...] = ()  # who holds that deed, or is auctioning it
    arrived: tuple[str, ...] = ()  # holders that have reported the drop-off
    refusal: Refusal | None = None  # why it is unserved
    cancelling: bool = False  # the operator has called it off
    fence_from: int = 0  # the roster when a possible witness of its claim was written off; or 0
    void_in: int = 0  # the first roster that lists its deed as void; 0 if none does
    hopeless: bool = False  # unserved, and no change of schedules could help
    amended: Task | None = None  # what it becomes once its holder is known not to have lifted it
    scripted: Task | None = None  # as the scenario has it, if an operator has changed it
    located: str = ""  # where an operator last said that its stranded parcel was
    located_s: float = 0.0  # when
    granted: int = 0  # the highest deed number, if `deed` has a lower one
    mandate_s: float = -1.0  # when an operator last gave this id to the UAVs, as far as is known
    rival: Claim | None = None  # made under such an order, while another deed was out
    answers: tuple[Answer, ...] = ()  # all that the fleet has given, if it gives any
    answered: bool = False  # the last of them is to the order as it now stands
    awaited: bool = False  # unserved for now, as a UAV that could not be asked may yet take it

    @property
    def promised_s(self) -> float:
        """Infinite if no promise stands."""
        last = self.answers[-1] if self.answered else None
        return math.inf if not last or last.broken or last.promised_s is None else last.promised_s

    @property
    def refused(self) -> bool:
        """For good, unless it is submitted again."""
        return self.answered and self.answers[-1].promised_s is None

    @property
    def given_up(self) -> bool:
        """It has had its answer, and no promise stands: it was refused, or that was broken."""
        return self.answered and self.promised_s == math.inf

    @property
    def blockage(self) -> Refusal | None:
        """Why the UAV that has it aboard cannot go on."""
        blocked = self.refusal and self.refusal.reason is Reason.BLOCKED
        return self.refusal if blocked and self.state is State.ABOARD else None

    @property
    def possible_due_s(self) -> float | None:
        """Of an order that was refused for its due time, one that could have been promised."""
        if self.refused and self.refusal and self.refusal.reason is Reason.DEADLINE:
            due_s = self.task.due_s + self.refusal.miss
            return due_s if self.task.due_s < due_s < math.inf else None
        return None


class Happening(StrEnum):
    PROMISED = "promised"
    REFUSED = "refused"
    ESTIMATE = "estimate"
    PICKED_UP = "picked_up"
    DELIVERED = "delivered"
    BROKEN = "broken"
    CANCELLED = "cancelled"


@value
class OrderEvent:
    """Something has happened to an order that its customer should know."""

    number: int  # counts from 1 over all orders, without a gap, and on after a restart
    time_s: float  # when the coordinator learnt of it
    task: str  # its id
    kind: Happening  # what has happened
    uavs: tuple[str, ...] = ()  # who has the order
    promised_s: float | None = None  # the drop-off that was promised
    expected_s: float | None = None  # the drop-off as now planned, or as it took place
    reason: str = ""  # the limit behind a refusal; `lost` for a parcel that will never come
    detail: str = ""  # why it is refused, or why its promise is broken
    possible_due_s: float | None = None  # where a refusal is for time, a due time that would do


@dataclass(frozen=True, slots=True)
class Tally:
    """Counts over the whole run, most of whose tasks are only in the archive."""

    tasks: int  # ordered
    delivered: int  # of those


@dataclass(frozen=True, slots=True)
class MemberRecord:
    """What the coordinator must remember of one UAV."""

    uav: Uav  # as it began
    birth: str = ""  # names its journal; empty until it has reported
    withdrawn: bool = False  # the operator has taken it out of service
    fault: str = ""  # why its vehicle cannot fly
    roster: int = -1  # the latest version that it has confirmed
    gone: bool = False  # an operator has vouched that it flies no more
    restores: int = 0  # how often an operator has restored its vehicle
    unloaded: tuple[DeedId, ...] = ()  # parcels located by an operator, until it has heard


@dataclass(frozen=True, slots=True)
class Committed:
    """A deal has been struck. One with no such record has not."""

    deal: str  # its id
    parties: tuple[str, ...] = ()  # those for which it is the latest; any UAV, if empty


@dataclass(frozen=True, slots=True)
class Planned:
    """A UAV's whole schedule, at the end of a plan-only run."""

    uav: str  # its id
    legs: tuple[Leg, ...]  # in order


@value
class Answered:
    """A UAV's final answer to an award, so that a repeat gets the same one."""

    deed: DeedId  # of the award
    to_sell: bool  # of the award
    refusal: Refusal | None = None  # present if it declined
    round: str = ""  # of the award
    granted_s: float = 0.0  # of the deed


@dataclass(frozen=True, slots=True)
class Sale:
    """An urgent task that a UAV is auctioning."""

    deed: Deed  # what it sells
    round: str = ""  # the round that chose the winner
    winner: str = ""  # who has been sent the award; it goes to nobody else unless declined
    declined: tuple[str, ...] = ()  # earlier winners
    over: bool = False  # it is kept only until the coordinator knows of the task
    runner_up_s: float = math.inf  # the second-best bid of that round


@value
class Memory:
    """A UAV's commitments."""

    rest: Start  # its state after its last finished leg
    condition: Condition  # what it has learnt of its vehicle
    run: str = ""  # the run that it has joined
    coordinator_life: int = 0  # the latest that it has heard of
    roster: Roster | None = None  # absent until its first briefing
    held: tuple[Deed, ...] = ()  # not yet lifted
    claimed: tuple[DeedId, ...] = ()  # of those; they can no longer be traded
    liftable: tuple[DeedId, ...] = ()  # of those, as they have been cleared
    cargo: tuple[Deed, ...] = ()  # lifted, and not yet delivered
    stranded: bool = False  # it cannot go on with its cargo
    route: tuple[Stop, ...] = ()  # after the leg under way
    dropping: tuple[Stop, ...] = ()  # the drop-offs at which the leg under way ends
    leg: Leg | None = None  # under way
    deal: Proposal | None = None  # quoted for, and not yet settled
    sales: tuple[Sale, ...] = ()  # as auctioneer
    claims: tuple[Claim, ...] = ()  # until the coordinator has recorded them
    released: tuple[Release, ...] = ()  # likewise
    finished: int = 0  # parcels delivered so far
    withdrawn: bool = False  # by the operator
    forgotten_s: float = 0.0  # it has forgotten its answers to deeds granted before then
    holding: Holding | None = None  # its bookings
    begun: int = 0  # the number of the latest booked flight that it has begun
    witnessed: tuple[Holding, ...] = ()  # others' requests, until the coordinator has recorded them
    restores: int = 0  # of those that it has heard of
    ballot: Ballot | None = None  # the latest that it has granted to a coordinator


Record = (
    Life
    | TaskRecord
    | MemberRecord
    | Roster
    | Flown
    | Committed
    | Planned
    | Answered
    | Memory
    | Holding
    | Tally
    | AddedZone
    | OrderEvent
    | Tenure
)


def next_life(journal: Iterable[Record]) -> Life:
    """The life that follows a journal. A new node's has no birth until the driver gives it one."""
    last = next((r for r in reversed(list(journal)) if isinstance(r, Life)), Life("", 0))
    return Life(last.birth, last.number + 1)

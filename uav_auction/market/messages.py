"""Everything that crosses the radio. Each class has a ROS message with the same fields.

Any message may be lost, late, repeated or overtaken, so each is safe to handle twice, and whoever
needs an answer repeats the question.
"""

import math
from dataclasses import fields
from operator import attrgetter

from uav_auction.market.booking_messages import (
    BookingAnswer,
    BookingRequest,
    GiveWay,
    Holding,
)
from uav_auction.market.standby_messages import Ballot, Page, PageAck
from uav_auction.model.booking import Booking
from uav_auction.model.closure import Closure
from uav_auction.model.geometry import Point
from uav_auction.model.leg import Leg
from uav_auction.model.refusal import Refusal
from uav_auction.model.route import Stop
from uav_auction.model.scenario import Uav
from uav_auction.model.task import Task
from uav_auction.model.trading import PublishedRoute
from uav_auction.model.value import value


@value
class DeedId:
    """Names one grant of a task."""

    task: str  # the task's id
    number: int  # grows with each grant of that task


@value
class Deed:
    """The right to carry a task, or to sell it on. One UAV holds it at a time."""

    task: Task  # as it must be flown: its times may be tighter than the order's
    number: int  # grows with each grant of that task
    roster: int  # version of the roster when the coordinator granted it
    granted_s: float = 0.0  # when that was
    unvetted: bool = False  # an operator gave the order to the UAVs, so its id may be in use
    promised_s: float = math.inf  # the drop-off that the fleet has promised, if it has

    @property
    def id(self) -> DeedId:
        return DeedId(self.task.id, self.number)


@value
class Roster:
    """Who must witness a pick-up while the coordinator is away, and which deeds are void."""

    version: int  # grows with each change
    members: tuple[str, ...]  # UAVs in contact when it was drawn up
    founders: tuple[str, ...]  # the members of version 0, who auction new urgent tasks
    void: tuple[DeedId, ...] = ()  # for each task, the deeds up to this number
    joined: tuple[int, ...] = ()  # for each member, the version since which it has been one
    drawn_s: float = -1.0  # the coordinator sells all that the scenario had announced by then
    complete: bool = False  # every UAV that has ever reported is a member
    books: bool = False  # its members, all together, may grant a booking
    absent: tuple[Holding, ...] = ()  # what UAVs that are not members have booked
    closed: tuple[str, ...] = ()  # stations that an operator has closed
    closures: tuple[Closure, ...] = ()  # airspace that an operator has closed, now or later


@value
class Demand:
    """The recent orders whose pick-ups lie nearest to one station."""

    station: str  # its id
    centre: Point  # of those pick-ups
    share: float  # of all recent orders
    uavs: tuple[str, ...]  # idle there, or on their way


@value
class Outlook:
    """What the coordinator expects of the orders to come."""

    time_price_w: float = 0.0  # of each second in flight; it rises as the fleet fills up
    wait_price_w: float = 0.0  # of each second that a task stays in hand; it sets no speed
    demand: tuple[Demand, ...] = ()  # for each station; none once orders have ended
    hold_up_s: float = 0.0  # by which traffic has lately put off the usual flight


@value
class Announce:
    """An auctioneer asks for bids."""

    round: str  # unique in the run
    task: Task  # what is for sale
    soonest: bool = False  # the earliest delivery wins, not the least energy
    makespan_s: float = 0.0  # the fleet's last drop-off so far, where that has a price
    pinned: bool = False  # a team is to lift it exactly at its ready_s and land at its due_s
    outlook: Outlook | None = None  # the prices at which to bid; absent where a UAV sells
    traffic: tuple[Booking, ...] = ()  # the chargers and pads that are taken
    promised_s: float = math.inf  # the drop-off that the fleet has promised, if it has


@value
class PricePart:
    """Something besides energy that a price counts."""

    name: str  # such as "flight time" or "wait"
    cost_j: float  # negative where the task saves on it


@value
class Bid:
    """A UAV's price, or why it has none."""

    round: str  # the announcement that it answers
    price: float = math.inf  # the lowest wins: J, or s where the soonest wins
    energy_j: float = 0.0  # what the task adds to its schedule
    lift_s: float = math.inf  # when it would take off with a parcel that needs several carriers
    delivery_s: float = math.inf  # when it would drop the parcel off
    refusal: Refusal | None = None  # present if it does not bid
    hopeless: bool = False  # it would refuse even with nothing else to do, and a full battery
    late: bool = False  # after its due time, where rules allow that; such a bid comes last
    surcharges: tuple[PricePart, ...] = ()  # what the market's price adds to energy_j
    narrow: bool = False  # it would have no time in hand, so it wins only if no other can


@value
class Award:
    """An auctioneer hands a deed over."""

    round: str  # the round that it closes; empty if there was none
    deed: Deed  # what is handed over
    to_sell: bool = False  # the receiver is to auction the task, not to fly it
    runner_up_s: float = math.inf  # the second-best bid; a winner now later declines
    roster: int = 0  # the sender's version; a UAV that obeys a later one waits for a repeat


@value
class Expected:
    """When a UAV will drop a parcel off."""

    task: str  # its id
    delivery_s: float  # as it now plans
    by_s: float  # at the latest; infinite until it has bound itself


@value
class Ack:
    """The answer to an award."""

    round: str  # of the award
    deed: DeedId  # of the award
    refusal: Refusal | None = None  # present if the UAV declines, which is final for this deed
    expected: Expected | None = None  # present if it has taken the task
    held_up_s: float = 0.0  # by which traffic would put off a flight, if it declines for that


@value
class Claim:
    """A UAV asks leave to pick a parcel up."""

    uav: str  # who asks
    deed: Deed  # its right to the parcel
    roster: int = 0  # the version whose members it asks


@value
class Clearance:
    """The coordinator's answer to a claim, or a witness's."""

    deed: DeedId  # of the claim
    granted: bool  # if not, the deed is void
    roster: int = 0  # of the claim, in a witness's answer


@value
class Proposal:
    """One UAV's part of a package deal."""

    deal: str  # unique in the run
    keep: tuple[DeedId, ...]  # the deeds that it is thought to hold now
    take: tuple[Deed, ...]  # the deeds that it would get
    order: tuple[str, ...]  # its tasks afterwards; what is not listed it gives up
    stops: tuple[Stop, ...] = ()  # its route afterwards
    roster: int = 0  # the sender's version; a UAV that obeys a later one waits for a repeat
    parties: tuple[str, ...] = ()  # all the UAVs whose routes it changes
    needed: bool = False  # it places an order, so others are asked to make room for its legs


@value
class Quote:
    """A UAV's own price for its part of a deal. It binds the UAV until the deal is settled."""

    deal: str  # of the proposal
    accepted: bool  # it can fly the proposed order
    added_j: float = 0.0  # cost after the deal, less cost before: energy, and time at its prices
    end_before_s: float = 0.0  # its last drop-off without the deal
    end_after_s: float = 0.0  # and with it
    detail: str = ""  # why it does not accept
    late: tuple[str, ...] = ()  # its tasks that are then after their due times
    until_s: float = math.inf  # it must hear the settlement by then, to keep its reserved legs


@value
class Settlement:
    """The coordinator's decision on a deal, the same for every party."""

    deal: str  # of the proposal
    committed: bool  # if not, nothing changes


@value
class RivalBid:
    """What a lot's time is worth to a UAV that has booked it while idle."""

    uav: str  # its id
    cost_j: float  # the charge that it lacks


@value
class Lot:
    """A time at one station's chargers, in a recharge auction."""

    station: str  # its id
    energy_j: float = math.inf  # the UAV's whole schedule by way of this station
    refusal: Refusal | None = None  # present if that cannot be flown
    start_s: float = 0.0  # of the time on offer; 0 where there are chargers for all
    end_s: float = 0.0  # likewise
    cost_j: float = math.inf  # to the auctioneer, with the worth of its time
    bids: tuple[RivalBid, ...] = ()  # of those that have booked the same time


@value
class RechargeSale:
    """The outcome of a UAV's auction of times at the chargers."""

    round: str  # unique in the run
    lots: tuple[Lot, ...]  # for each station, the first time that is to be had
    station: str  # the winner; empty if no lot was to be had
    booking: Booking | None = None  # the time that it has won, where chargers are few
    outbid: tuple[str, ...] = ()  # UAVs that are to give that time up


@value
class Release:
    """A deed that a UAV has given up for good."""

    deed: Deed  # what it held
    refusal: Refusal  # why


@value
class Flown:
    """A leg that is over."""

    uav: str  # who flew it
    index: int  # how many of its legs came before
    leg: Leg  # as it went
    delivered: bool  # it ended with a parcel handed over
    kept: tuple[str, ...] = ()  # the parcels that then stayed aboard

    @property
    def dropped(self) -> tuple[str, ...]:
        return tuple(task for task in self.leg.tasks if self.delivered and task not in self.kept)


@value
class Status:
    """A UAV's heartbeat: all that the coordinator may not know yet."""

    birth: str  # names its journal
    run: str  # the run that it has joined; empty before its first briefing
    sequence: int  # grows with each status of one life
    deaf_s: float  # how long it has heard nothing from the coordinator
    roster: int  # the version that it obeys; -1 before its first briefing
    uav: Uav  # as it began
    at: Point  # where it is, as far as it knows
    battery_j: float  # at the end of its last leg
    route: PublishedRoute  # what can still change
    end_s: float  # its last planned drop-off
    held: tuple[Deed, ...]  # deeds that it is to fly
    selling: tuple[Deed, ...]  # deeds that it is auctioning
    claims: tuple[Claim, ...]  # its own once cleared, and those that it has witnessed
    released: tuple[Release, ...]  # deeds given up
    flown: tuple[Flown, ...]  # its latest legs
    planned: tuple[Leg, ...]  # the leg under way; in a plan-only run, all legs once asked for
    deal: str  # the deal that it has quoted for and not seen settled
    busy: bool  # it has a leg, a deed or a deal in hand
    withdrawn: bool  # it obeys an order to stay out
    fault: str  # why its vehicle cannot fly; empty if it can
    recovered_s: float = 0.0  # when it would have done its work and recharged
    eased: int = 0  # how often in this life something has happened that may undo a refusal
    holding: Holding | None = None  # its bookings
    witnessed: tuple[Holding, ...] = ()  # other UAVs' requests that it has answered
    waiting: str = ""  # what keeps it on the ground, though it has somewhere to go
    closed: tuple[str, ...] = ()  # the stations that it knows to be closed
    restorable: bool = False  # its vehicle waits only for an operator's restore
    restores: int = 0  # of those that it has heard of
    cargo: tuple[str, ...] = ()  # the tasks whose parcels it has lifted and not delivered
    expected: tuple[Expected, ...] = ()  # for those, and for the tasks that it holds
    closures: tuple[str, ...] = ()  # the names of those that it obeys

    def repeats(self, other: "Status") -> bool:
        """Whether it is `other` again, but for its sequence, deafness and position."""
        return bool(_NEWS(self) == _NEWS(other))


_NEWS = attrgetter(*(f.name for f in fields(Status) if f.name not in ("sequence", "deaf_s", "at")))


@value
class Briefing:
    """The coordinator's answer to a status."""

    run: str  # names the coordinator's journal
    birth: str  # the journal that it knows this UAV by
    life: int  # of the status that it has recorded
    sequence: int  # of that status
    legs: int  # how many of the UAV's legs it has recorded
    roster: Roster | None = None  # present if the UAV's is out of date
    ask: bool = False  # the coordinator wants a new status at once
    withdrawn: bool = False  # the operator wants the UAV out
    hold: bool = False  # a sale is under way: better to wait on the ground
    send_plan: bool = False  # a plan-only run is over, and the coordinator wants the legs
    outlook: Outlook = Outlook()  # prices, and where demand has been
    lull: bool = False  # the fleet has long had nothing to do, so heartbeats may be sparse
    charges: tuple[Booking, ...] = ()  # that are booked
    restores: int = 0  # how often an operator has restored its vehicle
    unloaded: tuple[DeedId, ...] = ()  # parcels that an operator has found, and it no longer has


Message = (
    Announce
    | Bid
    | Award
    | Ack
    | Claim
    | Clearance
    | Proposal
    | Quote
    | Settlement
    | RechargeSale
    | Status
    | Briefing
    | Roster
    | BookingRequest
    | BookingAnswer
    | GiveWay
    | Ballot
    | Page
    | PageAck
)


@value
class Packet:
    """A message on its way."""

    sender: str  # a UAV id, "coordinator" or "standby_coordinator"
    life: int  # how often the sender has started
    receivers: tuple[str, ...]  # each may lose it on its own
    body: Message  # exactly one message

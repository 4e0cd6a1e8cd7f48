"""The messages by which UAVs share the sky, the pads and the chargers. See docs/traffic.md."""

import math

from uav_auction.model.booking import Booking
from uav_auction.model.value import value


@value
class Holding:
    """All that one UAV has booked, and what it asks for. A higher serial replaces a lower."""

    uav: str  # its id
    serial: int = 0  # grows with each change; a booking has the number at which it was asked for
    held: tuple[Booking, ...] = ()  # granted, and not yet past
    wanted: tuple[Booking, ...] = ()  # asked for, all or none
    since_s: float = 0.0  # when it began to wait for them; the longest wait goes first
    landed: int = 0  # its flights up to this number are over
    by_s: float = math.inf  # the first time that its route must keep
    partners: tuple[str, ...] = ()  # in the deal for which it wants reservations
    pleads: bool = False  # it knows of others in their way, and would have them asked to move
    held_up_s: float = 0.0  # by which traffic has put off each of those flights, on average

    @property
    def bookings(self) -> tuple[Booking, ...]:
        return self.held + self.wanted

    @property
    def precedence(self) -> tuple[bool, float, str]:
        """The lowest goes first."""
        return not any(each.urgent for each in self.wanted), self.since_s, self.uav


@value
class BookingRequest:
    """A UAV asks for the bookings that it wants, or tells of those that it has given up."""

    holding: Holding  # the sender's
    roster: int  # the version that it obeys
    witnessed: tuple[Holding, ...] = ()  # others' requests that the coordinator may not know of


@value
class BookingAnswer:
    """The coordinator's answer to a request, or a witness's."""

    serial: int  # of the holding; -1 for news of the traffic that nobody asked for
    granted: bool  # from a witness: it has journalled the request, and the asker must judge
    traffic: tuple[Booking, ...] = ()  # others' bookings near the wanted ones; a witness's own
    detail: str = ""  # why not, if traffic is not the cause


@value
class GiveWay:
    """The coordinator asks a UAV to step off a pad."""

    holding: Holding  # of the UAV that wants the pad

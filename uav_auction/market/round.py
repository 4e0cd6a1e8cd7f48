"""One announcement and its bids, for whoever is the auctioneer."""

from collections.abc import Collection, Iterable

from uav_auction.market.effects import Outbox
from uav_auction.market.messages import Announce, Bid
from uav_auction.market.retry import Retry
from uav_auction.market.settings import Timing
from uav_auction.model.refusal import Reason, Refusal


def says_nothing_of_the_task(refusal: Refusal | None) -> bool:
    """The UAV was out of service or the award out of date, which may pass at any moment."""
    return refusal is not None and refusal.reason is Reason.NO_UAV


class Round:
    def __init__(
        self, announce: Announce, invited: Iterable[str], timing: Timing, now_s: float
    ) -> None:
        self.announce = announce
        self.missing = dict.fromkeys(invited)  # A dict keeps the order, which a set would not.
        self._bids: dict[str, Bid] = {}
        self._retry = Retry(timing, now_s)
        self._closes_s = now_s + timing.round_s

    @property
    def wake_s(self) -> float:
        return min(self._retry.next_s, self._closes_s)

    def add(self, uav: str, bid: Bid) -> None:
        if bid.round == self.announce.round and uav in self.missing:
            del self.missing[uav]
            self._bids[uav] = bid

    def poll(self, now_s: float, out: Outbox, doubtful: Collection[str] = ()) -> bool:
        """Ask whoever has not answered; true once the round is over.

        A round that has enough offers does not wait for `doubtful` UAVs.
        """
        if not self.missing or now_s >= self._closes_s:
            return True
        only_doubtful = all(uav in doubtful for uav in self.missing)
        if only_doubtful and len(self.offers()) >= self.announce.task.carriers:
            return True
        if self._retry.due(now_s):
            out.send(self.missing, self.announce)
        return False

    def offers(self) -> list[tuple[str, Bid]]:
        """Best first, whatever the order in which they came."""
        offers = [(uav, bid) for uav, bid in self._bids.items() if bid.refusal is None]
        return sorted(
            offers,
            key=lambda offer: (
                offer[1].late,
                offer[1].narrow,
                offer[1].price,
                offer[1].energy_j,
                offer[0],
            ),
        )

    def hopeless(self) -> set[str]:
        return {uav for uav, bid in self._bids.items() if bid.refusal and bid.hopeless}

    def refusals(self) -> dict[str, Refusal]:
        return {uav: bid.refusal for uav, bid in sorted(self._bids.items()) if bid.refusal}

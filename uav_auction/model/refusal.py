"""Why something cannot be done."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Reason(StrEnum):
    """The `reason` of an unserved task, from the most basic obstacle to the least."""

    MALFORMED = "malformed"
    NO_UAV = "no_uav"
    TOO_HEAVY = "too_heavy"
    SKILLS = "skills"
    UNSUPPORTED = "unsupported"
    OUTSIDE_MAP = "outside_map"
    OUT_OF_RANGE = "out_of_range"  # of the radio, where no flight could be booked
    NO_PATH = "no_path"
    RISK = "risk"
    WIND = "wind"
    TOO_FEW_CARRIERS = "too_few_carriers"
    BATTERY = "battery"
    DUTY = "duty"
    MAX_ABOARD = "max_aboard"
    PICKUP_BY = "pickup_by"
    TRAFFIC = "traffic"  # others have the air or a pad, and no due time is at stake
    DEADLINE = "deadline"
    DISPLACED = "displaced"
    METHOD = "method"  # a published method leaves it, though the rules may allow it
    BLOCKED = "blocked"  # a UAV that cannot be asked to move stands on its pad
    LOST = "lost"  # by an operator's word
    CANCELLED = "cancelled"
    ABOARD = "aboard"  # on, or possibly on, a UAV that is silent or grounded
    STOPPED = "stopped"  # the run ended first


@dataclass(frozen=True, slots=True)
class Refusal:
    """The limit that stopped something, and by how much."""

    reason: Reason  # the limit
    detail: str  # one sentence with the figures
    miss: float = 0.0  # by how much, in the limit's own unit: kg, J, s, m/s or fatalities/h


_DEPTH = {reason: depth for depth, reason in enumerate(Reason)}


def nearest_miss(refusals: Iterable[Refusal]) -> Refusal:
    """The refusal that got past the most limits, and then missed by least."""
    return min(refusals, key=lambda refusal: (-_DEPTH[refusal.reason], refusal.miss))

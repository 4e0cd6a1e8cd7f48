"""The protocol's rules, broken one at a time. Each takes pytest's `monkeypatch`."""

import math
from dataclasses import replace

from uav_auction.market import terms
from uav_auction.market.coordinator import choices
from uav_auction.market.coordinator.amendments import Amendments
from uav_auction.market.coordinator.answers import Answers
from uav_auction.market.coordinator.deal import Deal
from uav_auction.market.coordinator.orders import Orders
from uav_auction.market.coordinator.rosters import Rosters
from uav_auction.market.coordinator.schedule import TrafficSchedule
from uav_auction.market.coordinator.seller import Seller
from uav_auction.market.lifecycle import State, Trigger
from uav_auction.market.records import OrderEvent, TaskRecord
from uav_auction.market.uav import agent as uav_agent
from uav_auction.market.uav.booker import Booker
from uav_auction.market.uav.chargers import Chargers
from uav_auction.market.uav.claims import Claims
from uav_auction.market.uav.clearing import Clearing
from uav_auction.market.uav.commitments import Commitments
from uav_auction.market.uav.navigator import Navigator
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.result import Answer
from uav_auction.routing import rules
from uav_auction.runtime import copying
from uav_auction.runtime.journal import Journal
from uav_auction.runtime.office import Office


def keep_every_roster(patch):
    patch.setattr(Rosters, "retire", lambda *_: False)


def take_any_id_for_new(patch):
    patch.setattr(Commitments, "has_had", lambda *_: False)
    patch.setattr(Claims, "_is_taken", lambda *_: False)


def lift_without_clearance(patch):
    patch.setattr(Claims, "advance", lambda c, _s: [c._clear(deed) for deed in c._awaited()])


def resell_without_a_fence(patch):
    patch.setattr(Rosters, "doubters", lambda *_: [])


def keep_no_orders(patch):
    keep = Journal.append
    patch.setattr(
        Journal, "append", lambda j, rs: keep(j, [r for r in rs if type(r) is not TaskRecord])
    )


def take_silence_for_refusal(patch):
    patch.setattr(choices, "why_unserved", lambda *_: Refusal(Reason.BATTERY, "nobody bid"))


def blame_the_absent(patch):
    patch.setattr(choices, "why_unserved", lambda *_: Refusal(Reason.NO_UAV, "strong is silent"))


def ignore_due_times(patch):
    window = rules.window
    patch.setattr(rules, "window", lambda *stop: window(*stop)._replace(close_s=1e6))
    hush_up_a_broken_promise(patch)  # Or the coordinator would tell on the UAV before it flies.


def reserve_nothing(patch):
    patch.setattr(Clearing, "reservations", lambda *_: [])


def fly_without_asking(patch):
    patch.setattr(Navigator, "way", lambda _navigator, _now_s, leg, *_, **__: leg)


def charge_without_asking(patch):
    patch.setattr(Chargers, "spare", lambda _chargers, _now_s, leg, *_: leg)


def grant_everything(patch):
    patch.setattr(TrafficSchedule, "_in_the_way", lambda *_: [])


def ignore_the_witnesses(patch):
    patch.setattr(Booker, "_judge", lambda booker, now_s: booker._conclude(now_s, granted=True))


def forget_the_absent(patch):
    patch.setattr(Booker, "_of_strangers", lambda _booker: [])


def offer_the_refused_again(patch):
    def reoffer(seller, _now_s, **_):
        for record in seller._ledger.in_state(State.UNSERVED):
            seller._ledger.fire(record.task.id, Trigger.REOFFER)

    patch.setattr(Seller, "reoffer", reoffer)
    patch.setattr(Seller, "_was_refused", lambda *_: False)


def promise_on_the_award(patch):
    def _yes(_answers, now_s, record):
        return Answer(record.task.id, now_s, 9000.0) if record.holders else None

    patch.setattr(Answers, "_yes", _yes)
    patch.setattr(Answers, "_is_opening", lambda *_, **__: False)


def never_say_no(patch):
    patch.setattr(Answers, "_refuse", lambda *_: None)


def take_a_repeat_for_a_new_order(patch):
    patch.setattr(Orders, "_is_closed", lambda *_: True)


def trade_promises_away(patch):
    worths = rules.worths
    patch.setattr(rules, "worths", lambda tasks, _promised, kept=(): worths(tasks, (), kept))
    patch.setattr(Deal, "_outranked", lambda *_: True)


def hush_up_a_broken_promise(patch):
    patch.setattr(Answers, "_watch", lambda *_: None)


def amend_without_a_trial(patch):
    def next_trial(amendments, _routes):
        for task in list(amendments.waiting.values()):
            amendments._ledger.revise(task.id, task=task)
            amendments.refuse(task, "it does not fit")

    patch.setattr(Amendments, "next_trial", next_trial)


def lead_on_any_vote(patch):
    patch.setattr(terms.Election, "_majority", 1)


def vote_for_a_stale_journal(patch):
    def vote(memory, asked):
        known = memory.ballot and replace(
            memory.ballot, basis=min(memory.ballot.basis, asked.basis)
        )
        return terms.vote(replace(memory, ballot=known), asked)

    patch.setattr(uav_agent, "vote", vote)


def speak_before_the_standby_knows(patch):
    hold = Office._hold
    patch.setattr(Office, "_hold", lambda o, steps: hold(o, steps) or o._release(math.inf))


def copy_no_events(patch):
    text = copying._text
    patch.setattr(copying, "_text", lambda rs: text([r for r in rs if type(r) is not OrderEvent]))


def never_take_over(patch):
    asks_s = Office._asks_s.fget
    patch.setattr(Office, "_asks_s", property(lambda o: math.inf if o.tenure.term else asks_s(o)))

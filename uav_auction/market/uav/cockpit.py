"""Orders to the vehicle, and what it reports of them."""

from dataclasses import replace

from uav_auction.airspace.airspace import Airspace
from uav_auction.market.effects import Fly, Interrupt, Outbox, Restore, Warn
from uav_auction.market.events import LegEnded, VehicleChanged
from uav_auction.market.messages import Briefing
from uav_auction.market.plans import after_charging
from uav_auction.market.policy import Policy
from uav_auction.market.uav.chargers import least_end_s, shortened
from uav_auction.market.uav.commitments import Commitments
from uav_auction.market.uav.footprint import Footprint
from uav_auction.market.uav.learning import learn
from uav_auction.market.uav.timetable import Timetable
from uav_auction.model.leg import Leg
from uav_auction.model.refusal import Reason, Refusal
from uav_auction.model.route import Route


class Cockpit:
    def __init__(
        self,
        own: Commitments,
        timetable: Timetable,
        footprint: Footprint,
        policy: Policy,
        airspace: Airspace,
        out: Outbox,
    ) -> None:
        self._own = own
        self._timetable = timetable
        self._footprint = footprint
        self._separated = policy.sky.rule is not None
        self._stations = policy.scenario.stations
        self._airspace = airspace
        self._out = out

    def resume(self) -> None:
        if leg := self._own.memory.leg:
            self._order(leg, resumed=True)

    def begin(self, leg: Leg, route: Route, drops: tuple[str, ...]) -> None:
        self._own.begin(leg, after_charging(route, leg, self._stations), drops)
        self._order(leg)

    def unplug(self, at_s: float) -> None:
        """Have the charge under way, if any, end then."""
        memory = self._own.memory
        if (
            (leg := memory.leg)
            and leg.station
            and (end_s := max(at_s, least_end_s(leg))) < leg.end_s
        ):
            self._own.update(leg=(shorter := shortened(leg, end_s, memory.rest.battery_j)))
            self._out.add(Interrupt(shorter))

    def divert(self, leg: Leg) -> None:
        if leg != self._own.memory.leg:
            self._own.divert(leg)
            self._out.add(Interrupt(leg))

    def on_leg_ended(self, event: LegEnded) -> None:
        own, memory, leg = self._own, self._own.memory, event.leg
        if (planned := memory.leg) is None:
            return
        if leg is None:
            own.abort(failed=bool(event.fault))
        else:
            leg = leg if leg.path == planned.path else self._with_true_risk(leg)
            rest = self._timetable.after(leg, () if event.fault else memory.dropping)
            own.end(leg, rest, failed=bool(event.fault))
        if leg and leg.measured and not event.fault:
            before_j, capacity_j = memory.rest.battery_j, own.uav.type.battery_j
            own.update(condition=learn(memory.condition, planned, leg, before_j, capacity_j))
            if own.memory.condition != memory.condition:
                own.itineraries = ()  # Their legs are those of the vehicle as it was thought to be.
        if self._separated and planned.path:
            self._footprint.on_landing(leg)
        if event.fault:
            self.on_vehicle_changed(VehicleChanged(event.fault))

    def on_vehicle_changed(self, event: VehicleChanged) -> None:
        own = self._own
        if event.fault and event.fault != own.vehicle_fault:
            self._out.add(Warn(f"cannot fly: {event.fault}"))
        own.vehicle_fault, own.restorable = event.fault, event.restorable
        if event.moved and not own.memory.leg:
            own.log(moved := self._with_true_risk(event.moved), delivered=False)
            own.update(rest=self._timetable.after(moved))
            if self._separated:
                self._footprint.on_landing(None)
        if event.battery_j >= 0 and not own.memory.leg:
            own.update(rest=replace(own.memory.rest, battery_j=event.battery_j))

    def on_briefing(self, briefing: Briefing) -> None:
        """Obey an operator who has restored the vehicle, or has said where its parcels are."""
        own, memory = self._own, self._own.memory
        if briefing.unloaded and not memory.leg:
            own.unload(briefing.unloaded)
        for deed in memory.held if briefing.unloaded else ():
            if deed.id in briefing.unloaded:
                own.release(deed, Refusal(Reason.NO_UAV, "an operator has located its parcel"))
        if briefing.restores > memory.restores:
            own.update(restores=briefing.restores)
            if own.vehicle_fault and not memory.leg:
                self._out.add(Restore(memory.rest))

    def _with_true_risk(self, leg: Leg) -> Leg:
        """A vehicle that left its planned path has no map to say what the risk was."""
        payload_kg = sum(deed.task.share_kg for deed in self._own.memory.cargo)
        risk_per_h = self._airspace.mean_risk_per_h(self._own.uav.type, payload_kg, leg.path)
        return replace(leg, mean_risk_per_h=risk_per_h) if risk_per_h < float("inf") else leg

    def _order(self, leg: Leg, *, resumed: bool = False) -> None:
        memory = self._own.memory
        aboard = tuple(deed.task for deed in memory.cargo if leg.path)
        drops = tuple(stop.task.id for stop in memory.dropping if stop.task)
        self._out.add(Fly(leg, memory.rest.battery_j, memory.condition, aboard, drops, resumed))

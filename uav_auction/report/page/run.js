// The run as a model: who is where, with how much battery, at any time.

import { Earth } from "./earth.js";
import { Clock, clamp, sum } from "./units.js";

// biome-ignore format: a palette
const COLOURS = [
  "#5eead4", "#fbbf24", "#7cb8ff", "#f9a8d4", "#bef264",
  "#fb923c", "#c4b5fd", "#67e8f9", "#fda4af", "#fef08a",
];

export const AT_PLACE_M = 1;

export class Run {
  constructor(data) {
    this.byId = { uav: new Map(), task: new Map(), station: new Map(), round: new Map() };
    this.clock = new Clock(data.start);
    this.earth = new Earth(data.origin);
    this.live = "now_s" in data;
    this.hasRounds = data.rounds !== null;
    this.update(data);
  }

  /** The stations and the scenario's places. */
  get named() {
    return [...this.stations, ...this.places];
  }

  placeAt(at, among = this.named) {
    return among.find((place) => lengthOf([...place.at, ...at]) <= AT_PLACE_M);
  }

  /** An order goes to a place, even if a station stands on it. */
  placeText(at) {
    return (this.placeAt(at, this.places) ?? this.placeAt(at))?.id ?? this.earth.text(at);
  }

  /** Where to draw what is being typed. */
  pointOf(text) {
    return this.earth.read(text)?.at ?? this.named.find(({ id }) => id === text.trim())?.at;
  }

  /** Takes the whole run, or only what is new of it. */
  update({ uavs, tasks, stations, rounds, ...rest }) {
    Object.assign(this, rest);
    for (const uav of uavs) {
      const kept = this.byId.uav.get(uav.id)?.legs.slice(0, uav.first_leg) ?? [];
      uav.legs = kept.concat(uav.legs);
    }
    const news = { uav: uavs, task: tasks, station: stations, round: rounds ?? [] };
    for (const [kind, items] of Object.entries(news)) {
      const known = this.byId[kind];
      for (const item of items) known.set(item.id, item);
      this[`${kind}s`] = [...known.values()];
    }
    this.link();
  }

  link() {
    this.end_s = Math.max(1, this.now_s ?? 0);
    this.byId.trip = new Map();
    this.byId.closure = new Map(this.closures.map((closure) => [closure.id, closure]));
    for (const task of this.tasks) task.carries = [];
    for (const station of this.stations) station.charges = [];
    for (const [index, uav] of this.uavs.entries()) {
      uav.colour = COLOURS[index % COLOURS.length];
      let [at, battery_j] = [uav.at, uav.battery_j];
      for (const leg of uav.legs) {
        Object.assign(leg, { uav, from: at, before_j: battery_j });
        leg.to = at = leg.path.length ? leg.path.slice(-2) : at;
        leg.length_m ??= lengthOf(leg.path);
        battery_j = leg.battery_j;
        for (const id of leg.tasks) this.byId.task.get(id)?.carries.push(leg);
        if (leg.kind === "charge") this.byId.station.get(leg.station)?.charges.push(leg);
        this.end_s = Math.max(this.end_s, leg.end_s);
      }
      for (const hours of uav.off_duty) hours.end_s ??= Infinity;
      this.linkTrips(uav);
      this.linkBookings(uav);
    }
    for (const task of this.tasks) this.settle(task);
    for (const { charges } of this.stations) charges.sort((a, b) => a.start_s - b.start_s);
  }

  /** A trip lasts from an empty UAV's loading until it is empty again. */
  linkTrips(uav) {
    let last = null;
    for (const [index, leg] of uav.legs.entries()) {
      if (leg.kind === "charge") continue;
      const kept = leg.tasks.filter((id) => last?.tasks.includes(id));
      leg.lifts = leg.tasks.filter((id) => !kept.includes(id));
      if (kept.length) leg.trip = last.trip;
      else if (leg.tasks.length) leg.trip = { id: `${index} ${uav.id}`, uav, legs: [], tasks: [] };
      if (leg.trip) {
        leg.trip.legs.push(leg);
        leg.trip.tasks.push(...leg.lifts);
        this.byId.trip.set(leg.trip.id, leg.trip);
      }
      last = leg;
    }
  }

  /** What a UAV has booked and not yet begun. */
  linkBookings(uav) {
    const begun_s = uav.legs.at(-1)?.end_s ?? 0;
    const ahead = (each) => each.start_s >= begun_s - 0.011 && each.end_s >= this.now_s;
    uav.booked = uav.bookings?.filter(ahead) ?? [];
    for (const booking of uav.booked) {
      booking.uav = uav;
      this.byId.station.get(booking.station)?.charges.push(booking);
      this.end_s = Math.max(this.end_s, booking.end_s);
    }
  }

  settle(task) {
    task.carries.sort((a, b) => a.end_s - b.end_s);
    // Flights before an operator found a stranded parcel had failed.
    const { where, time_s: found_s = 0 } = task.located ?? {};
    const good = task.carries.filter((leg) => where === "delivered" || leg.start_s >= found_s);
    const holders = task.holders?.map((id) => this.byId.uav.get(id)).filter(Boolean) ?? [];
    task.carriers =
      task.state && holders.length ? holders : [...new Set(good.map((leg) => leg.uav))];
    // While a parcel flies, this is what its leg promises, if that ends at its drop-off.
    const last = good.at(-1);
    const onward = task.state && last && lengthOf([...last.to, ...task.dropoff]) > AT_PLACE_M;
    const end_s = where === "delivered" ? found_s : onward ? undefined : last?.end_s;
    task.delivered_s = task.reason ? null : (end_s ?? null);
    const arrives = task.delivered_s !== null;
    task.wait_s = arrives ? end_s - Math.max(task.announce_s, task.ready_s) : null;
    task.slack_s = arrives && task.due_s !== null ? task.due_s - end_s : null;
    task.late = task.slack_s !== null && task.slack_s < -0.015;
  }

  stateOf(uav, time_s) {
    const index = uav.legs.findLastIndex((each) => each.start_s <= time_s);
    const [leg, next] = [uav.legs[index], uav.legs[index + 1]];
    if (!leg) return { at: uav.at, battery_j: uav.battery_j, next };
    if (time_s >= leg.end_s) return { at: leg.to, battery_j: leg.battery_j, last: leg, next };
    const [elapsed_s, duration_s] = [time_s - leg.start_s, leg.end_s - leg.start_s];
    const battery_j = leg.before_j + (elapsed_s / duration_s) * (leg.battery_j - leg.before_j);
    if (!leg.path.length) return { at: leg.from, battery_j, leg, next };
    const cruise_s = Math.max(duration_s - leg.climb_s - leg.descent_s, 1e-9);
    const trail = headOf(
      leg.path,
      leg.length_m * clamp((elapsed_s - leg.climb_s) / cruise_s, 0, 1),
    );
    const [risen, toSink] = [elapsed_s / leg.climb_s, (duration_s - elapsed_s) / leg.descent_s];
    const phase = risen < 1 ? "climb" : toSink < 1 ? "descent" : "";
    const height_m = leg.altitude_m * ({ climb: risen, descent: toSink }[phase] ?? 1);
    return { at: trail.slice(-2), battery_j, leg, next, trail, phase, height_m };
  }

  /** One of unannounced, unserved, waiting, flying and delivered. */
  stageOf(task, time_s) {
    if (time_s < task.announce_s) return "unannounced";
    const { carries, reason, state, delivered_s } = task;
    if (!state && delivered_s !== null && time_s >= delivered_s) return "delivered";
    if (reason && !(time_s < carries.at(-1)?.end_s)) return "unserved";
    const until_s = (leg, next) => (next?.trip === leg.trip ? next.start_s : leg.end_s);
    const aloft = carries.some(
      (leg, i) => leg.start_s <= time_s && time_s < until_s(leg, carries[i + 1]),
    );
    return aloft || (state === "aboard" && time_s >= carries[0]?.start_s) ? "flying" : "waiting";
  }

  /** Whether the page shows the fleet as it is, and not as it was. */
  isNow(time_s) {
    return this.live && (this.following || time_s >= this.now_s - 0.05);
  }

  /** The shares of the run so far that a UAV has spent flying, and charging. */
  useOf(uav) {
    const span_s = Math.max(this.now_s ?? this.summary.makespan_s, 1e-9);
    const share = (wanted) =>
      sum(uav.legs, (leg) =>
        wanted(leg) ? Math.max(Math.min(leg.end_s, span_s) - leg.start_s, 0) : 0,
      ) / span_s;
    return {
      flying: share((leg) => leg.kind !== "charge"),
      loaded: share((leg) => leg.kind === "carry"),
      charging: share((leg) => leg.kind === "charge"),
    };
  }

  /** Where the page opens: when most parcels are in the air. */
  busiestTime() {
    const times_s = Array.from({ length: 40 }, (_, step) => (this.end_s * (step + 10)) / 70);
    const aloft = (time_s) => this.tasks.filter((t) => this.stageOf(t, time_s) === "flying").length;
    const counts = times_s.map(aloft);
    return times_s[counts.indexOf(Math.max(...counts))];
  }
}

// Paths are flat: [x, y, x, y, ...].
const stepOf = (path, i) => Math.hypot(path[i + 2] - path[i], path[i + 3] - path[i + 1]);

export function lengthOf(path) {
  let length_m = 0;
  for (let i = 0; i + 3 < path.length; i += 2) length_m += stepOf(path, i);
  return length_m;
}

function headOf(path, length_m) {
  let left_m = length_m;
  for (let i = 0; i + 3 < path.length; i += 2) {
    const step_m = stepOf(path, i);
    if (left_m < step_m) {
      const along = (axis) => path[axis] + (left_m / step_m) * (path[axis + 2] - path[axis]);
      return [...path.slice(0, i + 2), along(i), along(i + 1)];
    }
    left_m -= step_m;
  }
  return path;
}

/** What is chosen, and the UAVs, tasks and legs that go with it. */
export class Choice {
  constructor(run, kind = "", id = "") {
    Object.assign(this, { kind, id });
    this.item = kind === "approach" ? run.closest : run.byId[kind]?.get(id);
    const item = this.item ?? {};
    const sold = kind === "round" && item.tasks?.length === 1 ? item.tasks[0] : null;
    this.task = kind === "task" ? this.item : run.byId.task.get(sold);
    this.legs = this.task?.carries ?? item.legs ?? [];
    const uavs = {
      uav: [id],
      task: item.carriers?.map((uav) => uav.id),
      round: item.winners?.concat(item.auctioneer, item.outbid),
      approach: item.uavs,
      trip: [item.uav?.id],
    };
    this.uavs = new Set(uavs[kind]);
    this.tasks = new Set(
      kind === "task" ? [id] : (item.tasks ?? this.legs.flatMap((leg) => leg.tasks)),
    );
  }

  is(kind, id) {
    return this.kind === kind && this.id === id;
  }
}

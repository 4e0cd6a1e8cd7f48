// The card that describes what is chosen.

import { spanText, unconfirmed } from "./airspace.js";
import { bidChart, decisionText } from "./bids.js";
import { chargingAt, doingText } from "./doing.js";
import { byId, chooser, coloured, element, fill, nameTag, setText } from "./dom.js";
import { levelText, roundRow } from "./lists.js";
import { lengthOf } from "./run.js";
import { latenessText, reasonText, statusOf } from "./states.js";
import {
  counted,
  distanceText,
  durationText,
  energyText,
  percentText,
  riskText,
  sum,
} from "./units.js";

const MOST_LISTED = 30;
const ROUND_TITLES = {
  sale: "Sale",
  urgent: "Urgent sale",
  trade: "Trade",
  recharge: "Recharge auction",
};

const FOUND = {
  pickup: "at its pick-up",
  point: "on the way",
  delivered: "delivered",
  lost: "lost",
};

const joined = (...parts) => parts.filter(Boolean).join(" · ");
const links = (kind, ids) =>
  ids.length > 0 && element("span", "links", ...ids.map((id) => chooser(kind, id, "link", id)));

/** A row whose value is missing is left out. */
function facts(rows) {
  const cells = Object.entries(rows)
    .filter(([, value]) => value)
    .flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]);
  return element("dl", "facts", ...cells);
}

/** Until its flight is known, an open task shows how long it has waited, and has left. */
function waitText({ state, announce_s, ready_s, due_s, wait_s, slack_s, late }, { now_s }) {
  if (wait_s !== null) {
    const slack = late ? `${durationText(-slack_s)} late` : `${durationText(slack_s)} slack`;
    return joined(durationText(wait_s), slack_s !== null && slack);
  }
  const waited_s = now_s - Math.max(announce_s, ready_s);
  if (!state || waited_s < 0) return "";
  const left = `${durationText(Math.abs(due_s - now_s))} ${due_s < now_s ? "overdue" : "left"}`;
  return joined(`${durationText(waited_s)} so far`, due_s !== null && left);
}

function answerText({ time_s, promised_s, estimate_s }, at) {
  if (promised_s === null) return `no, at ${at(time_s)}`;
  const estimate = estimate_s !== null && `first estimate ${at(estimate_s)}`;
  return joined(`yes, at ${at(time_s)}`, `promised by ${at(promised_s)}`, estimate);
}

function hoursText({ start_s, end_s }, { clock }) {
  const at = (time_s) => clock.text(time_s, { seconds: false });
  return end_s === Infinity ? `from ${at(start_s)}` : `${at(start_s)} to ${at(end_s)}`;
}

/** What is loaded before each flight of a trip, and what is handed over after it. */
function stopsOf({ legs }, run) {
  const stop = (time_s, verb, ids) =>
    ids.length
      ? [element("dt", "", run.clock.text(time_s)), element("dd", "", verb, links("task", ids))]
      : [];
  const cells = legs.flatMap((leg, index) => {
    const staying =
      legs[index + 1]?.tasks ??
      leg.tasks.filter((id) => run.byId.task.get(id)?.delivered_s === null);
    const drops = leg.tasks.filter((id) => !staying.includes(id));
    return [...stop(leg.start_s, "lifts", leg.lifts), ...stop(leg.end_s, "drops", drops)];
  });
  return element("dl", "facts stops", ...cells);
}

/** Each task of a trade, from whoever the rounds before had left it with. */
function movesOf(trade, run) {
  const holders = new Map();
  for (const { kind, tasks, winners, takers } of run.rounds.slice(0, run.rounds.indexOf(trade))) {
    if (kind !== "trade" && winners.length) holders.set(tasks[0], winners.join(", "));
    else if (winners.length) for (const [task, uav] of takers) holders.set(task, uav);
  }
  const move = ([task, uav]) =>
    element(
      "div",
      "",
      chooser("task", task, "link", task),
      holders.has(task) && ` from ${holders.get(task)}`,
      ` to ${uav}`,
    );
  return trade.takers.length > 0 && element("div", "", ...trade.takers.map(move));
}

const CARDS = {
  task(task, run) {
    const { carries, payload_kg, announce_s, ready_s, due_s, earliest_s, pickup_by_s, answer } =
      task;
    const at = (time_s) => run.clock.text(time_s);
    // UAVs that lift a parcel together fly one leg between them.
    const stages = carries.filter((leg, i) => leg.start_s !== carries[i - 1]?.start_s);
    const flight_h = sum(carries, (leg) => leg.end_s - leg.start_s) / 3600;
    const fatalities = sum(carries, (leg) => leg.risk_per_h * (leg.end_s - leg.start_s)) / 3600;
    const direct = `${distanceText(lengthOf([...task.pickup, ...task.dropoff]))} direct`;
    const shared = carries.findLast((leg) => leg.trip.tasks.length > 1)?.trip;
    const rounds = run.rounds.filter(
      (round) => round.tasks.includes(task.id) && (round.kind !== "trade" || round.winners.length),
    );
    return [
      task.reason && element("p", "bad", `${reasonText(task)}: ${run.clock.reword(task.detail)}`),
      answer?.broken &&
        answer.broken !== task.detail &&
        element("p", "bad", `promise broken: ${run.clock.reword(answer.broken)}`),
      facts({
        State: !answer?.broken && statusOf(task, run),
        Parcel: joined(
          `${payload_kg} kg`,
          levelText(task),
          task.needs.length && `needs ${task.needs.join(", ")}`,
          task.max_aboard_s && `aboard at most ${durationText(task.max_aboard_s)}`,
        ),
        Answer: answer && answerText(answer, at),
        "Why late": latenessText(task),
        Carrier: links(
          "uav",
          task.carriers.map((uav) => uav.id),
        ),
        Times: joined(
          `ordered ${at(announce_s)}`,
          ready_s > announce_s && `ready ${at(ready_s)}`,
          pickup_by_s !== null && `pick up by ${at(pickup_by_s)}`,
          earliest_s && `not before ${at(earliest_s)}`,
          due_s !== null && `due ${at(due_s)}`,
        ),
        Handling: joined(
          task.loading_s && `${durationText(task.loading_s)} to load`,
          task.unloading_s && `${durationText(task.unloading_s)} to unload`,
        ),
        Trip:
          shared &&
          chooser(
            "trip",
            shared.id,
            "link",
            `shared with ${counted(shared.tasks.length - 1, "other parcel")}`,
          ),
        Flight: stages
          .map((leg) =>
            joined(
              `${at(leg.start_s)} to ${at(leg.end_s)}`,
              `${leg.altitude_m} m`,
              `${leg.speed_mps.toFixed(1)} m/s`,
            ),
          )
          .join("\n"),
        Wait: waitText(task, run),
        Found:
          task.located &&
          `${FOUND[task.located.where]}, by an operator at ${at(task.located.time_s)}`,
        Distance: joined(
          stages.length && `${distanceText(sum(stages, (leg) => leg.length_m))} flown`,
          direct,
        ),
        Energy:
          carries.length &&
          joined(
            `${energyText(sum(carries, (leg) => leg.energy_j))} with the parcel`,
            shared &&
              `${energyText(sum(carries, (leg) => leg.energy_j / leg.tasks.length))} its share`,
          ),
        Risk:
          fatalities &&
          `${riskText(fatalities / flight_h)} per hour · ${riskText(fatalities)} fatalities`,
        From: run.placeText(task.pickup),
        To: run.placeText(task.dropoff),
      }),
      ...rounds.slice(-MOST_LISTED).map((round) => roundRow(run, round, "row")),
    ];
  },

  uav(uav, run, time_s) {
    const { at, battery_j, leg } = run.stateOf(uav, time_s);
    const [use, flights] = [run.useOf(uav), uav.legs.filter((leg) => leg.kind !== "charge")];
    const parcels = new Set(flights.flatMap((leg) => leg.tasks));
    return [
      facts({
        Doing: doingText(run, uav, time_s),
        Aboard: leg?.tasks.length > 1 && links("task", leg.tasks),
        Next: run.isNow(time_s) && links("task", uav.queue ?? []),
        Battery: `${percentText(battery_j / uav.capacity_j)} of ${energyText(uav.capacity_j)} · ${uav.type}`,
        Takes: joined(
          uav.max_parcels > 1 && `up to ${uav.max_parcels} parcels`,
          uav.skills.length && `skills: ${uav.skills.join(", ")}`,
        ),
        "Off duty": uav.off_duty.map((hours) => hoursText(hours, run)).join("\n"),
        "Ends at": uav.ends_at && run.placeText(uav.ends_at),
        Use: joined(
          `${percentText(use.flying)} flying`,
          `${percentText(use.loaded)} loaded`,
          `${percentText(use.charging)} charging`,
        ),
        Work: joined(
          counted(parcels.size, "parcel"),
          distanceText(sum(flights, (leg) => leg.length_m)),
          energyText(sum(flights, (leg) => leg.energy_j)),
        ),
        At: run.placeText(at),
      }),
    ];
  },

  trip(trip, run) {
    const { uav, legs, tasks } = trip;
    const energy_j = sum(legs, (leg) => leg.energy_j);
    const load_kg = (leg) => sum(leg.tasks, (id) => run.byId.task.get(id)?.payload_kg ?? 0);
    const heaviest_kg = Number(Math.max(...legs.map(load_kg)).toFixed(3));
    return [
      facts({
        UAV: links("uav", [uav.id]),
        Load: joined(counted(tasks.length, "parcel"), `at most ${heaviest_kg} kg at once`),
        Flown: joined(
          distanceText(sum(legs, (leg) => leg.length_m)),
          energyText(energy_j),
          `${energyText(energy_j / tasks.length)} a parcel`,
        ),
      }),
      stopsOf(trip, run),
    ];
  },

  station(station, run, time_s) {
    const { chargers, charges, full_charge_s, closed } = station;
    const span_s = run.now_s ?? run.end_s;
    const used_s = sum(charges, (leg) => Math.max(Math.min(leg.end_s, span_s) - leg.start_s, 0));
    const stay = (leg) =>
      chooser(
        "uav",
        leg.uav.id,
        "row round",
        coloured(element("span", "dot"), leg.uav),
        nameTag(leg.uav.id),
        element(
          "span",
          "dim last",
          leg.kind === "booked" && "booked ",
          `${run.clock.text(leg.start_s)} to ${run.clock.text(leg.end_s)}`,
        ),
      );
    return [
      closed && element("p", "bad", "closed"),
      facts({
        Chargers: joined(
          `${chargingAt(station, time_s).length} in use${chargers ? ` of ${chargers}` : ""}`,
          full_charge_s ? `${durationText(full_charge_s)} to full` : "battery swap",
        ),
        Use: joined(
          counted(charges.filter((leg) => leg.kind === "charge").length, "recharge"),
          chargers && span_s && `${percentText(used_s / chargers / span_s)} of the time`,
        ),
        At: run.earth.text(station.at),
      }),
      ...charges
        .filter((leg) => leg.end_s > time_s)
        .slice(0, MOST_LISTED)
        .map(stay),
    ];
  },

  closure(closure, run) {
    const { spans, added_s, confirmed } = closure;
    const [[from_s, until_s], at] = [spans[0], (time_s) => run.clock.text(time_s)];
    const missing = unconfirmed(closure, run);
    const own = closure.parts.flatMap((part) => part.spans ?? spans).sort((a, b) => a[0] - b[0]);
    const hours = new Set(own.map((span) => spanText(span, run, added_s)));
    const more = hours.size > MOST_LISTED ? ` and ${hours.size - MOST_LISTED} more` : "";
    const last_s = Math.max(added_s, ...confirmed.map(({ time_s }) => time_s));
    return [
      facts({
        Airspace: `closed from ${at(from_s)} until ${until_s === null ? "it is reopened" : at(until_s)}`,
        Hours: hours.size > 1 && [...hours].slice(0, MOST_LISTED).join(", ") + more,
        Given: `by an operator at ${at(added_s)}`,
        Confirmed:
          confirmed.length &&
          `by ${missing.length ? counted(confirmed.length, "UAV") : "every UAV"}, within ${durationText(last_s - added_s)}`,
        "Not confirmed": links("uav", missing),
      }),
    ];
  },

  round(round, run) {
    const { kind, auctioneer, lost, tasks, time_s, outbid, winners } = round;
    const sold = kind !== "trade" && run.byId.task.get(tasks[0]);
    const carriers = sold ? sold.carriers.map(({ id }) => id) : [];
    const moved = winners.length > 0 && carriers.some((id) => !winners.includes(id));
    const losses = lost && `${counted(lost, "message")} lost`;
    return [
      facts({
        [kind === "trade" ? "Moves" : "Task"]: movesOf(round, run) || links("task", tasks),
        Held: joined(`${run.clock.text(time_s)}, by ${auctioneer}`, losses),
        [moved ? "Went on to" : "Carrier"]: links("uav", carriers),
        Outbid: links("uav", outbid),
        Rule: decisionText(round, run),
      }),
      bidChart(round, run),
    ];
  },

  approach({ uavs, time_s, across_m, height_m }, run) {
    const { separation: rule } = run;
    return [
      facts({
        UAVs: links("uav", uavs),
        Time: run.clock.text(time_s),
        Apart: `${distanceText(across_m)} across · ${distanceText(height_m)} in height`,
        Rule: rule
          ? `${rule.horizontal_m} m across, ${rule.vertical_m} m in height, or ${rule.buffer_s} s`
          : "none: the scenario has no separation",
      }),
    ];
  },
};

export function drawCard({ run, choice: { kind, id, item }, time_s }) {
  byId("card").hidden = !item;
  if (!item) return;
  setText(
    byId("card-title"),
    { round: ROUND_TITLES[item.kind], approach: "Closest approach", trip: "Shared trip" }[kind] ??
      item.name ??
      id,
  );
  fill(byId("card-body"), CARDS[kind](item, run, time_s));
}

// How an order stands, and why, in words.

import { counted, durationText, LISTED, sum } from "./units.js";

const REASONS = {
  malformed: "not a valid order",
  unsupported: "not supported",
  no_uav: "no UAV to ask",
  too_heavy: "too heavy",
  skills: "no UAV has the skills",
  outside_map: "outside the map",
  out_of_range: "beyond radio range",
  no_path: "no way round the zones",
  risk: "too risky",
  wind: "too windy",
  too_few_carriers: "too few UAVs to lift it",
  battery: "too far for the battery",
  duty: "no UAV is on duty",
  max_aboard: "too long aboard",
  traffic: "no way past other UAVs",
  pickup_by: "too late to pick up",
  deadline: "cannot be on time",
  displaced: "gave way to a higher order",
  method: "left by the method",
  blocked: "its pad is blocked",
  lost: "lost",
  cancelled: "cancelled",
  aboard: "stranded on a UAV",
  stopped: "the run ended first",
};

/** Each state with its mood, in the order in which the filter offers them. */
export const MOODS = {
  expected: "",
  "for sale": "urgent",
  assigned: "good",
  aboard: "good",
  overdue: "bad",
  delivered: "good",
  late: "bad",
  broken: "bad",
  refused: "bad",
  unserved: "bad",
  cancelled: "",
};

export const reasonText = ({ reason }) => REASONS[reason] ?? reason;

/** The fleet begins a refusal with its reason's code. */
export const replyText = (text) =>
  text.replace(/^(\w+): /, (all, code) =>
    Object.hasOwn(REASONS, code) ? `${REASONS[code]}: ` : all,
  );

/** Its outcome, or on a running fleet how it stands now. */
export function statusOf(task, { now_s }) {
  const { state, reason, answer, due_s } = task;
  if (reason === "cancelled") return "cancelled";
  if (answer?.broken) return "broken";
  if (reason) return answer?.promised_s === null ? "refused" : "unserved";
  if (!state && task.delivered_s === null) return "unserved";
  if (!state) return task.late ? "late" : "delivered";
  if (task.announce_s > now_s) return "expected";
  if (due_s !== null && due_s < now_s) return "overdue";
  return state === "aboard" ? "aboard" : task.carriers.length ? "assigned" : "for sale";
}

/** A late parcel is also a delivered one, and may be a broken promise. */
export function hasStatus(task, run, status) {
  if (status === statusOf(task, run)) return true;
  const arrived = !task.state && task.delivered_s !== null;
  return arrived && (status === "delivered" || (status === "late" && task.late));
}

/** Where the time of a late parcel went, from the legs of the UAV that lifted it. */
export function latenessText(task) {
  const [{ carries, due_s }, [first]] = [task, task.carries];
  if (!task.late || !first) return "";
  const from_s = Math.max(task.announce_s, task.ready_s);
  const within = ({ start_s, end_s }) =>
    Math.max(Math.min(end_s, first.start_s) - Math.max(start_s, from_s), 0);
  const legs = first.uav.legs.filter(within);
  const time_s = (kind) => sum(legs, (leg) => (leg.kind === kind ? within(leg) : 0));
  const others = new Set(legs.flatMap((leg) => leg.tasks)).size;
  const parts = [
    [`carried ${counted(others, "other parcel")}`, time_s("carry")],
    ["flew empty", time_s("empty")],
    ["charged", time_s("charge")],
    ["stood", first.start_s - from_s - sum(legs, within)],
  ];
  const spent = parts
    .filter(([, each_s]) => each_s >= 1)
    .sort((a, b) => b[1] - a[1])
    .map(([what, each_s]) => `${what} for ${durationText(each_s)}`);
  const rested = first.uav.off_duty.some(within);
  const stops = carries.length > 1 ? `, with ${counted(carries.length - 1, "stop")}` : "";
  return [
    `It had ${durationText(Math.max(due_s - from_s, 0))}.`,
    spent.length &&
      `It waited ${durationText(first.start_s - from_s)} for ${first.uav.id}, which ${LISTED.format(spent)}.`,
    rested && `${first.uav.id} was off duty for part of that.`,
    `It was aboard for ${durationText(carries.at(-1).end_s - first.start_s)}${stops}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

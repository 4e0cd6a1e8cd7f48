// The fields of the operator's forms: what each shows of a task, and what it sends to the API.
// Times and names go as they were typed, since the fleet reads them for every client alike.

const point = (name, key = name) => ({
  key,
  shown: (task, run) => task[name] && run.placeText(task[name]),
  sent: (text, run) => run.earth.read(text)?.point ?? text,
});

const moment = (name) => ({
  key: `${name}_at`,
  shown: (task, { clock, now_s }) =>
    task[`${name}_s`] ? clock.typed(task[`${name}_s`], now_s) : "",
});

const number = (key, unit = 1) => ({
  key,
  shown: (task) => task[key] && Number((task[key] / unit).toPrecision(6)),
  sent: (text) => unit * Number(text),
});

const FIELDS = {
  pickup: point("pickup"),
  dropoff: point("dropoff"),
  payload_kg: number("payload_kg"),
  ready: moment("ready"),
  due: moment("due"),
  pickup_by: moment("pickup_by"),
  earliest: moment("earliest"),
  priority: number("priority"),
  needs: {
    key: "needs",
    shown: (task) => task.needs.join(", "),
    sent: (text) => text.split(",").flatMap((skill) => skill.trim() || []),
  },
  max_aboard: number("max_aboard_s", 60),
  loading_s: number("loading_s"),
  unloading_s: number("unloading_s"),
  where: { key: "where" },
  parcel: point("parcel", "at"),
  from: { key: "from_at" },
  until: { key: "until_at" },
};

export const linesOf = (text) => text.split("\n").flatMap((line) => line.trim() || []);

export function showTask(fields, task, run) {
  for (const [name, { shown }] of Object.entries(FIELDS))
    if (shown) fields[name].value = shown(task, run) ?? "";
  fields.urgent.checked = task.urgent;
}

/** What the form holds, as the API names it. An empty field is null, which is no limit. */
export function bodyOf(form, run) {
  const [typed, body] = [new FormData(form), {}];
  for (const [name, { key, sent = String }] of Object.entries(FIELDS)) {
    const text = typed.get(name)?.trim();
    if (text !== undefined) body[key] = text ? sent(text, run) : null;
  }
  if ("pickup" in body) body.urgent = typed.has("urgent");
  const radius_m = Number(typed.get("radius_m"));
  if (typed.get("zone_file")?.name) {
    const [crs, encoding] = ["crs", "encoding"].map((name) => typed.get(name).trim());
    Object.assign(body, { file: typed.get("zone_file"), radius_m, crs, encoding });
  } else if (typed.has("outline")) {
    const outline = linesOf(typed.get("outline")).map((text) => FIELDS.parcel.sent(text, run));
    body.areas = [{ outline, radius_m }];
  }
  if (body.where !== "point") delete body.at;
  return body;
}

/** An amendment holds only what was changed, so that the rest keeps its exact value. */
export function changesOf(before, body) {
  const differs = ([key, value]) => JSON.stringify(value) !== JSON.stringify(before[key]);
  return Object.fromEntries(Object.entries(body).filter(differs));
}

// The operator's buttons and forms. The server reads times and judges every request.

import { listedClosures } from "./airspace.js";
import { callApi } from "./api.js";
import { byId, element, fill, setText } from "./dom.js";
import { bodyOf, changesOf, linesOf, showTask } from "./fields.js";
import { AT_PLACE_M, lengthOf } from "./run.js";
import { replyText } from "./states.js";

const LIFTED = new Set(["cleared", "aboard"]);
const HINTS = {
  pickup: "the pick-up",
  dropoff: "the drop-off",
  parcel: "where the parcel is",
  outline: "its centre, or its corners in turn",
};

const OTHER_END = { pickup: "dropoff", dropoff: "pickup" };
const ID_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789";

/** What can be done with a chosen thing: the label, the request, and whether to ask twice. */
function offers({ kind, id, item }, run) {
  const offer = (label, action, more = {}) => ({ label, request: { action, id }, ...more });
  if (kind === "task" && item.reason === "aboard")
    return [offer("Say where it is…", "locate", { form: true })];
  if (kind === "task") {
    const open = item.state ? !LIFTED.has(item.state) : item.reason && item.reason !== "cancelled";
    return open
      ? [offer("Amend…", "amend", { form: true }), offer("Cancel order", "cancel", { grave: true })]
      : [];
  }
  if (kind === "uav") {
    const lost = item.state === "silent" || item.state === "grounded";
    return [
      !item.withdrawn && offer("Withdraw", "withdraw", { grave: true }),
      (item.withdrawn || item.state === "grounded") && offer("Restore", "restore"),
      lost && offer("It is off the field", "remove", { grave: true }),
    ].filter(Boolean);
  }
  if (kind === "closure" && listedClosures(run).includes(item))
    return [offer("Reopen airspace", "lift", { grave: true })];
  if (kind !== "station") return [];
  return [
    item.closed ? offer("Reopen", "reopen") : offer("Close station", "close", { grave: true }),
  ];
}

/** By chance and not by count, as another page may be writing an order too. */
function newId(kind) {
  const picks = [...crypto.getRandomValues(new Uint8Array(5))];
  return `${kind}-${picks.map((pick) => ID_LETTERS[pick % ID_LETTERS.length]).join("")}`;
}

export class OperatorConsole {
  constructor(app, token) {
    Object.assign(this, { app, token, form: byId("order"), action: "", armed: "", busy: false });
    this.fields = this.form.elements;
    byId("new-order").onclick = () => this.open("submit");
    byId("new-closure").onclick = () => this.open("restrict");
    byId("order-close").onclick = () => this.close();
    byId("actions").onclick = ({ target, detail: clicks }) => {
      if (target.value && clicks < 2) this.press(target.value); // A double click confirms nothing.
    };
    this.form.onsubmit = (event) => {
      event.preventDefault();
      if (this.action === "restrict") this.sendClosure();
      else this.sendForm();
    };
    this.form.oninput = ({ target }) => {
      for (const field of [target, this.fields.dropoff]) field.setCustomValidity("");
      app.redraw(true);
    };
    this.fields.zone_file.onchange = () => this.showSource();
    this.form.addEventListener("focusin", ({ target }) => {
      if (target.name in HINTS) this.arm(target.name);
      else if (this.armed in OTHER_END && this.fields[this.armed].value) this.armNext();
    });
    const { earth, clock, named } = app.run;
    for (const name of Object.keys(HINTS)) {
      const pair = earth.origin ? "lat, lon" : "x, y";
      this.fields[name].placeholder =
        `click the map, or ${named.length ? "a name, or " : ""}${pair}`;
    }
    this.fields.outline.placeholder += ",\none point a line";
    for (const field of this.form.querySelectorAll(".moment"))
      field.placeholder = `+20 min, ${clock.start ? "14:30" : "1:30:00"}`;
    const offer = (value) => Object.assign(element("option"), { value });
    fill(
      byId("places"),
      named.map(({ id }) => offer(id)),
    );
    fill(byId("skills"), [...new Set(app.run.uavs.flatMap((uav) => uav.skills))].map(offer));
  }

  get wantsPoint() {
    return Boolean(this.action) && !this.byFile;
  }

  get byFile() {
    return this.fields.zone_file.files.length > 0;
  }

  /** A zone file takes the outline's place, and brings times of its own. */
  showSource() {
    const { fields, byFile, app } = this;
    this.form.classList.toggle("by-file", byFile);
    fields.outline.disabled = byFile;
    if (byFile) fields.outline.value = "";
    fields.from.placeholder = byFile ? "as the file says" : "at once";
    fields.until.placeholder = byFile ? "as the file says" : fields.due.placeholder;
    this.arm(this.action === "restrict" ? "outline" : "");
    app.redraw(true);
  }

  /** The points of the order or the closure being written, for the map. */
  get draft() {
    if (!this.action) return null;
    const [{ run }, { fields }] = [this.app, this];
    if (this.action === "restrict") {
      const outline = linesOf(fields.outline.value).map((text) => run.pointOf(text));
      return { outline: outline.filter(Boolean), radius_m: Math.max(fields.radius_m.value, 0) };
    }
    const at = (name) => run.pointOf(fields[name].value);
    return { pickup: at("pickup"), dropoff: at("dropoff"), parcel: at("parcel") };
  }

  /** With no field waiting for it, a click moves the nearer end. */
  takePoint(at, reach_m) {
    if (this.action === "restrict") return this.takeCorner(at, reach_m);
    const away_m = (name) => (this.draft[name] ? lengthOf([...this.draft[name], ...at]) : Infinity);
    const name = this.armed || (away_m("pickup") < away_m("dropoff") ? "pickup" : "dropoff");
    // The second click of a double click lands on the end that the first has set.
    if (name in OTHER_END && away_m(OTHER_END[name]) <= reach_m) return;
    this.fields[name].value = this.app.run.placeText(at);
    for (const each of [name, "dropoff"]) this.fields[each].setCustomValidity("");
    if (this.armed === "parcel") this.fields.where.value = "point";
    else this.armNext();
    // On a phone the form lies under the map.
    if (!this.armed) byId("order-send").scrollIntoView({ block: "nearest" });
    this.app.redraw(true);
  }

  takeCorner(at, reach_m) {
    const [{ outline }, corners] = [this.fields, this.draft.outline];
    if (corners.some((corner) => lengthOf([...corner, ...at]) <= reach_m)) return;
    outline.value = [...linesOf(outline.value), this.app.run.placeText(at)].join("\n");
    outline.scrollTop = outline.scrollHeight;
    this.app.redraw(true);
  }

  armNext() {
    this.arm(this.armed === "pickup" && !this.fields.dropoff.value ? "dropoff" : "");
  }

  arm(name) {
    this.armed = name;
    for (const each of Object.keys(HINTS))
      this.fields[each].classList.toggle("armed", each === name);
    const hint = name ? `Click ${HINTS[name]}` : "Click to move the nearer end";
    setText(byId("hint"), this.wantsPoint ? hint : "");
    byId("map").classList.toggle("aiming", this.wantsPoint);
  }

  open(action, task) {
    const [{ run }, { fields, form }] = [this.app, this];
    if (!task) this.app.choose();
    form.reset();
    this.showSource();
    this.refused = null;
    form.dataset.action = this.action = action;
    fields.parcel_fields.disabled = action !== "locate";
    fields.order_fields.disabled = action !== "submit" && action !== "amend";
    fields.closure_fields.disabled = action !== "restrict";
    fields.closure.value = newId("closure");
    fields.name.readOnly = Boolean(task);
    fields.name.value = task?.id ?? newId("order");
    fields.payload_kg.value = this.payload_kg ?? 0.5;
    if (task) showTask(fields, task, run);
    for (const field of fields) field.setCustomValidity("");
    this.before = bodyOf(form, run);
    const titles = {
      submit: "New order",
      amend: `Amend ${task?.id}`,
      locate: `Where is ${task?.id}?`,
      restrict: "Close airspace",
    };
    setText(byId("order-title"), titles[action]);
    setText(byId("order-send"), { submit: "Submit", restrict: "Close it" }[action] ?? "Save");
    this.arm({ submit: "pickup", locate: "parcel", restrict: "outline" }[action] ?? "");
    this.say("");
    // On a touch screen, a field in focus would cover the map with a keyboard.
    const typing = this.armed && !matchMedia("(pointer: coarse)").matches;
    form.hidden = false;
    (typing ? fields[this.armed] : form).focus({ preventScroll: true });
    this.app.redraw(true);
  }

  close() {
    if (this.form.contains(document.activeElement))
      byId(this.action === "restrict" ? "new-closure" : "new-order").focus({ preventScroll: true });
    this.action = "";
    this.arm("");
    this.app.redraw(true);
  }

  async sendClosure() {
    const [{ run }, field] = [this.app, this.fields.closure];
    const id = field.value.trim();
    // The fleet would put it in the other's place, and so open that airspace.
    if (listedClosures(run).some(({ name }) => name === id)) {
      field.setCustomValidity("Another closure has this name.");
      return this.form.reportValidity();
    }
    const action = this.byFile ? "restrictByFile" : "restrict";
    const reply = await this.send({ action, id }, bodyOf(this.form, run));
    if (reply?.accepted) this.finish("closure", reply);
  }

  finish(kind, reply) {
    this.close();
    this.app.choose(kind, reply.id, true);
    this.say(reply.text, true);
  }

  async sendForm() {
    const { action, fields, draft } = this;
    const [id, whole] = [fields.name.value.trim(), bodyOf(this.form, this.app.run)];
    const body =
      { submit: { id, ...whole }, amend: changesOf(this.before, whole) }[action] ?? whole;
    const ends = [draft.pickup, draft.dropoff];
    if (
      (body.pickup || body.dropoff) &&
      ends.every(Boolean) &&
      lengthOf(ends.flat()) < AT_PLACE_M
    ) {
      fields.dropoff.setCustomValidity("This is where the parcel is picked up.");
      return this.form.reportValidity();
    }
    this.payload_kg = body.payload_kg ?? this.payload_kg;
    // After a no, the form stays open so that the order can be changed and given again.
    const again = action === "submit" && id === this.refused;
    const reply = await this.send({ action: again ? "resubmit" : action, id }, body);
    if (reply?.answer === "no") this.refused = id;
    if (reply?.accepted) this.finish("task", reply);
  }

  press(action) {
    const { choice, run } = this.app;
    const offer = offers(choice, run).find(({ request }) => request.action === action);
    const confirmed = this.asking === action;
    this.asking = offer?.grave && !confirmed ? action : "";
    if (offer?.form) this.open(action, choice.item);
    else if (offer && !this.asking) this.send(offer.request);
    this.app.redraw(true);
  }

  async send({ action, id }, body) {
    if (this.busy) return null;
    this.busy = true;
    this.say("Asking the fleet…", true);
    const reply = await callApi(this.token, action, id, body);
    this.busy = false;
    reply.text = `${id}: ${this.app.run.clock.reword(replyText(reply.detail))}`;
    this.say(reply.text, reply.accepted);
    return reply;
  }

  say(text, good = true) {
    setText(byId("reply"), text);
    byId("reply").className = good ? "good" : "bad";
    this.app.redraw(true);
  }

  onChoice() {
    this.asking = "";
    if (this.action && this.app.choice.kind) this.close();
    if (!this.busy) this.say("");
  }

  draw() {
    const { choice, run } = this.app;
    byId("new-order").hidden = byId("new-closure").hidden = !run.live;
    this.form.hidden = !this.action;
    if (this.action) byId("card").hidden = true;
    byId("order-send").disabled = this.busy || !run.live;
    const button = ({ label, request: { action } }) => {
      const asking = this.asking === action;
      const made = element(
        "button",
        asking ? "action grave" : "action",
        asking ? `Confirm: ${label.toLowerCase()}` : label,
      );
      return Object.assign(made, { value: action, disabled: this.busy });
    };
    fill(byId("actions"), choice.item && run.live ? offers(choice, run).map(button) : []);
  }
}

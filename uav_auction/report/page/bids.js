// A round's bids, or a recharge auction's lots with the bids for each, as bars; and who won why.

import { coloured, element, nameTag } from "./dom.js";
import { durationText, LISTED, percentText, priceText, sum } from "./units.js";

function tradeText(quotes, winners) {
  if (!winners.length) return "It was called off: a trade needs every party's word, and a gain.";
  const added = sum(quotes, ({ price }) => price);
  if (added < 0) return `It lowers the price of the routes by ${priceText(-added)} in all.`;
  return `It adds ${priceText(added)} in all, but the fleet's goals come before the price: above all, more orders served and on time.`;
}

/** The rule that decided a round. The bids come in the auctioneer's order, the best first. */
export function decisionText({ kind, answers, winners }, { strategy }) {
  if (kind === "trade") return tradeText(answers, winners);
  const bids = answers.filter(({ price }) => price !== null);
  const won = bids.find(({ name }) => name === winners[0]);
  if (!won || (kind !== "sale" && kind !== "urgent")) return "";
  if (winners.length > 1) return `${LISTED.format(winners)} are the team with the lowest price.`;
  if (bids.length === 1) return `${won.name} made the only bid.`;
  const named = (some) => LISTED.format(some.map(({ name }) => name));
  const best = kind === "urgent" ? "soonest drop-off" : "lowest price";
  const cheaper = bids.filter(({ price, late }) => late && !won.late && price < won.price);
  const passed = bids.slice(0, bids.indexOf(won));
  if (passed.length && strategy !== "market")
    return `${strategy} chose ${won.name} by its own rule.`;
  return [
    cheaper.length
      ? `Bids that are on time come first. ${named(cheaper)} asked less, but would be late.`
      : `${won.late && !passed.length ? "Every bid is late. " : ""}The ${best} wins.`,
    passed.length && `${named(passed)} bid better, but went unheard or had stopped answering.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function partsText({ price, delivery_s, parts }, kind) {
  const delay_s = price - delivery_s;
  if (kind === "urgent" && delay_s >= 1)
    return `delays other urgent orders by ${durationText(delay_s)}`;
  const term = ([name, size], index) =>
    `${size < 0 ? "− " : index ? "+ " : ""}${name} ${priceText(Math.abs(size))}`;
  return Object.entries(parts).map(term).join(" ");
}

export function bidChart({ kind, answers, lots, winners, time_s }, run) {
  const at = (time_s) => run.clock.time(time_s, false);
  const lineOf = (bid, classes) => ({ ...bid, classes, uav: run.byId.uav.get(bid.name) });
  const lines = answers.map((bid) => lineOf(bid, winners.includes(bid.name) ? "won" : "dim"));
  for (const { station, start_s, end_s, cost_j, refusal, won, bids } of lots) {
    const name = end_s ? `${station} ${at(start_s)}–${at(end_s)}` : station;
    lines.push({ name, price: cost_j, refusal, classes: won ? "won" : "dim" });
    lines.push(...bids.map((bid) => lineOf(bid, "dim rival")));
  }
  // A lower price has the shorter bar, also below nought.
  const base = kind === "urgent" ? time_s : Math.min(0, ...lines.map(({ price }) => price ?? 0));
  const size = ({ price }) => (price === null ? 0 : price - base);
  const most = Math.max(...lines.map(size), 1e-9);
  const worth = (price) =>
    kind === "urgent" ? `by ${run.clock.time(price)}` : `price ${priceText(price)}`;
  const cells = lines.flatMap((line) => {
    const [label, { price, delivery_s, late }] = [nameTag(line.name, line.classes), line];
    if (price === null)
      return [label, element("span", "wide", run.clock.reword(line.refusal || "not to be had"))];
    const bar = coloured(element("i"), line.uav);
    bar.style.width = percentText(size(line) / most);
    const parts = delivery_s && partsText(line, kind);
    const terms =
      delivery_s &&
      element(
        "span",
        "terms",
        element("span", late ? "bad" : "", `lands ${run.clock.text(delivery_s)}`, late && ", late"),
        parts && ` · ${parts}`,
      );
    return [label, bar, element("span", "", worth(price)), terms];
  });
  const key =
    (lots.some((lot) => lot.bids.length) &&
      "Under a lot: who had booked it, and what going without would cost them.") ||
    (kind === "trade" && "Each UAV quotes what the trade adds to the price of its route.") ||
    (answers.some(({ parts = {} }) => Object.keys(parts).length > 1) &&
      "A price is the energy that the task adds, in joules, and what else it costs, valued in the same unit.");
  return element("div", "answers", ...cells.filter(Boolean), key && element("span", "whole", key));
}

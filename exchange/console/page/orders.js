// The member's orders, with cancel, replace, the Kill Switch, and the story of the one that is chosen.

import { ask, toast } from "./dialog.js";
import { $, badge, button, html, list, paced, soon } from "./dom.js";
import { clock, count, instrument, isBuy, limit, price, readLimit, side, words } from "./format.js";
import { Stream, call, command } from "./link.js";
import { ofOrder } from "./partitions.js";
import { mayTrade, state, tell, when } from "./state.js";
import { StoryView } from "./story.js";

const LOOK_BACK = 1000;
const MAX_PAGES = 10;
const MAX_FINISHED = 100;
const MAX_ROWS = 300;
const STORY_MILLISECONDS = 150;
const OPEN_STORY_MILLISECONDS = 3000;
const TONES = { new: "info", "partially filled": "info", filled: "good", "pending cancel": "busy", rejected: "bad" };

const { orders } = state;
const view = new StoryView($("story-body"));
/** The member's reports, by partition. */
const streams = [];
/** When the recent orders arrived, by id: ids tell that only within a partition. */
const arrivals = new Map();
let risksAsked = 0;
let chosen = "";
/** Whose orders these are, and in which journal. */
let owner = "";

const isOpen = (order) => Boolean(order?.open || order?.away);
const byArrival = (a, b) => (arrivals.get(a.order_id) ?? 0) - (arrivals.get(b.order_id) ?? 0) || a.order_id - b.order_id;

function take({ reports }) {
  for (const { order, kind, time } of reports) {
    if (order) orders.set(order.order_id, order);
    if (kind === "REPORT_KIND_ACCEPTED" || order?.status === "ORDER_STATUS_REJECTED") arrivals.set(order.order_id, Number(time));
    if (order?.order_id === chosen) loadStory();
    if (kind === "REPORT_KIND_RESTRICTED" || kind === "REPORT_KIND_REENTERED") loadRisk();
  }
  const finished = [...orders.values()].filter((order) => !isOpen(order) && order.order_id !== chosen);
  for (const { order_id } of finished.sort(byArrival).slice(0, -MAX_FINISHED)) forget(order_id);
  tell("orders");
}

function forget(id) {
  orders.delete(id);
  arrivals.delete(id);
}

/** Recent reports give the recent orders, and the list adds the older ones that are still open. */
async function load(partition) {
  const { caller } = state;
  for (const id of orders.keys()) if (ofOrder(id) === partition) forget(id);
  streams[partition.number] ??= new Stream("StreamReports", take);
  streams[partition.number].follow({ after_sequence: Math.max(0, partition.last_report - LOOK_BACK) }, partition);
  loadRisk();
  for (let page = 0, token = ""; page < MAX_PAGES && (token || !page); page++) {
    const listed = await call("ListOrders", { page_token: token }, partition);
    if (caller !== state.caller) return;
    for (const order of listed.orders) if (!orders.has(order.order_id)) orders.set(order.order_id, order);
    token = listed.next_page_token;
    tell("orders");
  }
}

const loadRisk = soon(0, async () => {
  const asked = ++risksAsked;
  const found = await Promise.all(state.partitions.map((partition) => call("GetRisk", {}, partition).catch(() => null)));
  const all = found.flatMap((risk) => risk?.restrictions ?? []);
  const names = [...new Set(all.map((each) => words(each.restriction, "RESTRICTION")))].join(", ");
  if (asked !== risksAsked) return;
  Object.assign($("restricted"), { hidden: !names, textContent: `Restricted (${names}), until re-entry is allowed.` });
});

const loadStory = soon(STORY_MILLISECONDS, async () => {
  const [id, whose] = [chosen, owner];
  if (!id || !state.caller || !ofOrder(id).isUp) return;
  const story = await call("GetStory", id, ofOrder(id)).catch(toast);
  if (id !== chosen || whose !== owner) return;
  view.show(story);
  const what = orders.has(id) ? instrument(orders.get(id).terms) : "";
  $("story-title").textContent = story ? `Order ${id} · ${what} · ${clock(story.start)}` : "";
});

function choose(id) {
  chosen = id;
  loadStory();
  redraw();
  $("story").scrollIntoView({ block: "nearest", behavior: "smooth" });
}

function replace({ order_id, terms }) {
  ask({
    title: `Replace order ${order_id}`,
    text: instrument(terms),
    fields: [
      { label: "Total size, with what has filled", name: "size", type: "number", min: 1, required: "", value: terms.size },
      { label: "Limit, or MKT", name: "price", maxlength: 16, required: "", value: limit(terms) },
    ],
    verb: "Replace",
    act: (typed) => {
      const repriced = typed.price === limit(terms) ? {} : readLimit(typed.price);
      return command("ReplaceOrder", { order: { order_id }, size: typed.size, ...repriced }, ofOrder(order_id));
    },
  });
}

function progress(order) {
  const parts = [`#${order.order_id}`];
  if (order.filled) parts.push(`${count(order.filled)} filled @ ${price(Math.round(order.filled_value / order.filled))}`);
  for (const key of ["open", "away", "cancelled"]) if (order[key]) parts.push(`${count(order[key])} ${key}`);
  if (order.booked_price !== order.displayed_price) {
    parts.push(`booked ${price(order.booked_price)}`, `displayed ${price(order.displayed_price)}`);
  }
  const own = order.terms.client_order_id;
  return [...parts, ...(own && !own.startsWith("web-") ? [own] : [])].join(" · ");
}

function buildRow({ order, isChosen, isDown }) {
  const { order_id, terms } = order;
  const status = words(order.status, "ORDER_STATUS");
  const routing = terms.legs.length ? "" : words(terms.routing, "ROUTING").toUpperCase();
  const cancel = () => command("CancelOrder", { order: { order_id } }, ofOrder(order_id)).catch(toast);
  const click = ({ target }) => target.closest(".actions") || choose(order_id);
  const headline = html("b", { class: isBuy(terms) ? "buy" : "sell" }, `${side(terms).toUpperCase()} ${count(terms.size)} @ ${limit(terms)}`);
  return html(
    "div",
    { class: `row order ${isChosen ? "picked" : ""}`, "data-order": order_id, click },
    html("button", { class: "plain" }, headline, ` ${routing}`),
    html("div", { class: "actions" }, isOpen(order) && !isDown && [button("Replace", () => replace(order)), button("Cancel", cancel)]),
    html("small", {}, instrument(terms)),
    isOpen(order) && isDown ? badge("partition down", "bad") : badge(order.held ? "held" : status === "new" ? "open" : status, TONES[status]),
    html("small", { class: "dim" }, progress(order)),
  );
}

const redraw = paced(() => {
  const ranked = [...orders.values()].sort((a, b) => isOpen(b) - isOpen(a) || byArrival(b, a));
  const rows = ranked.slice(0, MAX_ROWS).map((order) => ({ order, isChosen: order.order_id === chosen, isDown: !ofOrder(order.order_id).isUp }));
  list($("order-rows"), rows, buildRow);
});

when("orders", redraw);
when("session", () => {
  const now = `${state.caller.name} ${state.caller.journal_id}`;
  if (now !== owner) {
    [owner, chosen] = [now, ""];
    view.show(null);
    $("story-title").textContent = "";
  }
  orders.clear();
  arrivals.clear();
  $("restricted").hidden = true;
  tell("orders");
  if (mayTrade()) load(state.partitions[state.caller.partition]).catch(toast);
});
when("partition", (partition) => {
  if (mayTrade() && partition.isUp) load(partition).catch(toast);
  tell("orders");
});
$("kill").addEventListener("click", () =>
  ask({
    title: "Use the Kill Switch?",
    text: "It cancels all your orders, and refuses new ones until Market Operations allows re-entry.",
    verb: "Cancel all my orders",
    act: () => command("KillSwitch", {}),
  }),
);
// The ABBO moves on while an order rests, and no report says so.
setInterval(() => isOpen(orders.get(chosen)) && !document.hidden && loadStory(), OPEN_STORY_MILLISECONDS);

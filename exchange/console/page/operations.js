// For operators: halts, the venues' health, stuck routes and restricted members.

import { ask, toast } from "./dialog.js";
import { $, badge, button, dim, html, list } from "./dom.js";
import { count, lot, name, price, readPrice, side, words } from "./format.js";
import { call, command } from "./link.js";
import { may, when } from "./state.js";

const POLL_MILLISECONDS = 1000;
const MAX_ROUTES = 200;

let isRoutingOn = true;
let isLoading = false;

const act = (method, request) => command(method, request).then(load);
const action = (text, method, request, kind) => button(text, () => act(method, request).catch(toast), kind);
const row = (...children) => html("div", { class: "row" }, ...children);

function halt(what) {
  ask({
    title: `Halt ${what.root ?? name(what.series)}?`,
    text: "Its quotes are removed, and its orders kept.",
    fields: [{ label: "Cause", name: "cause", maxlength: 64 }],
    verb: "Halt",
    act: ({ cause }) => act("Halt", { ...what, cause }),
  });
}

function resolve(route) {
  ask({
    title: `What became of it at ${route.venue}?`,
    text: `Ask the venue first. Whatever did not fill returns to order ${route.order_id}.`,
    fields: [
      { label: `Filled, of ${count(route.size)}`, name: "size", type: "number", min: 0, max: route.size, required: "" },
      { label: "At", name: "price", maxlength: 16, value: price(route.price) },
      { label: "Note", name: "note", maxlength: 256 },
    ],
    verb: "Resolve",
    act: ({ size, price: at, note }) =>
      act("ResolveRoute", { route_id: route.route_id, fills: Number(size) ? [{ size, price: readPrice(at) }] : [], note }),
  });
}

function buildClass({ root, halted, halt_cause: cause, session, series, open_series: open }) {
  const isWaiting = !halted && session === "SESSION_OPEN" && open < series;
  return row(
    html("b", {}, root),
    halted ? badge("halted", "bad") : badge(words(session, "SESSION"), session === "SESSION_OPEN" ? "good" : "busy"),
    dim(`${count(open)} of ${count(series)} series open${cause && ` · ${cause}`}`),
    html("span", { class: "end" }),
    isWaiting && action("Open without quotes", "Resume", { root, without_quote: true }),
    halted ? action("Resume", "Resume", { root }) : button("Halt", () => halt({ root }), "danger"),
  );
}

const buildVenue = ({ venue, firm, routable, silent, self_help: selfHelp, open_routes: open, stuck_routes: stuck }) =>
  row(
    html("b", {}, venue),
    firm ? badge("firm", "good") : badge("non-firm", "bad"),
    routable ? badge("routable", "good") : badge("not routable", "bad"),
    silent && badge("silent", "busy"),
    selfHelp && badge("self-help", "busy"),
    dim(`${count(open)} routes open, ${count(stuck)} stuck`),
    action(selfHelp ? "End self-help" : "Declare self-help", "SetSelfHelp", { venue, on: !selfHelp }, "end"),
  );

const buildRoute = (route) =>
  row(
    html("b", {}, route.venue),
    `${side(route)} ${lot(route.size, route.price)}`,
    dim(`${name(route.series)} · ${route.member}'s order ${route.order_id} · ${route.venue_route_id}`),
    button("Resolve", () => resolve(route), "end"),
  );

const buildMember = ({ name: member, restrictions }) =>
  row(
    html("b", {}, member),
    restrictions.map((each) => badge(`${words(each.restriction, "RESTRICTION")} ${each.root}`.trim(), "bad")),
    action("Allow re-entry", "ReenableMember", { name: member }, "end"),
  );

function draw([status, { routes }, { restricted }]) {
  isRoutingOn = status.routing_on;
  $("server-status").textContent = `${count(status.open_orders)} open orders · ${status.durable ? "journalled" : "nothing is kept"}`;
  $("routing-state").replaceChildren(isRoutingOn ? badge("routing is on", "good") : badge("routing is off", "bad"));
  $("routing").textContent = isRoutingOn ? "Switch off" : "Switch on";
  list($("classes"), status.classes, buildClass);
  list($("venues"), status.venues, buildVenue);
  list($("routes"), routes.slice(0, MAX_ROUTES), buildRoute);
  list($("barred"), restricted, buildMember);
}

async function load() {
  if (isLoading || !may("operator") || $("operations-view").hidden || document.hidden) return;
  isLoading = true;
  await Promise.all([call("GetStatus"), call("ListRoutes", { stuck_only: true }), call("GetLimits")]).then(draw, toast);
  isLoading = false;
}

$("routing").addEventListener("click", () => act("SetRouting", { on: !isRoutingOn }).catch(toast));
$("series-halt").addEventListener("submit", (event) => {
  event.preventDefault();
  const series = event.target.elements.series.value;
  if (event.submitter.value === "halt") halt({ series });
  else act("Resume", { series }).catch(toast);
});
when("view", load);
setInterval(load, POLL_MILLISECONDS);

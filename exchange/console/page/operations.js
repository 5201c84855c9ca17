// For operators: halts, the venues' health, stuck routes and restricted members.

import { ask, toast } from "./dialog.js";
import { $, badge, button, dim, html, list } from "./dom.js";
import { count, lot, name, price, readPrice, side, words } from "./format.js";
import { call, command } from "./link.js";
import { label, lose, ofOrder, ofRoot, ofSeries } from "./partitions.js";
import { may, state, when } from "./state.js";

const POLL_MILLISECONDS = 1000;
const MAX_ROUTES = 200;

let isRoutingOn = true;
let isLoading = false;

/** A change that names nothing goes to this server, which passes it on to every partition. */
function partitionOf({ root, series }) {
  if (root) return ofRoot(root);
  return series ? ofSeries(series) : undefined;
}

const act = (method, request, partition = partitionOf(request)) => command(method, request, partition).then(load);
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
      act("ResolveRoute", { route_id: route.route_id, fills: Number(size) ? [{ size, price: readPrice(at) }] : [], note }, ofOrder(route.order_id)),
  });
}

function buildClass({ root, halted, halt_cause: cause, session, series, open_series: open, where }) {
  const isWaiting = !halted && session === "SESSION_OPEN" && open < series;
  return row(
    html("b", {}, root),
    where && badge(where),
    halted ? badge("halted", "bad") : badge(words(session, "SESSION"), session === "SESSION_OPEN" ? "good" : "busy"),
    dim(`${count(open)} of ${count(series)} series open${cause && ` · ${cause}`}`),
    html("span", { class: "end" }),
    isWaiting && action("Open without quotes", "Resume", { root, without_quote: true }),
    halted ? action("Resume", "Resume", { root }) : button("Halt", () => halt({ root }), "danger"),
  );
}

const buildVenue = ({ venue, firm, routable, silent, self_help: selfHelp, open_routes: open, stuck_routes: stuck, where }) =>
  row(
    html("b", {}, venue),
    where && badge(where),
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

const buildOutage = ({ down }) => row(html("b", {}, `Partition ${down}`), badge("down", "bad"));

/** A restriction may be in force in several partitions, and is shown once. */
function restrictedMembers(views) {
  const members = new Map();
  for (const { name: member, restrictions } of views.flatMap((view) => view.restricted)) {
    const known = members.get(member) ?? members.set(member, new Map()).get(member);
    for (const each of restrictions) known.set(`${each.restriction} ${each.root}`, each);
  }
  return [...members].map(([member, known]) => ({ name: member, restrictions: [...known.values()] }));
}

function drawRouting(views) {
  const off = views.filter(({ status }) => !status.routing_on);
  const where = off.length < views.length ? ` in ${off.map((view) => view.where).join(", ")}` : "";
  isRoutingOn = off.length < views.length;
  $("routing-state").replaceChildren(off.length ? badge(`routing is off${where}`, "bad") : badge("routing is on", "good"));
  $("routing").textContent = isRoutingOn ? "Switch off" : "Switch on";
}

function draw(views) {
  const all = (part) => views.flatMap(({ status, where }) => status[part].map((item) => ({ ...item, where })));
  const open = views.reduce((sum, { status }) => sum + Number(status.open_orders), 0);
  const outages = state.partitions.filter(({ fault }) => fault).map(({ number }) => ({ down: number }));
  const classes = all("classes").sort((a, b) => (a.root < b.root ? -1 : 1));
  const kept = views.every(({ status }) => status.durable) ? "journalled" : "nothing is kept";
  $("server-status").textContent = `${count(open)} open orders · ${kept}`;
  drawRouting(views);
  list($("classes"), [...outages, ...classes], (item) => (item.root ? buildClass(item) : buildOutage(item)));
  list($("venues"), all("venues"), buildVenue);
  list($("routes"), views.flatMap((view) => view.routes).slice(0, MAX_ROUTES), buildRoute);
  list($("barred"), restrictedMembers(views), buildMember);
}

/** Null for another partition that does not answer. */
async function viewOf(partition) {
  const ask = (method, request) => call(method, request, partition);
  try {
    const asked = [ask("GetStatus"), ask("ListRoutes", { stuck_only: true }), ask("GetLimits")];
    const [status, { routes }, { restricted }] = await Promise.all(asked);
    return { status, routes, restricted, where: label(partition) };
  } catch (error) {
    if (partition.isHome) throw error;
    lose(partition, error);
    return null;
  }
}

async function load() {
  if (isLoading || !may("operator") || $("operations-view").hidden || document.hidden) return;
  isLoading = true;
  await Promise.all(state.partitions.map(viewOf)).then((views) => draw(views.filter(Boolean)), toast);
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

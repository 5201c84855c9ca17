// The order ticket, for one series or a spread. The server judges every term.

import { $, button, html } from "./dom.js";
import { contract, isBuy, name, price, readLimit, readPrice } from "./format.js";
import { command } from "./link.js";
import { ofSeries } from "./partitions.js";
import { mayTrade, state, when } from "./state.js";

const MAX_LEGS = 10;

const form = $("ticket-form");
const fields = form.elements;
const isSpread = () => $("is-spread").checked;
let legs = [];
/** The last order that got no answer. Sent again unchanged, it has the same id, and so cannot be entered twice. */
let unanswered = null;

function answer(text, tone) {
  Object.assign($("ticket-answer"), { textContent: text, className: tone });
}

function buildLeg(leg) {
  const change = (act) => () => {
    act();
    draw();
  };
  const flip = change(() => (leg.side = isBuy(leg) ? "SIDE_SELL" : "SIDE_BUY"));
  const remove = change(() => (legs = legs.filter((each) => each !== leg)));
  const input = ({ target }) => (leg.ratio = Number(target.value));
  return html(
    "div",
    { class: "leg" },
    isBuy(leg) ? button("Buy", flip, "buy") : button("Sell", flip, "sell"),
    html("input", { type: "number", min: 1, max: 100, required: "", value: leg.ratio, "aria-label": "Ratio", input }),
    html("span", {}, name(leg.series)),
    html("button", { type: "button", class: "plain dim", "aria-label": "Remove the leg", click: remove }, "×"),
  );
}

function addLeg(series, side = legs.length % 2 ? "SIDE_SELL" : "SIDE_BUY") {
  if (legs.length < MAX_LEGS && !legs.some((leg) => leg.series === series)) legs.push({ series, side, ratio: 1 });
  draw();
}

function draw() {
  const stock = state.directory[state.root]?.underlying;
  const offer = legs.length && !legs.some((leg) => leg.series === stock) ? [button("Add 100 shares", () => addLeg(stock))] : [];
  $("legs").replaceChildren(...(isSpread() ? [...legs.map(buildLeg), ...offer] : [html("b", {}, name(state.series))]));
  $("price-label").textContent = isSpread() ? "Net price" : "Limit";
  $("send").textContent = `${fields.side.value === "SIDE_BUY" ? "Buy" : "Sell"}${isSpread() ? " the spread" : ""}`;
  for (const single of [fields.routing, fields.display_size, fields.stop_price]) single.disabled = isSpread();
}

function readTerms() {
  const { price: limit, stop_price: stop, ...typed } = Object.fromEntries([...new FormData(form)].filter(([, value]) => value));
  if (isSpread() && legs.length < 2) throw new Error("A spread needs two legs or more. Pick them in the chain.");
  const instrument = isSpread() ? { legs } : { series: state.series };
  return { ...typed, ...instrument, ...readLimit(limit), ...(stop && { stop_price: readPrice(stop) }) };
}

function withId(terms) {
  const text = JSON.stringify(terms);
  if (unanswered?.text !== text) {
    unanswered = { text, id: `web-${crypto.getRandomValues(new BigUint64Array(1))[0].toString(36)}` };
  }
  return { client_order_id: unanswered.id, ...terms };
}

async function send(event) {
  event.preventDefault();
  $("send").disabled = true;
  try {
    const terms = withId(readTerms());
    const series = terms.series ?? legs.find((leg) => contract(leg.series))?.series ?? "";
    const { order, repeated } = await command("SubmitOrder", { terms }, ofSeries(series));
    unanswered = null;
    fields.client_order_id.value = "";
    answer(`Order ${order.order_id} ${repeated ? "was already entered" : "is accepted"}.`, "dim");
  } catch (error) {
    if (error.code !== "UNAVAILABLE") unanswered = null;
    answer(`${error.message}${unanswered ? " It is safe to send the same order again." : ""}`, "bad");
  }
  $("send").disabled = false;
}

when("pick", ({ series, side, price: units, isPriceOnly }) => {
  if (isSpread()) return isPriceOnly || addLeg(series, side);
  if (units) fields.price.value = price(units);
  if (units && side) fields.side.value = side;
  draw();
});
when("series", () => {
  if (!isSpread() && $("legs").textContent !== name(state.series)) fields.price.value = ""; // it was another series' price
  draw();
});
when("session", () => {
  $("ticket-fields").disabled = $("send").disabled = !mayTrade();
  if (!mayTrade()) answer("Orders need the member role.", "dim");
  else if (!unanswered) answer("", "");
});
$("is-spread").addEventListener("change", () => {
  legs = [];
  fields.price.value = "";
  draw();
});
form.addEventListener("change", ({ target }) => target.name === "side" && draw());
form.addEventListener("submit", send);

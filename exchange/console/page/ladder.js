// One series' book. Booked prices are not public: they come from the member's own orders, and from exposures.

import { $, badge, html, list, paced } from "./dom.js";
import { count, isBuy, name, price, side, words } from "./format.js";
import { Stream } from "./link.js";
import { ofRoot } from "./partitions.js";
import { may, state, tell, when } from "./state.js";

const MAX_RUNGS = 60;

const entries = new Map();
const quotes = new Map();
const displays = new Map();
const exposures = new Map();
let trading = "";
let isCentred = false;

function keep(map, key, item) {
  if (item.size) map.set(key, item);
  else map.delete(key);
}

const depth = new Stream("StreamDepth", ({ items }) => {
  for (const { entry, status } of items) {
    if (entry) keep(entries, entry.reference, entry);
    if (status) trading = words(status.state, "TRADING_STATE");
  }
  redraw();
});

const awayQuotes = new Stream("WatchAwayQuotes", ({ markets }) => {
  for (const { venue, quote } of markets) quotes.set(venue, quote);
  redraw();
});

const orderFeed = new Stream("StreamOrderFeed", ({ items }) => {
  for (const { displayed, exposed } of items) {
    if (exposed && displays.has(exposed.order_id)) exposures.set(exposed.order_id, exposed.price);
    if (!displayed) continue;
    const id = displayed.order_id;
    if (!displayed.size || displayed.price !== displays.get(id)?.price) exposures.delete(id);
    keep(displays, id, displayed);
  }
  redraw();
});

const awayLots = () =>
  [...quotes]
    .sort(([a], [b]) => a.localeCompare(b))
    .filter(([, quote]) => !quote.non_firm)
    .flatMap(([venue, quote]) => [
      { venue, side: "SIDE_BUY", size: quote.bid_size, price: quote.bid },
      { venue, side: "SIDE_SELL", size: quote.offer_size, price: quote.offer },
    ])
    .filter((lot) => lot.size);

function rungs() {
  const found = new Map();
  const at = (units, item) => {
    const empty = () => ({ shown: 0, mine: 0, booked: 0, away: [] });
    if (!found.has(units)) found.set(units, { price: Number(units), buy: empty(), sell: empty() });
    return found.get(units)[side(item)];
  };
  const away = awayLots();
  for (const entry of entries.values()) at(entry.price, entry).shown += entry.size;
  for (const lot of away) at(lot.price, lot).away.push(`${lot.venue} ${count(lot.size)}`);
  for (const { terms, booked_price: booked, displayed_price: displayed, open, shown } of state.orders.values()) {
    if (terms.series !== state.series || !Number(booked)) continue;
    if (Number(displayed)) at(displayed, terms).mine += shown;
    if (booked !== displayed) at(booked, terms).booked += open;
  }
  for (const [id, units] of exposures) {
    const order = displays.get(id);
    // An exposure tells the booked price only while the away quote that caused it stands.
    const stands = away.some((lot) => lot.price === units && isBuy(lot) !== isBuy(order));
    if (stands && units !== order.price && !state.orders.has(id)) at(units, order).booked += order.size;
  }
  return [...found.values()].sort((a, b) => b.price - a.price);
}

function buildRung(rung) {
  const venues = ({ away }) => html("div", {}, away.map((text) => html("span", { class: "venue", title: text }, text)));
  const sizes = ({ shown, mine, booked }, tone) =>
    html(
      "div",
      {},
      shown ? html("span", { class: `size ${tone} ${mine ? "mine" : ""}`, title: `${count(mine)} of it is yours` }, count(shown)) : null,
      booked ? html("span", { class: "booked", title: "Trades at this price, and is displayed at another" }, count(booked)) : null,
    );
  const click = () => tell("pick", { series: state.series, price: rung.price, isPriceOnly: true });
  const middle = html("button", { class: "plain", click }, price(rung.price));
  return html("div", { class: "rung" }, venues(rung.buy), sizes(rung.buy, "buy"), middle, sizes(rung.sell, "sell"), venues(rung.sell));
}

const redraw = paced(() => {
  const isDown = Boolean(ofRoot(state.root)?.fault);
  const all = isDown ? [] : rungs();
  const bestBid = all.findIndex(({ buy }) => buy.shown || buy.away.length);
  const inside = bestBid < 0 ? all.length : bestBid;
  const first = Math.max(0, inside - MAX_RUNGS / 2);
  const box = $("rungs");
  box.dataset.empty = isDown ? "Its partition is down." : "Nothing is displayed in this series.";
  list(box, all.slice(first, first + MAX_RUNGS), buildRung);
  $("ladder-state").replaceChildren(isDown ? badge("down", "bad") : trading && badge(trading, trading === "open" ? "good" : "busy"));
  if (!isCentred && trading && all.length) {
    box.scrollTop = (box.children[inside - first] ?? box.lastChild).offsetTop - box.clientHeight / 2;
    isCentred = true;
  }
});

when("series", () => {
  for (const map of [entries, quotes, displays, exposures]) map.clear();
  trading = "";
  isCentred = false;
  $("ladder-title").textContent = name(state.series) || "Ladder";
  for (const stream of [depth, awayQuotes, orderFeed]) {
    if (state.series && may("market_data")) stream.follow({ filter: { series: [state.series] } }, ofRoot(state.root));
    else stream.stop();
  }
  redraw();
});
when("orders", redraw);

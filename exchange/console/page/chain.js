// The option chain. Only the rows in view exist, and only their series are followed.

import { $, html, list, paced, perFrame, soon } from "./dom.js";
import { contract, count, name, price, words } from "./format.js";
import { Stream } from "./link.js";
import { ofRoot } from "./partitions.js";
import { may, state, tell, when } from "./state.js";

const ROW_HEIGHT = 36; // --row in market.css
const SPARE_ROWS = 3;
const SETTLE_MILLISECONDS = 80;

const scroller = $("chain-scroll");
const tops = new Map();
const away = new Map();
let venues = [];
let rows = [];
let followed = "";

const topStream = new Stream("StreamTopOfBook", (message) => {
  for (const top of message.tops) tops.set(top.series, top);
  refresh();
});

const awayStream = new Stream("WatchAwayQuotes", (message) => {
  for (const { venue, quote } of message.markets) {
    away.set(quote.series, { ...away.get(quote.series), [venue]: quote });
    if (!venues.includes(venue)) venues = [...venues, venue].sort();
  }
  refresh();
});

/** A row for each expiry, and under it one for each strike. */
function rowsOf(symbols) {
  const contracts = symbols.map((symbol) => ({ symbol, ...contract(symbol) }));
  contracts.sort((a, b) => a.date - b.date || a.strike - b.strike);
  const made = [];
  for (const { symbol, expiry, strike, right } of contracts) {
    if (made.at(-1)?.expiry !== expiry) made.push({ at: made.length, expiry });
    if (made.at(-1).strike !== strike) made.push({ at: made.length, expiry, strike });
    made.at(-1)[right] = symbol;
  }
  return made;
}

function inView() {
  const first = Math.floor(scroller.scrollTop / ROW_HEIGHT);
  const last = first + Math.ceil(scroller.clientHeight / ROW_HEIGHT);
  return scroller.clientHeight ? rows.slice(Math.max(0, first - SPARE_ROWS), last + SPARE_ROWS) : [];
}

const follow = soon(SETTLE_MILLISECONDS, () => {
  const series = inView().flatMap((row) => [row.C, row.P].filter(Boolean));
  if (!may("market_data") || series.join() === followed) return;
  followed = series.join();
  for (const known of [tops, away]) for (const symbol of known.keys()) if (!series.includes(symbol)) known.delete(symbol);
  // An empty filter would choose every series.
  for (const stream of [topStream, awayStream]) series.length ? stream.follow({ filter: { series } }, ofRoot(state.root)) : stream.stop();
});

const markets = () => [["here", "Here"], ["national", "NBBO"], ...venues.map((venue) => ["venue", venue])];

function buildHead() {
  const half = (kind) => html("div", { class: `half ${kind}` }, markets().map(([type, text]) => html("span", { class: type }, text)));
  const line = (...cells) => html("div", { class: "strike-row" }, cells);
  const titles = line(html("b", {}, "Calls"), html("span"), html("b", {}, "Puts"));
  return html("div", {}, titles, line(half("calls"), html("span", {}, "Strike"), half("puts")));
}

function buildHalf(kind, series) {
  if (!series) return html("div");
  // To click a bid is to sell to it.
  const side = (taken) => html("span", { "data-side": taken }, html("span"), html("small"));
  const cells = markets().map(([type]) => html("div", { class: `market ${type}` }, side("SIDE_SELL"), side("SIDE_BUY")));
  const attributes = { "data-series": series, "aria-label": name(series), role: "button", tabindex: 0 };
  return html("div", { class: `half ${kind}`, ...attributes }, cells);
}

function buildRow({ at, expiry, strike, C, P }) {
  const node =
    strike === undefined
      ? html("div", { class: "expiry-row" }, expiry)
      : html("div", { class: "strike-row" }, buildHalf("calls", C), html("span", { class: "strike" }, strike), buildHalf("puts", P));
  node.style.top = `${at * ROW_HEIGHT}px`;
  return node;
}

function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function fillMarket(cell, ...lots) {
  lots.forEach((lot, at) => {
    const node = cell.children[at];
    const has = Number(lot?.size) > 0;
    node.dataset.price = has ? lot.price : "";
    write(node.firstChild, has ? price(lot.price) : "–");
    write(node.lastChild, has ? count(lot.size) : "");
  });
}

function fillHalf(half) {
  const { series } = half.dataset;
  const [here, national, ...others] = half.children;
  const top = tops.get(series);
  const trading = top ? words(top.status.state, "TRADING_STATE") : "open";
  half.classList.toggle("picked", series === state.series);
  here.dataset.state = trading === "open" ? "" : trading;
  fillMarket(here, top?.bid, top?.offer);
  fillMarket(national, top?.national_bid, top?.national_offer);
  others.forEach((cell, at) => {
    const quote = away.get(series)?.[venues[at]] ?? {};
    cell.classList.toggle("non-firm", Boolean(quote.non_firm));
    fillMarket(cell, { size: quote.bid_size, price: quote.bid }, { size: quote.offer_size, price: quote.offer });
  });
}

function draw() {
  scroller.style.setProperty("--markets", markets().length);
  list($("chain-head"), [venues], buildHead);
  list($("chain-rows"), inView().map((row) => ({ ...row, venues })), buildRow);
  $("chain-rows").querySelectorAll("[data-series]").forEach(fillHalf);
  $("expiry").value = rows[Math.round(scroller.scrollTop / ROW_HEIGHT)]?.expiry;
}

const redraw = perFrame(draw);
const refresh = paced(draw);

function moved() {
  redraw();
  follow();
}

function note(root, symbols) {
  const { fault, number } = ofRoot(root);
  if (fault) return `Partition ${number} is down`;
  return may("market_data") ? `${count(symbols.length)} series` : "Prices need the market data role";
}

function chooseRoot(root) {
  const symbols = state.directory[root]?.series ?? [];
  const expiries = (rows = rowsOf(symbols)).filter((row) => row.strike === undefined);
  $("chain-rows").style.height = `${rows.length * ROW_HEIGHT}px`;
  $("root").value = state.root = root;
  $("expiry").replaceChildren(...expiries.map(({ expiry }) => html("option", {}, expiry)));
  $("chain-note").textContent = note(root, symbols);
  if (!symbols.includes(state.series)) {
    const middle = rows[Math.floor((expiries[1]?.at ?? rows.length) / 2)];
    state.series = middle?.C ?? middle?.P ?? "";
    scroller.scrollTop = (middle?.at ?? 0) * ROW_HEIGHT - scroller.clientHeight / 2;
  }
  tell("root");
  tell("series");
  moved();
}

function pick({ target }) {
  const series = target.closest("[data-series]")?.dataset.series;
  if (!series || !state.caller) return;
  if (series !== state.series) {
    state.series = series;
    tell("series");
  }
  tell("pick", { series, ...target.closest("[data-side]")?.dataset });
  redraw();
}

function listRoots() {
  const roots = Object.keys(state.directory).sort();
  const option = (root) => html("option", { value: root }, ofRoot(root).fault ? `${root} (down)` : root);
  $("root").replaceChildren(...roots.map(option));
  $("root").value = state.root;
  return roots;
}

function beginAfresh() {
  const roots = listRoots();
  tops.clear();
  away.clear();
  venues = [];
  followed = "";
  chooseRoot(roots.includes(state.root) ? state.root : (roots[0] ?? ""));
}

when("session", beginAfresh);
when("partition", (partition) => (!state.directory[state.root] || ofRoot(state.root) === partition ? beginAfresh() : listRoots()));
$("root").addEventListener("change", ({ target }) => state.caller && chooseRoot(target.value));
$("expiry").addEventListener("change", ({ target }) => {
  scroller.scrollTop = rows.find((row) => row.expiry === target.value).at * ROW_HEIGHT;
});
scroller.addEventListener("scroll", moved);
scroller.addEventListener("click", pick);
scroller.addEventListener("keydown", (event) => event.key === "Enter" && pick(event));
new ResizeObserver(moved).observe(scroller);

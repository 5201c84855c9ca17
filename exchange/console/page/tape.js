// Trades, exposures, auctions and imbalances in the chosen class, newest first.

import { $, badge, html, list, paced } from "./dom.js";
import { clock, count, lot, name, price, side, words } from "./format.js";
import { Stream, call } from "./link.js";
import { ofRoot } from "./partitions.js";
import { may, state, when } from "./state.js";

const MAX_PRINTS = 80;
const LOOK_BACK = 200;

let prints = [];

const stated = (...parts) => parts.filter((part) => part && part !== "unspecified").join(" ");
const mechanism = (item) => words(item.mechanism, "MECHANISM").replace(/^(pim|qcc)$/, (short) => short.toUpperCase());

const KINDS = {
  trade: ["good", (trade) => stated(lot(trade.size, trade.price), trade.opening && "opening", mechanism(trade))],
  exposed: ["busy", (order) => `${side(order)} ${lot(order.size, order.price)}`],
  // A Block Order may hide any of its terms.
  auction: ["info", (auction) => stated(mechanism(auction), side(auction), auction.size && count(auction.size), auction.price && `@ ${price(auction.price)}`)],
  imbalance: ["away", (left) => stated(`${lot(left.matched, left.price)} matched`, Number(left.size) && `and ${count(left.size)} to ${side(left)}`)],
};

function take(feed, { items }) {
  for (const item of items) {
    const kind = Object.keys(KINDS).find((each) => item[each]);
    if (kind) prints.push({ kind, key: feed + item.sequence, time: Number(item.time), series: item.series, text: KINDS[kind][1](item[kind]) });
  }
  prints = prints.sort((a, b) => a.time - b.time).slice(-MAX_PRINTS);
  redraw();
}

const streams = Object.entries({ trades: "StreamTrades", orders: "StreamOrderFeed", spreads: "StreamSpreadFeed" }).map(
  ([feed, method]) => [feed, new Stream(method, (message) => take(feed, message))],
);

const buildPrint = ({ kind, time, series, text }) =>
  html(
    "div",
    { class: "row print" },
    badge(kind, KINDS[kind][0]),
    html("span", {}, text),
    html("small", { class: "dim" }, clock(time)),
    html("small", { class: "dim" }, name(series)),
  );

const redraw = paced(() => list($("tape-rows"), prints.toReversed(), buildPrint));

when("root", async () => {
  const { root, caller } = state;
  for (const [, stream] of streams) stream.stop();
  prints = [];
  redraw();
  const partition = ofRoot(root);
  const ends = root && may("market_data") && (await call("GetFeedEnds", root, partition).catch(() => null));
  if (!ends || root !== state.root || caller !== state.caller) return;
  for (const [feed, stream] of streams) {
    stream.follow({ filter: { underlyings: [root] }, after_sequence: Math.max(0, ends[feed] - LOOK_BACK) }, partition);
  }
});

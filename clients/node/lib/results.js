// Messages into the plain objects that index.d.ts describes.
"use strict";

const { toDollars } = require("./prices");
const { enums } = require("./schema");

const optionalPrice = (units) => (units === "0" ? null : toDollars(units));
const time = (nanoseconds) => new Date(Number(BigInt(nanoseconds) / 1_000_000n));
const lot = (side) => (Number(side?.size) ? { size: Number(side.size), price: toDollars(side.price) } : null);
const stamped = (m) => ({ sequence: Number(m.sequence), time: time(m.time), series: m.series });

function rejection(m) {
  return m && { ...m, reason: enums.RejectReason.name(m.reason), request: enums.RequestKind.name(m.request) };
}

function terms(m) {
  return {
    ...m,
    side: enums.Side.name(m.side),
    price: optionalPrice(m.price),
    capacity: enums.Capacity.name(m.capacity, "FIRM"),
    orderType: enums.OrderType.name(m.orderType, "LIMIT"),
    timeInForce: enums.TimeInForce.name(m.timeInForce, "DAY"),
    routing: enums.Routing.name(m.routing, "DNR"),
  };
}

function order(m) {
  if (!m) return null;
  const status = enums.OrderStatus.name(m.status);
  return {
    ...m,
    terms: m.terms && terms(m.terms),
    status,
    finished:
      status === "UNRECOGNIZED" ? !m.open && !m.away : ["FILLED", "CANCELLED", "REJECTED"].includes(status),
    filledValue: toDollars(m.filledValue),
    bookedPrice: optionalPrice(m.bookedPrice),
    displayedPrice: optionalPrice(m.displayedPrice),
  };
}

function report(m) {
  return {
    ...m,
    ...stamped(m),
    kind: enums.ReportKind.name(m.kind),
    side: enums.Side.name(m.side),
    order: order(m.order),
    price: optionalPrice(m.price),
    execution: m.execution && { ...m.execution, liquidity: enums.Liquidity.name(m.execution.liquidity) },
    rejection: rejection(m.rejection),
    cancelReason: enums.CancelReason.name(m.cancelReason),
    due: m.due === "0" ? null : time(m.due),
  };
}

function outcome({ outcome: m }) {
  return {
    accepted: !m?.rejection,
    rejection: rejection(m?.rejection ?? null),
    order: order(m?.order),
    reports: m?.reports.map(report) ?? [],
    repeated: m?.repeated ?? false,
  };
}

function series(m) {
  const state = enums.TradingState.name(m.state);
  return { ...m, right: enums.Right.name(m.right), strike: toDollars(m.strike), state };
}

function top(m, snapshot) {
  const sides = ["bid", "offer", "awayBid", "awayOffer", "nationalBid", "nationalOffer"];
  const lots = Object.fromEntries(sides.map((side) => [side, lot(m[side])]));
  return { series: m.series, time: time(m.time), state: enums.TradingState.name(m.state), ...lots, snapshot };
}

function trade(m, snapshot) {
  return { ...m, ...stamped(m), price: toDollars(m.price), snapshot };
}

function publicOrder(m) {
  if (!m) return null;
  return {
    ...m,
    side: enums.Side.name(m.side),
    price: toDollars(m.price),
    capacity: enums.Capacity.name(m.capacity),
  };
}

function orderFeedItem(m, snapshot) {
  return { ...stamped(m), displayed: publicOrder(m.displayed), exposed: publicOrder(m.exposed), snapshot };
}

function awayMarket({ venue, time: at, quote }, snapshot) {
  const bid = lot({ size: quote.bidSize, price: quote.bid });
  const offer = lot({ size: quote.offerSize, price: quote.offer });
  return { venue, time: time(at), series: quote.series, bid, offer, firm: !quote.nonFirm, snapshot };
}

module.exports = { awayMarket, order, orderFeedItem, outcome, rejection, report, series, time, top, trade };

// Messages into the plain objects that index.d.ts describes.
"use strict";

const { toDollars } = require("./prices");
const { enums } = require("./schema");

const AT_THE_LIMIT = ["BOOKED", "HELD", "REPLACED"];

/** On the wire 0 stands for no price, unless it is a net price. */
const optionalPrice = (units, isNet = false) => (units === "0" && !isNet ? null : toDollars(units));
const hasNetLimit = (m) => m?.legs.length > 0 && enums.OrderType.name(m.orderType) !== "MARKET";
const leg = (m) => ({ ...m, side: enums.Side.name(m.side) });
const legFill = (m) => ({ ...leg(m), size: Number(m.size), price: toDollars(m.price) });
const time = (nanoseconds) => new Date(Number(BigInt(nanoseconds) / 1_000_000n));
const positionEffect = (m) => enums.PositionEffect.name(m.positionEffect, "OPEN");
const stamped = (m) => ({ sequence: Number(m.sequence), time: time(m.time), series: m.series });

function lot(m) {
  if (!Number(m?.size)) return null;
  return {
    size: Number(m.size),
    price: toDollars(m.price),
    customerSize: Number(m.customerSize ?? 0),
    professionalSize: Number(m.professionalSize ?? 0),
  };
}

function rejection(m) {
  return m && { ...m, reason: enums.RejectReason.name(m.reason), request: enums.RequestKind.name(m.request) };
}

function terms(m) {
  return {
    ...m,
    side: enums.Side.name(m.side),
    price: optionalPrice(m.price, hasNetLimit(m)),
    legs: m.legs.map(leg),
    capacity: enums.Capacity.name(m.capacity, "FIRM"),
    orderType: enums.OrderType.name(m.orderType, "LIMIT"),
    timeInForce: enums.TimeInForce.name(m.timeInForce, "DAY"),
    routing: enums.Routing.name(m.routing, "DNR"),
    stopPrice: optionalPrice(m.stopPrice),
    expireDate: m.expireDate || null,
    addLiquidity: enums.PostOnly.name(m.addLiquidity, "OFF"),
    refresh: enums.Refresh.name(m.refresh, "WHEN_EXHAUSTED"),
    positionEffect: positionEffect(m),
  };
}

function order(m) {
  if (!m) return null;
  const status = enums.OrderStatus.name(m.status);
  const restsAtNetPrice = m.shown > 0 && hasNetLimit(m.terms);
  return {
    ...m,
    terms: m.terms && terms(m.terms),
    status,
    finished:
      status === "UNRECOGNIZED" ? !m.open && !m.away : ["FILLED", "CANCELLED", "REJECTED"].includes(status),
    filledValue: toDollars(m.filledValue),
    bookedPrice: optionalPrice(m.bookedPrice, restsAtNetPrice),
    displayedPrice: optionalPrice(m.displayedPrice, restsAtNetPrice),
    port: enums.Port.name(m.port, "FIX"),
  };
}

function execution(m) {
  return {
    ...m,
    liquidity: enums.Liquidity.name(m.liquidity),
    fee: toDollars(m.fee),
    marketingFee: toDollars(m.marketingFee),
    shares: m.shares.map((share) => ({ ...share, positionEffect: positionEffect(share) })),
    legs: m.legs.map(legFill),
    mechanism: enums.Mechanism.name(m.mechanism),
  };
}

function restriction(m) {
  return { ...m, restriction: enums.Restriction.name(m.restriction) };
}

function report(m) {
  const kind = enums.ReportKind.name(m.kind);
  const isNet = kind === "FILL" || (AT_THE_LIMIT.includes(kind) && hasNetLimit(m.order?.terms));
  return {
    ...m,
    ...stamped(m),
    kind,
    side: enums.Side.name(m.side),
    order: order(m.order),
    price: optionalPrice(m.price, isNet),
    execution: m.execution && execution(m.execution),
    rejection: rejection(m.rejection),
    cancelReason: enums.CancelReason.name(m.cancelReason),
    due: m.due === "0" ? null : time(m.due),
    restriction: m.restriction && restriction(m.restriction),
    mechanism: enums.Mechanism.name(m.mechanism),
    ending: enums.Ending.name(m.ending),
  };
}

function outcome({ outcome: m }) {
  return {
    accepted: !m?.rejection,
    rejection: rejection(m?.rejection ?? null),
    order: order(m?.order),
    reports: m?.reports.map(report) ?? [],
    repeated: m?.repeated ?? false,
    contras: m?.contras.map(order) ?? [],
  };
}

function status(m) {
  if (!m) return null;
  const limitState = enums.LimitState.name(m.limitState, "NORMAL");
  return { ...m, state: enums.TradingState.name(m.state), limitState };
}

function imbalance(m) {
  if (!m) return null;
  const side = enums.Side.name(m.side);
  return { price: toDollars(m.price), matched: Number(m.matched), size: Number(m.size), side };
}

function trade(m) {
  if (!m) return null;
  const mechanism = enums.Mechanism.name(m.mechanism);
  return { ...m, price: toDollars(m.price), mechanism, legs: m.legs.map(legFill) };
}

function series(m) {
  return { ...m, right: enums.Right.name(m.right), strike: toDollars(m.strike), status: status(m.status) };
}

function top(m, snapshot) {
  const sides = ["bid", "offer", "awayBid", "awayOffer", "nationalBid", "nationalOffer"];
  return {
    series: m.series,
    time: time(m.time),
    status: status(m.status),
    ...Object.fromEntries(sides.map((side) => [side, lot(m[side])])),
    lastTrade: trade(m.lastTrade),
    imbalance: imbalance(m.imbalance),
    snapshot,
  };
}

function depthEntry(m) {
  if (!m) return null;
  return { ...m, reference: Number(m.reference), side: enums.Side.name(m.side), price: toDollars(m.price) };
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

function auction(m) {
  if (!m) return null;
  return {
    ...m,
    mechanism: enums.Mechanism.name(m.mechanism),
    side: enums.Side.name(m.side),
    size: m.size ?? null,
    price: m.price === undefined ? null : toDollars(m.price),
    capacity: enums.Capacity.name(m.capacity),
    due: time(m.due),
  };
}

function auctionEnd(m) {
  if (!m) return null;
  return { ...m, mechanism: enums.Mechanism.name(m.mechanism), ending: enums.Ending.name(m.ending) };
}

/** The reader of a feed's items, given that of each kind of item. */
function feedItem(kinds) {
  const readers = Object.entries({ status, ...kinds });
  return (m, snapshot) => ({
    ...stamped(m),
    ...Object.fromEntries(readers.map(([kind, read]) => [kind, read(m[kind])])),
    snapshot,
  });
}

function awayMarket({ venue, time: at, quote }, snapshot) {
  const bid = lot({ size: quote.bidSize, price: quote.bid });
  const offer = lot({ size: quote.offerSize, price: quote.offer });
  return { venue, time: time(at), series: quote.series, bid, offer, firm: !quote.nonFirm, snapshot };
}

module.exports = {
  awayMarket,
  depthItem: feedItem({ entry: depthEntry, trade, imbalance }),
  order,
  orderFeedItem: feedItem({ displayed: publicOrder, exposed: publicOrder, imbalance, auction, auctionEnd }),
  outcome,
  rejection,
  report,
  series,
  spreadFeedItem: feedItem({
    added: (m) => (m ? { ...m, legs: m.legs.map(leg) } : null),
    removed: Boolean,
    displayed: publicOrder,
    top: (m) => (m ? { bid: lot(m.bid), offer: lot(m.offer) } : null),
    trade,
    auction,
    auctionEnd,
  }),
  time,
  top,
  tradeFeedItem: feedItem({ trade }),
};

// Users' arguments into requests. Protobuf would drop an unknown field and round a number, so check both here.
"use strict";

const { randomBytes } = require("node:crypto");
const { toUnits } = require("./prices");
const { enums } = require("./schema");

const typed = (type) => (value, name) => {
  if (typeof value !== type) throw new TypeError(`${name} must be a ${type}; got ${typeof value}`);
  return value;
};
const text = typed("string");
const flag = typed("boolean");
const names = (value, name) => [value].flat().map((each) => text(each, name));
const between = (least, most) => (value, name) => {
  if (!Number.isInteger(value)) throw new TypeError(`${name} must be a whole number`);
  if (value < least || value > most) throw new RangeError(`${name} is out of range`);
  return value;
};
const size = between(-(2 ** 31), 2 ** 31 - 1);
const record = (fields, required) => (value) => read(value, fields, required);
const several = (each) => (value) => [value].flat().map(each);
const leg = (value) => ({
  ratio: 1,
  ...read(value, { series: text, side: enums.Side.number, ratio: size }, ["series", "side"]),
});

const WHICH = { orderId: text, clientOrderId: text };
const CHANGES = {
  size,
  price: toUnits,
  orderType: enums.OrderType.number,
  displaySize: size,
  stopPrice: toUnits,
};
const CONTRA = {
  size,
  capacity: enums.Capacity.number,
  doNotTradeThrough: flag,
  positionEffect: enums.PositionEffect.number,
  account: text,
  giveUp: text,
  cmta: text,
  clientOrderId: text,
};
const TERMS = {
  ...CHANGES,
  ...CONTRA,
  series: text,
  legs: several(leg),
  side: enums.Side.number,
  timeInForce: enums.TimeInForce.number,
  routing: enums.Routing.number,
  iso: flag,
  allOrNone: flag,
  preferred: text,
  attributable: flag,
  expireDate: text,
  addLiquidity: enums.PostOnly.number,
  refresh: enums.Refresh.number,
  refreshRange: size,
  timedCancel: flag,
  expose: flag,
  auctionId: text,
  traceparent: text,
};
const AUCTION = {
  mechanism: enums.Mechanism.number,
  contras: several(record(CONTRA)),
  share: size,
  autoMatch: flag,
  autoMatchLimit: toUnits,
  hideSide: flag,
  hidePrice: flag,
  hideSize: flag,
  stock: record({ side: enums.Side.number, shares: size, price: toUnits }, ["side", "shares", "price"]),
};
const STOCK_QUOTE = { underlying: text, bid: toUnits, offer: toUnits };
const SIDES = { series: text, bid: toUnits, bidSize: size, offer: toUnits, offerSize: size };
const QUOTE = { cancelIfRepriced: flag, postOnly: enums.PostOnly.number };
const FILTER = { series: names, underlyings: names };
const start = (value, name) =>
  typeof value === "string" ? value : between(0, Number.MAX_SAFE_INTEGER)(value, name);
const RESUME = { after: start, journalId: text };

function read(given, fields, required = []) {
  const result = {};
  for (const [name, value] of Object.entries(typed("object")(given, "the argument"))) {
    if (!Object.hasOwn(fields, name)) {
      throw new TypeError(`unknown argument '${name}'; there are ${Object.keys(fields).join(", ")}`);
    }
    if (value !== undefined && value !== null) result[name] = fields[name](value, name);
  }
  const missing = required.find((name) => !(name in result));
  if (missing) throw new TypeError(`missing argument '${missing}'`);
  return result;
}

function newId() {
  return randomBytes(8).toString("hex");
}

function order({ traceparent, ...terms }) {
  if (terms.series === undefined && !terms.legs?.length) {
    throw new TypeError("missing argument 'series' or, for a Complex Order, 'legs'");
  }
  if (terms.price === undefined && terms.orderType !== enums.OrderType.number("MARKET")) {
    throw new TypeError('a limit order needs a price; for a Market or Stop Order give orderType: "MARKET"');
  }
  return { terms: { ...terms, clientOrderId: terms.clientOrderId || newId() }, traceparent };
}

function auction(given) {
  const all = Object.entries(read(given, { ...TERMS, ...AUCTION }, ["mechanism", "side", "size"]));
  const part = (fields) => Object.fromEntries(all.filter(([name]) => name in fields));
  const options = part(AUCTION);
  const contras = options.mechanism === enums.Mechanism.number("BLOCK") ? [] : [{}];
  return { contras, ...options, ...order(part(TERMS)) };
}

function aboutOrder(given, fields) {
  const { orderId, clientOrderId, ...rest } = read(given, { ...WHICH, ...fields });
  if (!orderId === !clientOrderId) throw new TypeError("name the order by either orderId or clientOrderId");
  return { order: orderId ? { orderId } : { clientOrderId }, ...rest };
}

function withId(request) {
  return { ...request, requestId: request.requestId || newId() };
}

function twoSided(given, fields) {
  return [given].flat().map((each) => {
    const quote = read(each, { ...SIDES, ...fields }, ["series"]);
    const priceless = ["bid", "offer"].find((side) => quote[`${side}Size`] && quote[side] === undefined);
    if (priceless)
      throw new TypeError(`the quote in ${quote.series} has ${priceless}Size but no ${priceless}`);
    return quote;
  });
}

function feed(given, fields) {
  const { series, underlyings, after, journalId } = read(given, fields);
  return { filter: { series, underlyings }, afterSequence: after, journalId };
}

module.exports = {
  order: (given) => order(read(given, TERMS, ["side", "size"])),
  auction,
  lookUp: (given) => aboutOrder(given, {}),
  cancel: (given) => withId(aboutOrder(given, { requestId: text })),
  replace: (given) => withId(aboutOrder(given, { ...CHANGES, requestId: text })),
  listOrders: (given) => read(given, { includeFinished: flag }),
  quotes: (given) => ({ quotes: twoSided(given, QUOTE) }),
  withdrawal: (given) => read(given, { root: text }),
  awayQuotes: (given) => ({
    quotes: twoSided(given, { firm: flag }).map(({ firm = true, ...quote }) => ({
      ...quote,
      nonFirm: !firm,
    })),
  }),
  stockQuotes: (given) => ({ quotes: several(record(STOCK_QUOTE, ["underlying"]))(given) }),
  filtered: (given) => feed(given, FILTER),
  resumed: (given) => feed(given, RESUME),
  filteredAndResumed: (given) => feed(given, { ...FILTER, ...RESUME }),
};

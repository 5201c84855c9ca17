// Prices, times and symbols, between the wire and the reader. A price is an integer in 1/10,000 dollar.

const OSI = /^(.+)(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const EASTERN = new Intl.DateTimeFormat("en-GB", { timeZone: "America/New_York", timeStyle: "medium" });

export const price = (units) => (Number(units) / 10_000).toFixed(4).replace(/0{1,2}$/, "");

export const count = (size) => Number(size).toLocaleString("en-US");

export const lot = (size, units) => `${count(size)} @ ${price(units)}`;

export const clock = (nanoseconds) => EASTERN.format(Number(nanoseconds) / 1e6);

export function readPrice(text) {
  const found = /^(-?)\$?(?=\.?\d)(\d{0,9})(?:\.(\d{0,4}))?$/.exec(text.trim());
  if (!found) throw new Error(`"${text}" is not a price, such as 1.15.`);
  const units = Number(found[2] + (found[3] ?? "").padEnd(4, "0"));
  return found[1] ? -units : units;
}

/** The price and type of an order, from a price or MKT. */
export const readLimit = (text) =>
  /^(mkt|market)$/i.test(text.trim())
    ? { order_type: "ORDER_TYPE_MARKET" }
    : { order_type: "ORDER_TYPE_LIMIT", price: readPrice(text) };

export const limit = (terms) => (terms.order_type === "ORDER_TYPE_MARKET" ? "MKT" : price(terms.price));

export function duration(nanoseconds) {
  const units = [["h", 3600e9], ["min", 60e9], ["s", 1e9], ["ms", 1e6]];
  const [name, size] = units.find(([, each]) => nanoseconds >= each) ?? units.at(-1);
  return `${Number((nanoseconds / size).toPrecision(3))} ${name}`;
}

/** An enum's value in words: `words("ORDER_STATUS_PENDING_CANCEL", "ORDER_STATUS")` is "pending cancel". */
export const words = (value, prefix) => value.slice(prefix.length + 1).replaceAll("_", " ").toLowerCase();

export const isBuy = (item) => item.side === "SIDE_BUY";

export const side = (item) => words(item.side, "SIDE");

/** Null for anything but an OSI symbol, such as a stock's. */
export function contract(symbol) {
  const found = OSI.exec(symbol);
  if (!found) return null;
  const [, root, year, month, day, right, strike] = found;
  const expiry = `${Number(day)} ${MONTHS[month - 1]} ${year}`;
  return { root, date: year + month + day, expiry, right, strike: strike / 1000 };
}

function single(symbol) {
  const found = contract(symbol);
  return found ? `${found.root} ${found.expiry} ${found.strike} ${found.right === "C" ? "call" : "put"}` : symbol;
}

/** A series, or a strategy in canonical form. */
export const name = (symbol) =>
  symbol
    .split(",")
    .map((leg) => leg.replace(/[^:]+$/, single).replace(":", " "))
    .join(", ");

/** What an order trades, with any legs as its member wrote them. */
export const instrument = ({ series, legs }) =>
  legs.map((leg) => `${isBuy(leg) ? "+" : "-"}${leg.ratio} ${single(leg.series)}`).join(", ") || name(series);

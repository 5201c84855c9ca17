// Which partition has what, and so which part of a request goes where.
"use strict";

const ORDERS_PER_PARTITION = 10n ** 12n;
const OSI_TAIL = 15; // the characters of expiry, right and strike

const canonical = (symbol) => symbol.trim().replaceAll(" ", "").toUpperCase();

/** Node has its own only from 20.15. */
function crc32(text) {
  let crc = -1;
  for (const byte of Buffer.from(text)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

/** What is not well formed goes anywhere, to be refused there. */
class Directory {
  #pinned;
  #underlyings;

  constructor({ partitions, underlyings }) {
    this.partitions = partitions;
    this.count = Math.max(1, partitions.length);
    this.#pinned = new Map(partitions.flatMap((each, at) => each.underlyings.map((name) => [name, at])));
    this.#underlyings = new Map(Object.entries(underlyings));
  }

  /** Each partition's part, by its number. It is empty for a request that names no class or order. */
  split(request) {
    const { terms, order, root, quotes, filter } = request;
    const parts = new Map();
    const partFor = (number, empty) => parts.get(number) ?? parts.set(number, empty()).get(number);
    if (terms) {
      const option = terms.legs?.find((leg) => leg.series.length > OSI_TAIL);
      parts.set(this.#ofSeries(option?.series ?? terms.series ?? ""), request);
    }
    if (order) parts.set(this.#ofOrder(order.orderId), request);
    if (root) parts.set(this.#ofRoot(root), request);
    for (const quote of quotes ?? []) {
      const number = "series" in quote ? this.#ofSeries(quote.series) : this.#ofUnderlying(quote.underlying);
      partFor(number, () => ({ quotes: [] })).quotes.push(quote);
    }
    const unfiltered = () => ({ ...request, filter: { series: [], underlyings: [] } });
    for (const each of filter?.series ?? [])
      partFor(this.#ofSeries(each), unfiltered).filter.series.push(each);
    for (const each of filter?.underlyings ?? [])
      partFor(this.#ofRoot(each), unfiltered).filter.underlyings.push(each);
    return parts;
  }

  everywhere(request) {
    return new Map(Array.from({ length: this.count }, (_, number) => [number, request]));
  }

  #ofUnderlying(underlying) {
    return this.#pinned.get(canonical(underlying)) ?? crc32(canonical(underlying)) % this.count;
  }

  #ofRoot(root) {
    return this.#ofUnderlying(this.#underlyings.get(canonical(root)) ?? root);
  }

  #ofSeries(series) {
    return this.#ofRoot(canonical(series).slice(0, -OSI_TAIL));
  }

  #ofOrder(orderId) {
    if (!/^\d{1,18}$/.test(orderId)) return 0;
    return Math.min(Number(BigInt(orderId) / ORDERS_PER_PARTITION), this.count - 1);
  }
}

module.exports = { Directory };

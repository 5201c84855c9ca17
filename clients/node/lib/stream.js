// A feed in each partition that it concerns, as one stream.
"use strict";

const { ExchangeError } = require("./errors");
const { Reader } = require("./reader");
const { MOST_HOPS, all } = require("./router");

const POSITION = /^(\d{1,3}):(\d{1,19})@([\w-]{1,64})$/;

const invalid = (text) => new ExchangeError("INVALID_REQUEST", text);

/** Settles as `promise` does, or throws TIMED_OUT. */
function within(promise, milliseconds, text) {
  if (milliseconds === Infinity) return promise;
  let timer;
  const late = new Promise((_, reject) => {
    const wait = Math.min(Math.max(milliseconds, 0), 2 ** 31 - 1);
    timer = setTimeout(() => reject(new ExchangeError("TIMED_OUT", text)), wait);
  });
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}

/** Each partition's request, with its own place to start. */
function requestsFor(directory, request) {
  const split = directory.count > 1 ? directory.split(request) : new Map();
  const parts = [...(split.size ? split : directory.everywhere(request))];
  const { afterSequence: after, journalId } = request;
  if (typeof after !== "string") {
    if (parts.length === 1 || !(after || journalId))
      return parts.map(([number, part]) => [number, { ...part }]);
    throw invalid("each partition has its own sequence; resume `after` a stream's `position`, or 0");
  }
  const places = after.split(",").map((each) => POSITION.exec(each.trim()));
  if (places.includes(null)) throw new TypeError("after must be a sequence number, or a stream's position");
  return parts.map(([number, part]) => {
    const place = places.find((each) => Number(each[1]) === number);
    if (!place) throw invalid(`the position says nothing of partition ${number}, which this stream covers`);
    return [number, { ...part, afterSequence: place[2], journalId: place[3] }];
  });
}

/** Resolves once every server has answered, so that nothing which happens afterwards is missed. */
async function openReaders(router, feed, deadline = router.deadline(), hops = MOST_HOPS) {
  const connections = await router.connections(deadline);
  const readers = requestsFor(router.directory, feed.request).map(
    ([number, request]) =>
      new Reader(connections[number], number, { ...feed, request }, router.reconnectTimeoutMs),
  );
  try {
    const started = all(readers.map((reader) => reader.start(deadline)));
    await within(started, deadline - Date.now(), "the exchange did not answer in time");
    return readers;
  } catch (error) {
    for (const reader of readers) reader.close();
    if (!connections[error.partition] || !hops) throw error;
    await router.learn(connections[error.partition], deadline);
    return openReaders(router, feed, deadline, hops - 1);
  }
}

/** Each partition's items keep their order. A partition that is down does not hold up the others. */
class Stream {
  #readers;
  #turn = 0;
  #waiting = new Set();

  constructor(readers) {
    this.#readers = readers;
  }

  /** `feed` has the `method`, its `request`, the `field` of a response with the items, and how to `read` one. */
  static async open(router, feed) {
    return new Stream(await openReaders(router, feed));
  }

  static async snapshot(router, feed) {
    const readers = await openReaders(router, feed);
    for (const reader of readers) reader.close();
    const items = readers.flatMap((reader) => reader.items);
    return readers.length === 1 ? items : items.sort(bySeries);
  }

  get journalId() {
    return this.#readers.length === 1 ? this.#readers[0].journalId : "";
  }

  get position() {
    const each = this.#readers.map((reader) => reader.position);
    return each.includes(null) ? null : each.join(",");
  }

  async next({ timeoutMs = Infinity } = {}) {
    const [deadline, readers] = [Date.now() + timeoutMs, this.#readers];
    while (!readers[0].ended) {
      for (let left = readers.length; left--; this.#turn = (this.#turn + 1) % readers.length) {
        if (readers[this.#turn].ready) return readers[this.#turn].take();
        // A time-out leaves the read under way, for the next call to take up.
        readers[this.#turn].fill(() => this.#waiting.forEach((wake) => wake()));
      }
      await this.#news(deadline);
    }
    throw new ExchangeError("CLOSED", "the stream is closed");
  }

  async *[Symbol.asyncIterator]() {
    try {
      for (;;) yield await this.next();
    } catch (error) {
      if (error.code !== "CLOSED") throw error;
    } finally {
      this.close();
    }
  }

  close() {
    for (const reader of this.#readers) reader.close();
  }

  /** Racing the reads instead would leave a callback on a quiet partition's for each message of a busy one. */
  #news(deadline) {
    let wake;
    const woken = new Promise((resolve) => this.#waiting.add((wake = resolve)));
    const news = within(woken, deadline - Date.now(), "nothing came from the exchange in time");
    return news.finally(() => this.#waiting.delete(wake));
  }
}

function bySeries(one, other) {
  return one.series < other.series ? -1 : Number(one.series > other.series);
}

module.exports = { Stream, bySeries };

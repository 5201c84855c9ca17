// Streams that outlive their connections.
"use strict";

const { pause } = require("./connection");
const { ExchangeError } = require("./errors");

const RESUMABLE = [
  "StreamReports",
  "StreamDropCopy",
  "StreamTrades",
  "StreamOrderFeed",
  "StreamDepth",
  "StreamSpreadFeed",
];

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

class Stream {
  journalId = "";
  #connection;
  #feed;
  #wire = null;
  #filling = null;
  #items = [];
  #taken = 0;
  #snapshot = [];
  #closed = false;

  /** `feed` has the `method`, its `request`, the `field` of a response with the items, and how to `read` one. */
  constructor(connection, feed) {
    this.#connection = connection;
    this.#feed = feed;
  }

  /** Resolves once the server has answered, so that nothing which happens afterwards is missed. */
  static async open(connection, feed) {
    const stream = new Stream(connection, feed);
    const started = connection.retry(async () => {
      while (!stream.#closed && !(await stream.#receive()));
    }, connection.deadline());
    try {
      await within(started, connection.timeoutMs, "the exchange did not answer in time");
    } catch (error) {
      stream.close();
      throw error;
    }
    return stream;
  }

  static async snapshot(connection, feed) {
    const stream = await Stream.open(connection, feed);
    stream.close();
    return stream.#items;
  }

  async next({ timeoutMs = Infinity } = {}) {
    const deadline = Date.now() + timeoutMs;
    while (!this.#ended) {
      if (this.#taken < this.#items.length) return this.#items[this.#taken++];
      // A time-out leaves the read under way, for the next call to take up.
      this.#filling ??= this.#fill().finally(() => (this.#filling = null));
      await within(this.#filling, deadline - Date.now(), "nothing came from the exchange in time");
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
    this.#closed = true;
    this.#disconnect();
  }

  get #ended() {
    return this.#closed || this.#connection.closed;
  }

  async #fill() {
    let giveUp = null;
    while (!this.#ended) {
      try {
        return await this.#receive();
      } catch (error) {
        if (this.#ended || error.code === "CUT_OFF") continue;
        giveUp ??= Date.now() + this.#connection.reconnectTimeoutMs;
        if (error.code !== "UNAVAILABLE" || Date.now() >= giveUp) throw error;
        await pause();
      }
    }
  }

  /** Takes one message. False if it leaves a snapshot unfinished. */
  async #receive() {
    this.#wire ??= this.#connection.listen(this.#feed.method, this.#feed.request);
    const response = await this.#wire.read().catch((error) => {
      this.#disconnect();
      throw error;
    });
    const { header } = response;
    const snapshot = Boolean(header?.snapshot || header?.snapshotEnd);
    const items = response[this.#feed.field].map((item) => this.#feed.read(item, snapshot));
    if (!header) {
      const position = items.at(-1)?.sequence ?? this.#feed.request.afterSequence ?? response.lastSequence;
      return this.#advance(items, position, response.journalId);
    }
    if (!snapshot) return this.#advance(items, header.sequence, header.journalId);
    // Half a snapshot has no point to resume from, so none of it is handed out until it is whole.
    this.#snapshot.push(items);
    return (
      header.snapshotEnd && this.#advance(this.#snapshot.splice(0).flat(), header.sequence, header.journalId)
    );
  }

  #advance(items, afterSequence, journalId) {
    if (RESUMABLE.includes(this.#feed.method))
      Object.assign(this.#feed.request, { afterSequence, journalId });
    this.#items = this.#items.slice(this.#taken).concat(items);
    this.#taken = 0;
    this.journalId = journalId;
    return true;
  }

  #disconnect() {
    this.#wire?.cancel();
    this.#wire = null;
    this.#snapshot = [];
  }
}

module.exports = { Stream };

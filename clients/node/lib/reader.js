// One partition's feed, which outlives its connections.
"use strict";

const { pause } = require("./connection");

const RESUMABLE = [
  "StreamReports",
  "StreamDropCopy",
  "StreamTrades",
  "StreamOrderFeed",
  "StreamDepth",
  "StreamSpreadFeed",
];

class Reader {
  journalId = "";
  items = [];
  #taken = 0;
  #sequence = null;
  #connection;
  #partition;
  #feed;
  #reconnectTimeoutMs;
  #wire = null;
  #filling = null;
  #failure = null;
  #snapshot = [];
  #closed = false;

  constructor(connection, partition, feed, reconnectTimeoutMs) {
    this.#connection = connection;
    this.#partition = partition;
    this.#feed = feed;
    this.#reconnectTimeoutMs = reconnectTimeoutMs;
  }

  get ended() {
    return this.#closed || this.#connection.closed;
  }

  /** Whether `take` has an item to give, or an error to throw. */
  get ready() {
    return this.#taken < this.items.length || this.#failure !== null;
  }

  get position() {
    const sequence = this.#taken < this.items.length ? this.#sequence : this.#feed.request.afterSequence;
    const known = RESUMABLE.includes(this.#feed.method) && sequence !== null;
    return known ? `${this.#partition}:${sequence}@${this.journalId}` : null;
  }

  start(deadline) {
    return this.#connection.retry(async () => {
      while (!this.#closed && !(await this.#receive()));
    }, deadline);
  }

  take() {
    const failure = this.#failure;
    this.#failure = null;
    if (failure) throw failure;
    const item = this.items[this.#taken++];
    if (!item.snapshot) this.#sequence = item.sequence;
    return item;
  }

  /** Reads the next message, unless that is under way, and then calls `done`. */
  fill(done) {
    this.#filling ??= this.#persist()
      .catch((error) => (this.#failure = error))
      .then(() => (this.#filling = null))
      .then(done);
  }

  close() {
    this.#closed = true;
    this.#disconnect();
  }

  async #persist() {
    let giveUp = null;
    while (!this.ended) {
      try {
        return await this.#receive();
      } catch (error) {
        if (this.ended || error.code === "CUT_OFF") continue;
        giveUp ??= Date.now() + this.#reconnectTimeoutMs;
        if (error.code !== "UNAVAILABLE" || Date.now() >= giveUp) throw error;
        await pause();
      }
    }
  }

  /** Takes one message. False if it leaves a snapshot unfinished. */
  async #receive() {
    this.#wire ??= (await this.#connection.leader()).listen(this.#feed.method, this.#feed.request);
    if (this.#closed) this.#wire.cancel();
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
    this.#sequence = this.#feed.request.afterSequence ?? null;
    if (RESUMABLE.includes(this.#feed.method))
      Object.assign(this.#feed.request, { afterSequence, journalId });
    [this.items, this.#taken, this.journalId] = [items, 0, journalId];
    return true;
  }

  #disconnect() {
    this.#wire?.cancel();
    this.#wire = null;
    this.#snapshot = [];
  }
}

module.exports = { Reader };

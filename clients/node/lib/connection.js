// Calls to one partition, or to an exchange that is one server: where they go, and when they are tried again.
"use strict";

const { setTimeout: sleep } = require("node:timers/promises");
const { Channel } = require("./channel");
const { ExchangeError } = require("./errors");

const PAUSE_MS = 100;
const SEARCH_MS = 2000;
/** A server needs nearly this long to say which partitions it cannot reach. */
const RELAY_MS = 4000;

/** At random, so that the clients of a restarted server do not all return at once. */
function pause() {
  return sleep(PAUSE_MS * (0.5 + Math.random()));
}

class Connection {
  closed = false;
  channel;
  #addresses;
  #options;
  #search = null;
  #greeting = null;

  /** `addresses` are those of a leader and its standbys. */
  constructor(addresses, options, reached = false) {
    this.#addresses = addresses;
    this.#options = options;
    this.reached = reached;
    const [first, ...others] = addresses.map((each) => new Channel(each, options, addresses.length > 1));
    for (const checked of others) checked.close();
    this.channel = first;
  }

  /** For a request that might do harm if it were carried out twice. `journalId` ties it to one journal. */
  async callOnce(name, request, deadline, journalId = "") {
    const response = await (await this.leader()).call(name, request, deadline, journalId);
    this.reached = true;
    return response;
  }

  /** For a request that can be repeated freely. */
  call(name, request, deadline) {
    return this.retry(() => this.callOnce(name, request, deadline), deadline);
  }

  /** Only the journal that may hold the first attempt can spot the repeat of an id. */
  async callWithId(name, request, deadline) {
    // The answer that names the journal may be the very one that is lost, so ask beforehand.
    if (!this.channel.journalId) await this.greet(deadline);
    const expected = this.channel.journalId;
    let attempts = 0;
    return this.retry(() => this.callOnce(name, request, deadline, attempts++ ? expected : ""), deadline);
  }

  /** A server that has never answered is not waited for: most likely the address is wrong. */
  async retry(attempt, deadline) {
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        const needed = error.partitionsMissed ? RELAY_MS : 3 * PAUSE_MS;
        if (error.code !== "UNAVAILABLE" || !this.reached || Date.now() + needed > deadline) throw error;
      }
      await pause();
    }
  }

  /** Asks for the partitions. Callers share the call. */
  greet(deadline) {
    this.#greeting ??= this.call("GetPartitions", {}, deadline).finally(() => (this.#greeting = null));
    return this.#greeting;
  }

  /** The channel to use. Callers share one search. */
  async leader() {
    if (!this.closed && this.#addresses.length > 1 && this.channel.inDoubt) {
      await (this.#search ??= this.#look().finally(() => (this.#search = null)));
    }
    if (this.closed) throw new ExchangeError("CLOSED", "the client is closed");
    return this.channel;
  }

  close() {
    this.closed = true;
    this.channel.close();
  }

  /** All are asked at once, since a frozen server never says no. Meanwhile the others are asked again. */
  async #look() {
    const [old, deadline, refused] = [this.channel, Date.now() + SEARCH_MS, new Set()];
    const open = (address) => (address === old.address ? old : new Channel(address, this.#options, true));
    const asked = this.#addresses.map(open);
    let over = false;
    const ask = async (channel) => {
      while (!over && refused.size < asked.length && Date.now() < deadline) {
        if (await channel.call("IsServing", {}, deadline).catch(() => false)) return channel;
        if (refused.add(channel).size < asked.length) await pause();
      }
      throw new Error("not serving");
    };
    try {
      this.channel = Object.assign(await Promise.any(asked.map(ask)), { inDoubt: false });
      this.channel.journalId = old.journalId;
    } catch {
      throw new ExchangeError("UNAVAILABLE", `none of ${this.#addresses.join(", ")} is serving`);
    } finally {
      over = true;
      for (const each of asked) if (each !== this.channel || this.closed) each.close();
    }
  }
}

module.exports = { Connection, pause };

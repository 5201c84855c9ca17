// Sends each request to the partitions that it concerns. An exchange that is one server is its own only one.
"use strict";

const { isDeepStrictEqual } = require("node:util");
const { Connection } = require("./connection");
const { Directory } = require("./directory");
const { ExchangeError } = require("./errors");

const MOST_HOPS = 3;
const MOST_REMEMBERED = 100_000;
const ASKING_MS = 2000;
// Each partition answers these for itself. Any one passes the rest on, if they name no class or order.
const ASKED_OF_EACH = ["ListOrders", "ListSeries", "PublishAwayQuotes"];

/** One that fails does not stop the others. Its error is thrown once they are done. */
async function all(promises) {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}

class Router {
  directory = null;
  #closed = false;
  #options;
  #given;
  #connections = null;
  #homes = new Map();

  constructor(address, options) {
    const { member, token, tls, ca, allowPlaintextToken, timeoutMs, reconnectTimeoutMs, ...unknown } =
      options;
    for (const name of Object.keys(unknown)) throw new TypeError(`unknown option '${name}'`);
    this.timeoutMs = timeoutMs ?? 10_000;
    this.reconnectTimeoutMs = reconnectTimeoutMs ?? 60_000;
    this.#options = { member, token, tls, ca, allowPlaintextToken };
    this.#given = new Connection(String(address).split(/\s*,\s*/), this.#options);
  }

  deadline() {
    return Date.now() + this.timeoutMs;
  }

  /** The response of each partition concerned. `way` is the method of `Connection` that makes the call. */
  send(way, name, request) {
    const call = (connection, part, deadline) => connection[way](name, part, deadline);
    return this.#send(way, name, request, call, this.deadline(), MOST_HOPS);
  }

  /** The items of every page. */
  async list(name, request, field) {
    const call = async (connection, part) => {
      const pages = [];
      do {
        const pageToken = pages.at(-1)?.nextPageToken ?? "";
        pages.push(await connection.call(name, { ...part, pageToken }, this.deadline()));
      } while (pages.at(-1).nextPageToken);
      return pages.flatMap((page) => page[field]);
    };
    return (await this.#send("call", name, request, call, this.deadline(), MOST_HOPS)).flat();
  }

  /** One for each partition. The first call asks which there are. */
  async connections(deadline) {
    if (this.#connections) return this.#connections;
    const answer = await this.#greet(deadline);
    this.#connections ??= this.#connect(answer);
    if (this.#closed) this.close();
    return this.#connections;
  }

  /** An operator may have added a class since the directory was read. */
  async learn(connection, deadline) {
    const answer = await connection.greet(deadline);
    if (!isDeepStrictEqual(answer.partitions, this.directory.partitions)) {
      throw new ExchangeError("INVALID_REQUEST", "the partitions have changed since this client connected");
    }
    this.directory = new Directory(answer);
  }

  close() {
    this.#closed = true;
    for (const connection of [this.#given, ...(this.#connections ?? [])]) connection.close();
  }

  /** A standby names its partition's addresses, one of which should be leading. */
  async #greet(deadline) {
    const given = this.#given;
    try {
      return await given.greet(deadline);
    } catch (error) {
      if (this.#closed || (given === this.#given && !error.addresses)) throw error;
      if (given === this.#given) this.#given = new Connection(error.addresses, this.#options, true);
      given.close();
      return this.#connections ? null : this.#given.greet(deadline);
    }
  }

  #connect(answer) {
    this.directory = new Directory(answer);
    if (!answer.partitions.length) return [this.#given];
    // With one partition the given address may be the only way in, as through a forwarded port.
    const given = answer.partitions.length === 1 ? [this.#given.channel.address] : [];
    const connect = ({ addresses }) =>
      new Connection([...new Set([...addresses, ...given])], this.#options, true);
    const connections = answer.partitions.map(connect);
    this.#given.close();
    return connections;
  }

  async #send(way, name, request, call, deadline, hops) {
    const connections = await this.connections(deadline);
    if (connections.length === 1) return [await call(connections[0], request, deadline)];
    const parts = await this.#split(request, deadline);
    if (!parts.size && !ASKED_OF_EACH.includes(name)) {
      const attempt = () => this.#sendToAny(name, request, deadline);
      return [await (way === "call" ? connections[0].retry(attempt, deadline) : attempt())];
    }
    const send = async ([number, part]) => {
      try {
        return [await call(connections[number], part, deadline)];
      } catch (error) {
        if (error.partition === undefined || !hops) throw error;
      }
      await this.learn(connections[number], deadline);
      return this.#send(way, name, part, call, deadline, hops - 1);
    };
    return (await all([...(parts.size ? parts : this.directory.everywhere(request))].map(send))).flat();
  }

  /** A Kill Switch must not wait for a partition that is down, so it goes to the first that answers. */
  async #sendToAny(name, request, deadline) {
    const asking = this.#connections.map((each) =>
      each.callOnce("GetPartitions", {}, deadline).then(() => each),
    );
    const first = await Promise.any(asking).catch(({ errors }) => Promise.reject(errors[0]));
    return first.callOnce(name, request, deadline);
  }

  async #split(request, deadline) {
    const id = request.order?.clientOrderId;
    if (id) {
      const ask = () => this.#findOrder(request.order, Math.min(deadline, Date.now() + ASKING_MS));
      return new Map([[this.#homes.get(id) ?? (await this.#connections[0].retry(ask, deadline)), request]]);
    }
    const parts = this.directory.split(request);
    for (const { clientOrderId } of request.terms ? [request.terms, ...(request.contras ?? [])] : []) {
      // Forgetting only means asking.
      if (this.#homes.size >= MOST_REMEMBERED) this.#homes.clear();
      this.#homes.set(clientOrderId, [...parts.keys()][0]);
    }
    return parts;
  }

  /** An order that is open is the one meant, so cancelling it need not wait for a partition that is down. */
  async #findOrder(order, deadline) {
    const ask = (each) => each.callOnce("GetOrder", { order }, deadline).catch((error) => ({ error }));
    const answers = await Promise.all(this.#connections.map(ask));
    const working = answers.filter((each) => each.order?.open || each.order?.away);
    if (working.length > 1) {
      const ids = working.map((each) => each.order.orderId).join(" and ");
      const text = `the open orders ${ids} have the id '${order.clientOrderId}'; give an orderId`;
      throw new ExchangeError("INVALID_REQUEST", text);
    }
    const { error } = answers.find((each) => each.error && each.error.code !== "NOT_FOUND") ?? {};
    if (error && !working.length) {
      throw error.code === "TIMED_OUT" ? new ExchangeError("UNAVAILABLE", error.message) : error;
    }
    return Math.max(0, answers.indexOf(working[0] ?? answers.find((each) => each.order)));
  }
}

module.exports = { Router, MOST_HOPS, all };

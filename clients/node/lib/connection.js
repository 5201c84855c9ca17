// Calls, and when they are tried again.
"use strict";

const net = require("node:net");
const { setTimeout: sleep } = require("node:timers/promises");
const grpc = require("@grpc/grpc-js");
const { ExchangeError, translate } = require("./errors");
const { methods } = require("./schema");

const PAUSE_MS = 100;
const JOURNAL = "exchange-journal";

function isLoopback(host) {
  return (
    host.toLowerCase() === "localhost" || host === "[::1]" || (net.isIPv4(host) && host.startsWith("127."))
  );
}

/** At random, so that the clients of a restarted server do not all return at once. */
function pause() {
  return sleep(PAUSE_MS * (0.5 + Math.random()));
}

function identity(member, token) {
  const metadata = new grpc.Metadata();
  if (member) metadata.set("exchange-member", member);
  if (token) {
    // Checked here because gRPC's own complaint would quote the token.
    if (!/^[!-~]+$/.test(token.trim())) throw new RangeError("a token is ASCII without spaces");
    metadata.set("authorization", `Bearer ${token.trim()}`);
  }
  return metadata;
}

class Connection {
  closed = false;
  reached = false;
  #calls = new Set();
  #journalId = "";
  #greeting = null;
  #client;
  #metadata;

  constructor(address, options) {
    const { member, token, tls, ca, allowPlaintextToken, timeoutMs, reconnectTimeoutMs, ...unknown } =
      options;
    for (const name of Object.keys(unknown)) throw new TypeError(`unknown option '${name}'`);
    const [, host] = /^(\[[0-9a-f:.]+\]|[\w.-]+):\d{1,5}$/i.exec(address) ?? [];
    if (!host) throw new RangeError(`'${address}' is not an address; write HOST:PORT`);
    const secure = tls || ca !== undefined;
    if (token && !secure && !isLoopback(host) && !allowPlaintextToken) {
      throw new RangeError(
        `the token would travel to ${address} in clear text; use TLS, or allowPlaintextToken`,
      );
    }
    this.timeoutMs = timeoutMs ?? 10_000;
    this.reconnectTimeoutMs = reconnectTimeoutMs ?? 60_000;
    this.#metadata = identity(member, token);
    const roots = ca === undefined ? null : Buffer.from(ca);
    const credentials = secure ? grpc.credentials.createSsl(roots) : grpc.credentials.createInsecure();
    this.#client = new grpc.Client(`dns:${address}`, credentials, {
      "grpc.max_receive_message_length": -1,
      "grpc.enable_http_proxy": isLoopback(host) ? 0 : 1,
      "grpc.initial_reconnect_backoff_ms": 100,
      "grpc.max_reconnect_backoff_ms": 1000,
      "grpc.use_local_subchannel_pool": 1,
      "grpc.keepalive_time_ms": 310_000,
    });
  }

  deadline() {
    return Date.now() + this.timeoutMs;
  }

  /** For a request that might do harm if it were carried out twice. `journalId` ties it to one journal. */
  callOnce(name, request, deadline = this.deadline(), journalId = "") {
    return new Promise((resolve, reject) => {
      const settle = (error, response) => {
        if (error) return reject(translate(error, journalId));
        this.reached = true;
        resolve(response);
      };
      this.#client
        .makeUnaryRequest(...this.#arguments(name, request, journalId), { deadline }, settle)
        .on("status", ({ metadata }) => this.#noteJournal(metadata));
    });
  }

  /** For a request that can be repeated freely. */
  call(name, request) {
    const deadline = this.deadline();
    return this.retry(() => this.callOnce(name, request, deadline), deadline);
  }

  /** Only the journal that may hold the first attempt can spot the repeat of an id. */
  async callWithId(name, request, requestId) {
    const deadline = this.deadline();
    try {
      if (!this.#journalId) await this.#greet(deadline);
      const expected = this.#journalId;
      let attempts = 0;
      const attempt = () => this.callOnce(name, request, deadline, attempts++ ? expected : "");
      return await this.retry(attempt, deadline);
    } catch (error) {
      throw Object.assign(error, { requestId });
    }
  }

  /** A server that has never answered is not waited for: most likely the address is wrong. */
  async retry(attempt, deadline) {
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        if (error.code !== "UNAVAILABLE" || !this.reached || Date.now() + 3 * PAUSE_MS > deadline)
          throw error;
      }
      await pause();
    }
  }

  /** Starts a streaming call. Its `read` gives the next message, and throws when there will be none. */
  listen(name, request) {
    const call = this.#client.makeServerStreamRequest(...this.#arguments(name, request));
    const messages = call[Symbol.asyncIterator]();
    // A cancelled call still emits an error, when nobody is reading any more.
    call.on("error", () => {}).on("status", () => this.#calls.delete(call));
    call.on("metadata", (metadata) => this.#noteJournal(metadata));
    this.#calls.add(call);
    const read = async () => {
      const { done, value } = await messages
        .next()
        .catch((error) => Promise.reject(translate(error, request.journalId)));
      if (done) throw new ExchangeError("UNAVAILABLE", "the exchange ended the stream");
      this.reached = true;
      return value;
    };
    return { read, cancel: () => call.cancel() };
  }

  close() {
    this.closed = true;
    for (const call of this.#calls) call.cancel();
    this.#client.close();
  }

  #arguments(name, request, journalId = "") {
    if (this.closed) throw new ExchangeError("CLOSED", "the client is closed");
    const { path, requestSerialize, responseDeserialize } = methods[name];
    const metadata = this.#metadata.clone();
    if (journalId) metadata.set(JOURNAL, journalId);
    return [path, requestSerialize, responseDeserialize, request, metadata];
  }

  #noteJournal(metadata) {
    this.#journalId = metadata.get(JOURNAL)[0] ?? this.#journalId;
  }

  /** The answer that names the journal may be the very one that is lost, so ask beforehand, and only once. */
  #greet(deadline) {
    const ask = () => this.callOnce("ListSeries", { pageSize: 1 }, deadline);
    this.#greeting ??= this.retry(ask, deadline).finally(() => (this.#greeting = null));
    return this.#greeting;
  }
}

module.exports = { Connection, pause };

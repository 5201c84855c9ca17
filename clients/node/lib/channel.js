// One address: who is calling, how the connection is secured, and single attempts at calls.
"use strict";

const net = require("node:net");
const grpc = require("@grpc/grpc-js");
const { ExchangeError, translate } = require("./errors");
const { methods } = require("./schema");

const JOURNAL = "exchange-journal";
const OPTIONS = {
  "grpc.max_receive_message_length": -1,
  "grpc.initial_reconnect_backoff_ms": 100,
  "grpc.max_reconnect_backoff_ms": 1000,
  "grpc.use_local_subchannel_pool": 1,
  "grpc.keepalive_time_ms": 310_000,
};
// Where a standby can take over, a server that has frozen is given up within two seconds.
const WATCHFUL = {
  "grpc.keepalive_time_ms": 1000,
  "grpc.keepalive_timeout_ms": 1000,
  "grpc.max_reconnect_backoff_ms": 200,
};

function isLoopback(host) {
  return (
    host.toLowerCase() === "localhost" || host === "[::1]" || (net.isIPv4(host) && host.startsWith("127."))
  );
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

class Channel {
  /** As the server gave it in its latest answer. */
  journalId = "";
  /** Whether it has yet to be found serving, or a call has failed since. */
  inDoubt = true;
  #closed = false;
  #calls = new Set();
  #client;
  #metadata;

  constructor(address, { member, token, tls, ca, allowPlaintextToken }, watchful) {
    const [, host] = /^(\[[0-9a-f:.]+\]|[\w.-]+):\d{1,5}$/i.exec(address) ?? [];
    if (!host) throw new RangeError(`'${address}' is not an address; write HOST:PORT`);
    const secure = tls || ca !== undefined;
    if (token && !secure && !isLoopback(host) && !allowPlaintextToken) {
      throw new RangeError(
        `the token would travel to ${address} in clear text; use TLS, or allowPlaintextToken`,
      );
    }
    this.address = address;
    this.#metadata = identity(member, token);
    const roots = ca === undefined ? null : Buffer.from(ca);
    const credentials = secure ? grpc.credentials.createSsl(roots) : grpc.credentials.createInsecure();
    this.#client = new grpc.Client(`dns:${address}`, credentials, {
      ...OPTIONS,
      ...(watchful && WATCHFUL),
      "grpc.enable_http_proxy": isLoopback(host) ? 0 : 1,
    });
  }

  /** `journalId` ties it to one journal. */
  call(name, request, deadline, journalId = "") {
    return new Promise((resolve, reject) => {
      const settle = (error, response) =>
        error ? reject(this.#failure(error, journalId)) : resolve(response);
      const call = this.#client.makeUnaryRequest(
        ...this.#arguments(name, request, journalId),
        { deadline },
        settle,
      );
      this.#track(call).on("status", ({ metadata }) => this.#noteJournal(metadata));
    });
  }

  /** Starts a streaming call. Its `read` gives the next message, and throws when there will be none. */
  listen(name, request) {
    const call = this.#track(this.#client.makeServerStreamRequest(...this.#arguments(name, request)));
    const messages = call[Symbol.asyncIterator]();
    // A cancelled call still emits an error, when nobody is reading any more.
    call.on("error", () => {}).on("metadata", (metadata) => this.#noteJournal(metadata));
    const read = async () => {
      const { done, value } = await messages
        .next()
        .catch((error) => Promise.reject(this.#failure(error, request.journalId)));
      if (done) throw new ExchangeError("UNAVAILABLE", "the exchange ended the stream");
      return value;
    };
    return { read, cancel: () => call.cancel() };
  }

  close() {
    this.#closed = true;
    for (const call of this.#calls) call.cancel();
    this.#client.close();
  }

  #track(call) {
    this.#calls.add(call);
    return call.on("status", () => this.#calls.delete(call));
  }

  #failure(cause, journalId) {
    const error = translate(cause, journalId);
    if (["UNAVAILABLE", "TIMED_OUT"].includes(error.code) && !error.partitionsMissed) this.inDoubt = true;
    return error;
  }

  #arguments(name, request, journalId = "") {
    if (this.#closed) throw new ExchangeError("UNAVAILABLE", `the connection to ${this.address} has closed`);
    const { path, requestSerialize, responseDeserialize } = methods[name];
    const metadata = this.#metadata.clone();
    if (journalId) metadata.set(JOURNAL, journalId);
    return [path, requestSerialize, responseDeserialize, request, metadata];
  }

  #noteJournal(metadata) {
    this.journalId = metadata.get(JOURNAL)[0] ?? this.journalId;
  }
}

module.exports = { Channel };

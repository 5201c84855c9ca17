// What a call can throw. A business refusal is not among them: it is the `rejection` of an outcome.
"use strict";

const { status } = require("@grpc/grpc-js");

class ExchangeError extends Error {
  constructor(code, message) {
    super(message);
    this.name = "ExchangeError";
    this.code = code;
  }
}

const CODES = {
  [status.UNAVAILABLE]: "UNAVAILABLE",
  [status.CANCELLED]: "UNAVAILABLE",
  [status.DEADLINE_EXCEEDED]: "TIMED_OUT",
  [status.UNAUTHENTICATED]: "ACCESS_DENIED",
  [status.PERMISSION_DENIED]: "ACCESS_DENIED",
  [status.NOT_FOUND]: "NOT_FOUND",
  [status.INVALID_ARGUMENT]: "INVALID_REQUEST",
  [status.OUT_OF_RANGE]: "INVALID_REQUEST",
  [status.FAILED_PRECONDITION]: "INVALID_REQUEST",
  [status.UNIMPLEMENTED]: "INVALID_REQUEST",
  [status.RESOURCE_EXHAUSTED]: "LIMIT_EXCEEDED",
};

function translate(error, journalId) {
  const text = error.details || error.message;
  const [partition] = error.metadata?.get("exchange-partition") ?? [];
  if (partition) {
    return Object.assign(new ExchangeError("INVALID_REQUEST", text), { partition: Number(partition) });
  }
  const [addresses] = error.metadata?.get("exchange-addresses") ?? [];
  if (addresses) {
    return Object.assign(new ExchangeError("UNAVAILABLE", text), { addresses: addresses.split(",") });
  }
  if (error.metadata?.get("exchange-partitions-missed").length) {
    return Object.assign(new ExchangeError("UNAVAILABLE", text), { partitionsMissed: true });
  }
  if (error.code === status.FAILED_PRECONDITION && journalId) {
    return new ExchangeError("JOURNAL_CHANGED", text);
  }
  if (error.code === status.RESOURCE_EXHAUSTED && error.metadata?.get("resume-after").length) {
    return new ExchangeError("CUT_OFF", text);
  }
  // gRPC calls it an internal error when a connection dies in the middle of a call.
  const broken = error.code === status.INTERNAL && text.includes("RST_STREAM");
  return new ExchangeError(broken ? "UNAVAILABLE" : (CODES[error.code] ?? "FAILED"), text);
}

module.exports = { ExchangeError, translate };

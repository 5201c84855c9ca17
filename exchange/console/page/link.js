// The WebSocket to the server, and the calls on it. It connects again by itself.

const RETRY_MILLISECONDS = [250, 500, 1000, 2000];
const LOST = { code: "UNAVAILABLE", text: "The connection is lost, so a request in hand may or may not stand." };

const calls = new Map();
const streams = new Set();
let socket = null;
let numbered = 0;

/** Sent with every call, as gRPC's metadata is. A token is kept nowhere else. */
export const metadata = {};

/** `opened` and `closed` are about the connection; `broken` gets the failure that ended a stream. */
export const on = { opened() {}, closed() {}, broken() {} };

const failure = ({ code, text }) => Object.assign(new Error(text), { code });

export function connect(attempt = 0) {
  socket = new WebSocket(new URL("socket", location.href.replace(/^http/, "ws")));
  socket.onopen = () => {
    attempt = 0;
    on.opened();
  };
  socket.onmessage = ({ data }) => receive(JSON.parse(data));
  socket.onclose = () => {
    endStreams();
    for (const id of [...calls.keys()]) receive({ id, ...LOST });
    on.closed();
    setTimeout(connect, RETRY_MILLISECONDS[attempt] ?? RETRY_MILLISECONDS.at(-1), attempt + 1);
  };
}

function receive(frame) {
  const listener = calls.get(frame.id);
  if (frame.code) {
    calls.delete(frame.id);
    listener?.end(frame);
  } else listener?.message(frame.message);
}

/** Returns what cancels it. */
function start(method, request, listener, sent = metadata) {
  const id = ++numbered;
  const isOpen = () => socket.readyState === WebSocket.OPEN;
  calls.set(id, listener);
  if (isOpen()) socket.send(JSON.stringify({ id, method, request, metadata: sent }));
  else queueMicrotask(() => receive({ id, code: LOST.code, text: "There is no connection; nothing was sent." }));
  return () => calls.delete(id) && isOpen() && socket.send(JSON.stringify({ id }));
}

export function call(method, request = {}, sent = metadata) {
  return new Promise((resolve, reject) => {
    start(method, request, { message: resolve, end: (frame) => reject(failure(frame)) }, sent);
  });
}

/** A call whose business refusal is an error too. Gives its outcome, if it has one. */
export async function command(method, request) {
  const response = await call(method, request);
  const { rejection } = response.outcome ?? response;
  if (!rejection) return response.outcome;
  throw new Error(`Rejected: ${rejection.text}${rejection.rule ? ` (${rejection.rule})` : ""}`);
}

/** One stream, which is pointed at one request after another. */
export class Stream {
  #cancel = () => {};

  constructor(method, message) {
    Object.assign(this, { method, message });
    streams.add(this);
  }

  follow(request) {
    this.stop();
    this.#cancel = start(this.method, request, { message: this.message, end: (frame) => on.broken(failure(frame)) });
  }

  stop() {
    this.#cancel();
  }
}

export function endStreams() {
  for (const stream of streams) stream.stop();
}

// The WebSocket to the server, and the calls on it. It connects again by itself.

const RETRY_MILLISECONDS = [250, 500, 1000, 2000];
const LOST = { code: "UNAVAILABLE", text: "The connection is lost, so a request in hand may or may not stand." };

const calls = new Map();
const streams = new Set();
let socket = null;
let numbered = 0;

/** `credentials` are sent with every call, as gRPC's metadata is. A token is kept nowhere else. */
export const sent = { credentials: {}, journal_id: "" };

/** `opened` and `closed` are about the connection; `broken` gets the failure that ended a stream, and its partition. */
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

/** With no partition it is for this server. Returns what cancels it. */
function start(method, request, listener, partition, offered) {
  const id = ++numbered;
  const isOpen = () => socket.readyState === WebSocket.OPEN;
  const metadata = offered ?? { ...sent.credentials, "exchange-journal": (partition ?? sent).journal_id };
  const refuse = (why) => queueMicrotask(() => receive({ id, code: LOST.code, text: `${why}; nothing was sent.` }));
  calls.set(id, listener);
  if (!isOpen()) refuse("There is no connection");
  else if (partition && !partition.isUp) refuse(`Partition ${partition.number} is down`);
  else socket.send(JSON.stringify({ id, method, request, metadata, partition: partition?.number }));
  return () => calls.delete(id) && isOpen() && socket.send(JSON.stringify({ id }));
}

/** `offered` are credentials that have yet to be taken. */
export function call(method, request = {}, partition = undefined, offered = undefined) {
  return new Promise((resolve, reject) => {
    start(method, request, { message: resolve, end: (frame) => reject(failure(frame)) }, partition, offered);
  });
}

/** A call whose business refusal is an error too. Gives its outcome, if it has one. */
export async function command(method, request, partition) {
  const response = await call(method, request, partition);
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

  follow(request, partition) {
    this.stop();
    this.partition = partition;
    const end = (frame) => on.broken(failure(frame), partition);
    if (partition.isUp) this.#cancel = start(this.method, request, { message: this.message, end }, partition);
  }

  stop() {
    this.#cancel();
  }
}

/** Those of one partition, or all. */
export function endStreams(partition) {
  for (const stream of streams) if (!partition || stream.partition === partition) stream.stop();
}

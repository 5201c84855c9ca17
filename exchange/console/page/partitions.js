// The other partitions: each is joined when a session begins, and again whenever it has been lost.

import { $, html } from "./dom.js";
import { contract } from "./format.js";
import { call, endStreams } from "./link.js";
import { state, tell } from "./state.js";

const RETRY_MILLISECONDS = 2000;
const MAX_ROOTS_NAMED = 8;
const ORDERS_PER_PARTITION = 1e12;

const home = () => state.partitions.find((partition) => partition.isHome);
const isCurrent = (partition) => state.caller && state.partitions[partition.number] === partition;

// What is not known to be elsewhere is for this server, which says so if it is not its own.
export const ofRoot = (root) => state.partitions[state.directory[root]?.partition] ?? home();
export const ofSeries = (symbol) => ofRoot(contract(symbol.replaceAll(" ", "").toUpperCase())?.root);
export const ofOrder = (id) => state.partitions[Math.floor(id / ORDERS_PER_PARTITION)] ?? home();

/** Its name, where there is more than one. */
export const label = (partition) => (state.partitions.length > 1 ? `partition ${partition.number}` : "");

const rootsOf = ({ number }) => Object.keys(state.directory).filter((root) => state.directory[root].partition === number);

function list(partition, classes) {
  for (const root of rootsOf(partition)) delete state.directory[root];
  for (const [root, options] of Object.entries(classes)) state.directory[root] = { ...options, partition: partition.number };
}

function warning(partition) {
  const roots = rootsOf(partition).sort();
  const more = roots.length > MAX_ROOTS_NAMED ? ` and ${roots.length - MAX_ROOTS_NAMED} more` : "";
  const classes = roots.length ? ` (${roots.slice(0, MAX_ROOTS_NAMED).join(", ")}${more})` : "";
  const text = `Partition ${partition.number} is down, so its classes${classes} and orders cannot be seen or traded here.`;
  return html("p", { class: "warning" }, html("b", {}, text), ` ${partition.fault}`);
}

const warn = () => $("outages").replaceChildren(...state.partitions.filter(({ fault }) => fault).map(warning));

async function join(partition) {
  if (!isCurrent(partition)) return;
  const trial = { number: partition.number, isUp: true };
  try {
    const stands = await call("GetCaller", {}, trial);
    const classes = await call("GetDirectory", {}, trial);
    if (!isCurrent(partition)) return;
    Object.assign(partition, stands, { isUp: true, fault: "" });
    list(partition, classes);
    warn();
    tell("partition", partition);
  } catch (error) {
    showDown(partition, error);
  }
}

function showDown(partition, error) {
  if (!isCurrent(partition)) return;
  const isNews = !partition.fault;
  Object.assign(partition, { isUp: false, fault: error.message || error.code });
  endStreams(partition);
  warn();
  if (isNews) tell("partition", partition);
  setTimeout(join, RETRY_MILLISECONDS, partition);
}

/** For a call that any partition which is up would have answered. */
export const lose = (partition, error) => partition.isUp && showDown(partition, error);

/** No stream is open to a partition where the caller has neither orders nor a class in view. */
export function check() {
  for (const partition of state.partitions.filter(({ isHome, isUp }) => isUp && !isHome)) {
    call("GetCaller", {}, partition).catch((error) => lose(partition, error));
  }
}

/** The classes of the others stay listed meanwhile, so that the chosen one is not lost. */
export function begin(caller, classes) {
  const { journal_id, last_report } = caller;
  state.partitions = Array.from({ length: caller.partitions }, (_, number) =>
    number === caller.partition ? { number, isHome: true, isUp: true, journal_id, last_report } : { number, isUp: false },
  );
  for (const [root, { partition }] of Object.entries(state.directory)) if (partition >= caller.partitions) delete state.directory[root];
  list(home(), classes);
  warn();
  for (const partition of state.partitions) if (!partition.isHome) join(partition);
}

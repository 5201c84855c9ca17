// Who is calling. Whatever goes wrong with the connection or this server's streams, the cure is a new session.

import { ask, toast } from "./dialog.js";
import { $, soon } from "./dom.js";
import { call, connect, endStreams, on, sent } from "./link.js";
import * as partitions from "./partitions.js";
import { may, state, tell } from "./state.js";

const CHECK_MILLISECONDS = 5000;
const RETRY_MILLISECONDS = 2000;

let needsToken = false;
let attempts = 0;

function show(status) {
  $("connection").textContent = status;
  document.body.classList.toggle("live", status === "Live");
}

function end(status) {
  endStreams();
  state.caller = null;
  show(status);
}

async function begin(offered) {
  const attempt = ++attempts;
  const caller = await call("GetCaller", {}, undefined, offered);
  const directory = caller.failure ? {} : await call("GetDirectory", {}, undefined, offered);
  if (attempt !== attempts) return;
  endStreams();
  needsToken = caller.has_tokens;
  Object.assign(sent, { credentials: offered, journal_id: caller.journal_id });
  state.caller = caller;
  partitions.begin(caller, directory);
  $("who").textContent = caller.name;
  $("date").textContent = caller.business_date;
  Object.assign($("failure"), { textContent: caller.failure, hidden: !caller.failure });
  for (const node of document.querySelectorAll("[data-needs]")) node.hidden = !may(...node.dataset.needs.split(" "));
  if (caller.failure) return end("Stopped");
  show("Live");
  tell("session");
}

async function resume() {
  try {
    await begin(sent.credentials);
  } catch (error) {
    if (error.code === "UNAUTHENTICATED") {
      needsToken = true;
      end("Signed out");
      $("who").textContent = "Sign in";
      if (!$("dialog").open) signIn();
    } else {
      end("Reconnecting");
      resumeSoon();
    }
  }
}

const resumeSoon = soon(RETRY_MILLISECONDS, () => state.caller || resume());

function signIn() {
  const token = { label: "Token", name: "token", type: "password", maxlength: 256, required: "" };
  const member = { label: "Member", name: "member", maxlength: 32, required: "", value: state.caller?.name };
  ask({
    title: "Sign in",
    text: needsToken
      ? "The page keeps your token in memory, until it is closed or reloaded."
      : "This server has no tokens, so you are whoever you say you are.",
    fields: [needsToken ? token : member],
    verb: "Sign in",
    act: ({ token, member }) =>
      begin(token ? { authorization: `Bearer ${token.trim()}` } : { "exchange-member": member.trim() }),
  });
}

/** No stream announces a new date, or a new class. */
async function check() {
  const known = state.caller;
  if (known) partitions.check();
  const now = known && (await call("GetCaller").catch(() => null));
  if (now && ["listed", "business_date", "failure"].some((key) => now[key] !== known[key])) resume();
}

export function start() {
  on.opened = resume;
  on.closed = () => end("Reconnecting");
  on.broken = (error, partition) => {
    if (!partition.isHome) return partitions.lose(partition, error);
    if (error.code !== "UNAVAILABLE") toast(error);
    end("Reconnecting");
    resumeSoon();
  };
  $("who").addEventListener("click", signIn);
  setInterval(check, CHECK_MILLISECONDS);
  connect();
}

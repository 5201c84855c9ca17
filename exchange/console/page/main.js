// Each panel sets itself up when it is imported, and begins when a session does.

import "./chain.js";
import "./ladder.js";
import "./operations.js";
import "./orders.js";
import "./playground.js";
import "./tape.js";
import "./ticket.js";
import { $ } from "./dom.js";
import { start } from "./session.js";
import { state, tell, when } from "./state.js";

function showView() {
  const links = [...document.querySelectorAll("nav a")];
  const chosen = links.find((link) => link.hash === location.hash && !(state.caller && link.hidden)) ?? links[0];
  for (const link of links) {
    link.ariaCurrent = link === chosen ? "page" : null;
    $(`${link.hash.slice(1)}-view`).hidden = link !== chosen;
  }
  tell("view");
}

addEventListener("hashchange", showView);
when("session", showView);
showView();
start();

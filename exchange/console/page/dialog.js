// Questions and notices.

import { $, html } from "./dom.js";

const TOAST_MILLISECONDS = 6000;
let toastTimer;

export function toast(error) {
  Object.assign($("toast"), { textContent: error.message, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("toast").hidden = true), TOAST_MILLISECONDS);
}

/** Asks, and calls `act` with the fields' values. If that throws, the question stays open and says why. */
export function ask({ title, text = "", fields = [], verb, act }) {
  const dialog = $("dialog");
  const problem = html("p", { class: "bad", role: "alert" });
  const confirm = html("button", { class: "primary" }, verb);
  const submit = async (event) => {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await act(Object.fromEntries(new FormData(form)));
      if (form.isConnected) dialog.close();
    } catch (error) {
      problem.textContent = error.message;
    }
    confirm.disabled = false;
  };
  const form = html(
    "form",
    { submit, autocomplete: "off" },
    html("h2", {}, title),
    text && html("p", { class: "dim" }, text),
    fields.map(({ label, ...attributes }) => html("label", {}, label, html("input", attributes))),
    problem,
    html("footer", {}, confirm, html("button", { type: "button", click: () => dialog.close() }, "Back")),
  );
  dialog.replaceChildren(form);
  if (!dialog.open) dialog.showModal();
}

// A token must not stay in the page once it has been typed.
$("dialog").addEventListener("close", ({ target }) => target.open || target.replaceChildren());

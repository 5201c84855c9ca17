// Edit a scenario, run it on a private engine, and see its orders' stories.

import { toast } from "./dialog.js";
import { $, button, dim, html } from "./dom.js";
import { call } from "./link.js";
import { state, when } from "./state.js";
import { StoryView } from "./story.js";

const FIRST_EXAMPLE = "route-and-fill";

const editor = $("scenario");
const view = new StoryView($("rehearsed-body"));
let examples = null;
let runs = 0;

function verdict(text, tone = "") {
  Object.assign($("verdict"), { textContent: text, className: tone });
}

function selectLine(number) {
  const lines = editor.value.split("\n");
  const start = lines.slice(0, number - 1).reduce((sum, line) => sum + line.length + 1, 0);
  editor.focus();
  editor.setSelectionRange(start, start + (lines[number - 1]?.length ?? 0));
}

function show({ stories = [], orders = 0, timeline = [] }) {
  const choose = (chosen) => {
    buttons.forEach((node, at) => (node.ariaPressed = stories[at] === chosen));
    view.show(chosen);
  };
  const buttons = stories.map((story) => button(story.order_id, () => choose(story)));
  $("cast").replaceChildren(...buttons, orders > stories.length ? dim(`and ${orders - stories.length} more`) : "");
  $("timeline-text").textContent = timeline.join("\n");
  choose(stories.toSorted((a, b) => b.steps.length - a.steps.length)[0]);
}

async function run() {
  const number = ++runs;
  verdict("Running…");
  const result = await call("RunScenario", editor.value).catch((error) => ({ error: error.message }));
  if (number !== runs) return;
  show(result);
  if (result.error) verdict(`${result.line ? `Line ${result.line}: ` : ""}${result.error}`, "bad");
  else if (result.failures.length) verdict(result.failures.join("\n"), "bad");
  else verdict(result.checked ? "Every expectation holds." : "It ran. It has no expectations to check.", "good");
  if (result.line) selectLine(result.line);
}

function openExample() {
  editor.value = examples[$("examples").value] ?? "";
  run();
}

when("view", async () => {
  if (examples || !state.caller || $("playground-view").hidden) return;
  examples = await call("ListExamples").catch(toast);
  if (!examples) return;
  $("examples").replaceChildren(...Object.keys(examples).map((name) => html("option", { value: name }, name.replaceAll("-", " "))));
  $("examples").value = FIRST_EXAMPLE;
  if (!editor.value) openExample();
});
$("examples").addEventListener("change", openExample);
$("run").addEventListener("click", run);
editor.addEventListener("keydown", (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && run());

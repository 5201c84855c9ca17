// An order's story: the picture, its legend, and each step with its rule.

import { html, list, perFrame } from "./dom.js";
import { duration } from "./format.js";
import { picture } from "./picture.js";

const LEGEND = { limit: "Limit", "booked-at": "Booked", displayed: "Displayed", abbo: "ABBO", exposed: "Exposed", routed: "Routed", fill: "Filled here", elsewhere: "Filled away" };
const HEIGHT = { least: 170, most: 380, share: 0.47, narrow: 220 };

const buildStep = ({ at, time, text, rule }) =>
  html("li", { "data-step": at }, html("span", {}, at + 1), html("span", {}, `+${duration(time)}`), html("span", {}, text), html("cite", {}, rule));

export class StoryView {
  #story = null;
  #legend = html("div", { class: "legend" }, Object.entries(LEGEND).map(([kind, text]) => html("span", { class: kind }, text)));
  #notes = html("p", { class: "notes" });
  #picture = html("div", { class: "picture" });
  #steps = html("ol", { class: "steps scroll", tabindex: 0 });

  constructor(box) {
    this.box = box;
    new ResizeObserver(perFrame(() => this.#draw())).observe(box);
    box.addEventListener("pointerover", ({ target }) => {
      const step = target.closest("[data-step]")?.dataset.step;
      for (const node of box.querySelectorAll("[data-step]")) node.classList.toggle("lit", node.dataset.step === step);
    });
  }

  show(story) {
    this.#story = story;
    if (!story) return this.box.replaceChildren();
    if (!this.box.firstChild) this.box.append(this.#legend, this.#notes, this.#picture, this.#steps);
    Object.assign(this.#notes, { textContent: story.notes.join(" "), hidden: !story.notes.length });
    list(this.#steps, story.steps.map((step, at) => ({ at, ...step })), buildStep);
    this.#draw();
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.box;
    if (!this.#story || !width) return;
    // Where the panel grows with its content, the picture's height cannot depend on the panel's.
    const isFixed = matchMedia("(min-width: 1271px)").matches;
    const fitted = Math.min(HEIGHT.most, Math.max(HEIGHT.least, Math.round(height * HEIGHT.share)));
    this.#picture.replaceChildren(picture(this.#story, width, isFixed ? fitted : HEIGHT.narrow));
  }
}

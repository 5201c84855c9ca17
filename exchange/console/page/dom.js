// Builds the page's elements. A string only ever becomes a text node, so nobody's text can become markup.

const PACE_MILLISECONDS = 120;

export const $ = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

/** An attribute that is a function listens for the event of its name. */
export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const badge = (text, tone = "") => html("span", { class: `badge ${tone}` }, text);

export const dim = (text) => html("span", { class: "dim" }, text);

export const button = (text, click, kind = "") => html("button", { type: "button", class: `small ${kind}`, click }, text);

const built = new WeakMap();

/** Shows a node for each item, and keeps that of an unchanged one, so that clicks and focus are not lost. */
export function list(parent, items, build) {
  const before = built.get(parent) ?? new Map();
  const after = new Map();
  for (const item of items) {
    const key = JSON.stringify(item);
    after.set(key, before.get(key) ?? build(item));
  }
  for (const [key, node] of before) if (!after.has(key)) node.remove();
  [...after.values()].forEach((node, at) => {
    if (parent.children[at] !== node) parent.insertBefore(node, parent.children[at] ?? null);
  });
  built.set(parent, after);
}

/** However often the result is called, `draw` runs once before the next frame. */
export function perFrame(draw) {
  let isAsked = false;
  return () => {
    if (isAsked) return;
    isAsked = true;
    requestAnimationFrame(() => {
      isAsked = false;
      draw();
    });
  };
}

/** For what the feeds redraw, which may change far more often than anybody can read. */
export const paced = (draw) => soon(PACE_MILLISECONDS, perFrame(draw));

/** However often the result is called, `act` runs once, this long after the first call. */
export function soon(milliseconds, act) {
  let timer = null;
  return () => {
    timer ??= setTimeout(() => {
      timer = null;
      act();
    }, milliseconds);
  };
}

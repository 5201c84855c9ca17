// Draws an order's story. Time is not to scale: many steps share an instant, and a wait may be 1 ms or a day.

import { svg } from "./dom.js";
import { count, duration, price } from "./format.js";

const MARGIN = { left: 48, right: 20, top: 12, bottom: 42 };
const MIN_COLUMN = 19;
const MIN_VENUE_COLUMN = 36;
const MIN_LABEL_GAP = 12;
const MIN_TIME_GAP = 62;
const CENT = 100;
const WAITS = { timer_started: ["timer_ended", "Route Timer"], auction_started: ["auction_ended", "Auction"] };

/** The x of each step, and of the picture's two ends. A wait is as wide as the logarithm of its length. */
function columns({ steps, is_open }, width) {
  const weights = steps.map((step, at) => (at ? 1 + 1.1 * Math.log10(1 + (step.time - steps[at - 1].time) / 1e6) : 0.7));
  const total = weights.reduce((sum, each) => sum + each) + (is_open ? 3 : 0.7);
  const unit = Math.max(MIN_COLUMN, (width - MARGIN.left - MARGIN.right) / total);
  let x = MARGIN.left;
  return { xs: weights.map((weight) => (x += weight * unit)), end: MARGIN.left + total * unit, unit };
}

/** The side of the ABBO that the order trades with is always in the picture; the other only where it is near. */
function levels({ steps, abbo, side }) {
  const own = steps.flatMap((step) => [step.limit, step.booked, step.displayed, step.price]);
  const opposite = abbo.map((point) => (side === "buy" ? point.offer : point.bid));
  return [...new Set([...own, ...opposite].filter((each) => each !== null))];
}

function scale(prices, height) {
  const [low, high] = prices.length ? [Math.min(...prices), Math.max(...prices)] : [0, 0];
  const room = Math.max((high - low) * 0.25, CENT * 0.75);
  const y = (units) => MARGIN.top + ((high + room - units) / (high - low + 2 * room)) * (height - MARGIN.top - MARGIN.bottom);
  return { y, holds: (units) => units !== null && units >= low - room && units <= high + room };
}

/** A line that holds each value until the next, and breaks where there is none. */
function trace(kind, points, { y, holds, end }) {
  let path = "";
  points.forEach(([x, units], at) => {
    if (!holds(units)) return;
    const start = at && holds(points[at - 1][1]) ? "V" : `M${x} `;
    path += `${start}${y(units)}H${points[at + 1]?.[0] ?? end}`;
  });
  return svg("path", { class: `trace ${kind}`, d: path });
}

function abboX({ steps, abbo }, { after, time }, { xs, end, unit }) {
  if (after === 0) return MARGIN.left;
  const [from, to] = [steps[after - 1].time, steps[after]?.time ?? abbo.at(-1).time];
  const [left, right] = [xs[after - 1] + unit * 0.3, (xs[after] ?? end) - unit * 0.3];
  return left + (right - left) * (to > from ? Math.min(1, Math.max(0, (time - from) / (to - from))) : 0.5);
}

function awaySide(name, points, frame) {
  const [x, units] = points.find(([, each]) => frame.holds(each)) ?? [];
  const label = units && svg("text", { class: "side", x: x + 2, y: frame.y(units) + (name === "bid" ? 14 : -7) }, name);
  return [trace("abbo", points, frame), label];
}

function grid(prices, { y, end }) {
  const taken = [];
  return prices.flatMap((units) => {
    if (taken.some((other) => Math.abs(other - y(units)) < MIN_LABEL_GAP)) return [];
    taken.push(y(units));
    return [
      svg("line", { class: "grid", x1: MARGIN.left, x2: end, y1: y(units), y2: y(units) }),
      svg("text", { x: MARGIN.left - 6, y: y(units) + 3.5, "text-anchor": "end" }, price(units)),
    ];
  });
}

function waits(steps, { xs, end, floor }) {
  return steps.flatMap((step, at) => {
    if (!WAITS[step.kind]) return [];
    const [ending, label] = WAITS[step.kind];
    const width = (xs[steps.findIndex((later, index) => index > at && later.kind === ending)] ?? end) - xs[at];
    const text = width > 56 && svg("text", { x: xs[at] + width / 2, y: MARGIN.top + 12, "text-anchor": "middle" }, label);
    return svg("g", { class: "wait" }, svg("rect", { x: xs[at], y: MARGIN.top, width, height: floor - MARGIN.top }), text);
  });
}

function mark(step, at, { xs, y, unit }) {
  if (step.price === null) return null;
  const shape = ["routed", "returned"].includes(step.kind)
    ? svg("path", { d: "M0 -7L7 0L0 7L-7 0Z" })
    : svg("circle", { r: 5.5 });
  const lines = step.kind === "exposed" ? [] : [count(step.size), unit >= MIN_VENUE_COLUMN && step.venue].filter(Boolean);
  const text = lines.map((line, row) => svg("text", { y: -11 - row * MIN_LABEL_GAP, "text-anchor": "middle" }, line));
  return svg("g", { class: `mark ${step.kind} ${step.kind === "fill" && step.venue ? "elsewhere" : ""}`, transform: `translate(${xs[at]} ${y(step.price)})` }, shape, text);
}

function axis(steps, { xs, floor }) {
  let labelled = -Infinity;
  return steps.map((step, at) => {
    const isTimed = step.time !== steps[at - 1]?.time && xs[at] - labelled > MIN_TIME_GAP;
    if (isTimed) labelled = xs[at];
    return svg(
      "g",
      { "text-anchor": "middle", transform: `translate(${xs[at]} ${floor})` },
      svg(
        "g",
        { class: "number", "data-step": at },
        svg("title", {}, `${step.text}${step.rule && ` (${step.rule})`}`),
        svg("line", { y1: MARGIN.top - floor, y2: 4 }),
        svg("circle", { cy: 13, r: 9 }),
        svg("text", { y: 16.5 }, at + 1),
      ),
      isTimed && svg("text", { y: 35 }, at ? `+${duration(step.time)}` : "arrival"),
    );
  });
}

export function picture(story, width, height) {
  const { steps, abbo } = story;
  const prices = levels(story);
  const frame = { ...columns(story, width), ...scale(prices, height), floor: height - MARGIN.bottom };
  const own = (kind, key) => trace(kind, steps.map((step, at) => [frame.xs[at], step[key]]), frame);
  const away = (key) => awaySide(key, abbo.map((point) => [abboX(story, point, frame), point[key]]), frame);
  const label = `The prices of order ${story.order_id} over time. Its steps are listed below.`;
  return svg(
    "svg",
    { width: Math.floor(frame.end + MARGIN.right), height, role: "img", "aria-label": label },
    waits(steps, frame),
    grid(prices, frame),
    axis(steps, frame),
    [...away("bid"), ...away("offer"), own("limit", "limit"), own("displayed", "displayed"), own("booked-at", "booked")],
    steps.map((step, at) => mark(step, at, frame)),
  );
}

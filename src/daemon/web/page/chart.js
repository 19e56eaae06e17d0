// A line over time, with a band around it. The drawing stretches to its box, and its labels are
// ordinary text, so that it needs no redrawing for another size.

import { html, svg, tag } from "./dom.js";
import { DAY, instant, number } from "./format.js";

/** The drawing's own units, both ways. */
const SIZE = 1000;
/** The line breaks at a pause of this many usual steps. */
const GAP_STEPS = 4;

/**
 * @typedef {{dates: View["dates"], from: number, to: number, events: Series["events"]}} Frame
 * @typedef {object} Chart
 * @property {string} title
 * @property {string} value
 * @property {string} note
 * @property {number[][]} points each a time, a value, and the band's low and high
 * @property {number | null} limit
 * @property {string} [amiss]
 * @property {boolean} [estimate] its scale starts at 0, and it holds while no new point comes
 */

/**
 * Round levels that enclose the values, from the lowest.
 * @param {number[]} values
 */
function levelsFor(values) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const rough = (most - least || Math.abs(most) || 1) / 3;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) || 10);
  const first = Math.floor(least / step);
  const steps = Math.max(1, Math.ceil(most / step) - first);
  return Array.from({ length: steps + 1 }, (_, index) => (first + index) * step);
}

/**
 * Splits points where none came for a while, so that no line is drawn through a silence.
 * @param {number[][]} points
 */
function runsOf(points) {
  const steps = points.slice(1).map((point, index) => point[0] - points[index][0]);
  const usual = [...steps].sort((a, b) => a - b)[steps.length >> 1];
  /** @type {number[][][]} */
  const runs = [];
  points.forEach((point, index) => {
    if (index === 0 || steps[index - 1] > GAP_STEPS * usual) runs.push([]);
    runs[runs.length - 1].push(point);
  });
  return runs;
}

/** @param {number} level */
function sayLevel(level) {
  return Math.abs(level) >= 1000 && Number.isInteger(level) ? number(level) : String(Number(level.toPrecision(6)));
}

/**
 * @param {Frame} frame
 * @param {Chart} chart
 */
function drawPlot({ from, to, events, dates }, { points, limit, estimate, title }) {
  const levels = levelsFor([
    ...points.flatMap((point) => point.slice(1)), ...(limit === null ? [] : [limit]), ...(estimate ? [0] : []),
  ]);
  const [bottom, top] = [levels[0], levels[levels.length - 1]];
  const x = (/** @type {number} */ time) => Math.min(1, Math.max(0, (time - from) / (to - from || 1)));
  const y = (/** @type {number} */ value) => (top - value) / (top - bottom);
  const trace = (/** @type {number[][]} */ run, /** @type {number} */ column) =>
    run.map((point) => `${(SIZE * x(point[0])).toFixed(1)} ${(SIZE * y(point[column])).toFixed(1)}`).join("L");
  const runs = estimate ? [points] : runsOf(points);
  const band = runs.map((run) => `M${trace(run, 3)}L${trace([...run].reverse(), 2)}Z`).join("");
  const line = runs.map((run) => `M${trace(run, 1)}h0`).join("");
  const shown = events.filter((event) => instant(event.time) >= from && instant(event.time) <= to);
  return tag("div.plot",
    levels.map((level) => html("span.level", { style: `--y: ${y(level)}` }, sayLevel(level))),
    svg("svg", { viewBox: `0 0 ${SIZE} ${SIZE}`, preserveAspectRatio: "none", role: "img", "aria-label": title },
      svg("path", { class: "band", d: band }), svg("path", { class: "line", d: line })),
    limit !== null && html("span.limit", { style: `--y: ${y(limit)}` }, `limit ${number(limit)}`),
    shown.map((event, index) => html("span.event",
      { style: `--x: ${x(instant(event.time))}`, title: `${event.event} ${dates.moment(event.time)}` },
      index === shown.length - 1 && tag(x(instant(event.time)) > 0.5 ? "span.before" : "span", event.event))));
}

/**
 * @param {Frame} frame
 * @param {Chart} chart
 */
export function drawChart(frame, chart) {
  const { dates, from, to } = frame;
  const points = chart.points.filter((point) => point.every(Number.isFinite));
  const say = (/** @type {number} */ time) => (to - from > 4 * DAY ? dates.far(time, to) : dates.moment(time));
  const caption = tag("figcaption", tag("bdi", chart.title), tag("b", chart.value),
    chart.amiss && tag("span.flag.warning", chart.amiss),
    tag("span.faint", points.length > 0 ? chart.note : "nothing recorded yet"));
  if (points.length === 0) return tag("figure.blank", caption);
  return tag("figure", caption, drawPlot(frame, { ...chart, points }),
    tag("div.times", tag("span", say(from)), tag("span", say(to))));
}

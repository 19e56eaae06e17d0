// One part: its figures, why it has its date, and its past.

import { drawChart } from "./chart.js";
import { linkToDetail, stopKey } from "./choice.js";
import { html, tag } from "./dom.js";
import { action, address, count, hours, instant, number, percent, remaining } from "./format.js";

/** @type {Record<string, string>} */
const METHODS = {
  prior: "from its expected life",
  fit: "from past lives of its type",
  trend: "from a signal's trend to its limit",
  mlp: "learned from its signals",
  quality: "from the rejects",
  failed: "reported as failed",
};

/**
 * @param {string} label
 * @param {import("./dom.js").Child} value
 * @param {string} note
 */
function drawFigure(label, value, note) {
  return tag("div", tag("dt", label), tag("dd", tag("b", value), tag("span.faint", note)));
}

/**
 * @param {View} view
 * @param {Explanation} explanation
 */
function drawFigures({ dates, now, choice }, { rul, task, shares, failure_probability: risk }) {
  const company = shares.length > 0 ? `with ${count(shares.length, "other part")}` : "on its own";
  const range = `90%: ${dates.far(rul.failure_date_low, now)} to ${dates.far(rul.failure_date_high, now)}`;
  return tag("dl.figures",
    task
      ? drawFigure(action(task) + (task.pinned ? ", pinned" : ""),
        html("a", { href: linkToDetail(choice, { stop: stopKey(task) }) }, dates.start(task.start)), company)
      : drawFigure("Task", "None", "not due within the horizon"),
    drawFigure("Life left", remaining(rul),
      rul.failed ? "" : `90%: ${number(rul.rul_low_hours)} to ${hours(rul.rul_high_hours)}`),
    !rul.failed && drawFigure("Failure expected", dates.far(rul.failure_date, now), range),
    !rul.failed && risk !== null &&
      drawFigure("Risk", percent(risk), `of failing ${task ? "before the task" : "within the horizon"}`));
}

/**
 * @param {View} view
 * @param {string} label
 * @param {Shift | null} shift
 */
function drawShift({ dates }, label, shift) {
  return shift && tag("li", tag("b", `${label}, `),
    `on ${dates.start(shift.start)}, it would cost ${number(Math.abs(shift.extra_cost))} `,
    shift.extra_cost < 0 ? "less" : "more",
    shift.over_crew ? ", and the crew has too few hours." : ".");
}

/**
 * @param {View} view
 * @param {Explanation} explanation
 */
function drawReasons(view, { why, sooner, later, warnings, order_by: orderBy }) {
  return tag("div.reasons",
    tag("h3", "Why"),
    tag("ul",
      warnings.map((text) => tag("li.caution", text)),
      why.map((text) => tag("li", text)),
      drawShift(view, "Sooner", sooner),
      drawShift(view, "Later", later),
      orderBy && tag("li", tag("b", "Order the spare "),
        instant(orderBy) > view.now ? `by ${view.dates.day(orderBy)}.` : "now, if there is none in stock.")));
}

/**
 * @param {View} view
 * @param {Explanation} explanation
 * @param {Series} series
 */
function drawCharts({ dates }, { rul, signals }, series) {
  const frame = { dates, from: instant(series.from), to: instant(series.to), events: series.events };
  const life = drawChart(frame, {
    title: "Life left",
    value: remaining(rul),
    note: "median and 90% interval",
    points: series.rul.map(([time, low, median, high]) => [time, median, low, high]),
    limit: null,
    estimate: true,
  });
  return tag("div.charts", life, series.signals.map(({ name, limit, points }) => {
    const signal = signals.find((each) => each.name === name);
    const amiss = signal && signal.state !== "ok" && signal.state !== "unseen" ? signal.state : "";
    const value = signal ? number(signal.value) : "";
    return drawChart(frame, { title: name, value, note: "mean and range", amiss, points, limit });
  }));
}

/**
 * @param {View} view
 * @param {Explanation} explanation
 * @param {Series} series
 * @returns {import("./detail.js").Detail}
 */
export function partDetail(view, explanation, series) {
  const { rul } = explanation;
  return {
    title: address(explanation),
    note: `age ${hours(rul.age_hours)} · ${METHODS[rul.method] || rul.method}${rul.stale ? " · stale" : ""}`,
    body: [
      drawFigures(view, explanation),
      tag("div.story", drawReasons(view, explanation), drawCharts(view, explanation, series)),
    ],
  };
}

// The next stop, those that follow, and any one in detail.

import { linkToDetail, stopKey } from "./choice.js";
import { html, tag } from "./dom.js";
import { DAY, action, address, count, duration, hours, instant, number, remaining } from "./format.js";

const MOST_FOLLOWING = 40;

/**
 * @typedef {{task: Task, rul: Rul | undefined}} Job
 * @param {View} view
 * @param {Stop} stop
 * @returns {Job[]} those that share a set-up together
 */
export function jobsOf({ schedule, parts }, stop) {
  const tasks = schedule ? schedule.tasks.filter((task) => stopKey(task) === stopKey(stop)) : [];
  return tasks
    .map((task) => ({ task, rul: parts.find((rul) => address(rul) === address(task)) }))
    .sort((a, b) => a.task.groups.join().localeCompare(b.task.groups.join()));
}

/**
 * The stop that the address names, if it is still in the schedule.
 * @param {View} view
 */
export function chosenStop({ schedule, choice }) {
  return schedule && schedule.stops.find((stop) => stopKey(stop) === choice.stop);
}

/**
 * @param {View} view
 * @param {Stop} stop
 */
function countdown({ dates, now }, stop) {
  const wait = instant(stop.start) - now;
  if (wait <= 0) return "due now";
  if (wait < DAY && dates.clock(stop.start) !== "00:00") return `in ${duration(wait)}`;
  const days = dates.daysBetween(now, stop.start);
  return days === 1 ? "tomorrow" : `in ${count(days, "day")}`;
}

/** @param {Stop} stop */
export function workload(stop) {
  const tasks = count(stop.parts.length, "task");
  return stop.work_hours > 0 ? `${tasks}, ${hours(stop.work_hours)} of work` : tasks;
}

/**
 * A task's shape, which tells its action without colour.
 * @param {Task} task
 */
export function drawMark(task) {
  return html(`i.mark.${task.action === "repair" ? "repair" : "renew"}`, { "aria-hidden": true });
}

/**
 * What is unusual about a job.
 * @param {Job} job
 */
export function drawFlags({ task, rul }) {
  return [
    rul && rul.failed && tag("span.flag.bad", "failed"),
    rul && rul.stale && tag("span.flag.warning", "stale"),
    task.pinned && tag("span.flag", "pinned"),
  ];
}

/**
 * @param {View} view
 * @param {Job} job
 */
function drawJob({ choice }, job) {
  const { task } = job;
  return tag("li", html("a.entry", { href: linkToDetail(choice, { part: address(task) }) },
    drawMark(task),
    tag("span.what", `${action(task)} `, tag("b", tag("bdi", task.part)), drawFlags(job)),
    tag("bdi.aside", task.groups.join(" + "))));
}

/** @param {View} view */
export function drawNextStop(view) {
  const { schedule, dates, choice } = view;
  if (!schedule || schedule.stops.length === 0) {
    const last = view.periods[view.periods.length - 1];
    return html("section.card", { id: "next" }, tag("div.lead",
      tag("h2", "Next stop"),
      tag("p.when", schedule ? "None" : "Not known yet"),
      tag("p", schedule && last ? `No part is due by ${dates.full(last.start)}.` : "There is no schedule yet.")));
  }
  const [stop] = schedule.stops;
  const others = schedule.stops.filter((other) => other.start === stop.start).length - 1;
  const wait = countdown(view, stop);
  return html("section.card", { id: "next" },
    tag("div.lead",
      tag("h2", "Next stop", tag(wait === "due now" ? "span.countdown.due" : "span.countdown", wait)),
      tag("p.when", dates.start(stop.start)),
      tag("p.where", tag("bdi", stop.machine),
        others > 0 && tag("span.also", ` and ${count(others, "other machine")}`))),
    tag("div.load", workload(stop),
      html("a.button", { href: linkToDetail(choice, { stop: stopKey(stop) }) }, "Work sheet")),
    tag("ul.scrolls", jobsOf(view, stop).map((job) => drawJob(view, job))));
}

/** @param {View} view */
export function drawFollowingStops({ schedule, dates, choice }) {
  const stops = schedule ? schedule.stops.slice(1) : [];
  if (stops.length === 0) return null;
  return html("section.card", { id: "following" },
    tag("h2", `Then ${count(stops.length, "more stop")}`),
    tag("ul.scrolls", stops.slice(0, MOST_FOLLOWING).map((stop) =>
      tag("li", html("a.entry", { href: linkToDetail(choice, { stop: stopKey(stop) }) },
        tag("b.date", dates.start(stop.start)),
        tag("bdi.what", stop.machine),
        tag("span.aside", count(stop.parts.length, "task")))))));
}

/**
 * @param {View} view
 * @param {Job} job
 */
function drawJobRow({ choice }, job) {
  const { task, rul } = job;
  const href = linkToDetail(choice, { part: address(task) });
  return tag("tr",
    tag("td", drawMark(task), ` ${action(task)}`),
    tag("td", html("a", { href }, tag("bdi", task.part)), drawFlags(job)),
    tag("td", tag("bdi", task.groups.join(" + "))),
    tag("td.number", rul && hours(rul.age_hours)),
    tag("td.number", rul && remaining(rul)),
    tag("td.number", task.work_hours > 0 ? hours(task.work_hours) : "–"),
    tag("td.number", number(task.cost)));
}

/**
 * @param {View} view
 * @returns {import("./detail.js").Detail}
 */
export function stopDetail(view) {
  const stop = chosenStop(view);
  if (!stop) {
    const text = "This stop is no longer in the schedule: it was done, or it has moved.";
    return { title: "Stop", body: [tag("p.empty", text)] };
  }
  const titles = ["Action", "Part", "Set-up", "Age", "Life left", "Work", "Expected cost"];
  return {
    title: `${stop.machine}, ${view.dates.start(stop.start)}`,
    note: `${countdown(view, stop)} · ${workload(stop)}`,
    control: html("button.button.primary.print", { type: "button" }, "Print work sheet"),
    body: [
      tag("table",
        tag("thead", tag("tr", titles.map((title, i) => tag(i > 2 ? "th.number" : "th", title)))),
        tag("tbody", jobsOf(view, stop).map((job) => drawJobRow(view, job)))),
      tag("p.faint", "Age and life left are hours of operation, as of now. Costs are without set-ups."),
    ],
  };
}

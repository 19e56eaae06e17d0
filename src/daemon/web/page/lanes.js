// What the timeline draws along the axis, for a part and for a machine or group.

import { place } from "./axis.js";
import { linkToDetail, stopKey } from "./choice.js";
import { html, tag } from "./dom.js";
import { count } from "./format.js";
import { drawMark } from "./stops.js";

/** The least share of the axis in which a caption can be read. */
const CAPTION_ROOM = 0.12;

/**
 * @typedef {import("./axis.js").Axis} Axis
 * @typedef {{rul: Rul, task: Task | undefined, move: Move | undefined}} Item
 */

/**
 * @param {Axis} axis
 * @param {Rul} rul
 */
function drawInterval(axis, rul) {
  const [low, median] = [rul.failure_date_low, rul.failure_date].map((time) => axis.at(time));
  const high = rul.failure_date_high ? axis.at(rul.failure_date_high) : Infinity;
  if (rul.failed || !(low < 1)) return [];
  const classes = `${high > 1 ? ".endless" : ""}${rul.stale ? ".stale" : ""}`;
  return [
    html(`i.interval${classes}`, { style: place(low, high) }),
    median < 1 && html("i.median", { style: place(median) }),
  ];
}

/**
 * An outline where the task was, and an arrow to where it is.
 * @param {Axis} axis
 * @param {Move | undefined} move
 */
function drawMove(axis, move) {
  if (!move || !move.from) return [];
  const from = axis.middle(move.from);
  const to = move.to ? axis.middle(move.to) : Infinity;
  return [
    Math.min(from, to) < 1 &&
      html(`i.shift.${to < from ? "sooner" : "later"}`, { style: place(Math.min(from, to), Math.max(from, to)) }),
    from < 1 && html("i.spot", { style: place(from) }, tag("i.mark.was")),
  ];
}

/**
 * @param {Axis} axis
 * @param {Item} item
 */
export function drawPartLane(axis, { rul, task, move }) {
  const shown = task && axis.middle(task.start) < 1;
  return tag("span.lane", drawInterval(axis, rul), drawMove(axis, move),
    shown && html(rul.failed ? "i.spot.failed" : "i.spot", { style: place(axis.middle(task.start)) }, drawMark(task)));
}

/**
 * @param {Axis} axis
 * @param {Item[]} items of one machine
 * @returns {{at: number, tasks: Task[], moved: boolean}[]} the latest first
 */
function stopsAmong(axis, items) {
  const stops = new Map();
  for (const { task, move } of items) {
    if (!task || axis.middle(task.start) >= 1) continue;
    const stop = stops.get(task.start) || { at: axis.middle(task.start), tasks: [], moved: false };
    stops.set(task.start, { ...stop, tasks: [...stop.tasks, task], moved: stop.moved || Boolean(move) });
  }
  return [...stops.values()].sort((a, b) => b.at - a.at);
}

/**
 * A box for each stop that has any of the items, with their number.
 * @param {View} view
 * @param {Axis} axis
 * @param {Item[]} items of one machine
 * @param {boolean} captioned whether to name the groups, as far as there is room
 */
export function drawStopLane({ choice, dates }, axis, items, captioned) {
  const stops = stopsAmong(axis, items);
  return tag("span.lane", stops.flatMap(({ at, tasks, moved }, index) => {
    const [first] = tasks;
    const key = stopKey(first);
    const parts = tasks.map((task) => task.part).join(", ");
    const title = `${first.machine}, ${dates.start(first.start)}, ${count(tasks.length, "task")}: ${parts}`;
    const groups = [...new Set(tasks.flatMap((task) => task.groups))].join(", ");
    const end = index > 0 ? stops[index - 1].at : 1;
    return [
      captioned && end - at > CAPTION_ROOM && html("span.caption", { style: place(at, end) }, tag("bdi", groups)),
      html(`a.stop${moved ? ".moved" : ""}${key === choice.stop ? ".chosen" : ""}`,
        { href: linkToDetail(choice, { stop: key }), style: place(at), title, "aria-label": title },
        String(tasks.length)),
    ];
  }));
}

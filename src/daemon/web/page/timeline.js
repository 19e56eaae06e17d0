// Stops by machine and group, and each part's task before the interval in which it will fail.

import { Axis, place, spansOf } from "./axis.js";
import { linkTo, linkToDetail } from "./choice.js";
import { html, tag } from "./dom.js";
import { action, address, instant } from "./format.js";
import { drawPartLane, drawStopLane } from "./lanes.js";
import { describeMove } from "./revision.js";

const LEVELS = ["Machines", "Groups", "Parts"];
/** Up to here, every part has its row unless the operator chooses otherwise. */
const FEW_PARTS = 40;
/** In units of the font's size: a row at its lowest, and what is above and below the rows. */
const ROW_HEIGHT = 1.2;
const SURROUNDINGS = 13.5;

/**
 * @typedef {import("./lanes.js").Item} Item
 * @typedef {{name: string, items: Item[]}} Bundle
 * @typedef {{level: string, open: string[]}} Layout machines that are open show their parts
 */

/**
 * @param {Item[]} items
 * @param {(item: Item) => string} nameOf
 * @returns {Bundle[]} in the order of the parts list
 */
function bundle(items, nameOf) {
  /** @type {Map<string, Bundle>} */
  const bundles = new Map();
  for (const item of items) {
    const found = bundles.get(nameOf(item)) || { name: nameOf(item), items: [] };
    found.items.push(item);
    bundles.set(found.name, found);
  }
  return [...bundles.values()];
}

/**
 * A part in several groups stands with its first.
 * @param {Item[]} items
 */
function groupsOf(items) {
  return bundle(items, ({ rul }) => rul.groups[0] || "");
}

/**
 * @param {Rul[]} parts
 * @param {Schedule} schedule
 */
function machinesOf(parts, schedule) {
  const tasks = new Map(schedule.tasks.map((task) => [address(task), task]));
  const moves = new Map(schedule.moved.map((move) => [address(move), move]));
  const items = parts.map((rul) => ({ rul, task: tasks.get(address(rul)), move: moves.get(address(rul)) }));
  return bundle(items, ({ rul }) => rul.machine);
}

/**
 * What the operator chose, else as much as the screen holds.
 * @param {View} view
 * @param {Bundle[]} machines
 * @returns {Layout}
 */
function layOut({ choice, parts, schedule }, machines) {
  const chosen = LEVELS.find((level) => level.toLowerCase() === choice.rows);
  if (chosen) return { level: chosen, open: choice.open };
  if (parts.length <= FEW_PARTS) return { level: "Parts", open: [] };
  const fontSize = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const room = (window.innerHeight / fontSize - SURROUNDINGS) / ROW_HEIGHT - machines.length;
  const next = machines.find(({ name }) => schedule && schedule.stops.length > 0 && name === schedule.stops[0].machine);
  if (next && next.items.length <= room && !choice.part) return { level: "Machines", open: [next.name] };
  const groups = machines.reduce((sum, machine) => sum + groupsOf(machine.items).length, 0);
  return { level: groups <= room ? "Groups" : "Machines", open: [] };
}

/** @param {Item[]} items */
function drawCondition(items) {
  if (items.some(({ rul }) => rul.failed)) return tag("span.flag.bad", "failed");
  return items.some(({ rul }) => rul.stale) && tag("span.flag.warning", "stale");
}

/**
 * The date of the first task among the items.
 * @param {View} view
 * @param {Item[]} items
 */
function drawDue({ dates }, items) {
  const first = Math.min(...items.map(({ task }) => (task ? instant(task.start) : Infinity)));
  return first < Infinity ? tag("span.due", dates.start(first)) : tag("span.due.faint", "not due");
}

/**
 * @param {View} view
 * @param {Axis} axis
 * @param {Item} item
 */
function drawPart(view, axis, item) {
  const { rul, task, move } = item;
  const part = address(rul);
  const title = [
    part,
    task ? `${action(task)} on ${view.dates.start(task.start)}` : "Not due within the horizon",
    move && `Moved: ${describeMove(view, move)}`,
  ].filter(Boolean).join("\n");
  return html(part === view.choice.part ? "a.row.part.chosen" : "a.row.part",
    { href: linkToDetail(view.choice, { part }), title },
    tag("span.name", tag("bdi", rul.part), drawCondition([item]),
      task && task.pinned && tag("span.flag", "pinned"),
      move && !move.from && tag("span.flag.moved", "new")),
    drawPartLane(axis, item),
    drawDue(view, [item]));
}

/**
 * @param {View} view
 * @param {Axis} axis
 * @param {Bundle} group
 * @param {string} level
 */
function drawGroup(view, axis, { name, items }, level) {
  if (level === "Parts") {
    return tag("div.group", html("bdi.gutter", { title: name }, name),
      items.map((item) => drawPart(view, axis, item)));
  }
  return tag("div.row.folded",
    tag("span.name", tag("bdi", name || "no group"), drawCondition(items)),
    drawStopLane(view, axis, items, false),
    drawDue(view, items));
}

/**
 * @param {View} view
 * @param {Axis} axis
 * @param {Bundle} machine
 * @param {Layout} layout
 */
function drawMachine(view, axis, { name, items }, layout) {
  const { choice } = view;
  const general = layout.level;
  const holdsChosen = items.some(({ rul }) => address(rul) === choice.part);
  const open = general === "Parts" || holdsChosen || layout.open.includes(name);
  const level = open ? "Parts" : general;
  const others = layout.open.filter((other) => other !== name);
  const href = linkTo(choice, {
    rows: general.toLowerCase(), open: open ? others : [...others, name], part: holdsChosen ? null : choice.part,
  });
  const label = [tag("bdi", name), !open && drawCondition(items)];
  const starts = new Set(items.flatMap(({ task }) => (task ? [axis.middle(task.start)] : [])));
  return tag(level === "Machines" ? "div.machine.shut" : "div.machine",
    tag("div.backdrop", level !== "Machines" &&
      [...starts].filter((at) => at < 1).map((at) => html("i.thread", { style: place(at) }))),
    tag("div.row.head",
      general === "Parts" ? tag("span.name", label) : html("a.name", { href, "aria-expanded": open }, label),
      drawStopLane(view, axis, items, level === "Machines"),
      drawDue(view, items)),
    level !== "Machines" && groupsOf(items).map((group) => drawGroup(view, axis, group, level)));
}

/**
 * @param {string} name
 * @param {{label: string, href: string, current: boolean}[]} options
 */
function drawSwitch(name, options) {
  return html("nav.switch", { "aria-label": name }, options.map(({ label, href, current }) =>
    html("a", { href, "aria-current": current }, label)));
}

/** @param {boolean} withParts */
function drawLegend(withParts) {
  const entry = (/** @type {Element} */ sign, /** @type {string} */ text) => tag("span", sign, text);
  return tag("p.legend",
    entry(tag("i.stop", "3"), "tasks in a stop"),
    entry(tag("i.stop.moved", "3"), "changed"),
    withParts && [
      entry(tag("i.mark.renew"), "renew"),
      entry(tag("i.mark.repair"), "repair"),
      entry(tag("i.interval", tag("i.median")), "failure (90%)"),
      entry(tag("i.mark.was"), "moved from"),
    ],
    entry(tag("i.closed"), "closed"),
    entry(tag("i.now"), "now"));
}

/** @param {View} view */
export function drawTimeline(view) {
  const { schedule, choice } = view;
  if (!schedule || view.periods.length === 0) {
    return html("section.card", { id: "timeline" }, tag("p.empty", "The timeline appears with the first schedule."));
  }
  const machines = machinesOf(view.parts, schedule);
  const layout = layOut(view, machines);
  const { level } = layout;
  const withParts = level === "Parts" || layout.open.length > 0 || Boolean(choice.part);
  const axis = new Axis(view, level === "Parts");
  const ticks = axis.ticks();
  const classes = `${schedule.period_hours % 24 ? ".hourly" : ""}${withParts ? "" : ".coarse"}`;
  return html(`section.card${classes}`, { id: "timeline" },
    tag("div.bar", tag("h2", "Timeline"),
      drawSwitch("Rows", LEVELS.map((label) =>
        ({ label, current: label === level, href: linkTo(choice, { rows: label.toLowerCase(), open: [] }) }))),
      drawSwitch("Span", spansOf(view).map(({ label, periods }) =>
        ({ label, current: periods === axis.periods.length, href: linkTo(choice, { span: periods }) })))),
    tag("div.scrolls", tag("div.rows",
      tag("div.backdrop",
        axis.closures().map(([left, right]) => html("i.closed", { style: place(left, right) })),
        ticks.map(({ at }) => html("i.rule", { style: place(at) })),
        html("i.now", { style: place(axis.at(view.now)) })),
      tag("div.row.axis", tag("span.name"),
        tag("span.lane", ticks.filter(({ at }) => at < 0.91)
          .map(({ at, label }) => html("span", { style: place(at) }, label))),
        tag("span.due", "Next task")),
      machines.map((machine) => drawMachine(view, axis, machine, layout)))),
    drawLegend(withParts));
}

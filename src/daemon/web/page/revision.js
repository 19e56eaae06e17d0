// The last revision, those before it, and what the schedule is expected to cost.

import { linkToDetail } from "./choice.js";
import { html, tag } from "./dom.js";
import { DAY, address, ago, count, duration, instant, number, percent } from "./format.js";

const MOST_MOVES = 12;
const COST_ITEMS = [
  ["renewal", "Renewals"], ["repair", "Repairs"], ["setup", "Set-ups"],
  ["lost_life", "Lost life"], ["downtime", "Downtime"],
];

/**
 * @param {View} view
 * @param {Move} move
 */
export function describeMove({ dates }, move) {
  if (!move.to) return "no longer due";
  if (!move.from) return `new, on ${dates.start(move.to)}`;
  const shift = instant(move.to) - instant(move.from);
  const whole = dates.clock(move.from) === dates.clock(move.to) || Math.abs(shift) > 2 * DAY;
  const length = whole
    ? count(Math.abs(dates.daysBetween(move.from, move.to)), "day")
    : duration(Math.abs(shift));
  return `${length} ${shift < 0 ? "sooner" : "later"}`;
}

/**
 * @param {View} view
 * @param {Move[]} moved
 */
function drawMoves(view, moved) {
  if (moved.length === 0) return tag("p.moves.faint", "No task moved.");
  return tag("p.moves",
    tag("b", `${moved.length} moved: `),
    moved.slice(0, MOST_MOVES).flatMap((move, index) => [
      index > 0 && "; ",
      html("a", { href: linkToDetail(view.choice, { part: address(move) }) }, tag("bdi", address(move))),
      ` ${describeMove(view, move)}`,
    ]),
    moved.length > MOST_MOVES && `; and ${moved.length - MOST_MOVES} more`);
}

/** @param {View} view */
export function drawRevision(view) {
  const { schedule, choice, now } = view;
  return schedule && html("section.card", { id: "revision" },
    tag("h2", `Revision ${schedule.revision}`,
      tag("span.faint", ago(now - instant(schedule.time))),
      html("a.more", { href: linkToDetail(choice, { history: true }) }, "History")),
    html("p.reason", { title: schedule.reason }, schedule.reason),
    drawMoves(view, schedule.moved));
}

/** @param {View} view */
export function drawCost({ schedule }) {
  if (!schedule) return null;
  const { cost } = schedule;
  const largest = Math.max(1e-9, ...COST_ITEMS.map(([key]) => cost[key]));
  return html("section.card", { id: "cost" },
    tag("h2", "Expected cost", tag("b.total", number(cost.total)),
      schedule.status !== "optimal" &&
        html("span.faint", { title: "The solver has not proved this schedule the cheapest." },
          `within ${percent(schedule.gap)} of the best`)),
    tag("dl",
      COST_ITEMS.map(([key, label]) => html("div", { style: `--share: ${cost[key] / largest}` },
        tag("dt", label), tag("dd", number(Math.round(cost[key]))))),
      html("div.saving", { title: "What the same tasks would cost more with no set-up shared" },
        tag("dt", "Grouping saves"), tag("dd", number(Math.round(cost.setup_saving))))));
}

/**
 * @param {View} view
 * @param {Revision[]} history
 * @returns {import("./detail.js").Detail}
 */
export function historyDetail(view, history) {
  return {
    title: "Revisions",
    note: "the newest first",
    body: [tag("ul.revisions", history.map((revision) => tag("li",
      tag("p", tag("b", `Revision ${revision.revision}`),
        tag("span.faint", ` · ${view.dates.moment(revision.time)} · expected cost ${number(revision.total)}`)),
      tag("p", revision.reason),
      drawMoves(view, revision.moved))))],
  };
}

// The timeline's time axis: which periods it shows, and where a time falls.

import { DAY, count, duration, instant } from "./format.js";

const SHORT_SPANS = [14, 42];
const MOST_TICKS = 7;
/** Unless chosen, the span is the shortest that holds so many stops for each machine. */
const WANTED_STOPS = 2.5;

/** @typedef {{periods: number, label: string}} Span */

/**
 * @param {View} view
 * @returns {Span[]}
 */
export function spansOf({ periods }) {
  const lengths = [...SHORT_SPANS.filter((length) => length < 0.8 * periods.length), periods.length];
  return lengths.map((length) => {
    const time = instant(periods[length - 1].end) - instant(periods[0].start);
    const days = Math.round(time / DAY);
    return { periods: length, label: days > 7 && days % 7 === 0 ? count(days / 7, "week") : duration(time) };
  });
}

/**
 * @param {View} view
 * @param {boolean} whole whether the default is the whole horizon
 */
function spanToShow(view, whole) {
  const { choice, schedule, periods } = view;
  if (choice.span && choice.span > 0) return Math.min(choice.span, periods.length);
  const stops = schedule ? schedule.stops : [];
  const last = stops[Math.floor(WANTED_STOPS * new Set(stops.map((stop) => stop.machine)).size)];
  const needed = last && !whole ? last.period : Infinity;
  const enough = spansOf(view).find((span) => span.periods > needed);
  return enough ? enough.periods : periods.length;
}

export class Axis {
  /**
   * @param {View} view with at least one period
   * @param {boolean} whole whether to show the whole horizon, unless a span was chosen
   */
  constructor(view, whole) {
    this.dates = view.dates;
    this.periods = view.periods.slice(0, spanToShow(view, whole));
    this.from = instant(this.periods[0].start);
    this.to = instant(this.periods[this.periods.length - 1].end);
    this.halfPeriod = 0.5 / this.periods.length;
  }

  /**
   * 0 at the left edge and 1 at the right; beyond them for other times, and NaN for null.
   * @param {import("./format.js").Instant} time
   */
  at(time) {
    return (instant(time) - this.from) / (this.to - this.from);
  }

  /**
   * The middle of the period that starts at `start`, or of the first if that is past.
   * @param {string} start
   */
  middle(start) {
    return Math.max(0, this.at(start)) + this.halfPeriod;
  }

  /** Mondays where there are enough of them, else midnights, else any periods. */
  ticks() {
    const { dates, periods } = this;
    const midnights = periods.filter((period) => dates.clock(period.start) === "00:00");
    const mondays = midnights.filter((period) => dates.day(period.start).startsWith("Mon"));
    const chosen = [mondays, midnights].find((some) => some.length >= 3) || periods;
    const stride = Math.ceil(chosen.length / MOST_TICKS);
    const hourly = chosen === periods && this.to - this.from < 4 * DAY;
    return chosen.filter((_, index) => index % stride === 0).map(({ start }) => ({
      at: this.at(start),
      label: hourly ? dates.say(start, (f) => `${f.weekday} ${f.hour}:${f.minute}`) : dates.short(start),
    }));
  }

  /** Runs of closed periods, each as its left and right edge. */
  closures() {
    /** @type {number[][]} */
    const runs = [];
    this.periods.forEach((period, index) => {
      if (!period.closed) return;
      if (index === 0 || !this.periods[index - 1].closed) runs.push([this.at(period.start), 0]);
      runs[runs.length - 1][1] = this.at(period.end);
    });
    return runs;
  }
}

/**
 * The style that puts an element at a place on the axis, or between two.
 * @param {number} left
 * @param {number} right
 */
export function place(left, right = left) {
  const [a, b] = [left, right].map((at) => Math.min(1, Math.max(0, at)));
  return `--x: ${a.toFixed(4)}; --w: ${(b - a).toFixed(4)}`;
}

// Values in words.

export const MINUTE = 60000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** @typedef {string | number | null} Instant RFC 3339, or milliseconds since 1970 */

/**
 * Milliseconds; NaN for null.
 * @param {Instant} time
 */
export function instant(time) {
  return typeof time === "number" ? time : Date.parse(time || "");
}

/** Dates in the line's time zone, wherever the browser is. */
export class Dates {
  /** @param {string} zone */
  constructor(zone) {
    /** @type {Intl.DateTimeFormatOptions} */
    const fields = {
      weekday: "short", day: "numeric", month: "short", year: "numeric",
      hour: "2-digit", minute: "2-digit", hourCycle: "h23",
    };
    this.asked = zone;
    try {
      this.format = new Intl.DateTimeFormat("en-US", { ...fields, timeZone: zone });
      this.zone = zone;
    } catch (unknownZone) {
      this.format = new Intl.DateTimeFormat("en-US", fields);
      this.zone = "this browser's time";
    }
  }

  /**
   * @param {Instant} time
   * @param {(fields: Record<string, string>) => string} arrange
   */
  say(time, arrange) {
    if (Number.isNaN(instant(time))) return "–";
    const parts = this.format.formatToParts(instant(time));
    return arrange(Object.fromEntries(parts.map((part) => [part.type, part.value])));
  }

  /** @param {Instant} time */
  clock(time) {
    return this.say(time, (f) => `${f.hour}:${f.minute}`);
  }

  /** @param {Instant} time */
  short(time) {
    return this.say(time, (f) => `${f.day} ${f.month}`);
  }

  /** @param {Instant} time */
  day(time) {
    return this.say(time, (f) => `${f.weekday} ${f.day} ${f.month}`);
  }

  /** @param {Instant} time */
  full(time) {
    return this.say(time, (f) => `${f.weekday} ${f.day} ${f.month} ${f.year}`);
  }

  /** @param {Instant} time */
  moment(time) {
    return `${this.day(time)} ${this.clock(time)}`;
  }

  /**
   * The start of a period: a day alone at midnight.
   * @param {Instant} time
   */
  start(time) {
    return this.clock(time) === "00:00" ? this.day(time) : this.moment(time);
  }

  /**
   * A day, with its year where that is not plain from `now`.
   * @param {Instant} time
   * @param {number} now
   */
  far(time, now) {
    const distant = Math.abs(instant(time) - now) > 180 * DAY;
    return this.say(time, (f) => `${f.day} ${f.month}${distant ? ` ${f.year}` : ""}`);
  }

  /**
   * Calendar days from one time to another, as the wall calendar counts them.
   * @param {Instant} from
   * @param {Instant} to
   */
  daysBetween(from, to) {
    const [a, b] = [from, to].map((time) =>
      Date.parse(this.say(time, (f) => `${f.day} ${f.month} ${f.year} 00:00 UTC`)));
    return Math.round((b - a) / DAY);
  }
}

/**
 * @param {number} amount
 * @param {string} noun
 */
export function count(amount, noun) {
  return `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });

/**
 * Whole from 100 up, else three digits. Thousands are set off by a space, which no country takes
 * for a decimal mark.
 * @param {number | null} value
 */
export function number(value) {
  if (value === null || !Number.isFinite(value)) return "–";
  if (Math.abs(value) >= 100) return WHOLE.format(value).replace(/,/g, "\u202f");
  return String(Number(value.toPrecision(3)));
}

/** @param {number} value */
export function hours(value) {
  return `${number(value)}\u00a0h`;
}

/** @param {number} share */
export function percent(share) {
  if (share > 0 && share < 0.001) return "under 0.1%";
  return `${Number((100 * share).toFixed(share < 0.1 ? 1 : 0))}%`;
}

/** @param {number} length in milliseconds */
export function duration(length) {
  if (length < MINUTE) return count(Math.round(length / 1000), "second");
  if (length < 90 * MINUTE) return count(Math.round(length / MINUTE), "minute");
  if (length < 2 * DAY) return count(Math.round(length / HOUR), "hour");
  return count(Math.round(length / DAY), "day");
}

/** @param {number} length in milliseconds */
export function ago(length) {
  return length < MINUTE ? "just now" : `${duration(length)} ago`;
}

/** @param {PartName} name */
export function address(name) {
  return `${name.machine}/${name.part}`;
}

/** @param {Task} task */
export function action(task) {
  return task.action === "repair" ? "Repair" : "Renew";
}

/**
 * The median, as a lower bound where it is one.
 * @param {Rul} rul
 */
export function remaining(rul) {
  return rul.failed ? "failed" : `${rul.at_least ? "over " : ""}${hours(rul.rul_hours)}`;
}

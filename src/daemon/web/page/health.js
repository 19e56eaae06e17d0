// Whether the page can be trusted: the header, the banner and the alerts.

import { linkToDetail } from "./choice.js";
import { html, tag } from "./dom.js";
import { MINUTE, ago, duration, instant } from "./format.js";

/** @typedef {{tone: "bad" | "warning", label: string, text: string}} Trouble */

/**
 * @param {View} view
 * @returns {Trouble[]} the worst first
 */
function faults({ status, lost, heard, dates }) {
  if (lost) {
    const since = `${dates.clock(heard)} (${duration(Date.now() - heard)})`;
    const text = `No contact with the daemon since ${since}. The schedule may have changed.`;
    return [{ tone: "bad", label: "Out of date", text }];
  }
  /** @type {Trouble[]} */
  const found = [];
  if (status.broker !== "connected") {
    const text = `No readings or events arrive from ${status.broker_address}. The dates may be stale.`;
    found.push({ tone: "bad", label: "No broker", text });
  }
  if (status.store !== "ok") {
    const text = "The database takes no writes, so nothing new is stored or published.";
    found.push({ tone: "bad", label: "Store failing", text });
  }
  return found;
}

/**
 * @param {View} view
 * @returns {Trouble[]}
 */
function doubts({ status, heard, ticked, now }) {
  if (!status.last_reading) {
    const text = status.time ? "The dates rest on expected lives alone." : "The line starts at the first.";
    return [{ tone: "warning", label: "No readings yet", text }];
  }
  if (status.clock === "readings" && heard - ticked > MINUTE) {
    const text = `No reading has moved the line's clock for ${duration(heard - ticked)}.`;
    return [{ tone: "warning", label: "Stale", text }];
  }
  if (status.stale_parts === 0) return [];
  const silence = now - instant(status.last_reading);
  const text = `The signals of ${status.stale_parts} of ${status.parts} parts are silent or stuck, so their dates ` +
    `are less sure.${silence > MINUTE ? ` The last reading came ${ago(silence)}.` : ""}`;
  return [{ tone: "warning", label: "Stale", text }];
}

/** @param {View} view */
function troubles(view) {
  const found = faults(view);
  return found.length > 0 ? found : doubts(view);
}

/** @param {View} view */
export function drawHeader(view) {
  const { status, dates, now } = view;
  const [worst] = troubles(view);
  const state = worst
    ? html(`span.state.${worst.tone}`, { id: "state" }, worst.label)
    : html("span.state.good", { id: "state" }, "Live");
  return tag("header",
    tag("h1", tag("bdi", status.line)),
    state,
    tag("span.clock",
      tag("span.zone", status.clock === "readings" && "clock set by the readings · ", dates.zone),
      status.time && `${dates.full(now)} `,
      status.time && tag("b", dates.clock(now))));
}

/** @param {View} view */
export function drawBanner(view) {
  return html("div", { id: "banner", role: "status" }, troubles(view).map((trouble) =>
    tag(`p.banner.${trouble.tone}`, tag("b", `${trouble.label}. `), trouble.text)));
}

/**
 * @param {View} view
 * @param {Alert} alert
 */
function drawAlert({ choice, dates }, alert) {
  const content = [tag("b", `${alert.kind} `), alert.text, tag("span.faint", ` · ${dates.moment(alert.time)}`)];
  if (!alert.part) return tag("li", tag("span.entry", content));
  const href = linkToDetail(choice, { part: `${alert.machine}/${alert.part}` });
  return tag("li", html("a.entry", { href }, content));
}

/** @param {View} view */
export function drawAlerts(view) {
  const alerts = [...view.status.alerts].sort((a, b) =>
    Number(b.kind === "failed") - Number(a.kind === "failed") || instant(b.time) - instant(a.time));
  const warnings = view.schedule ? view.schedule.warnings : [];
  const total = alerts.length + warnings.length;
  if (total === 0) return html("section.card.calm", { id: "alerts" }, tag("h2", "No alerts"));
  return html("section.card", { id: "alerts" },
    tag("h2", "Alerts ", tag("span.badge", String(total))),
    tag("ul.scrolls",
      alerts.map((alert) => drawAlert(view, alert)),
      warnings.map((text) => tag("li", tag("span.entry", tag("b", "plan "), text)))));
}

// Keeps the page in step with the daemon and with the address.

import { linkToDetail, readChoice } from "./choice.js";
import { drawDetail } from "./detail.js";
import { html, patch, tag } from "./dom.js";
import { detailKey, fetchDetail, fetchLine } from "./feed.js";
import { Dates, instant } from "./format.js";
import { drawAlerts, drawBanner, drawHeader } from "./health.js";
import { drawCost, drawRevision } from "./revision.js";
import { drawSheet } from "./sheet.js";
import { drawFollowingStops, drawNextStop } from "./stops.js";
import { drawTimeline } from "./timeline.js";

const REFRESH_MS = 2000;
/** Data older than this is out of date, even if no request has failed: the browser slept. */
const FRESH_MS = 15000;

const state = {
  /** @type {LineData | null} */ line: null,
  /** @type {DetailData | null} */ detail: null,
  dates: new Dates("UTC"),
  failed: false,
};

/** @param {string} id */
function byId(id) {
  return /** @type {Element} */ (document.getElementById(id));
}

/**
 * @param {LineData} line
 * @returns {View}
 */
function currentView(line) {
  const choice = readChoice();
  if (state.dates.asked !== line.status.timezone) state.dates = new Dates(line.status.timezone);
  return {
    ...line,
    choice,
    detail: state.detail && state.detail.key === detailKey(choice) ? state.detail : null,
    lost: state.failed || Date.now() - line.heard > FRESH_MS,
    now: instant(line.status.time),
    dates: state.dates,
  };
}

function draw() {
  if (!state.line) {
    const text = "No contact with the daemon. This page keeps trying.";
    if (state.failed) patch(byId("screen"), [html("p.banner.bad", { role: "alert" }, text)]);
    return;
  }
  const view = currentView(state.line);
  const detail = drawDetail(view);
  const side = tag("div.side", drawNextStop(view), drawAlerts(view), drawFollowingStops(view));
  const summary = tag("div.summary", drawRevision(view), drawCost(view));
  const board = tag(detail ? "div.board.detailed" : "div.board", drawTimeline(view), summary, detail);
  document.title = `${view.lost ? "OUT OF DATE: " : ""}${view.status.line} · wearplan`;
  patch(byId("screen"), [
    drawHeader(view), drawBanner(view), tag(view.lost ? "main.outdated" : "main", side, board),
  ]);
  patch(byId("sheet"), drawSheet(view));
}

async function refreshDetail() {
  const key = detailKey(readChoice());
  const detail = key ? await fetchDetail(key) : null;
  if (key === detailKey(readChoice())) state.detail = detail;
}

async function refresh() {
  try {
    const [line] = await Promise.all([fetchLine(state.line), refreshDetail()]);
    if (state.line && state.line.status.version !== line.status.version) location.reload();
    state.line = line;
    state.failed = false;
  } catch (noAnswer) {
    state.failed = true;
  }
  setTimeout(refresh, REFRESH_MS);
  draw();
}

async function onChoice() {
  draw();
  const chosen = document.querySelector("#timeline .chosen");
  if (chosen) chosen.scrollIntoView({ block: "nearest" });
  const detail = document.getElementById("detail");
  if (detail) detail.scrollIntoView({ block: "nearest" });
  await refreshDetail().catch(() => { state.failed = true; });
  draw();
}

window.addEventListener("hashchange", onChoice);
window.addEventListener("resize", draw);
document.addEventListener("visibilitychange", draw);
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") location.hash = linkToDetail(readChoice(), {});
});
document.addEventListener("click", (event) => {
  if (event.target instanceof Element && event.target.closest("button.print")) window.print();
});
refresh();

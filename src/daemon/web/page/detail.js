// The panel for whatever was chosen: a part, a stop or the history.

import { linkToDetail } from "./choice.js";
import { html, tag } from "./dom.js";
import { partDetail } from "./part.js";
import { historyDetail } from "./revision.js";
import { stopDetail } from "./stops.js";

/** @typedef {{title: string, note?: string, control?: Element, body: Element[]}} Detail */

/**
 * @param {View} view
 * @returns {Detail | null}
 */
function chooseDetail(view) {
  const { choice, detail } = view;
  if (!choice.part && !choice.history) return choice.stop ? stopDetail(view) : null;
  if (detail && detail.history) return historyDetail(view, detail.history);
  if (detail && detail.explanation && detail.series) {
    return partDetail(view, detail.explanation, detail.series);
  }
  const waiting = view.lost ? "This needs the daemon, which does not answer." : "Loading…";
  return { title: choice.part || "Revisions", body: [tag("p.empty", (detail && detail.error) || waiting)] };
}

/** @param {View} view */
export function drawDetail(view) {
  const detail = chooseDetail(view);
  return detail && html("section.card", { id: "detail" },
    tag("div.bar",
      tag("h2", tag("bdi", detail.title)),
      tag("span.faint", detail.note),
      detail.control,
      html("a.button.close", { href: linkToDetail(view.choice, {}) }, "Close")),
    tag("div.scrolls.body", detail.body));
}

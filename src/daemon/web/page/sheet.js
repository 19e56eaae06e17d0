// What the page prints: the work sheet of the chosen stop, else of the next.

import { tag } from "./dom.js";
import { action, hours, remaining } from "./format.js";
import { chosenStop, drawFlags, jobsOf, workload } from "./stops.js";

/** @param {string} label */
function drawBox(label) {
  return tag("span.tick", tag("i.box"), label);
}

/** @param {import("./stops.js").Job} job */
function drawRow(job) {
  const { task, rul } = job;
  return tag("tr",
    tag("td", drawBox("")),
    tag("td", `${action(task)} `, tag("b", tag("bdi", task.part)), drawFlags(job),
      rul && rul.type !== task.part && tag("div.faint", "type ", tag("bdi", rul.type))),
    tag("td", tag("bdi", task.groups.join(" + "))),
    tag("td.number", rul && hours(rul.age_hours)),
    tag("td.number", rul && remaining(rul)),
    tag("td.number", task.work_hours > 0 ? hours(task.work_hours) : ""),
    tag("td.found", drawBox("worn"), drawBox("good")));
}

/** @param {View} view */
export function drawSheet(view) {
  const { schedule, dates, choice } = view;
  const stop = choice.stop ? chosenStop(view) : schedule && schedule.stops[0];
  if (!schedule || !stop) return [tag("p", "There is no such stop in the schedule.")];
  const titles = ["Done", "Task", "Set-up", "Age", "Life left", "Work", "Old part was"];
  const time = dates.clock(stop.start);
  return [
    tag("p.kind", "Work sheet · ", tag("bdi", schedule.line), ` · revision ${schedule.revision}`),
    tag("h1", tag("bdi", stop.machine), `, ${dates.full(stop.start)}${time === "00:00" ? "" : ` ${time}`}`),
    tag("p", workload(stop), stop.groups.length > 0 && `. Set-ups: ${stop.groups.join(", ")}`, "."),
    tag("p.caution", view.lost && "OUT OF DATE: printed without contact with the daemon."),
    tag("table",
      tag("thead", tag("tr", titles.map((title, i) => tag(i > 2 && i < 6 ? "th.number" : "th", title)))),
      tag("tbody", jobsOf(view, stop).map(drawRow))),
    tag("div.closing",
      tag("div.notes", "Notes"),
      tag("div.signing", ["Done by", "Date and time", "Signature"].map((label) => tag("span", label))),
      tag("p.faint",
        `As of ${dates.full(view.now)} ${dates.clock(view.now)} `,
        `(${dates.zone}). Age and life left are hours of operation. Report each task when it is done:`),
      tag("p.faint", tag("code", "wearplan record MACHINE/PART renewed|repaired --condition worn|good"))),
  ];
}

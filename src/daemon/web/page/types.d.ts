// What the page reads of the daemon's JSON, for `tsc`. Times are RFC 3339 text.

interface PartName { machine: string; part: string }

interface Task extends PartName {
  action: "renew" | "repair"; period: number; start: string; end: string; groups: string[];
  cost: number; work_hours: number; pinned: boolean;
}

interface Stop {
  machine: string; period: number; start: string; end: string; parts: string[]; groups: string[];
  work_hours: number;
}

interface Move extends PartName { from: string | null; to: string | null }

interface Schedule {
  line: string; revision: number; time: string; reason: string; status: string; gap: number;
  cost: Record<string, number>; tasks: Task[]; stops: Stop[]; moved: Move[]; warnings: string[];
  period_hours: number;
}

interface Rul extends PartName {
  type: string; groups: string[]; age_hours: number; rul_hours: number; rul_low_hours: number;
  rul_high_hours: number; failure_date: string | null; failure_date_low: string | null;
  failure_date_high: string | null; method: string; stale: boolean; failed: boolean;
  at_least: boolean;
}

interface Alert {
  time: string; kind: string; machine: string | null; part: string | null; text: string;
}

interface Status {
  line: string; version: string; time: string | null; started: string; timezone: string;
  clock: string; broker: string; broker_address: string; store: string; parts: number;
  stale_parts: number; last_reading: string | null; schedule: { revision: number } | null;
  alerts: Alert[];
}

interface Period { period: number; start: string; end: string; closed: boolean }

interface Revision { revision: number; time: string; reason: string; total: number; moved: Move[] }

interface Shift { start: string; extra_cost: number; over_crew: boolean }

interface Signal { name: string; value: number | null; limit: number | null; state: string }

interface Explanation extends PartName {
  rul: Rul; why: string[]; task: Task | null; shares: { part: string }[];
  failure_probability: number | null; sooner: Shift | null; later: Shift | null;
  order_by: string | null; signals: Signal[]; warnings: string[];
}

interface Series {
  from: string | null; to: string | null; rul: number[][]; events: { time: string; event: string }[];
  signals: { name: string; limit: number | null; points: number[][] }[];
}

/** What the daemon last said. */
interface LineData {
  status: Status; schedule: Schedule | null; parts: Rul[]; periods: Period[];
  /** The browser's clock at the last answer, and when the line's clock last moved. */
  heard: number; ticked: number;
}

/** What the daemon last said for the detail that `key` names. */
interface DetailData {
  key: string; explanation?: Explanation; series?: Series; history?: Revision[]; error?: string;
}

/** What the operator has chosen; it is kept in the address. */
interface Choice {
  part: string | null; stop: string | null; history: boolean; rows: string | null;
  span: number | null; open: string[];
}

/** All that a drawing function needs. */
interface View extends LineData {
  choice: Choice; detail: DetailData | null; lost: boolean; now: number;
  dates: import("./format.js").Dates;
}

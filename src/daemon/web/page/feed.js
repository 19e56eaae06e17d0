// Asking the daemon. Addresses are relative, so that the page works below a proxy's path.

const PATIENCE_MS = 5000;

/** The daemon answered, and said no. */
class Refusal extends Error {}

/** @param {string} path */
async function ask(path) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), PATIENCE_MS);
  try {
    const response = await fetch(`api/${path}`, { signal: abort.signal, cache: "no-store" });
    if (!response.ok) throw new Refusal(await response.text());
    return await response.json();
  } finally {
    clearTimeout(timer);
  }
}

/**
 * @param {Period | undefined} period
 * @param {Status} status
 */
function hasEnded(period, status) {
  return !period || Date.parse(period.end) <= Date.parse(status.time || "");
}

/**
 * Fetches what may have changed since `known`. Throws where the daemon does not answer.
 * @param {LineData | null} known
 * @returns {Promise<LineData>}
 */
export async function fetchLine(known) {
  /** @type {[Status, Rul[]]} */
  const [status, parts] = await Promise.all([ask("status"), ask("parts")]);
  const sameRun = known && known.status.started === status.started ? known : null;
  let schedule = sameRun && sameRun.schedule;
  let periods = sameRun ? sameRun.periods : [];
  if (!status.schedule) {
    schedule = null;
  } else if (!schedule || schedule.revision !== status.schedule.revision || hasEnded(periods[0], status)) {
    [schedule, { periods }] = await Promise.all([ask("schedule"), ask("calendar")]);
  }
  const heard = Date.now();
  const ticked = sameRun && sameRun.status.time === status.time ? sameRun.ticked : heard;
  return { status, schedule, parts, periods, heard, ticked };
}

/**
 * Names the data that a choice needs beyond the line's; "" if it needs none.
 * @param {Choice} choice
 */
export function detailKey(choice) {
  if (choice.part) return `?part=${encodeURIComponent(choice.part)}`;
  return choice.history ? "history" : "";
}

/**
 * @param {string} key
 * @returns {Promise<DetailData>}
 */
export async function fetchDetail(key) {
  try {
    if (key === "history") return { key, history: await ask("history") };
    const [explanation, series] = await Promise.all([ask(`explain${key}`), ask(`series${key}`)]);
    return { key, explanation, series };
  } catch (error) {
    if (error instanceof Refusal) return { key, error: error.message };
    throw error;
  }
}

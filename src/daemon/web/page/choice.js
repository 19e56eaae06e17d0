// What the operator has chosen lives in the address, so that a view can be bookmarked for a wall
// screen, and so that Back works. Every control on the page is a plain link.

/** @returns {Choice} */
export function readChoice() {
  const query = new URLSearchParams(location.hash.slice(1));
  return {
    part: query.get("part"),
    stop: query.get("stop"),
    history: query.has("history"),
    rows: query.get("rows"),
    span: Math.floor(Number(query.get("span"))) || null,
    open: query.getAll("open"),
  };
}

/**
 * The address of `choice` with some changes.
 * @param {Choice} choice
 * @param {Partial<Choice>} changes
 */
export function linkTo(choice, changes) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries({ ...choice, ...changes })) {
    for (const each of [value].flat()) if (each) query.append(name, String(each));
  }
  return `#${query}`;
}

/**
 * The same for a detail, which takes the place of any other.
 * @param {Choice} choice
 * @param {Partial<Choice>} detail
 */
export function linkToDetail(choice, detail) {
  return linkTo(choice, { part: null, stop: null, history: false, ...detail });
}

/** @param {{machine: string, start: string}} stop */
export function stopKey(stop) {
  return `${stop.machine}/${stop.start}`;
}

// An explorer's story numbers what the outside did, and its clock seldom moves. So its numbers stand in for both a store's own and for time.
/** @import { StoreHistory } from './history.js' */
/** @import { Entry, Story } from './types.js' */

/** @type {WeakMap<Entry, { at: number, end?: number }>} */
const places = new WeakMap();

/** The steps of the story in which an entry began and ended, if it is in one. @param {Entry} entry */
export function placeInStory(entry) {
  return places.get(entry);
}

/** The number that a step is shown with. A fault has none. @param {Entry} row */
export function numberOf(row) {
  return row.kind === 'step' ? places.get(row)?.at ?? row.number : undefined;
}

/** @param {Entry} row */
export function titleOf(row) {
  return row.kind === 'step' ? `Step ${numberOf(row)}` : 'Fault';
}

/** Finds each entry's place in a story, and lays the failure on the last step that led to it. @param {Story} story @param {StoreHistory[]} stores */
export function numberBy(story, stores) {
  /** @type {Entry | undefined} */
  let failing;
  for (const [index, { events }] of story.steps.entries()) {
    for (const event of events) {
      const [entry, number] = [stores.find(store => store.about.id === event.store)?.byId.get(event.entry ?? -1), story.first + index];
      if (entry && event.kind !== 'served') {
        places.set(entry, event.kind === 'step' ? { at: number, end: number } : event.kind === 'asks' ? { at: number } : { at: places.get(entry)?.at ?? -1, end: number });
        failing = event.kind === 'step' && number <= story.last ? entry : failing;
      }
    }
  }
  stores.forEach(store => placeTheRest(store, story.first + story.steps.length - 1));
  if (failing && !stores.some(store => store.rows.some(row => row.error?.message === story.headline))) {
    failing.error ??= { type: "The explorer's verdict", message: story.headline };
  }
}

/** What the story does not mention began with what came before it, and ended with the next step after it. @param {StoreHistory} store @param {number} last */
function placeTheRest(store, last) {
  const entries = [...store.byId.values()].sort((a, b) => (a.id ?? 0) - (b.id ?? 0));
  const steps = entries.filter(entry => entry.kind === 'step' && places.has(entry));
  let at = 0;
  for (const entry of steps.length > 0 ? entries : []) {
    const known = places.get(entry);
    const next = known?.end === undefined && entry.end !== undefined ? steps.find(step => step.seq > entry.seq) ?? entry : undefined;
    at = known && known.at >= 0 ? known.at : Math.max(at, places.get(store.causeOf(entry) ?? entry)?.at ?? 0);
    places.set(entry, { at, end: entry.kind === 'step' ? at : known?.end ?? (next && (next === entry ? last : places.get(next)?.at)) });
  }
}

/** @import { Filter } from './filter.js' */
/** @import { StoreHistory } from './history.js' */
/** @import { Entry } from './types.js' */
import { byId, fill, h } from './dom.js';
import { numberOf } from './numbering.js';
import { brief, clock, count, duration, named, outcome } from './print.js';

const MAX_LINKS = 40;

/** Why a step happened, and what came of it. A chain with gaps would mislead, so the filter only dims its links. @param {StoreHistory} store @param {Entry} row @param {Filter} filter */
export function renderCause(store, row, filter) {
  const chain = [row];
  for (let cause = store.causeOf(row); cause; cause = store.causeOf(cause)) {
    chain.push(cause);
  }
  chain.reverse();
  const [root] = chain;
  const origin = root.cause ? 'What came before this is no longer kept.'
    : root.number === 1 ? 'The store started.'
    : root.kind === 'fault' ? 'It came from outside any step.' : 'Dispatched from outside the store.';
  const skipped = Math.max(0, chain.length - MAX_LINKS);
  const links = chain.toSpliced(MAX_LINKS / 4, skipped).map(entry => link(store, entry, entry === row, filter));
  if (skipped > 0) {
    links.splice(MAX_LINKS / 4, 0, h('li', 'origin', `${count(skipped, 'more cause')} in between`));
  }
  fill(byId('chain'), h('li', 'origin', origin), ...links);

  const next = row.id ? [...store.byId.values()].filter(entry => entry.cause === row.id).sort((a, b) => a.at - b.at) : [];
  fill(byId('sequel'),
    h('section', '', h('h3', '', 'Trace id'),
      row.trace ? h('pre', { class: 'code', id: 'trace' }, row.trace) : h('p', 'quiet', 'None. Steps have one inside a traced request, or with telemetry on.')),
    h('section', '', h('h3', '', 'What it led to'),
      next.length === 0 && h('p', 'quiet', store.about.dropped > 0 ? 'Nothing that is still kept.' : 'Nothing.'),
      h('ol', 'links', ...next.slice(0, MAX_LINKS).map(entry => link(store, entry, false, filter))),
      next.length > MAX_LINKS && h('p', 'quiet', `And ${next.length - MAX_LINKS} more.`)));
}

/** @param {StoreHistory} store @param {Entry} entry @param {boolean} isCurrent @param {Filter} filter */
function link(store, entry, isCurrent, filter) {
  const ended = outcome(entry);
  const isRow = entry.kind === 'step' || entry.kind === 'fault';
  const attempt = store.attempt(entry);
  const said = entry.error?.message ?? (isRow || entry.kind === 'request' ? '' : brief(entry.input));
  return h('li', { class: `link ${entry.kind} ${ended}${isCurrent || filter.shows(entry, store.about) ? '' : ' dimmed'}`, 'aria-current': isCurrent ? 'step' : undefined },
    h('button', isRow ? { 'data-go': entry.seq } : { 'data-work': entry.id },
      h('span', 'kind', entry.number ? `step ${numberOf(entry)}` : entry.kind),
      named(entry),
      !isRow && attempt > 1 && h('span', 'tag retry', `try ${attempt}`),
      !isRow && h('span', `tag ${ended}`, ended === 'done' ? duration((entry.end ?? 0) - entry.at) : ended),
      h('time', '', clock(store.epoch + entry.at)),
      said && h('bdi', 'said', said)));
}

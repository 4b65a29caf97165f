// Work that is owed or stuck, as the views of keys show it.
/** @import { KeyAddress, Owed, Stored } from './types.js' */
/** @import { View } from './view.js' */
import { addressOf } from './address.js';
import { empty, h } from './dom.js';
import { textOf } from './filter.js';
import { argumentsOf, block, count, moment, note } from './print.js';

/** @type {Record<string, string>} */
const TONES = { parked: 'failed', retrying: 'retry', running: 'running' };

/** @param {Stored} stored */
export function call(stored) {
  return h('span', 'named', h('bdi', 'name', stored.name), argumentsOf(stored.name, stored.value));
}

/** @param {string} title @param {Stored | undefined} stored */
export function contents(title, stored) {
  return stored?.problem ? h('section', '', h('h3', '', title), h('p', 'failure', `It cannot be read. ${stored.problem}`)) : block(title, stored?.value);
}

/** @param {View} view @param {KeyAddress} address @param {string} [pane] */
export function keyLink(view, { kind, key }, pane) {
  return h('a', { class: 'key-link', href: addressOf(view, { view: 'keys', kind, key, pane, tag: false, after: false, filter: false, failures: false }) },
    h('bdi', 'kind', kind), ' ', h('bdi', '', key));
}

/** @param {Owed} work */
export function status(work) {
  return h('span', `tag ${TONES[work.status] ?? ''}`, work.status === 'behind' ? 'waits its turn' : work.status);
}

/** The name of a child's job or deadline ends with that child. @param {View} view @param {Owed} work */
export function passes(view, work) {
  return view.filter.passes({
    name: work.what.name, child: / in (.+)$/s.exec(work.what.name)?.[1], key: `${work.key ?? ''}\n${work.to?.key ?? ''}`, failed: !!work.error,
    words: () => `${work.store} ${work.sort} ${work.status} ${work.error} ${textOf([work.what.value])}`.toLowerCase(),
  });
}

/** @param {View} view @param {Owed} work @param {number} now @param {KeyAddress} [on] The key whose page it is on, which needs no link. */
export function card(view, work, now, on) {
  const owner = work.key === undefined ? h('bdi', '', work.store) : (work.store !== on?.kind || work.key !== on.key) && keyLink(view, { kind: work.store, key: work.key });
  return h('article', `card ${work.status}`,
    h('header', '', h('span', 'kind', work.sort), call(work.what), status(work)),
    work.error && h('p', 'error', work.error),
    work.what.problem !== work.error && work.what.problem && h('p', 'error', `It cannot be read. ${work.what.problem}`),
    h('p', 'facts',
      owner && h('span', '', work.to ? 'from ' : 'of ', owner),
      work.to && h('span', '', 'to ', keyLink(view, work.to)),
      work.tries > 0 && h('span', '', count(work.tries, 'try', 'tries')),
      !!work.since && h('span', '', work.status === 'parked' ? 'given up ' : 'posted ', moment(work.since, now)),
      !!work.due && h('span', '', 'next try ', moment(work.due, now)),
      work.stuckId && h('span', '', 'id ', h('code', '', work.stuckId))));
}

/** The list of stuck work, of all kinds or of one. @param {View} view @param {{ stuck: Owed[], now: number, isCut?: boolean }} answer @param {string} [kind] */
export function stuckList(view, { stuck, now, isCut }, kind) {
  const shown = stuck.filter(work => passes(view, work) && (!kind || work.store === kind || work.to?.kind === kind));
  /** @type {(title: string, hint: string, some: Owed[]) => HTMLElement | false} */
  const group = (title, hint, some) => some.length > 0 && h('section', '', h('h3', '', `${title} · ${some.length}`), h('p', 'hint', hint), ...some.map(work => card(view, work, now)));
  return [
    note(isCut && `Only the first ${stuck.length} are listed, and the filter looks only at those. IStuckWork lists all that is given up on.`),
    group('Given up on', 'It will not go on by itself. Retry or discard it by its id, with IStuckWork.', shown.filter(work => work.status === 'parked')),
    group('Failing', 'Its last try failed, and it will be tried again.', shown.filter(work => work.status !== 'parked')),
    shown.length === 0 && (stuck.length > 0 ? empty('No stuck work matches', 'Clear the filter to see it all.') : empty('Nothing is stuck', 'No work has been given up on, and none is failing.')),
  ];
}

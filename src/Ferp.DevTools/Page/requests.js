/** @import { StoreHistory } from './history.js' */
/** @import { Entry, Kind } from './types.js' */
/** @import { View } from './view.js' */
import { byId, empty, fill, h, styled } from './dom.js';
import { SEARCH_LIMIT } from './filter.js';
import { droppedStores, renderFailures } from './frame.js';
import { List } from './list.js';
import { keyLink } from './owed.js';
import { clock, count, duration, named, note, outcome, result } from './print.js';
import { lasted, parts } from './waterfall.js';

/** @typedef {{ store: StoreHistory, entry: Entry }} Found */

/** The requests and deferred work of every recorded store, in one table. */
export class Requests {
  /** @type {Found[]} */
  #found = [];
  #longest = 1;
  #order = '';
  #view;
  #list;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
    this.#list = new List(byId('requests'), index => this.#row(this.#found[index]), index => {
      const { store, entry } = this.#found[index];
      view.open(store.about.id, (store.rows.findLast(row => row.at <= entry.at) ?? store.rows.at(0))?.seq, entry.id);
      view.render();
    });
  }

  /** @param {Kind[]} kinds */
  render(kinds) {
    const { stores, filter, slowestFirst, storeId, work } = this.#view;
    const all = stores.flatMap(store => [...store.byId.values()].filter(entry => entry.kind === 'request' || entry.kind === 'defer').map(entry => ({ store, entry })));
    /** @type {(found: Found) => number} */
    const rank = ({ store, entry }) => slowestFirst ? lasted(entry, store) : store.epoch + entry.at;
    const found = this.#found = all.filter(({ store, entry }) => filter.shows(entry, store.about)).sort((a, b) => rank(b) - rank(a));
    const index = found.findIndex(({ store, entry }) => store.about.id === storeId && entry.id === work);
    this.#longest = found.reduce((most, { store, entry }) => Math.max(most, lasted(entry, store)), Number.MIN_VALUE);
    this.#list.show(found.length, index);
    const order = `${slowestFirst} ${filter.failuresOnly} ${filter.text}`;
    if (order !== this.#order) {
      this.#list.reveal(this.#order ? 0 : Math.max(0, index));
    }
    this.#order = order;

    renderFailures(all.filter(({ entry }) => entry.error).length);
    byId('by-duration').setAttribute('aria-pressed', `${slowestFirst}`);
    byId('by-start').setAttribute('aria-pressed', `${!slowestFirst}`);
    fill(byId('request-tally'), found.length < all.length && `${found.length.toLocaleString('en')} shown of `, count(all.length, 'request'), ' in ', count(stores.length, 'recorded store'));
    fill(byId('request-limits'), note(
      stores.some(store => store.about.dropped > 0) && 'The oldest have been dropped to keep history within its limits.',
      stores.some(store => store.about.omitsRunning) && 'So many ran at once that some are shown only once they have ended.',
      droppedStores(this.#view)));
    fill(byId('no-requests'), found.length === 0 && (all.length > 0
      ? empty('No request matches', `Clear the filter to see them all. ${SEARCH_LIMIT}`)
      : empty('No requests yet', 'They appear here as the stores of this process make them.')));
    fill(byId('request'), ...index < 0 ? [] : this.#details(found[index], kinds));
  }

  /** @param {Found} found */
  #row({ store, entry }) {
    const took = lasted(entry, store);
    return h('div', { class: 'flow', role: 'option' },
      h('span', 'what', named({ ...entry, key: undefined })),
      h('bdi', 'where', entry.key ?? store.about.key ?? store.about.name),
      result(entry),
      h('time', '', clock(store.epoch + entry.at)),
      h('span', 'took', duration(took)),
      h('span', 'meter', styled(h('i', `bar ${outcome(entry)}`), { at: 0, to: (took / this.#longest).toFixed(3) })));
  }

  /** @param {Found} found @param {Kind[]} kinds */
  #details({ store, entry }, kinds) {
    const [key, kind] = [entry.key ?? store.about.key, kinds.find(each => store.about.name.startsWith(`${each.storeName} `))];
    return [
      h('header', '', h('span', 'kind', entry.kind), named(entry), h('span', `tag ${outcome(entry)}`, `${outcome(entry)} after ${duration(lasted(entry, store))}`),
        kind && key !== undefined && keyLink(this.#view, { kind: kind.name, key }),
        h('button', { 'data-do': 'locate' }, `Show in ${store.about.name}`)),
      parts(entry),
      entry.trace && h('p', 'quiet trace', `Trace ${entry.trace}`),
    ];
  }
}

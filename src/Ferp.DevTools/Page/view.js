/** @import { Entry, Recording, Story } from './types.js' */
import { Filter } from './filter.js';
import { StoreHistory, upTo } from './history.js';
import { numberBy } from './numbering.js';

/** The ids of an earlier run's stores are moved up by a multiple of this, clear of the new run's. */
const IDS_PER_RUN = 1e10;

/** What the page holds, and where the reader is in it. */
export class View {
  session = '';
  seq = 0;
  droppedStores = 0;
  /** This run's stores, then an earlier run's. @type {StoreHistory[]} */
  stores = [];
  /** The explorer's failure that the stores were replayed for. @type {Story | undefined} */
  story;
  storeId = 0;
  /** The chosen row's sequence number, or undefined to follow the latest. @type {number | undefined} */
  chosen;
  /** The row that the chosen one is compared with. @type {Entry | undefined} */
  base;
  /** The id of the effect whose details are open. @type {number | undefined} */
  work;
  /** The rows that pass the filter. @type {Entry[]} */
  shown = [];
  section = 'steps';
  tab = 'state';
  span = '5000';
  slowestFirst = false;
  filter = new Filter('', false);
  /** Where the reader is among stored keys. @type {{ kind?: string, tag?: string, after?: string, key?: string, pane?: string, line?: string }} */
  browsing = {};
  /** The part of an address that has yet to be found. @type {Record<string, string | undefined> | undefined} */
  awaited;
  /** Why the reader is not where they asked to be. */
  notice = '';
  #restarts = 0;

  /** @param {() => void} render */
  constructor(render) {
    this.render = render;
  }

  get store() {
    return this.stores.find(store => store.about.id === this.storeId) ?? this.stores.at(0);
  }

  /** The step or fault on show. One that has been dropped gives way to the oldest. */
  get row() {
    const rows = this.store?.rows ?? [];
    return this.chosen === undefined ? this.shown.at(-1) ?? rows.at(-1) : rows.at(Math.max(0, upTo(rows, this.chosen) - 1));
  }

  /** @param {StoreHistory} store */
  runOf(store) {
    return (store.about.run ?? this.session).slice(0, 8);
  }

  /** Takes a whole recording, or news of the one that it holds. @param {Recording} recording */
  take(recording) {
    const [reading, hasRestarted] = [this.store, !!this.session && recording.session !== this.session];
    if (hasRestarted) {
      this.#keepAsEarlierRun();
    }
    const known = new Map(this.stores.map(store => [store.about.id, store]));
    const current = recording.stores.map(store => {
      const history = store.continues ? known.get(store.id) : undefined;
      history?.extend(store);
      return history ?? new StoreHistory(store);
    });
    this.stores = [...current, ...this.stores.filter(store => store.about.run)];
    if (this.store?.about.id !== this.storeId || (hasRestarted && this.chosen === undefined && this.work === undefined)) {
      this.open(current.length === 0 ? 0 : (current.find(store => store.about.name === reading?.about.name) ?? current[0]).about.id);
    }
    this.story = recording.story ?? (hasRestarted ? undefined : this.story);
    if (recording.story) {
      numberBy(recording.story, current);
    }
    if (this.base && this.base.seq <= (this.store?.about.droppedSeq ?? 0)) {
      this.base = undefined;
    }
    [this.session, this.seq, this.droppedStores] = [recording.session, recording.seq, recording.droppedStores];
  }

  /** Lets go of everything, so that what comes next is taken whole. */
  clear() {
    [this.session, this.seq, this.droppedStores, this.stores, this.story] = ['', 0, 0, [], undefined];
    this.open(0);
  }

  /** @param {number} storeId @param {number} [seq] @param {number} [work] */
  open(storeId, seq, work) {
    [this.storeId, this.chosen, this.work, this.base, this.shown] = [storeId, seq, work, undefined, []];
  }

  /** @param {number | undefined} seq */
  choose(seq) {
    [this.chosen, this.work] = [seq, seq === undefined ? undefined : this.work];
    this.render();
  }

  /** Goes to the next row that the filter shows, or to the one before. @param {1 | -1} by */
  move(by) {
    const seq = this.row?.seq ?? 0;
    this.choose(this.shown[by > 0 ? upTo(this.shown, seq) : upTo(this.shown, seq - 1) - 1]?.seq ?? this.chosen);
  }

  /** Sets the filter. If it names a key that the store on show is not, it goes to the first store that is. @param {string} text @param {boolean} failuresOnly */
  narrow(text, failuresOnly) {
    const filter = this.filter = new Filter(text, failuresOnly);
    this.browsing.after = undefined;
    const fitting = filter.allows('key', this.store?.about.key) ? undefined : this.stores.find(store => filter.allows('key', store.about.key));
    if (fitting && this.section === 'steps') {
      this.open(fitting.about.id);
    }
    this.render();
  }

  /** @returns {Recording} */
  toJSON() {
    const { session, seq, droppedStores, story } = this;
    return { format: 'ferp-recording', version: 1, session, seq, droppedStores, story, stores: this.stores.map(store => store.toJSON()) };
  }

  /** The run that has just ended stays, and so does an older one that is being read. */
  #keepAsEarlierRun() {
    const reading = this.store;
    this.#restarts++;
    this.stores = this.stores.filter(store => !store.about.run || store.about.run === reading?.about.run);
    for (const store of this.stores.filter(each => !each.about.run)) {
      store.about = { ...store.about, id: store.about.id + this.#restarts * IDS_PER_RUN, run: this.session, stopped: true };
    }
    this.storeId = reading?.about.id ?? 0;
  }
}

/** @import { Entry, Recording } from './types.js' */
import { StoreHistory, upTo } from './history.js';

/** What the page holds, and where the reader is in it. */
export class View {
  session = '';
  seq = 0;
  droppedStores = 0;
  /** @type {StoreHistory[]} */
  stores = [];
  storeId = 0;
  /** The chosen row's sequence number, or undefined to follow the latest. @type {number | undefined} */
  chosen;
  /** The row that the chosen one is compared with. @type {Entry | undefined} */
  base;
  /** The rows that pass the timeline's filters. @type {Entry[]} */
  shown = [];
  tab = 'state';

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

  /** Takes a whole recording, or news of the one that it holds. @param {Recording} recording */
  take(recording) {
    const known = new Map(this.stores.map(store => [store.about.id, store]));
    this.stores = recording.stores.map(store => {
      const history = store.continues ? known.get(store.id) : undefined;
      history?.extend(store);
      return history ?? new StoreHistory(store);
    });
    if (recording.session !== this.session || this.store?.about.id !== this.storeId) {
      this.#reset(this.stores.at(0)?.about.id ?? 0);
    }
    if (this.base && this.base.seq <= (this.store?.about.droppedSeq ?? 0)) {
      this.base = undefined;
    }
    [this.session, this.seq, this.droppedStores] = [recording.session, recording.seq, recording.droppedStores];
  }

  /** Lets go of everything, so that what comes next is taken whole. */
  clear() {
    [this.session, this.seq, this.droppedStores, this.stores] = ['', 0, 0, []];
    this.#reset(0);
  }

  /** @param {number} id */
  showStore(id) {
    this.#reset(id);
    this.render();
  }

  /** @param {number | undefined} seq */
  choose(seq) {
    this.chosen = seq;
    this.render();
  }

  /** Goes to the next row that the filters show, or to the one before. @param {1 | -1} by */
  move(by) {
    const seq = this.row?.seq ?? 0;
    this.choose(this.shown[by > 0 ? upTo(this.shown, seq) : upTo(this.shown, seq - 1) - 1]?.seq ?? this.chosen);
  }

  /** @returns {Recording} */
  toJSON() {
    const { session, seq, droppedStores } = this;
    return { format: 'ferp-recording', version: 1, session, seq, droppedStores, stores: this.stores.map(store => store.toJSON()) };
  }

  /** @param {number} storeId */
  #reset(storeId) {
    [this.storeId, this.chosen, this.base, this.shown] = [storeId, undefined, undefined, []];
  }
}

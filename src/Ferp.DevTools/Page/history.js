/** @import { Change, Chart, Entry, Store, Value } from './types.js' */
import { noteSecrets } from './diff.js';
import { Refusal } from './format.js';

/** @typedef {{ seq: number, state?: Value, phases?: Value }} Moment How things stood once every row up to `seq` had happened. */

/** Makes changes to a copy. What they do not touch is shared, which is how a difference is found quickly later. */
class Draft {
  /** @type {Set<Value>} */
  #own = new Set();
  /** @type {Value[]} */
  #top;

  /** @param {Value | undefined} value */
  constructor(value) {
    this.#top = value ? [value] : [];
  }

  get value() {
    return this.#top.at(0);
  }

  /** @param {Change[] | undefined} changes */
  redo(changes) {
    changes?.forEach(change => this.#splice(change.path, change.was, change.now));
  }

  /** @param {Change[] | undefined} changes */
  undo(changes) {
    changes?.toReversed().forEach(change => this.#splice(change.path, change.now, change.was));
  }

  /** @param {number[]} path @param {Value[]} out @param {Value[]} into */
  #splice(path, out, into) {
    /** @type {Value[] | undefined} */
    let items = this.#top;
    for (const index of path.slice(0, -1)) {
      /** @type {Value | undefined} */
      const inner = items?.[index];
      if (items && inner?.items && !this.#own.has(inner)) {
        this.#own.add(items[index] = { ...inner, items: [...inner.items] });
      }
      items = items?.[index]?.items;
    }
    const at = path[path.length - 1];
    if (!items || at + out.length > items.length || (path.length === 1 && items.length - out.length + into.length > 1)) {
      throw new Refusal('is damaged: its changes do not fit its state');
    }
    items.splice(at, out.length, ...into);
  }
}

/** How many of some entries, which are in order, have a sequence number up to this one. @param {Entry[]} entries @param {number} seq */
export function upTo(entries, seq) {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    [low, high] = entries[middle].seq <= seq ? [middle + 1, high] : [low, middle];
  }
  return low;
}

/** What is known of one store. */
export class StoreHistory {
  /** Steps and faults, in order. @type {Entry[]} */
  #log = [];
  /** The same, less each fault that only repeats its step's error. @type {Entry[]} */
  rows = [];
  /** Steps, effects and subscriptions, by id. @type {Map<number, Entry>} */
  byId = new Map();
  /** @type {Chart[]} */
  charts = [];
  /** @type {Moment} */
  #head;
  /** @type {Moment} */
  #cursor;

  /** @param {Store} store */
  constructor(store) {
    this.about = { ...store, entries: [] };
    this.epoch = Date.parse(store.started);
    this.#take(store);
    this.#cursor = this.#head = { seq: this.#log.at(-1)?.seq ?? 0, state: store.state, phases: store.phases };
  }

  /** Adds what has happened since the last poll. @param {Store} news */
  extend(news) {
    const fresh = news.entries.filter(entry => entry.kind === 'step');
    const [state, phases] = [new Draft(this.#head.state), new Draft(this.#head.phases)];
    for (const step of fresh) {
      state.redo(step.changes);
      phases.redo(step.phaseChanges);
    }
    this.about = { ...news, entries: [] };
    this.#take(news);
    this.#head = { seq: this.#log.at(-1)?.seq ?? 0, state: state.value, phases: phases.value };
  }

  /** The state as it was. It walks from the last one asked for, so scrubbing costs only the steps in between. @param {number} seq */
  at(seq) {
    const cursor = this.#cursor;
    const from = cursor.seq < this.about.droppedSeq || Math.abs(this.#head.seq - seq) < Math.abs(cursor.seq - seq) ? this.#head : cursor;
    return this.#cursor = this.walk(from, seq);
  }

  /** @param {Moment} from @param {number} seq @returns {Moment} */
  walk(from, seq) {
    const [state, phases] = [new Draft(from.state), new Draft(from.phases)];
    const [start, end] = [upTo(this.#log, from.seq), upTo(this.#log, seq)];
    for (let i = start; i < end; i++) {
      state.redo(this.#log[i].changes);
      phases.redo(this.#log[i].phaseChanges);
    }
    for (let i = start - 1; i >= end; i--) {
      state.undo(this.#log[i].changes);
      phases.undo(this.#log[i].phaseChanges);
    }
    return { seq, state: state.value, phases: phases.value };
  }

  /** @param {Entry | undefined} entry */
  causeOf(entry) {
    return this.byId.get(entry?.cause ?? -1);
  }

  /** Which try an effect or a run of a subscription is, as far back as is kept. @param {Entry} entry */
  attempt(entry) {
    let tries = 1;
    for (let cause = this.causeOf(entry); cause && tries < 1000; tries++) {
      const retried = entry.kind === 'subscription'
        ? cause.kind === entry.kind && cause.name === entry.name && cause.error
        : cause.kind === 'delay' && cause.name === 'Retry';
      if (!retried) {
        break;
      }
      cause = this.causeOf(entry.kind === 'subscription' ? cause : this.causeOf(cause));
    }
    return tries;
  }

  /** @returns {Store} */
  toJSON() {
    const entries = [...new Set([...this.#log, ...this.byId.values()])].sort((a, b) => a.seq - b.seq);
    return { ...this.about, continues: undefined, state: this.#head.state, phases: this.#head.phases, charts: this.charts, entries };
  }

  /** @param {Store} store */
  #take(store) {
    this.charts.push(...store.charts ?? []);
    for (const entry of store.entries.toSorted((a, b) => a.seq - b.seq)) {
      if (entry.kind === 'step' || entry.kind === 'fault') {
        this.#log.push(entry);
        entry.changes?.forEach(noteSecrets);
      }
      if (entry.id) {
        this.byId.set(entry.id, entry);
      }
    }
    if (store.entries.length > 0) {
      this.#log.splice(0, upTo(this.#log, store.droppedSeq));
      this.byId.forEach((entry, id) => entry.end !== undefined && entry.seq <= store.droppedSeq && this.byId.delete(id));
      this.rows = this.#log.filter(row => row.kind === 'step' || !(this.causeOf(row)?.kind === 'step' && this.causeOf(row)?.error));
    }
  }
}

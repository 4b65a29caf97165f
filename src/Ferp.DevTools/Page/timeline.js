/** @import { Entry } from './types.js' */
/** @import { View } from './view.js' */
import { byId, empty, field, fill, h, onData, styled } from './dom.js';
import { upTo } from './history.js';
import { List } from './list.js';
import { brief, clock, count, named } from './print.js';

const MARKS = 200;

/** @type {WeakMap<Entry, string>} */
const searchable = new WeakMap();

/** @param {Entry} row */
function wordsOf(row) {
  const values = [row.input, row.output, ...(row.changes ?? []).slice(0, 20).flatMap(change => change.now.slice(0, 20))];
  const words = searchable.get(row) ?? [
    row.name, row.place, row.trace, row.error?.type, row.error?.message,
    ...values.map(value => `${value?.key ?? ''} ${brief(value, 200)}`), ...(row.moves ?? []).map(move => `${move.trigger} ${move.to}`),
  ].join('\n').toLowerCase();
  searchable.set(row, words);
  return words;
}

/** The list of steps and faults, its filters, and the scrubber. */
export class Timeline {
  /** @type {Set<string>} */
  #muted = new Set();
  #faultsOnly = false;
  /** @type {number | undefined} */
  #revealed;
  /** @type {Entry[]} */
  #drawn = [];
  #view;
  #list;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
    this.#list = new List(byId('steps'), index => this.#row(this.#drawn[index]), index => view.choose(this.#drawn[index].seq));
    byId('steps').addEventListener('wheel', event => event.deltaY < 0 && view.chosen === undefined && view.choose(view.row?.seq), { passive: true });
    field('search').addEventListener('input', () => this.#refilter());
    field('scrubber').addEventListener('input', () => view.choose(view.store?.rows[field('scrubber').valueAsNumber]?.seq));
    onData('mute', name => this.toggleMuted(name));
  }

  /** @param {string | undefined} name */
  toggleMuted(name) {
    if (name !== undefined && !this.#muted.delete(name)) {
      this.#muted.add(name);
    }
    this.#refilter();
  }

  toggleFaults() {
    this.#faultsOnly = !this.#faultsOnly;
    this.#refilter();
  }

  render() {
    const view = this.#view;
    const rows = view.store?.rows ?? [];
    const terms = field('search').value.toLowerCase().split(/\s+/).filter(Boolean);
    const shown = view.shown = rows.filter(row =>
      (row.error || !(this.#faultsOnly || this.#muted.has(row.name))) && terms.every(term => wordsOf(row).includes(term)));
    const gone = shown.length > 0 ? upTo(this.#drawn, shown[0].seq - 1) : 0;
    const seq = view.row?.seq ?? 0;
    const index = upTo(shown, seq) - 1;
    this.#drawn = shown;
    this.#list.show(shown.length, shown[index]?.seq === seq ? index : -1);
    if (seq === this.#revealed) {
      this.#list.shift(-gone);
    } else {
      this.#list.reveal(Math.max(0, index));
    }
    this.#revealed = seq;

    const steps = rows.filter(row => row.kind === 'step').length;
    const faults = rows.filter(row => row.error).length;
    fill(byId('tally'), shown.length < rows.length && `${shown.length.toLocaleString('en')} shown of `, count(steps, 'step'));
    fill(byId('fault-count'), `${faults}`);
    byId('faults').classList.toggle('some', faults > 0);
    byId('faults').setAttribute('aria-pressed', `${this.#faultsOnly}`);
    fill(byId('muted'), ...[...this.#muted].map(name => h('button', { class: 'chip', 'data-mute': name, 'aria-label': `Show ${name}` }, h('s', '', name), '×')));
    fill(byId('no-steps'), shown.length === 0 && rows.length > 0 && empty('No step matches', 'Clear the search or the filters to see them all.'));
    this.#renderScrubber(rows, upTo(rows, seq) - 1);
  }

  #refilter() {
    this.#revealed = undefined;
    this.#view.render();
  }

  /** @param {Entry[]} rows @param {number} index */
  #renderScrubber(rows, index) {
    const [scrubber, last, row] = [field('scrubber'), Math.max(1, rows.length - 1), this.#view.row];
    scrubber.max = `${Math.max(0, rows.length - 1)}`;
    scrubber.value = `${index}`;
    scrubber.setAttribute('aria-valuetext', row ? `${row.number ? `Step ${row.number}` : 'Fault'}: ${row.name}` : 'No steps');
    styled(scrubber, { at: Math.max(0, index) / last });
    const marks = new Set(rows.flatMap((each, i) => each.error ? [Math.round(MARKS * i / last) / MARKS] : []));
    fill(byId('marks'), ...[...marks].map(at => styled(h('i', ''), { at })));
    fill(byId('position'), rows.length > 0 && `${(index + 1).toLocaleString('en')} / ${rows.length.toLocaleString('en')}`);
    byId('latest').setAttribute('aria-pressed', `${this.#view.chosen === undefined}`);
  }

  /** @param {Entry} row */
  #row(row) {
    const classes = ['step', row.error && 'failed', !row.changes && 'idle', row.seq === this.#view.base?.seq && 'base', row.skipped && 'gap'];
    return h('div', { class: classes.filter(Boolean).join(' '), role: 'option' },
      h('span', 'number', row.number ? `${row.number}` : '!'),
      named(row),
      row.error ? h('span', 'tag failed', 'fault') : row.moves && h('span', 'tag move', `→ ${row.moves.at(-1)?.to}`),
      h('time', '', clock((this.#view.store?.epoch ?? 0) + row.at)));
  }
}

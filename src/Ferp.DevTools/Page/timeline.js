/** @import { Entry } from './types.js' */
/** @import { View } from './view.js' */
import { byId, empty, field, fill, h, onData, styled } from './dom.js';
import { SEARCH_LIMIT } from './filter.js';
import { renderFailures } from './frame.js';
import { upTo } from './history.js';
import { List } from './list.js';
import { numberOf, titleOf } from './numbering.js';
import { clock, count, named } from './print.js';

const MARKS = 200;

/** The list of steps and faults, and the scrubber. */
export class Timeline {
  /** @type {Set<string>} */
  #muted = new Set();
  #revealed = '';
  /** @type {Entry[]} */
  #drawn = [];
  #view;
  #list;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
    this.#list = new List(byId('steps'), index => this.#row(this.#drawn[index]), index => view.choose(this.#drawn[index].seq));
    byId('steps').addEventListener('wheel', event => event.deltaY < 0 && view.chosen === undefined && view.choose(view.row?.seq), { passive: true });
    field('scrubber').addEventListener('input', () => view.choose(view.store?.rows[field('scrubber').valueAsNumber]?.seq));
    onData('mute', name => this.toggleMuted(name));
  }

  /** @param {string | undefined} name */
  toggleMuted(name) {
    if (name !== undefined && !this.#muted.delete(name)) {
      this.#muted.add(name);
    }
    this.#view.render();
  }

  render() {
    const view = this.#view;
    const { store, filter } = view;
    const rows = store?.rows ?? [];
    const shown = view.shown = rows.filter(row => (row.error || !this.#muted.has(row.name)) && store && filter.shows(row, store.about));
    const gone = shown.length > 0 ? upTo(this.#drawn, shown[0].seq - 1) : 0;
    const seq = view.row?.seq ?? 0;
    const index = upTo(shown, seq) - 1;
    this.#drawn = shown;
    this.#list.show(shown.length, shown[index]?.seq === seq ? index : -1);
    const place = `${seq} ${filter.failuresOnly} ${this.#muted.size} ${filter.text}`;
    if (place === this.#revealed) {
      this.#list.shift(-gone);
    } else {
      this.#list.reveal(Math.max(0, index));
    }
    this.#revealed = place;

    const steps = rows.filter(row => row.kind === 'step').length;
    fill(byId('tally'), shown.length < rows.length && `${shown.length.toLocaleString('en')} shown of `, count(steps, 'step'));
    renderFailures(rows.filter(row => row.error).length);
    fill(byId('muted'), ...[...this.#muted].map(name => h('button', { class: 'chip', 'data-mute': name, 'aria-label': `Show ${name}` }, h('s', '', name), '×')));
    fill(byId('no-steps'), shown.length === 0 && rows.length > 0 && empty('No step matches', `Clear the filter to see them all. ${SEARCH_LIMIT}`));
    this.#renderScrubber(rows, upTo(rows, seq) - 1);
  }

  /** @param {Entry[]} rows @param {number} index */
  #renderScrubber(rows, index) {
    const [scrubber, last, row] = [field('scrubber'), Math.max(1, rows.length - 1), this.#view.row];
    scrubber.max = `${Math.max(0, rows.length - 1)}`;
    scrubber.value = `${index}`;
    scrubber.setAttribute('aria-valuetext', row ? `${titleOf(row)}: ${row.name}` : 'No steps');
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
      h('span', 'number', `${numberOf(row) ?? '!'}`),
      named(row),
      row.error ? h('span', 'tag failed', 'fault') : row.moves && h('span', 'tag move', `→ ${row.moves.at(-1)?.to}`),
      h('time', '', clock((this.#view.store?.epoch ?? 0) + row.at)));
  }
}

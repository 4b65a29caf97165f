/** @import { StoreHistory } from './history.js' */
/** @import { Entry, Move } from './types.js' */
/** @import { View } from './view.js' */
import { drawChart } from './chart.js';
import { byId, empty, fill, h, onData } from './dom.js';
import { upTo } from './history.js';
import { numberOf } from './numbering.js';
import { clock, note } from './print.js';

const MAX_MOVES = 30;
const MAX_INSTANCES = 200;

/** Each machine as a chart, with the phase that it was in at the chosen step. */
export class MachinePanel {
  /** @type {string | undefined} */
  #picked;
  #place = '';
  #view;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
    onData('instance', key => {
      this.#picked = key;
      view.render();
    });
  }

  /** @param {StoreHistory} store @param {Entry} row */
  render(store, row) {
    const { filter, chosen } = this.#view;
    const all = (store.at(row.seq).phases?.items ?? []).slice(0, MAX_INSTANCES).flatMap(({ key, type, items }) => {
      const chart = store.charts.at(Number(type));
      return chart ? [{ key, chart, place: items?.[0]?.text, phase: items?.[1]?.text ?? '' }] : [];
    });
    const own = all.find(instance => instance.key === row.moves?.at(-1)?.instance) ?? all.find(instance => (instance.place ?? '') === (row.place ?? ''));
    const instances = all.filter(instance => (instance === own && filter.shows(row, store.about))
      || filter.passes({ name: instance.chart.name, child: instance.place, key: store.about.key, words: () => instance.phase.toLowerCase() }));

    // While the latest step is followed with no filter, the chart stays put. Otherwise it goes with the step.
    const place = chosen === undefined && !filter.isOn ? '' : `${store.about.id} ${row.seq} ${filter.text}`;
    if (place !== this.#place) {
      this.#picked = own?.key ?? this.#picked;
    }
    this.#place = place;
    const shown = instances.find(instance => instance.key === this.#picked) ?? instances.at(0);
    fill(byId('machine-limits'), note(store.about.omitsMoves && 'Some moves are left out. A store follows up to 50 machines in 200 places, and 100 moves of a step.'));
    fill(byId('instances'), ...instances.map(instance => h('button', { class: 'chip', 'data-instance': instance.key, 'aria-pressed': instance === shown },
      h('bdi', 'name', instance.chart.name), instance.place && h('bdi', 'place', instance.place), h('bdi', 'tag move', instance.phase))));

    /** @type {[Entry, Move][]} */
    const moves = [];
    for (let i = upTo(store.rows, row.seq) - 1; i >= 0 && moves.length <= MAX_MOVES; i--) {
      store.rows[i].moves?.toReversed().forEach(move => move.instance === shown?.key && moves.push([store.rows[i], move]));
    }
    fill(byId('chart'), !shown && all.length > 0 ? empty('No machine matches', 'Clear the filter to see them all.')
      : !shown ? empty('No machine has moved by this step', 'A Stateless machine is drawn here from its first transition on.')
      : shown.chart.problem ? empty('This machine is not drawn', shown.chart.problem) : drawChart(shown.chart, shown.phase, moves[0]?.[1]));
    fill(byId('moves'), moves.length > 0 && h('h3', '', moves.length > MAX_MOVES ? `The latest ${MAX_MOVES} transitions` : 'Transitions'), ...moves.slice(0, MAX_MOVES).map(([step, move]) => h('button', { class: 'transition', 'data-go': step.seq },
      h('span', 'number', `${numberOf(step)}`), h('bdi', '', move.from), h('bdi', 'trigger', move.trigger), h('bdi', 'name', move.to), h('time', '', clock(store.epoch + step.at)))));
  }
}

/** @import { StoreHistory } from './history.js' */
/** @import { Chart, Edge, Entry, Move, Phase } from './types.js' */
/** @import { View } from './view.js' */
import { byId, empty, fill, h, onData, styled, svg } from './dom.js';
import { upTo } from './history.js';
import { clock } from './print.js';

const MAX_MOVES = 30;
const MAX_INSTANCES = 200;

/** The layout leaves room for this many characters. */
const MAX_LABEL = 40;

/** Each machine as a chart, with the phase that it was in at the chosen step. */
export class MachinePanel {
  /** @type {string | undefined} */
  #picked;
  #seq = 0;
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
    if (row.seq !== this.#seq && this.#view.chosen !== undefined) {
      this.#picked = row.moves?.at(-1)?.instance ?? this.#picked;
    }
    this.#seq = row.seq;
    const instances = (store.at(row.seq).phases?.items ?? []).slice(0, MAX_INSTANCES).flatMap(({ key, type, items }) => {
      const chart = store.charts.at(Number(type));
      return chart ? [{ key, chart, place: items?.[0]?.text, phase: items?.[1]?.text ?? '' }] : [];
    });
    const shown = instances.find(instance => instance.key === this.#picked) ?? instances.at(0);
    fill(byId('instances'), ...instances.map(instance => h('button', { class: 'chip', 'data-instance': instance.key, 'aria-pressed': instance === shown },
      h('bdi', 'name', instance.chart.name), instance.place && h('bdi', 'place', instance.place), h('bdi', 'tag move', instance.phase))));

    /** @type {[Entry, Move][]} */
    const moves = [];
    for (let i = upTo(store.rows, row.seq) - 1; i >= 0 && moves.length < MAX_MOVES; i--) {
      store.rows[i].moves?.toReversed().forEach(move => move.instance === shown?.key && moves.push([store.rows[i], move]));
    }
    fill(byId('chart'), !shown ? empty('No machine has moved by this step', 'A Stateless machine is drawn here from its first transition on.')
      : shown.chart.problem ? empty('This machine is not drawn', shown.chart.problem) : draw(shown.chart, shown.phase, moves[0]?.[1]));
    fill(byId('moves'), moves.length > 0 && h('h3', '', 'Latest transitions'), ...moves.map(([step, move]) => h('button', { class: 'transition', 'data-go': step.seq },
      h('span', 'number', `${step.number}`), h('bdi', '', move.from), h('bdi', 'trigger', move.trigger), h('bdi', 'name', move.to), h('time', '', clock(store.epoch + step.at)))));
  }
}

/** @param {Chart} chart @param {string} current @param {Move | undefined} last */
function draw(chart, current, last) {
  const lit = new Set([current]);
  lit.forEach(name => lit.add(chart.phases.find(phase => phase.name === name)?.parent ?? name));
  /** @type {(edge: Edge) => boolean} */
  const taken = edge => edge.index >= 0 && edge.index === last?.edge;
  const [width, height] = chart.size;
  const picture = svg('svg', { viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': `${chart.name}, in ${current}` },
    ...chart.phases.map(phase => box(phase, lit.has(phase.name), chart.phases.some(other => other.parent === phase.name))),
    ...chart.edges.toSorted((a, b) => Number(taken(a)) - Number(taken(b))).map(edge => arrow(edge, taken(edge))));
  return styled(picture, { width, height });
}

/** @param {string} text @param {number} x @param {number} y */
function label(text, x, y) {
  const characters = [...text];
  return svg('text', { x, y }, characters.length > MAX_LABEL ? `${characters.slice(0, MAX_LABEL - 1).join('')}…` : text);
}

/** @param {Phase} phase @param {boolean} isCurrent @param {boolean} isSuperstate */
function box({ name, initial, box: [x, y, width, height] }, isCurrent, isSuperstate) {
  return svg('g', { class: `phase${isCurrent ? ' current' : ''}${isSuperstate ? ' super' : ''}` },
    svg('title', {}, name),
    svg('rect', { x, y, width, height, rx: 10 }),
    initial && svg('circle', { cx: x + 10, cy: y + height / 2, r: 3 }),
    isSuperstate ? label(name, x + 12, y + 15) : label(name, x + width / 2, y + height / 2));
}

/** @param {Edge} edge @param {boolean} isTaken */
function arrow({ label: text, points, box: [x, y, width, height] }, isTaken) {
  const [fromX, fromY, tipX, tipY] = points.slice(-4);
  const angle = Math.atan2(tipY - fromY, tipX - fromX) * 180 / Math.PI;
  return svg('g', { class: `edge${isTaken ? ' taken' : ''}` },
    svg('title', {}, text),
    svg('polyline', { points: points.slice(0, -2).join(' ') }),
    svg('path', { d: 'M0 0L-10 4.5V-4.5Z', transform: `translate(${tipX} ${tipY}) rotate(${angle})` }),
    label(text, x + width / 2, y + height / 2));
}

/** @import { Chart, Edge, Move, Phase, Tally } from './types.js' */
import { styled, svg } from './dom.js';

/** The layout leaves room for this many characters. */
const MAX_LABEL = 40;

/** @param {Chart} chart @param {string | undefined} current @param {Move | undefined} last @param {Tally[]} [counts] The keys in each phase. */
export function drawChart(chart, current, last, counts) {
  const lit = new Set([current]);
  lit.forEach(name => lit.add(chart.phases.find(phase => phase.name === name)?.parent ?? name));
  /** @type {(edge: Edge) => boolean} */
  const taken = edge => edge.index >= 0 && edge.index === last?.edge;
  const [width, height] = chart.size;
  const picture = svg('svg', { viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': `${chart.name}, ${current ?? counts?.map(each => `${each.count} in ${each.name}`).join(', ')}` },
    ...chart.phases.map(phase => box(phase, lit.has(phase.name), chart.phases.some(other => other.parent === phase.name))),
    ...chart.edges.toSorted((a, b) => Number(taken(a)) - Number(taken(b))).map(edge => arrow(edge, taken(edge))),
    ...chart.phases.flatMap(phase => (counts ?? []).filter(each => each.name === phase.name).map(each => badge(phase, each.count))));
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

/** @param {Phase} phase @param {number} count */
function badge({ name, box: [x, y, width] }, count) {
  const text = count.toLocaleString('en');
  const wide = 14 + 9 * text.length;
  return svg('g', { class: 'count', 'data-phase': name }, svg('rect', { x: x + width - wide + 10, y: y - 14, width: wide, height: 22, rx: 11 }), label(text, x + width - wide / 2 + 10, y - 3));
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

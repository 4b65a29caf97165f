/** @import { Attributes, Child } from './dom.js' */
import { h, styled } from './dom.js';

/**
 * @typedef {object} Line One row: an arrow between two lanes, or with no `to` a note on one.
 * @property {number} from
 * @property {number} [to]
 * @property {Child[]} label
 * @property {string} classes
 * @property {string} gutter Its time or its number.
 * @property {Attributes} [attributes]
 * @property {number[]} [busy] The lanes that are at work during it.
 */

/** A sequence diagram, of elements and not of a picture, so that its text wraps, can be selected, and stays text. @param {Child[]} lanes @param {Line[]} lines */
export function drawSequence(lanes, lines) {
  return styled(h('div', 'sequence', h('div', 'lanes', ...lanes.map(lane => h('span', '', lane))), ...lines.map(draw)), { lanes: lanes.length });
}

/** @param {Line} line */
function draw({ from, to, label, classes, gutter, attributes, busy = [] }) {
  const shape = to === undefined || to === from ? 'mark' : to < from ? 'arrow back' : 'arrow';
  return h('button', { class: `passage ${classes}`, ...attributes }, h('time', '', gutter), h('span', 'lines',
    ...busy.map(lane => styled(h('i', 'busy'), { lane })),
    styled(h('span', shape, h('span', 'label', ...label)), { lane: Math.min(from, to ?? from), across: Math.abs((to ?? from) - from) })));
}

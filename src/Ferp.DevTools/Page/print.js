/** @import { Entry, Failure, Value } from './types.js' */
/** @import { Child } from './dom.js' */
import { h } from './dom.js';

/** A value on one line, in about so many characters. @param {Value | undefined} value @returns {string} */
export function brief(value, room = 120) {
  if (!value?.items) {
    const text = leaf(value);
    return text.length > room ? `${text.slice(0, Math.max(room, 12))}…` : text;
  }
  const parts = [];
  let left = room - (value.type?.length ?? 0);
  for (const item of value.items) {
    const label = item.key === undefined ? '' : `${item.key.slice(0, 40)}: `;
    parts.push(left > 0 ? label + brief(item, left - label.length) : '…');
    if (left <= 0) {
      break;
    }
    left -= parts[parts.length - 1].length + 2;
  }
  const [open, close] = value.kind === 'list' ? [' [', ']'] : value.items[0]?.key === undefined && value.kind !== 'map' ? ['(', ')'] : [' { ', ' }'];
  return `${value.type ?? ''}${open}${parts.join(', ')}${close}`;
}

/** @param {Value | undefined} value */
function leaf(value) {
  const text = value?.text ?? '';
  switch (value?.kind) {
    case 'string': return JSON.stringify(text);
    case 'redacted': return '[redacted]';
    case 'placeholder': return `‹${value.type ? `${value.type}: ` : ''}${text}›`;
    default: return text;
  }
}

/** A value in full, with what does not fit on a line indented. @param {Value} value @returns {string} */
function outline(value, indent = '') {
  const line = value.items ? brief(value, Math.max(16, 40 - indent.length)) : leaf(value);
  if (!value.items || !line.includes('…')) {
    return line;
  }
  const items = value.items.map(item => `\n${indent}  ${item.key === undefined ? '' : `${item.key}: `}${outline(item, `${indent}  `)}`);
  return `${value.type ?? ''}${items.join('')}`;
}

/** @param {Value} value */
export function inline(value, room = 120) {
  return h('span', `value ${value.items ? 'nested' : value.kind}`, brief(value, room));
}

/** @param {string} title @param {Value | undefined} value */
export function block(title, value) {
  return value && h('section', '', title && h('h3', '', title), h('pre', 'code', outline(value)));
}

/** @param {Failure | undefined} error */
export function failure(error) {
  return error && h('section', 'failure', h('strong', '', error.type), h('p', '', error.message),
    error.detail && h('details', '', h('summary', '', 'Stack trace'), h('pre', '', error.detail)));
}

/** @param {number} ms */
export function duration(ms) {
  const [size, unit] = ms < 1 ? [ms * 1000, 'µs'] : ms < 999.5 ? [ms, 'ms'] : ms < 120e3 ? [ms / 1000, 's'] : ms < 7200e3 ? [ms / 60e3, 'min']
    : ms < 172_800e3 ? [ms / 3600e3, 'h'] : [ms / 86_400e3, 'days'];
  return ms <= 0 ? '0' : `${Number(size.toPrecision(3))} ${unit}`;
}

/** The local time of day, to the millisecond. @param {number} epoch */
export function clock(epoch) {
  const time = new Date(epoch);
  return `${time.toTimeString().slice(0, 8)}.${String(time.getMilliseconds()).padStart(3, '0')}`;
}

/** A time as it stands from now, with its date as a hint. @param {number} epoch @param {number} now */
export function moment(epoch, now) {
  const gap = Math.abs(epoch - now);
  const unit = [86_400e3, 3600e3, 60e3].find(each => gap >= 2 * each) ?? 1000;
  const span = duration(Math.round(gap / unit) * unit);
  return h('time', { title: new Date(epoch).toLocaleString() }, gap < 1000 ? 'now' : epoch > now ? `in ${span}` : `${span} ago`);
}

/** @param {number} amount @param {string} noun */
export function count(amount, noun, plural = `${noun}s`) {
  return `${amount.toLocaleString('en')} ${amount === 1 ? noun : plural}`;
}

/** How an entry ended, as a word that is also its class. @param {Entry} entry */
export function outcome(entry) {
  return entry.error ? 'failed' : entry.cancelled ? 'cancelled' : entry.end === undefined ? 'running' : entry.kind === 'subscription' ? 'stopped' : 'done';
}

/** @param {Entry} entry */
export function result(entry) {
  return h('bdi', `result ${outcome(entry)}`, entry.error?.message ?? (entry.output && entry.output.text !== 'unit' ? brief(entry.output, 60) : outcome(entry)));
}

/** What a message, a request or an action was given, as it would be written in a call. @param {string} name @param {Value | undefined} given */
export function argumentsOf(name, given) {
  const items = given?.kind === 'record' && (given.type ?? name) === name ? given.items ?? [] : given && given.text !== name ? [given] : [];
  return items.length > 0 && h('bdi', 'arguments', inBrackets(items, 2));
}

/** @param {Value[]} items @param {number} depth How many levels of records are written as calls. @returns {string} */
export function inBrackets(items, depth) {
  const shown = items.slice(0, 8).map(item => item.kind === 'record' && depth > 0 ? `${item.type ?? ''}${inBrackets(item.items ?? [], depth - 1)}` : brief(item, 60));
  return `(${shown.join(', ')}${items.length > 8 ? ', …' : ''})`;
}

/** @param {Pick<Entry, 'kind' | 'name' | 'input' | 'arguments' | 'place' | 'key'>} entry */
export function named(entry) {
  const place = entry.place ?? entry.key;
  return h('span', 'named', h('bdi', 'name', entry.name),
    (entry.kind === 'step' || entry.kind === 'request') && argumentsOf(entry.name, entry.input ?? entry.arguments), place && h('bdi', 'place', place));
}

/** Says that a limit has cut a view. @param {Child[]} sentences */
export function note(...sentences) {
  return sentences.some(Boolean) && h('p', 'note', sentences.filter(Boolean).join(' '));
}

// Reads a recording that may have come from anywhere. What passes here is safe for the views to walk.
/** @import { Recording } from './types.js' */

export const MAX_BYTES = 256 * 2 ** 20;
const VERSION = 1;
const MAX_NESTING = 200;
const MAX_PATH = 100;
const MAX_ITEMS = 10_000;

/** Why a file was not opened. The message ends a sentence that starts with the file's name. */
export class Refusal extends Error {}

/** @typedef {(value: any) => string | undefined} Check Gives the way down to what is wrong, if anything is. */

/** @type {(test: (value: any) => boolean) => Check} */
const is = test => value => test(value) ? undefined : '';
/** @type {(check: Check) => Check} */
const maybe = check => value => value === undefined ? undefined : check(value);
/** @type {(check: Check, least?: number, most?: number) => Check} */
const many = (check, least = 0, most = Infinity) => value => {
  if (!Array.isArray(value) || value.length < least || value.length > most) {
    return '';
  }
  for (let i = 0; i < value.length; i++) {
    const wrong = check(value[i]);
    if (wrong !== undefined) {
      return `[${i}]${wrong}`;
    }
  }
  return undefined;
};
/** @type {(members: Record<string, Check>) => Check} */
const shape = members => {
  const checks = Object.entries(members);
  return value => {
    if (typeof value !== 'object' || value === null) {
      return '';
    }
    for (const [name, check] of checks) {
      const wrong = check(value[name]);
      if (wrong !== undefined) {
        return `.${name}${wrong}`;
      }
    }
    return undefined;
  };
};

const text = is(value => typeof value === 'string');
const word = is(value => typeof value === 'string' && /^[a-z]{1,32}$/i.test(value));
const flag = is(value => typeof value === 'boolean');
const number = is(Number.isFinite);
const whole = is(value => Number.isSafeInteger(value) && value >= 0);
const box = many(number, 4, 4);

/** @type {Check} */
const node = shape({ kind: word, key: maybe(text), type: maybe(text), text: maybe(text), items: maybe(many(item => node(item), 0, MAX_ITEMS)) });
const nodes = many(node, 0, MAX_ITEMS);
const changes = maybe(many(shape({ path: many(whole, 1, MAX_PATH), was: nodes, now: nodes })));
const entry = shape({
  kind: word, seq: whole, name: text, at: number, end: maybe(number), id: maybe(whole), cause: maybe(whole), number: maybe(whole),
  skipped: maybe(whole), place: maybe(text), key: maybe(text), arguments: maybe(node), trace: maybe(text), cancelled: maybe(flag), input: maybe(node), output: maybe(node),
  error: maybe(shape({ type: text, message: text, detail: maybe(text) })), changes, phaseChanges: changes,
  moves: maybe(many(shape({ instance: text, edge: number, from: text, trigger: text, to: text }), 0, MAX_ITEMS)),
});
const chart = shape({
  name: text, problem: maybe(text), size: many(number, 2, 2),
  phases: many(shape({ name: text, parent: maybe(text), initial: maybe(flag), box }), 0, 1000),
  edges: many(shape({ index: number, label: text, points: many(number, 4, MAX_ITEMS), box }), 0, 1000),
});
const story = shape({
  headline: text, token: text, text, first: whole, last: whole, culprit: maybe(whole),
  steps: many(shape({
    headline: text, details: text,
    events: many(shape({ kind: word, party: maybe(text), from: maybe(text), name: text, value: maybe(node), request: maybe(whole), store: maybe(whole), entry: maybe(whole) }), 0, 100),
  }), 0, 1000),
});
const recording = shape({
  session: text, seq: whole, droppedStores: whole, story: maybe(story),
  stores: many(shape({
    id: whole, name: text, started: is(value => typeof value === 'string' && Number.isFinite(Date.parse(value))), now: number, stopped: flag,
    key: maybe(text), run: maybe(text), omitsRunning: maybe(flag), omitsMoves: maybe(flag),
    dropped: whole, droppedSeq: whole, continues: is(value => !value), state: maybe(node), phases: maybe(node), charts: maybe(many(chart, 0, 1000)),
    entries: many(value => entry(value) ?? (value.id && value.cause >= value.id ? '.cause' : undefined)),
  }), 0, 10_000),
});

/** Whether the text ends with something still open. It refuses deep nesting before anything recurses into it. @param {string} json */
function endsEarly(json) {
  let depth = 0;
  for (let i = 0; i < json.length; i++) {
    const character = json[i];
    if (character === '"') {
      for (i++; i < json.length && json[i] !== '"'; i++) {
        i += json[i] === '\\' ? 1 : 0;
      }
    } else if (character === '}' || character === ']') {
      depth--;
    } else if ((character === '{' || character === '[') && ++depth > MAX_NESTING) {
      throw new Refusal(`is nested more than ${MAX_NESTING} levels deep`);
    }
  }
  return depth > 0;
}

/** UTF-8, or UTF-16 in either order, with or without a byte-order mark. @param {Uint8Array} bytes */
export function decode(bytes) {
  const [first, second] = bytes;
  const encoding = first === 0xff || second === 0 ? 'utf-16le' : first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
  try {
    // Streaming leaves a character that was cut in two for the check that the text is whole.
    return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: true });
  } catch {
    throw new Refusal('is not a Ferp recording, or was saved in an encoding other than UTF-8 or UTF-16');
  }
}

/** @param {string} json @returns {Recording} */
export function parse(json) {
  if (!/^\s*\{/.test(json) || !json.includes('"ferp-recording"')) {
    throw new Refusal(/^\s*<!doctype html/i.test(json) ? 'is a page, not a recording. Open it in the browser itself' : 'is not a Ferp recording');
  }
  if (endsEarly(json)) {
    throw new Refusal('is cut short');
  }
  let data;
  try {
    data = JSON.parse(json);
  } catch {
    throw new Refusal('is damaged: it is not valid JSON');
  }
  if (data.format !== 'ferp-recording') {
    throw new Refusal('is not a Ferp recording');
  }
  if (Number.isInteger(data.version) && data.version > VERSION) {
    throw new Refusal(`is in format ${data.version}, and this inspector reads format ${VERSION}. Open it in a newer one`);
  }
  const wrong = data.version === VERSION ? recording(data) : '.version';
  if (wrong !== undefined) {
    throw new Refusal(`is damaged: ${wrong.slice(1)} is missing or wrong`);
  }
  return data;
}

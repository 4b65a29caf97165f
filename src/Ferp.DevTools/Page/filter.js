/** @import { Entry, Store, Value } from './types.js' */

/** How much of one entry's values is searched. */
const MAX_TEXT = 20_000;
const FIELDS = /** @type {const} */ (['name', 'child', 'key']);

/** @typedef {{ name?: string, child?: string, key?: string, failed?: boolean, words: () => string }} Subject What a filter looks at. */

/** @type {WeakMap<Entry, string>} */
const searchable = new WeakMap();

/** @param {(Value | undefined)[]} values */
export function textOf(values) {
  let text = '';
  for (const left = values.toReversed(); left.length > 0 && text.length < MAX_TEXT;) {
    const value = left.pop();
    text += value ? `${value.key ?? ''} ${value.type ?? ''} ${value.text ?? ''}\n` : '';
    left.push(...value?.items?.toReversed() ?? []);
  }
  return text;
}

/** @param {Entry} entry */
function wordsOf(entry) {
  const words = searchable.get(entry) ?? [
    entry.trace, entry.error?.type, entry.error?.message, ...(entry.moves ?? []).map(move => `${move.trigger} ${move.to}`),
    textOf([entry.input, entry.arguments, entry.output, ...(entry.changes ?? []).flatMap(change => change.now)]),
  ].join('\n').toLowerCase();
  searchable.set(entry, words);
  return words;
}

/** The one filter of every view: words, `name:`, `child:` and `key:`, each of which may be in quotes, and whether only failures pass. */
export class Filter {
  /** @param {string} text @param {boolean} failuresOnly */
  constructor(text, failuresOnly) {
    this.text = text;
    this.failuresOnly = failuresOnly;
    this.terms = [...text.matchAll(/(?:(name|child|key):)?(?:"([^"]*)"?|(\S*))/gi)]
      .map(([, field, quoted, bare]) => ({ field: FIELDS.find(each => each === field?.toLowerCase()), typed: quoted ?? bare }))
      .filter(term => term.typed)
      .map(term => ({ ...term, text: term.typed.toLowerCase() }));
  }

  get isOn() {
    return this.failuresOnly || this.terms.length > 0;
  }

  /** Whether some text passes the terms of one field. @param {typeof FIELDS[number]} field @param {string | undefined} text */
  allows(field, text) {
    return this.terms.every(term => term.field !== field || text?.toLowerCase().includes(term.text));
  }

  /** @param {Subject} subject */
  passes(subject) {
    /** @type {(text: string | undefined, wanted: string) => boolean} */
    const has = (text, wanted) => !!text?.toLowerCase().includes(wanted);
    return (!!subject.failed || !this.failuresOnly) && this.terms.every(({ field, text }) =>
      field ? has(subject[field], text) : FIELDS.some(each => has(subject[each], text)) || subject.words().includes(text));
  }

  /** @param {Entry} entry @param {Store} store */
  shows(entry, store) {
    return !this.isOn || this.passes({ name: entry.name, child: entry.place, key: entry.key ?? store.key, failed: !!entry.error, words: () => wordsOf(entry) });
  }
}

export const SEARCH_LIMIT = `The first ${MAX_TEXT.toLocaleString('en')} characters of each one's values are searched.`;

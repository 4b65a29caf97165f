/** @import { Change, Value } from './types.js' */

/** @typedef {{ label: string, was?: Value, now?: Value }} Pair One place in two states. */

/** The two sides of each change to a redacted value. They look alike, and only the change says that they differ. @type {WeakSet<Value>} */
const changedSecrets = new WeakSet();

/** @param {Change} change */
export function noteSecrets({ was, now }) {
  if (was.length === 1 && now.length === 1 && was[0].kind === 'redacted' && now[0].kind === 'redacted') {
    changedSecrets.add(was[0]).add(now[0]);
  }
}

/** @param {Value | undefined} a @param {Value | undefined} b @returns {boolean} */
export function same(a, b) {
  return a === b || (!!a && !!b && !changedSecrets.has(a) && !changedSecrets.has(b) && a.kind === b.kind && a.type === b.type && a.text === b.text && a.items?.length === b.items?.length
    && (a.items ?? []).every((item, i) => item.key === b.items?.[i].key && same(item, b.items?.[i])));
}

/** Whether both sides are the same sort of container, so that they differ only in their items. @param {Pair} pair */
export function alike({ was, now }) {
  return !!was?.items && !!now?.items && was.kind === now.kind && was.type === now.type;
}

/** Matches the items of a pair: by key if they have keys, and else around the items that both lists share. @param {Pair} pair @returns {Pair[]} */
export function itemsOf(pair) {
  const was = alike(pair) || !pair.now ? pair.was?.items ?? [] : [];
  const now = pair.now?.items ?? [];
  const keyed = (now[0] ?? was[0])?.key !== undefined;
  /** @type {(item: Value) => unknown} */
  const identity = item => keyed ? item.key : item;
  const [before, after] = [new Map(was.map(item => [identity(item), item])), new Set(now.map(identity))];
  const pairs = [];
  for (let i = 0, j = 0; i < was.length || j < now.length;) {
    const gone = i < was.length && !after.has(identity(was[i]));
    const fresh = j < now.length && !before.has(identity(now[j]));
    if (i < was.length && j < now.length && (identity(was[i]) === identity(now[j]) || (gone && fresh && !keyed))) {
      pairs.push({ label: now[j].key ?? `${j}`, was: was[i++], now: now[j++] });
    } else if (gone) {
      pairs.push({ label: was[i].key ?? `${i}`, was: was[i++] });
    } else if (j < now.length) {
      pairs.push({ label: now[j].key ?? `${j}`, was: before.get(identity(now[j])), now: now[j++] });
    } else {
      i++;
    }
  }
  return pairs;
}

/** Whether a container only wraps one plain value, as `Some(1)` does, and so reads best on one line. @param {Value | undefined} value */
export function isWrapper(value) {
  return value?.kind === 'record' && value.items?.length === 1 && value.items[0].key === undefined && !value.items[0].items;
}

/** Whether a limit has left a part of a value unread. @param {Value | undefined} value @returns {boolean} */
export function isCut(value) {
  return value?.kind === 'placeholder' ? /^(too |more items)/.test(value.text ?? '') : (value?.text?.length ?? 0) > 4000 || !!value?.items?.some(isCut);
}

/** Each place where two states differ. @param {Pair} pair @param {string[]} path @returns {Generator<Pair>} */
export const differences = function* (pair, path = []) {
  if (same(pair.was, pair.now)) {
    return;
  }
  const items = alike(pair) && !isWrapper(pair.now) ? itemsOf(pair).filter(item => !same(item.was, item.now)) : [];
  if (items.length === 0) {
    yield { ...pair, label: path.join(' › ') || pair.label };
  }
  for (const item of items) {
    yield* differences(item, [...path, item.label]);
  }
};

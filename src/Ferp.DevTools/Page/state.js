/** @import { Pair } from './diff.js' */
/** @import { Filter } from './filter.js' */
/** @import { StoreHistory } from './history.js' */
/** @import { Entry } from './types.js' */
/** @import { View } from './view.js' */
import { alike, differences, isCut, isWrapper, itemsOf, same } from './diff.js';
import { byId, fill, h, styled } from './dom.js';
import { List } from './list.js';
import { numberOf } from './numbering.js';
import { block, count, failure, inline, note } from './print.js';

const MAX_DIFFERENCES = 200;

/** @typedef {Pair & { path: string, depth: number, open?: boolean, mark: string }} Line */

/** The state as a tree, and what a step changed in it. */
export class StatePanel {
  /** What the reader has opened or closed, by path. @type {Map<string, boolean>} */
  #opened = new Map();
  /** @type {Line[]} */
  #lines = [];
  /** @type {string | undefined} */
  #active;
  /** @type {Entry | undefined} */
  #revealed;
  #view;
  #list;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
    this.#list = new List(byId('tree'), index => draw(this.#lines[index]), (index, clicked) => {
      const line = this.#lines[index];
      this.#activate(line, clicked && line.open !== undefined ? !line.open : undefined);
    });
    byId('tree').addEventListener('keydown', event => this.#press(event));
  }

  /** @param {StoreHistory} store @param {Entry} row */
  render(store, row) {
    const { base } = this.#view;
    const moment = store.at(row.seq);
    const was = store.walk(moment, base?.seq ?? row.seq - 1).state;
    const root = { label: 'state', was, now: moment.state };
    this.#lines = [];
    const children = this.#view.filter.terms.some(term => term.field === 'child') ? childrenIn({ ...root, was: was ?? moment.state }, this.#view.filter) : [];
    if (moment.state) {
      (children.length > 0 ? children : [{ ...root, was: was ?? moment.state }]).forEach(top => this.#add(top, top.label, 0));
    }
    const active = this.#lines.findIndex(line => line.path === this.#active);
    this.#list.show(this.#lines.length, active);
    if (row !== this.#revealed && this.#view.chosen !== undefined) {
      const marked = this.#lines.flatMap((line, i) => line.mark && line.mark !== 'within' ? [i] : []);
      [...marked.slice(-1), ...marked.slice(0, 1)].forEach(index => this.#list.reveal(index));
    }
    this.#revealed = row;
    const value = this.#lines[active]?.now ?? this.#lines[active]?.was;
    fill(byId('leaf'), (value?.text?.length ?? 0) > 40 && block(this.#lines[active].label, value));

    const found = [];
    for (const pair of !was ? [] : children.length > 0 ? children.flatMap(child => [...differences(child, [child.label])]) : differences(root)) {
      if (found.push(pair) > MAX_DIFFERENCES) {
        break;
      }
    }
    fill(byId('changes'),
      failure(row.error),
      row.skipped ? h('p', 'note', `${count(row.skipped, 'step')} before this one went unrecorded. The changes include theirs.`) : undefined,
      h('section', '',
        h('h3', '', base ? `Changes since ${base.number ? `step ${numberOf(base)}` : 'the fault'}` : 'Changes'),
        found.length === 0 && h('p', 'quiet', !was ? 'This is the first state.' : base ? 'The two states are the same.' : children.length > 0 ? 'The child in the filter did not change.' : 'The state did not change.'),
        note(isCut(moment.state) && 'A part of this state lies past the limits on size, so a change there is not seen.'),
        ...found.slice(0, MAX_DIFFERENCES).map(change),
        found.length > MAX_DIFFERENCES && h('p', 'quiet', `Only the first ${MAX_DIFFERENCES} are listed. The tree marks them all.`)),
      block(row.kind === 'fault' ? 'What failed' : 'Message', row.input),
      ...row.arguments?.items?.map(argument => block(`Argument ${argument.key}`, argument)) ?? [],
      block('Effect returned', row.output));
  }

  /** @param {Pair} pair @param {string} path @param {number} depth */
  #add(pair, path, depth) {
    const value = pair.now ?? pair.was;
    const size = isWrapper(value) && (value?.items?.[0].text?.length ?? 0) <= 40 ? 0 : value?.items?.length ?? 0;
    const mark = !pair.was ? 'added' : !pair.now ? 'removed' : same(pair.was, pair.now) ? '' : alike(pair) && size > 0 ? 'within' : 'changed';
    const open = size === 0 ? undefined : this.#opened.get(path) ?? (depth === 0 || mark === 'within' || (depth < 3 && size <= 20 && mark !== 'removed'));
    this.#lines.push({ ...pair, path, depth, open, mark });
    for (const item of open ? itemsOf(pair) : []) {
      this.#add(item, `${path}/${item.now ? '' : '-'}${JSON.stringify(item.label)}`, depth + 1);
    }
  }

  /** @param {Line | undefined} line @param {boolean} [open] */
  #activate(line, open) {
    if (line) {
      this.#active = line.path;
      if (open !== undefined) {
        this.#opened.set(line.path, open);
      }
      this.#view.render();
      this.#list.reveal(this.#lines.findIndex(each => each.path === line.path));
    }
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const index = Math.max(0, this.#lines.findIndex(each => each.path === this.#active));
    const line = this.#lines.at(index);
    if (!line || !['ArrowLeft', 'ArrowRight', 'Enter', ' '].includes(event.key)) {
      return;
    }
    event.preventDefault();
    if (event.key === 'ArrowLeft' && !line.open) {
      this.#activate(this.#lines.slice(0, index).findLast(each => each.depth < line.depth));
    } else if (event.key === 'ArrowRight' && line.open) {
      this.#activate(this.#lines[index + 1]);
    } else {
      this.#activate(line, line.open === undefined ? undefined : !line.open);
    }
  }
}

/** The children in maps that a filter names, as `Target[shop]` or just `shop` does. @param {Pair} pair @param {Filter} filter @returns {Pair[]} */
function childrenIn(pair, filter) {
  const isMap = (pair.now ?? pair.was)?.kind === 'map';
  return itemsOf(pair).flatMap(item => {
    const name = `${(item.now ?? item.was)?.type}[${item.label}]`;
    return isMap && filter.allows('child', name) ? [{ ...item, label: name }] : childrenIn(item, filter);
  });
}

/** @param {Line} line */
function draw(line) {
  const value = line.now ?? line.was;
  const size = value?.kind === 'record' ? '' : ` · ${value?.items?.length}`;
  return styled(h('div', { class: `line ${line.mark}`, role: 'treeitem', 'aria-level': line.depth + 1, 'aria-expanded': line.open },
    h('bdi', 'key', line.label),
    line.mark === 'changed' && line.was && h('del', '', inline(line.was, 30)),
    value && (line.open ? h('span', 'type', `${value.type ?? ''}${size}`) : inline(value))), { depth: line.depth });
}

/** @param {Pair} pair */
export function change({ label, was, now }) {
  return was?.kind === 'redacted' && now?.kind === 'redacted'
    ? h('div', 'change', h('bdi', 'path', label), h('span', 'secret', 'Changed. It is sensitive, so neither value is kept.'))
    : h('div', 'change', h('bdi', 'path', label), was && h('del', '', inline(was, 400)), now && h('ins', '', inline(now, 400)));
}

/** @import { Filter } from './filter.js' */
/** @import { KeyStorage } from './storage.js' */
/** @import { Answer, Key, Kind } from './types.js' */
/** @import { View } from './view.js' */
import { addressOf } from './address.js';
import { drawChart } from './chart.js';
import { byId, empty, fill, h, morph, onData, styled } from './dom.js';
import { renderFailures } from './frame.js';
import { keyPage, paneTabs, sleep } from './key.js';
import { stuckList } from './owed.js';
import { brief, count, inBrackets, moment, note } from './print.js';

/** What a link to another list of keys leaves behind. */
const AFRESH = /** @type {const} */ ({ key: false, after: false, pane: false, line: false });

/** From this many keys on, the app uses a count again for a while. */
const MANY = 10_000;

/** A state on one line, less what its row says already. @param {Key} key */
function summary({ key, tags, state: { value } }) {
  const rest = value?.kind === 'record' && value.items?.filter(item => ![key, 'null', ...tags].includes(item.text ?? ''));
  return rest ? rest.map(item => `${item.key ?? ''}: ${item.kind === 'record' ? inBrackets(item.items ?? [], 1) : brief(item, 40)}`).join(', ') : brief(value, 200);
}

/** What a filter asks of storage. A key or a tag may have spaces and quotes in it, so plain text is taken whole. @param {Filter} filter */
function sought({ text, terms }) {
  const typed = text.trim();
  return /^tag:./is.test(typed) ? { prefix: '', tag: typed.slice(4) }
    : { prefix: typed.startsWith('"') || terms.some(term => term.field) ? terms.filter(term => (term.field ?? 'key') === 'key').map(term => term.typed).join(' ') : typed };
}

/** The sections that are read from storage: each kind's keys, and stuck work. */
export class StoredKeys {
  /** The last list, which stays while the next is on its way. @type {{ kind: Kind, answer: Answer<'list'> } | undefined} */
  #listed;
  #place = '';
  #view;
  #storage;

  /** @param {View} view @param {KeyStorage} storage */
  constructor(view, storage) {
    this.#view = view;
    this.#storage = storage;
    onData('line', line => {
      view.browsing.line = line || undefined;
      view.render();
    });
  }

  renderStuck() {
    const answer = this.#storage.get('stuck');
    renderFailures(answer?.stuck.length);
    morph(byId('stuck'), h('div', 'narrow stack', note(this.#storage.problem), ...answer ? stuckList(this.#view, answer) : []));
  }

  renderKeys() {
    const view = this.#view;
    const { kinds = [], isClustered = false } = this.#storage.get('kinds') ?? {};
    const kind = kinds.find(each => each.name === (view.browsing.kind ?? kinds[0].name));
    renderFailures(undefined);
    morph(byId('kinds'), ...kinds.flatMap(each => this.#rail(each, each === kind)));
    const answer = kind && view.browsing.key !== undefined ? this.#storage.get('key', { kind: kind.name, key: view.browsing.key }) : undefined;
    const content = !kind ? [kinds.length > 0 && empty('No such kind', 'Choose one from the list.')]
      : view.browsing.key === undefined ? this.#kindPage(kind, isClustered) : answer ? keyPage(view, kind, answer, isClustered) : [];

    // Another page starts at its top, with nothing unfolded.
    const place = JSON.stringify({ ...view.browsing, line: undefined });
    if (place !== this.#place) {
      fill(byId('keys'));
    }
    this.#place = place;
    morph(byId('keys'), h('div', 'limits', note(this.#storage.problem)), ...content);
  }

  /** @param {Kind} kind @param {boolean} isChosen */
  #rail(kind, isChosen) {
    const counts = this.#storage.get('counts', { kind: kind.name });
    /** @type {(tag: string | undefined, amount: number | undefined) => HTMLElement} */
    const link = (tag, amount) => styled(
      h('a', { class: tag === undefined ? 'kind-link' : 'tag-link', href: addressOf(this.#view, { ...AFRESH, kind: kind.name, tag: tag ?? false }), 'aria-current': isChosen && tag === this.#view.browsing.tag },
        h('bdi', '', tag ?? kind.name), h('span', 'number', amount?.toLocaleString('en'))),
      { share: ((amount ?? 0) / (counts?.total || 1)).toFixed(3) });
    return [
      link(undefined, counts?.total),
      ...isChosen ? [...(counts?.tags ?? []).map(tag => link(tag.name, tag.count)), note(
        (counts?.total ?? 0) >= MANY && 'With so many keys, the counts may lag.',
        counts?.isCut && 'Only the 100 commonest tags are counted. Find any other with tag: in the filter.',
        !!counts?.secretTags && `${count(counts.secretTags, 'tag holds', 'tags hold')} a sensitive member, and ${counts.secretTags === 1 ? 'is' : 'are'} left out.`)] : [],
    ];
  }

  /** @param {Kind} kind @param {boolean} isClustered */
  #kindPage(kind, isClustered) {
    const view = this.#view;
    const { tag } = view.browsing;
    const { pane, tabs } = paneTabs(view, ['keys', 'machine']);
    const stuck = pane === 'keys' && view.filter.failuresOnly ? this.#storage.get('stuck') : undefined;
    return [
      h('header', '', h('h2', '', h('bdi', '', kind.name)), tag !== undefined && h('bdi', 'tag move', tag)),
      tabs,
      pane === 'machine' ? this.#machines(kind)
        : view.filter.failuresOnly ? h('div', 'panel padded', h('div', 'narrow stack', ...stuck ? stuckList(view, stuck, kind.name) : [])) : this.#list(kind, isClustered),
    ];
  }

  /** @param {Kind} kind @param {boolean} isClustered */
  #list(kind, isClustered) {
    const view = this.#view;
    const { prefix, tag = view.browsing.tag ?? '' } = sought(view.filter);
    const { after = '' } = view.browsing;
    const fresh = this.#storage.get('list', { kind: kind.name, tag, prefix, after });
    const { answer } = (this.#listed = fresh ? { kind, answer: fresh } : this.#listed?.kind === kind ? this.#listed : undefined) ?? {};
    return answer && h('div', { class: 'panel scrolls', 'aria-busy': !fresh },
      h('div', 'limits', note(view.filter.terms.some(term => (term.field ?? 'key') !== 'key') && 'Stored keys are found only by a tag, and by how the key begins.')),
      ...answer.keys.map(key => h('a', { class: 'key-row', href: addressOf(view, { kind: kind.name, key: key.key, filter: false }) },
        h('bdi', 'key', key.key), h('span', 'tags', ...key.tags.slice(0, 3).map(each => h('bdi', 'tag move', each)), key.isInMemory && sleep(key, isClustered)),
        h('bdi', `summary ${key.state.problem ? 'failed' : ''}`, key.state.problem ?? summary(key)), moment(key.changed, answer.now))),
      answer.keys.length === 0 && (prefix ? empty('No key begins like that', 'A key is found by its start, and capitals matter.')
        : tag ? empty('No key has that tag', 'Give all of the tag. Capitals matter.') : empty('No keys', 'A key is stored once a message has changed it.')),
      (answer.isCut || after) && h('p', 'pages',
        after && h('a', { class: 'button', href: addressOf(view, { after: false }) }, 'First page'),
        answer.isCut && h('a', { class: 'button', href: addressOf(view, { after: answer.keys.at(-1)?.key }) }, `Next ${answer.keys.length}`)));
  }

  /** @param {Kind} kind */
  #machines(kind) {
    const machines = this.#storage.get('phases', { kind: kind.name })?.machines;
    const sampled = machines?.find(machine => machine.sampled)?.sampled;
    return machines && h('div', 'panel column',
      h('div', 'limits', note(!!sampled && `These are the phases of the first ${count(sampled, 'key')} only. Give the kind its phase as a tag, and every key is counted.`)),
      h('div', 'chart', machines.length === 0 && empty('No machine was found', "One is drawn if a static field holds it, and it is over the kind's state, or over a child of which a key has only one."),
        ...machines.map(machine => machine.problem ? empty('This machine is not drawn', machine.problem) : drawChart(machine, undefined, undefined, machine.counts))));
  }
}

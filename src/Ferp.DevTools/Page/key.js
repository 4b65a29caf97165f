// One stored key: what it waits for, whom it has talked to, and its past.
/** @import { Passage } from './conversation.js' */
/** @import { Answer, Key, KeyAddress, Kind, Turn } from './types.js' */
/** @import { View } from './view.js' */
import { addressOf } from './address.js';
import { drawChart } from './chart.js';
import { CALLER, RUNNERS, idOf, passagesOf } from './conversation.js';
import { differences } from './diff.js';
import { empty, h } from './dom.js';
import { textOf } from './filter.js';
import { call, card, contents, keyLink, passes, status } from './owed.js';
import { clock, count, moment, note } from './print.js';
import { drawSequence } from './sequence.js';
import { change } from './state.js';

const MAX_CHANGES = 20;
const MAX_LANES = 10;

/** @param {View} view @param {string[]} panes The first is the default. */
export function paneTabs(view, panes) {
  const pane = panes.find(each => each === view.browsing.pane) ?? panes[0];
  const links = panes.map(each => h('a', { href: addressOf(view, { pane: each !== panes[0] && each, line: false }), 'aria-current': each === pane }, each[0].toUpperCase() + each.slice(1)));
  return { pane, tabs: h('nav', 'tabs', ...links) };
}

/** @param {Key} key @param {boolean} isClustered */
export function sleep(key, isClustered) {
  return key.isInMemory ? h('span', 'tag awake', 'in memory') : h('span', 'tag', isClustered ? 'not on this silo' : 'asleep');
}

/** @param {View} view @param {Kind} kind @param {Answer<'key'>} answer @param {boolean} isClustered */
export function keyPage(view, kind, answer, isClustered) {
  const address = { kind: kind.name, key: view.browsing.key ?? '' };
  const [key] = answer.stored;
  const { pane, tabs } = paneTabs(view, ['overview', 'sequence', 'history', ...answer.machines.length > 0 ? ['machine'] : []]);
  const recorded = view.stores.findLast(({ about }) => !about.run && about.key === address.key && about.name.startsWith(`${kind.storeName} `));
  const body = pane === 'overview' ? overview(view, address, answer)
    : pane === 'machine' ? h('div', 'chart', ...answer.machines.map(machine => machine.problem ? empty('This machine is not drawn', machine.problem) : drawChart(machine, machine.phase, undefined)))
    : pane === 'sequence' ? sequence(view, kind, address, answer) : history(view, kind, address, answer);
  return [
    h('header', '',
      h('h2', '', h('a', { href: addressOf(view, { key: false, pane: false, line: false }) }, kind.name), h('span', 'quiet', '/'), h('bdi', '', address.key)),
      ...key ? [...key.tags.map(tag => h('bdi', 'tag move', tag)), sleep(key, isClustered)] : [],
      recorded && h('a', { class: 'button', href: addressOf(view, { view: 'state', store: recorded.about.name, id: recorded.about.id, kind: false, key: false, pane: false }) }, 'Recorded steps')),
    tabs,
    body,
  ];
}

/** What the key waits for, in one sentence. @param {Answer<'key'>} answer */
function verdict({ stored: [key], owed, now }) {
  const worst = owed.find(work => work.status === 'parked') ?? owed.find(work => work.error) ?? owed.at(0);
  const deadline = key?.deadlines.find(each => !each.hasFired);
  /** @type {(tone: string, ...words: (string | false | HTMLElement)[]) => HTMLElement} */
  const say = (tone, ...words) => h('p', `verdict ${tone}`, ...words);
  const others = owed.filter(work => work !== worst && work.status === 'parked').length;
  const name = h('b', '', worst?.what.name ?? deadline?.name);
  return key?.state.problem ? say('failed', 'Stuck: its state cannot be read.')
    : worst?.status === 'parked' ? say('failed', `Stuck: the ${worst.sort} `, name, ` was given up on after ${count(worst.tries, 'try', 'tries')}.`,
      others > 0 && ` So ${others === 1 ? 'was' : 'were'} ${count(others, 'other')}.`)
    : worst?.error ? say('retry', `Held up: the ${worst.sort} `, name, ' has failed, and is being tried again.')
    : worst ? say('', `It waits for the ${worst.sort} `, name, '.')
    : deadline ? say('', 'It owes nothing. It waits for a message, or else for the deadline ', name, ' ', moment(deadline.due, now), '.')
    : say('', key ? 'It owes nothing, and has no deadline to come.' : 'No key of this name is stored.');
}

/** @param {View} view @param {KeyAddress} address @param {Answer<'key'>} answer */
function overview(view, address, answer) {
  const { stored: [key], owed, now } = answer;
  const shown = owed.filter(work => passes(view, work));
  const deadlines = (key?.deadlines ?? []).filter(({ name, child }) => view.filter.passes({ name, child, key: address.key, words: () => 'deadline' }));
  return h('div', 'panel split',
    h('div', 'padded stack', verdict(answer),
      h('section', '', h('h3', '', 'Outbox and stuck work'), shown.length === 0 && h('p', 'quiet', owed.length > 0 ? 'None matches the filter.' : 'None.'),
        ...shown.map(work => card(view, work, now, address)), note(answer.owesMore && `Only the first ${owed.length} are listed.`),
        key?.isInMemory && h('p', 'facts', 'Jobs and effects that are still running are not stored. The recorded steps show those.')),
      h('section', '', h('h3', '', 'Deadlines'), deadlines.length === 0 && h('p', 'quiet', key?.deadlines.length ? 'None matches the filter.' : 'None.'),
        ...deadlines.map(each => h('p', 'deadline', h('bdi', 'name', each.name), h('bdi', 'place', each.child), each.hasFired && h('span', 'tag', 'fired'), moment(each.due, now))),
        note(key?.hasMoreDeadlines && `Only the first ${key.deadlines.length} are listed.`))),
    h('aside', '', contents('State', key?.state),
      key && h('p', 'facts', h('span', '', 'changed ', moment(key.changed, now)), !!key.expires && h('span', '', 'to be deleted ', moment(key.expires, now)))));
}

/** A time of day, under its date if that is not the day of the time before. @param {number} at @param {number} before */
function when(at, before) {
  const [day, earlier] = [at, before].map(each => new Date(each).toLocaleDateString('en', { dateStyle: 'medium' }));
  return day === earlier ? clock(at) : `${day}\n${clock(at)}`;
}

/** @param {Kind} kind @param {Turn[]} turns @param {boolean} [isCut] */
function limits(kind, turns, isCut) {
  return note(
    !kind.historyTurns && `The kind ${kind.name} keeps no history. Set its History to see past turns.`,
    isCut ? 'Only the latest 100 turns of up to 8 keys are shown.' : !!kind.historyTurns && turns.length >= kind.historyTurns && `The kind keeps only its latest ${count(kind.historyTurns, 'turn')}.`,
    turns.some(turn => turn.unlisted) && 'A turn sent more than 20 things, and only the first 20 were kept.');
}

/** @param {View} view @param {Kind} kind @param {KeyAddress} address @param {Answer<'key'>} answer */
function sequence(view, kind, address, { turns, owed, now, isCut }) {
  const passages = passagesOf(turns, owed);
  const parties = [...new Map([address, ...passages.flatMap(each => [each.from, each.to ?? each.from])].map(party => [idOf(party), party])).values()];
  const keys = parties.filter(party => typeof party === 'object');
  const others = keys.length > MAX_LANES ? [`${keys.length - MAX_LANES} other keys`] : [];
  const lanes = [...parties.filter(party => party === CALLER), ...keys.slice(0, MAX_LANES), ...others, ...parties.filter(party => party === RUNNERS)];
  const ids = lanes.map(idOf);
  /** @type {(party: Passage['from']) => number} */
  const laneOf = party => ids.indexOf(ids.includes(idOf(party)) ? idOf(party) : others[0]);
  const picked = passages.at(Number(view.browsing.line ?? Infinity));
  const lines = passages.map((passage, index) => {
    const { sort, from, to, what, owed: work, at } = passage;
    const isLit = view.filter.passes({ name: what.name, key: `${idOf(from)}\n${idOf(to)}`, failed: !!work?.error, words: () => `${sort} ${work?.error ?? ''} ${textOf([what.value])}`.toLowerCase() });
    return {
      from: laneOf(from), to: to ? laneOf(to) : undefined, classes: `${sort} ${work?.status ?? ''} ${isLit ? '' : 'dimmed'}`,
      gutter: at && at !== passages[index - 1]?.at ? when(at, passages[index - 1]?.at ?? now) : '',
      attributes: { 'data-line': index, 'aria-pressed': passage === picked, 'aria-label': `${sort} ${what.name}, ${idOf(from)}${to ? ` to ${idOf(to)}` : ''}` },
      label: [sort === 'deadline' && h('span', 'kind', 'deadline'), sort === 'state' ? h('bdi', 'name', what.name) : call(sort === 'reply' ? { ...what, name: 'reply' } : what), work && status(work)],
    };
  });
  return h('div', 'panel column',
    h('div', 'limits', limits(kind, turns.filter(turn => idOf(turn.of) === idOf(address)), isCut)),
    passages.length === 0 ? empty('Nothing to draw', 'Its messages, requests and replies appear here.')
      : h('div', 'scrolls', drawSequence(lanes.map(lane => typeof lane === 'object' ? keyLink(view, lane, 'sequence') : lane), lines)),
    picked && h('div', 'details',
      h('header', '', h('span', 'kind', picked.sort), h('bdi', 'name', picked.what.name), !!picked.at && moment(picked.at, now), h('button', { class: 'plain', 'data-line': '', 'aria-label': 'Close the details' }, '×')),
      h('div', 'parts', contents('Contents', picked.what), picked.owed && card(view, picked.owed, now, address)),
      picked.trace && h('p', 'quiet trace', `Trace ${picked.trace}`)));
}

/** @param {View} view @param {Kind} kind @param {KeyAddress} address @param {Answer<'key'>} answer */
function history(view, kind, address, { turns, now }) {
  const own = turns.filter(turn => idOf(turn.of) === idOf(address));
  const entries = own.flatMap((turn, i) => {
    const [was, state] = [own[i - 1]?.state.value, turn.state.value];
    const changes = was && state ? [...differences({ label: 'state', was, now: state })] : [];
    const words = () => `${turn.source} ${turn.trace} ${turn.tags.join(' ')} ${textOf([turn.message?.value, ...turn.sent.map(sent => sent.what.value), ...changes.map(each => each.now)])}`.toLowerCase();
    return !view.filter.passes({ name: turn.name, child: changes.map(each => each.label).join('\n'), key: `${address.key}\n${turn.from?.key ?? ''}`, words }) ? [] : h('article', 'card turn',
      h('header', '', call(turn.message ?? { name: turn.name }), ...turn.tags.filter(tag => !own[i - 1]?.tags.includes(tag)).map(tag => h('bdi', 'tag move', tag)), moment(turn.at, now)),
      h('p', 'facts', turn.source && h('span', '', 'from ', turn.from ? keyLink(view, turn.from) : turn.source),
        turn.sent.length > 0 && h('span', '', `sent ${turn.sent.map(sent => sent.what.name).join(', ')}`), turn.trace && h('span', '', 'trace ', h('code', '', turn.trace))),
      ...changes.slice(0, MAX_CHANGES).map(change),
      changes.length > MAX_CHANGES && h('p', 'quiet', `And ${count(changes.length - MAX_CHANGES, 'more change')}.`),
      turn.changesSecret && h('p', 'facts', 'A sensitive member changed.'),
      h('details', '', h('summary', '', `State after turn ${i + 1}`), contents('', turn.state)));
  });
  return h('div', 'panel padded', h('div', 'narrow', limits(kind, own, own.length >= 100), ...entries.toReversed(),
    entries.length === 0 && (own.length > 0 ? empty('No turn matches', 'Clear the filter to see them all.') : empty('No past turns', 'A turn is kept if it changed the state, or sent something.'))));
}

/** @import { Line } from './sequence.js' */
/** @import { Story, StoryEvent } from './types.js' */
/** @import { View } from './view.js' */
import { addressOf } from './address.js';
import { byId, h, morph, onData } from './dom.js';
import { textOf } from './filter.js';
import { renderFailures } from './frame.js';
import { argumentsOf, note } from './print.js';
import { drawSequence } from './sequence.js';

const OUTSIDE = 0;
const MAX_PARTIES = 12;
const MAX_RUNNERS = 6;

/** An explorer's failure: the broken rule, the numbered steps, and a diagram of them. */
export class StoryPanel {
  #view;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
    onData('told', number => {
      view.browsing.line = number;
      view.render();
      document.querySelectorAll('#story [aria-pressed=true]').forEach(each => each.scrollIntoView({ block: 'nearest' }));
    });
  }

  render() {
    const { story, filter, browsing } = this.#view;
    renderFailures(story && 1);
    if (!story) {
      morph(byId('story'));
      return;
    }
    const steps = story.steps.map((step, index) => {
      const number = story.first + index;
      const blamed = number === (story.culprit ?? story.last);
      const isLit = filter.passes({
        name: step.events.map(event => event.name).join('\n'), key: step.events.map(event => event.party).join('\n'), failed: blamed,
        words: () => `${step.headline} ${step.details} ${textOf(step.events.map(event => event.value))}`.toLowerCase(),
      });
      return { ...step, number, blamed, classes: `${isLit ? '' : 'dimmed'} ${number > story.last ? 'after' : ''}`, attributes: { 'data-told': number, 'aria-pressed': `${number}` === browsing.line } };
    });
    const { lanes, lines } = diagram(story, this.#view.stores.at(0)?.about.name ?? 'The store');
    morph(byId('story'),
      h('header', '',
        h('h2', '', h('span', 'badge failed', 'Failure'), h('bdi', '', story.headline)),
        h('p', 'facts', h('span', '', `After ${story.last} ${story.last === 1 ? 'step' : 'steps'}`), h('span', '', 'Replay it with ', h('code', { id: 'token' }, story.token)))),
      h('div', 'limits', note(story.first > 0 && `Steps before ${story.first} are left out.`, story.steps.some(step => step.events.length >= 30) && 'Only the first 30 events of a step are drawn.')),
      h('div', 'told',
        h('div', 'padded',
          ...steps.filter(step => step.number > 0 || step.details).flatMap(step => [
            step.number === story.last + 1 && h('h3', '', `Then, left alone, for the next ${steps.length + story.first - step.number} steps`),
            h('div', { class: `told-step ${step.classes} ${step.blamed ? 'blamed' : ''}`, ...step.attributes },
              h('span', 'number', `${step.number}`),
              h('div', '', h('p', 'headline', step.headline), step.details && h('pre', '', step.details),
                step.blamed && h('p', 'blame', story.culprit ? 'From this step on, the rule can no longer come to hold.' : 'It fails here.'),
                this.#link(step.events))),
          ]),
          h('details', '', h('summary', '', 'As the test prints it'), h('pre', 'code', story.text))),
        h('div', 'scrolls', drawSequence(lanes, lines.map(({ index, ...line }, i) => ({
          ...line, classes: `${line.classes} ${steps[index].classes} ${lines[i - 1]?.index === index ? '' : 'begins'} ${steps[index].blamed ? 'blamed' : ''}`,
          gutter: lines[i - 1]?.index === index ? '' : `${steps[index].number}`, attributes: steps[index].attributes,
        }))))));
  }

  /** @param {StoryEvent[]} events */
  #link(events) {
    const event = events.findLast(each => each.kind === 'step');
    const store = this.#view.stores.find(each => each.about.id === event?.store);
    const row = store?.byId.get(event?.entry ?? -1);
    return store && row && h('a', { class: 'key-link', href: addressOf(this.#view, { view: 'state', store: store.about.name, id: store.about.id, step: row.number }) }, 'Show the state');
  }
}

/** A request keeps a runner's lane from its start to its end, so requests that race stand side by side. @param {Story} story @param {string} single What a store with no key is called. */
function diagram(story, single) {
  const events = story.steps.flatMap((step, index) => step.events.map(event => ({ ...event, index })));
  const parties = [...new Set(events.flatMap(event => [event.from, event.party]))].filter(party => party !== undefined);
  const named = parties.length > MAX_PARTIES ? [...parties.slice(0, MAX_PARTIES - 1), 'Other keys'] : parties.map(party => party || single);
  /** @type {(party: string | undefined) => number} */
  const laneOf = party => party === undefined ? OUTSIDE : 1 + Math.min(parties.indexOf(party), MAX_PARTIES - 1);
  /** @type {(a: StoryEvent, b: StoryEvent) => boolean} */
  const isOneRequest = (a, b) => a.request && b.request ? a.request === b.request : !!a.entry && a.entry === b.entry && a.store === b.store;

  /** The request that has each runner's lane. @type {(StoryEvent | undefined)[]} */
  const running = [];
  /** @type {(Line & { index: number })[]} */
  const lines = [];
  for (const [position, event] of events.entries()) {
    const { kind, name, value, index } = event;
    const free = running.includes(undefined) ? running.indexOf(undefined) : Math.min(running.length, MAX_RUNNERS - 1);
    const slot = kind === 'asks' ? free : running.findIndex(request => request && isOneRequest(request, event));
    const [own, runner] = [laneOf(event.party), slot < 0 ? undefined : 1 + named.length + slot];
    if (kind === 'asks') {
      running[slot] = event;
    }
    const busy = running.flatMap((request, i) => request ? [1 + named.length + i] : []);

    // One that its store has given up on may be served yet.
    const life = slot < 0 ? [] : events.filter(each => isOneRequest(each, event));
    if (life.at(-1) === event && life.some(each => each.kind !== 'asks' && each.kind !== 'served')) {
      running[slot] = undefined;
    }
    const [from, to] = kind === 'arrives' ? [event.from === event.party ? own : laneOf(event.from), own] : kind === 'asks' ? [own, runner]
      : kind === 'answers' || kind === 'fails' ? [runner ?? own, own] : [kind === 'step' || kind === 'happens' ? own : runner ?? own, undefined];
    const verb = { answers: 'answer', fails: 'fails', served: 'served' }[kind];
    const label = h('span', 'named', h('bdi', 'name', verb ?? name), value?.text !== 'unit' && argumentsOf(name, value));

    // A message's arrow already shows the step of the same name.
    const before = events.slice(Math.max(0, position - 2), position).findLast(each => each.name !== 'init');
    if (!(kind === 'step' && (name === 'init' || (before?.kind === 'arrives' && before.name === name)))) {
      lines.push({ index, from, to, busy, gutter: '', label: [label], classes: { arrives: 'message', asks: 'request', answers: 'answer', fails: 'answer parked', step: 'state' }[kind] ?? kind });
    }
  }
  return { lanes: ['Outside', ...named, ...running.map((_, i) => running.length > 1 ? `Runner ${i + 1}` : 'Runner')], lines };
}

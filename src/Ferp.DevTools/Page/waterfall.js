/** @import { StoreHistory } from './history.js' */
/** @import { Entry, Story } from './types.js' */
/** @import { View } from './view.js' */
import { byId, empty, field, fill, h, onData, styled } from './dom.js';
import { renderFailures } from './frame.js';
import { List } from './list.js';
import { numberOf, placeInStory, titleOf } from './numbering.js';
import { block, brief, duration, failure, named, note, outcome, result } from './print.js';

const TICKS = 6;

/** Marks closer together than this part of the width are drawn as one. */
const GRAIN = 1 / 300;

/** @typedef {{ runs: Entry[], events: Entry[] }} Lane The runs of one subscription, and what they raised. */

/** Subscriptions as lifelines and effects as a waterfall, over a span of time around the chosen step. */
export class Waterfall {
  /** @type {Lane[]} */
  #lanes = [];
  /** @type {Entry[]} */
  #effects = [];
  /** The ids of what led to the chosen step, and of what it started. @type {Set<number | undefined>} */
  #related = new Set();
  #revealed = '';
  #from = 0;
  #span = 1;
  #view;
  #lifelines;
  #list;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
    this.#lifelines = new List(byId('lifelines'), index => this.#lane(this.#lanes[index]), index => this.#pick(this.#runOf(this.#lanes[index]).id));
    this.#list = new List(byId('waterfall'), index => this.#effect(this.#effects[index]), index => this.#pick(this.#effects[index].id));
    field('span').addEventListener('change', () => Object.assign(view, { span: field('span').value }).render());
    onData('work', id => this.#pick(Number(id) || undefined));
  }

  /** @param {StoreHistory} store @param {Entry} row */
  render(store, row) {
    const all = [...store.byId.values()];
    const { filter, work, slowestFirst, span } = this.#view;
    const picked = store.byId.get(work ?? -1);
    const latest = this.#frame(store, row, all);
    const to = this.#from + this.#span;
    const { story } = this.#view;
    /** @type {(entry: Entry) => boolean} */
    const isInSight = entry => !!story || (entry.at <= to && (entry.end ?? latest) >= this.#from);
    const inSight = all.filter(isInSight);

    // A timeout that never fired would double the rows and tell nothing.
    const effects = all.filter(entry => entry.kind !== 'step' && entry.kind !== 'subscription' && !(entry.name === 'Timeout' && entry.kind === 'delay' && entry.cancelled));
    const matching = effects.filter(entry => filter.shows(entry, store.about));
    this.#effects = matching.filter(isInSight).sort((a, b) => slowestFirst ? lasted(b, store) - lasted(a, store) : (a.id ?? 0) - (b.id ?? 0));
    this.#lanes = lanesOf(store, inSight).filter(lane => lane.runs.some(run => filter.shows(run, store.about)));
    this.#related = new Set(inSight.filter(entry => row.id && entry.cause === row.id).map(entry => entry.id));
    for (let cause = store.causeOf(row); cause && cause.kind !== 'step'; cause = store.causeOf(cause)) {
      this.#related.add(cause.id);
    }

    if (story) {
      this.#renderSteps(story, numberOf(row) ?? placeInStory(store.causeOf(row) ?? row)?.end ?? story.last);
    } else {
      this.#renderAxis(row);
    }
    byId('span-choice').hidden = !!story;
    styled(byId('lifelines'), { lanes: this.#lanes.length });
    const index = picked ? this.#effects.indexOf(picked) : -1;
    this.#lifelines.show(this.#lanes.length, this.#lanes.findIndex(lane => picked && lane.runs.includes(picked)));
    this.#list.show(this.#effects.length, index);
    fill(byId('no-effects'), this.#effects.length === 0 && empty('No effects in this span', `Choose a longer span${filter.isOn ? ', clear the filter,' : ''} or another step.`));
    fill(byId('no-lifelines'), this.#lanes.length === 0 && (filter.isOn ? 'None in this span matches' : 'None in this span'));
    fill(byId('effect-count'), this.#effects.length < effects.length && [
      `${this.#effects.length.toLocaleString('en')} shown`,
      matching.length > this.#effects.length && `${(matching.length - this.#effects.length).toLocaleString('en')} outside this span`,
      effects.length > matching.length && `${(effects.length - matching.length).toLocaleString('en')} filtered out`,
    ].filter(Boolean).join(' · '));
    fill(byId('effect-limits'), note(
      store.about.dropped > 0 && 'The oldest effects have been dropped.',
      store.about.omitsRunning && 'So many ran at once that some are shown only once they have ended.'));
    renderFailures(all.filter(entry => entry.error).length);
    byId('slowest').setAttribute('aria-pressed', `${slowestFirst}`);
    if (field('span').value !== span) {
      field('span').value = span;
    }
    fill(byId('work'), ...picked ? details(store, picked) : []);

    const place = `${row.seq} ${picked?.id} ${span} ${slowestFirst} ${filter.text}`;
    if (place !== this.#revealed) {
      const near = this.#effects.findLastIndex(entry => entry.at <= row.at) + 2;
      const related = this.#effects.findLastIndex(entry => this.#related.has(entry.id));
      const wanted = index >= 0 ? [index] : slowestFirst ? [0] : [Math.min(near, this.#effects.length - 1), related];
      wanted.filter(each => each >= 0).forEach(each => this.#list.reveal(each));
    }
    this.#revealed = place;
  }

  /** Time is counted from the chosen step, in round amounts. @param {Entry} row */
  #renderAxis(row) {
    const power = 10 ** Math.floor(Math.log10(this.#span / TICKS));
    const round = this.#span / TICKS > 20_000 ? [30e3, 60e3, 120e3, 300e3, 600e3, 1800e3, 3600e3] : [];
    const gap = [...round, power, 2 * power, 5 * power, 10 * power].find(each => each >= this.#span / TICKS) ?? this.#span;
    const ticks = Array.from({ length: 2 * TICKS + 1 }, (_, i) => (i - TICKS) * gap).filter(tick => row.at + tick >= this.#from && this.#x(row.at + tick) < 0.92);
    styled(byId('effects-panel'), { cursor: this.#x(row.at), grid: gap / this.#span });
    fill(byId('axis'), ...ticks.map(tick => styled(
      tick === 0 ? h('span', 'origin', titleOf(row)) : h('span', '', tick < 0 ? '−' : '+', duration(Math.abs(tick))),
      { at: this.#x(row.at + tick) })));
  }

  /** A story is measured in its steps, since its clock seldom moves. @param {Story} story @param {number} current */
  #renderSteps(story, current) {
    [this.#from, this.#span] = [story.first, story.steps.length];
    const gap = Math.ceil(this.#span / (2 * TICKS));
    const ticks = story.steps.map((_, i) => story.first + i).filter(number => (number - current) % gap === 0);
    styled(byId('effects-panel'), { cursor: this.#x(current), grid: gap / this.#span });
    fill(byId('axis'), ...ticks.map(number => styled(h('span', number === current ? 'origin' : '', `${number}`), { at: this.#x(number) })));
  }

  /** Sets the span of time on show, and gives the latest time known. @param {StoreHistory} store @param {Entry} row @param {Entry[]} all */
  #frame(store, row, all) {
    const earliest = store.about.dropped > 0 && this.#view.span !== 'Infinity' ? store.rows[0].at : all.reduce((least, entry) => Math.min(least, entry.at), row.at);
    const last = all.reduce((most, entry) => Math.max(most, entry.end ?? entry.at), row.at);
    const latest = all.some(entry => entry.end === undefined && entry.kind !== 'subscription') ? Math.max(last, store.about.now) : last;
    const whole = Math.max(1, (latest - earliest) * 1.04);
    this.#span = Math.min(Number(this.#view.span), whole);
    this.#from = Math.max(earliest, Math.min(row.at - this.#span * 0.6, latest - this.#span * 0.96));
    return Math.max(latest, store.about.now);
  }

  /** @param {number | undefined} id */
  #pick(id) {
    this.#view.work = id;
    this.#view.tab = 'effects';
    this.#view.choose(this.#view.row?.seq);
  }

  /** The run that was the latest at the chosen step. @param {Lane} lane */
  #runOf(lane) {
    return lane.runs.findLast(run => run.at <= (this.#view.row?.end ?? 0)) ?? lane.runs[0];
  }

  /** @param {number} time */
  #x(time) {
    return Number(Math.max(0, Math.min(1, (time - this.#from) / this.#span)).toFixed(4));
  }

  /** @param {Entry} entry */
  #bar(entry) {
    const classes = `bar ${entry.kind} ${outcome(entry)}`;
    const { at, end } = placeInStory(entry) ?? entry;
    return styled(h('i', classes), { at: this.#x(at), to: this.#x(end ?? Infinity) });
  }

  /** @param {Entry[]} entries */
  #thinned(entries) {
    return [...new Map(entries.map(entry => [`${Math.round(this.#x((placeInStory(entry) ?? entry).at) / GRAIN)} ${outcome(entry)}`, entry])).values()];
  }

  /** @param {Lane} lane */
  #lane(lane) {
    const run = lane.runs[lane.runs.length - 1];
    return h('div', { class: `flow ${lane.runs.some(each => this.#related.has(each.id)) ? 'related' : ''}`, role: 'option' },
      h('span', 'what', named(run)),
      h('span', `result ${outcome(run)}`, run.error?.message ?? outcome(run)),
      h('span', 'took', lane.runs.length > 1 && `${lane.runs.length} runs`),
      h('span', 'track', ...this.#thinned(lane.runs).map(each => this.#bar(each)),
        ...this.#thinned(lane.events).map(event => styled(h('i', 'event'), { at: this.#x((placeInStory(event) ?? event).at) }))));
  }

  /** @param {Entry} entry */
  #effect(entry) {
    const attempt = this.#view.store?.attempt(entry) ?? 1;
    return h('div', { class: `flow ${this.#related.has(entry.id) ? 'related' : ''}`, role: 'option' },
      h('span', 'what', named(entry), attempt > 1 && h('span', 'tag retry', `try ${attempt}`)),
      result(entry),
      h('span', 'took', entry.end !== undefined && duration(entry.end - entry.at)),
      h('span', 'track', this.#bar(entry)));
  }
}

/** @param {StoreHistory} store @param {Entry[]} entries */
function lanesOf(store, entries) {
  /** @type {Map<string, Lane>} */
  const lanes = new Map();
  /** @type {Map<Entry | undefined, Lane>} */
  const byRun = new Map();
  for (const run of entries.filter(entry => entry.kind === 'subscription').sort((a, b) => a.at - b.at)) {
    const key = `${run.place ?? ''}\n${run.name}\n${brief(run.input)}`;
    const lane = lanes.get(key) ?? { runs: [], events: [] };
    lane.runs.push(run);
    lanes.set(key, lane);
    byRun.set(run, lane);
  }
  entries.filter(entry => entry.kind === 'step').forEach(step => byRun.get(store.causeOf(step))?.events.push(step));
  return [...lanes].sort(([a], [b]) => a < b ? -1 : 1).map(([, lane]) => lane);
}

/** How long an effect took, or has taken so far. @param {Entry} entry @param {StoreHistory} store */
export function lasted(entry, store) {
  return (entry.end ?? store.about.now) - entry.at;
}

/** @param {Entry} entry */
export function parts(entry) {
  return h('div', 'parts', block(entry.kind === 'request' ? 'Request' : 'Given', entry.input), block('Result', entry.output), failure(entry.error));
}

/** @param {StoreHistory} store @param {Entry} entry */
function details(store, entry) {
  const cause = store.causeOf(entry);
  const took = entry.end === undefined ? '' : ` after ${duration(entry.end - entry.at)}`;
  return [
    h('header', '', h('span', 'kind', entry.kind), named(entry), h('span', `tag ${outcome(entry)}`, outcome(entry) + took),
      cause && h('button', cause.kind === 'step' ? { 'data-go': cause.seq } : { 'data-work': cause.id }, `Caused by ${cause.name}`),
      h('button', { class: 'plain', 'data-work': '', 'aria-label': 'Close the details' }, '×')),
    parts(entry),
  ];
}

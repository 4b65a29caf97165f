// Where the reader is, as the part of the address after the #. So a link, a reload and an export all open there.
/** @import { View } from './view.js' */
import { Filter } from './filter.js';

export const SECTIONS = ['story', 'steps', 'requests', 'keys', 'stuck'];
export const TABS = ['state', 'cause', 'effects', 'machines'];
const SPANS = ['100', '1000', '5000', '60000', '600000', 'Infinity'];

/** @typedef {Record<string, string | number | false | undefined>} Parts */

/** @param {View} view @param {Parts} changes What is different where a link leads. */
export function addressOf(view, changes = {}) {
  const { store, row, chosen, filter } = view;
  const isFixed = chosen !== undefined || view.work !== undefined;
  const name = changes.view ?? (view.section === 'steps' ? view.tab : view.section);
  /** @type {Parts} */
  const recorded = {
    store: store?.about.name,
    id: view.stores.some(other => other !== store && other.about.name === store?.about.name && other.about.run === store.about.run) && store?.about.id,
    run: (isFixed || store?.about.run) && store && view.runOf(store),
    step: chosen !== undefined && row?.number,
    fault: chosen !== undefined && !row?.number && row?.seq,
    effect: view.work,
    span: view.span !== '5000' && view.span,
    sort: view.slowestFirst && 'slowest',
    ...view.awaited,
  };
  const place = name === 'keys' ? view.browsing : name === 'story' ? { line: view.browsing.line } : name === 'stuck' || changes.store ? {} : recorded;
  /** @type {Parts} */
  const parts = { view: name, ...place, filter: filter.text, failures: filter.failuresOnly && 1, ...changes };
  return `#${new URLSearchParams(Object.entries(parts).flatMap(([part, value]) => value ? [[part, `${value}`]] : []))}`;
}

/** Goes to an address. Its store and step are found once there is a recording. @param {View} view @param {string} hash */
export function goTo(view, hash) {
  const { view: name = '', store, id, run, step, fault, effect, filter = '', failures, span = '', sort, kind, tag, after, key, pane, line } =
    Object.fromEntries(new URLSearchParams(hash.slice(1)));
  view.browsing = { kind, tag, after, key, pane, line };
  view.section = SECTIONS.includes(name) ? name : 'steps';
  view.tab = TABS.includes(name) ? name : view.tab;
  view.filter = new Filter(filter, !!failures);
  view.span = SPANS.includes(span) ? span : '5000';
  view.slowestFirst = sort === 'slowest';
  view.awaited = store === undefined ? undefined : { store, id, run, step, fault, effect };
  if (view.session) {
    arrive(view);
  }
}

/** Finds the store and the step that an address named, or says why not. @param {View} view */
export function arrive(view) {
  if (!view.awaited) {
    return;
  }
  const { store: name, id, run, step, fault, effect } = view.awaited;
  const namesakes = view.stores.filter(each => each.about.name === name);
  const exact = namesakes.findLast(each => (run ? view.runOf(each) === run : !each.about.run) && (!id || each.about.id === Number(id)));
  const store = exact ?? namesakes.at(0);
  const row = exact?.rows.find(each => step ? each.number === Number(step) : each.seq === Number(fault));
  view.awaited = undefined;
  view.open(store?.about.id ?? view.storeId, row?.seq, exact?.byId.get(Number(effect))?.id);
  view.notice = !store ? `The store in the address, ${name}, is not recorded here.`
    : !exact && run ? 'The address is of another run of the app, so this is the latest step of the same store.'
    : (step || fault) && !row ? `${step ? `Step ${step}` : 'The fault'} in the address is no longer kept, so this is the latest.` : '';
}

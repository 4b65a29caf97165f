/** @import { StoreHistory } from './history.js' */
/** @import { View } from './view.js' */
import { SECTIONS, TABS } from './address.js';
import { byId, field, fill, h } from './dom.js';
import { numberOf, titleOf } from './numbering.js';
import { clock, count, duration, named, note } from './print.js';

/** Draws what surrounds every section: the way between them, and the filter. @param {View} view @param {string[]} sections Those that there is anything for. */
export function renderFrame(view, sections) {
  document.body.dataset.section = view.section;
  for (const section of SECTIONS) {
    byId(`${section}-link`).setAttribute('aria-current', `${section === view.section}`);
    byId(`${section}-link`).hidden = section !== view.section && !sections.includes(section);
    byId(`${section}-section`).hidden = section !== view.section;
  }
  if (field('search').value !== view.filter.text) {
    field('search').value = view.filter.text;
  }
  field('search').placeholder = view.section === 'keys' && view.browsing.key === undefined ? 'Find a key by how it begins, or by tag:' : 'Filter by any words, or by name:  child:  key:';
  byId('faults').setAttribute('aria-pressed', `${view.filter.failuresOnly}`);
  fill(byId('notice'), view.notice && h('bdi', '', view.notice), view.notice && h('button', { class: 'plain', 'data-do': 'dismiss', 'aria-label': 'Dismiss' }, '×'));
  document.title = view.store && view.section === 'steps' ? `${view.store.about.name} · Ferp inspector` : 'Ferp inspector';
}

/** @param {number | undefined} failures How many the section on show has, if it counts them. */
export function renderFailures(failures) {
  fill(byId('fault-count'), failures !== undefined && failures.toLocaleString('en'));
  byId('faults').classList.toggle('some', !!failures);
}

/** @param {View} view */
export function droppedStores(view) {
  return view.droppedStores > 0 && `${count(view.droppedStores, 'other store is', 'other stores are')} not kept, at the limit that MaxStores sets.`;
}

/** Draws what surrounds a step's views: the stores, what was dropped, the step's heading and the tabs. @param {View} view */
export function renderStepFrame(view) {
  const { store, row, base } = view;
  const listed = view.stores.filter(each => each === store || !each.about.key || view.filter.allows('key', each.about.key));
  const earlier = listed.filter(each => each.about.run);
  fill(byId('store'), ...options(listed.filter(each => !each.about.run)), earlier.length > 0 && h('optgroup', { label: 'Before the restart' }, ...options(earlier)));
  if (field('store').value !== `${store?.about.id}`) {
    field('store').value = `${store?.about.id}`;
  }
  byId('store').hidden = !store;

  const dropped = store?.about.dropped ?? 0;
  fill(byId('dropped'), note(
    store?.about.run && 'The app has restarted since. Its new stores are in the list above.',
    dropped > 0 && `${count(dropped, 'older entry was', 'older entries were')} dropped to keep history within its limits.`,
    droppedStores(view)));

  byId('detail').hidden = !row;
  byId('nothing').hidden = !!row;
  if (store && row) {
    fill(byId('title'), h('span', `badge ${row.error ? 'failed' : ''}`, titleOf(row)), named(row),
      h('span', 'quiet', clock(store.epoch + row.at), row.kind === 'step' && ` · ${duration((row.end ?? row.at) - row.at)}`));
  }
  byId('compare').setAttribute('aria-pressed', `${!!base}`);
  fill(byId('compare-label'), base ? `Comparing with ${numberOf(base) ?? 'a fault'}` : 'Compare');
  for (const tab of TABS) {
    byId(`${tab}-tab`).setAttribute('aria-selected', `${tab === view.tab}`);
    byId(`${tab}-tab`).tabIndex = tab === view.tab ? 0 : -1;
    byId(`${tab}-panel`).hidden = tab !== view.tab;
  }
}

/** @param {StoreHistory[]} stores */
function options(stores) {
  const namesakes = Map.groupBy(stores, each => each.about.name);
  return stores.map(({ about }) => h('option', { value: about.id },
    about.name.slice(0, 80), !about.run && namesakes.get(about.name)?.length !== 1 && ` #${about.id}`, about.run ? ' (earlier run)' : about.stopped && ' (stopped)'));
}

export function toggleTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = isDark ? 'light' : 'dark';
}

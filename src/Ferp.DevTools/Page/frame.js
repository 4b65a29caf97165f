/** @import { View } from './view.js' */
import { byId, field, fill, h } from './dom.js';
import { clock, count, duration, named } from './print.js';

export const TABS = ['state', 'cause', 'effects', 'machines'];

/** Draws what surrounds the views: the stores, what was dropped, the chosen step's heading and the tabs. @param {View} view */
export function renderFrame(view) {
  const { store, row, base } = view;
  const names = view.stores.map(each => each.about.name);
  fill(byId('store'), ...view.stores.map(({ about }) => h('option', { value: about.id },
    about.name.slice(0, 80), names.indexOf(about.name) !== names.lastIndexOf(about.name) && ` #${about.id}`, about.stopped && ' (stopped)')));
  if (field('store').value !== `${store?.about.id}`) {
    field('store').value = `${store?.about.id}`;
  }
  byId('store').hidden = !store;
  document.title = store ? `${store.about.name} · Ferp inspector` : 'Ferp inspector';

  const dropped = store?.about.dropped ?? 0;
  fill(byId('dropped'),
    dropped > 0 && `${count(dropped, 'older entry was', 'older entries were')} dropped to keep history within its limits. `,
    view.droppedStores > 0 && `${count(view.droppedStores, 'other store is', 'other stores are')} not kept.`);

  byId('detail').hidden = !row;
  byId('nothing').hidden = !!row;
  if (store && row) {
    fill(byId('title'), h('span', `badge ${row.error ? 'failed' : ''}`, row.number ? `Step ${row.number}` : 'Fault'), named(row),
      h('span', 'quiet', clock(store.epoch + row.at), row.kind === 'step' && ` · ${duration((row.end ?? row.at) - row.at)}`));
  }
  byId('compare').setAttribute('aria-pressed', `${!!base}`);
  fill(byId('compare-label'), base ? `Comparing with ${base.number ?? 'a fault'}` : 'Compare');
  for (const tab of TABS) {
    byId(`${tab}-tab`).setAttribute('aria-selected', `${tab === view.tab}`);
    byId(`${tab}-tab`).tabIndex = tab === view.tab ? 0 : -1;
    byId(`${tab}-panel`).hidden = tab !== view.tab;
  }
}

export function toggleTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = isDark ? 'light' : 'dark';
}

/** @import { Recording } from './types.js' */
import { SECTIONS, TABS, addressOf, arrive, goTo } from './address.js';
import { renderCause } from './cause.js';
import { byId, field, fill, h, onData } from './dom.js';
import { exportPage, open, read, save } from './files.js';
import { Refusal } from './format.js';
import { renderFrame, renderStepFrame, toggleTheme } from './frame.js';
import { StoredKeys } from './keys.js';
import { Live } from './live.js';
import { MachinePanel } from './machines.js';
import { Requests } from './requests.js';
import { StatePanel } from './state.js';
import { KeyStorage } from './storage.js';
import { StoryPanel } from './story.js';
import { Timeline } from './timeline.js';
import { View } from './view.js';
import { Waterfall } from './waterfall.js';

const STATUS = { connecting: 'Connecting', live: 'Live', reconnecting: 'Reconnecting', refused: 'Access refused', paused: 'Paused' };
const EXPORT = 'Exported recording';

const embedded = byId('recording').textContent;
const start = location.hash || (byId('recording').dataset.address ?? '');
const view = new View(render);
const timeline = new Timeline(view);
const storage = new KeyStorage(redraw, embedded ? JSON.parse(byId('recording').dataset.keys ?? '{}') : undefined);
const storedKeys = new StoredKeys(view, storage);
const storyPanel = new StoryPanel(view);
const requests = new Requests(view);
const panels = [new StatePanel(view), { render: renderCause }, new Waterfall(view), new MachinePanel(view)];

/** The name of the recording on show, if it is not the live app. @type {string | undefined} */
let source;

// A row that was replaced between a press and its release would lose the click.
let isPressing = false;
let address = '';
let session = '';
let sections = SECTIONS;
const live = new Live(view, redraw);

function redraw() {
  return isPressing || render();
}

function render() {
  const status = live.isPaused ? 'paused' : live.status;
  byId('status').className = source === undefined ? status : 'file';
  fill(byId('status'), h('bdi', '', source ?? STATUS[status]));
  byId('pause').hidden = !!embedded;
  byId('pause').classList.toggle('paused', live.isPaused);
  fill(byId('pause-label'), source !== undefined ? 'Back to live' : live.isPaused ? 'Resume' : 'Pause');
  renderSection();
  if (address !== addressOf(view)) {
    history.replaceState(null, '', address = addressOf(view));
  }
}

function renderSection() {
  if (session && session !== view.session) {
    storage.expire();
  }
  [session, storage.isPaused] = [view.session, live.isPaused];
  storage.begin();

  // The app's keys are no part of a file that has been opened.
  const { isDurable = false, kinds = [] } = (source === undefined || embedded ? storage.get('kinds') : undefined) ?? {};
  sections = SECTIONS.filter(section => ({ story: !!view.story, keys: kinds.length > 0, stuck: isDurable })[section] ?? true);
  renderFrame(view, sections);
  const draw = { story: () => storyPanel.render(), requests: () => requests.render(kinds), keys: () => storedKeys.renderKeys(), stuck: () => storedKeys.renderStuck() };
  (Object.entries(draw).find(([section]) => section === view.section)?.[1] ?? renderStep)();
}

function renderStep() {
  timeline.render();
  renderStepFrame(view);
  const { store, row } = view;
  if (store && row) {
    panels[TABS.indexOf(view.tab)].render(store, row, view.filter);
  }
}

/** Goes to another section, so that the browser's Back returns. @param {string} section */
function enter(section) {
  if (section !== view.section) {
    history.pushState(null, '', address);
    view.section = section;
  }
}

/** Shows a recording, or says why not and keeps what was on show. @param {string} name @param {() => Recording | Promise<Recording>} load */
async function show(name, load) {
  fill(byId('problem'));
  try {
    const recording = await load();
    live.pause();
    view.clear();
    view.take(recording);
    arrive(view);
    [source, view.section] = [name, name === EXPORT && start ? view.section : view.story ? 'story' : 'steps'];
  } catch (error) {
    fill(byId('problem'), h('span', '', h('bdi', 'name', name), ` ${error instanceof Refusal ? error.message : 'could not be read'}.`),
      h('button', { class: 'plain', 'data-do': 'dismiss', 'aria-label': 'Dismiss' }, '×'));
  }
  render();
}

/** @param {File | undefined} file */
function showFile(file) {
  return file && show(file.name, () => open(file));
}

function togglePause() {
  if (embedded) {
    return;
  }
  if (source !== undefined) {
    source = undefined;
    view.clear();
  }
  if (live.isPaused) {
    live.resume();
  } else {
    live.pause();
  }
}

/** What can be done, by the name in a button's `data-do`: its keys, and how. @type {Record<string, [string[], () => unknown]>} */
const commands = {
  next: [['j', 'ArrowRight'], () => view.move(1)],
  previous: [['k', 'ArrowLeft'], () => view.move(-1)],
  first: [['g'], () => view.choose(view.shown[0]?.seq)],
  latest: [['l'], () => view.choose(undefined)],
  pause: [['p'], togglePause],
  search: [['/'], () => field('search').select()],
  faults: [['f'], () => view.narrow(view.filter.text, !view.filter.failuresOnly)],
  mute: [['h'], () => timeline.toggleMuted(view.row?.name)],
  compare: [['c'], () => Object.assign(view, { base: view.base ? undefined : view.row, tab: 'state' })],
  open: [['o'], () => field('file').click()],
  save: [['s'], () => save(view)],
  export: [['e'], () => exportPage(view, storage)],
  theme: [['t'], toggleTheme],
  help: [['?'], () => /** @type {HTMLDialogElement} */ (byId('help')).showModal()],
  dismiss: [['Escape'], () => [fill(byId('problem')), view.notice = '']],
  slowest: [['d'], () => Object.assign(view, { slowestFirst: !view.slowestFirst }, !view.slowestFirst && { span: 'Infinity' })],
  newest: [[], () => Object.assign(view, { slowestFirst: false })],
  locate: [[], () => [enter('steps'), Object.assign(view, { tab: 'effects', span: 'Infinity' })]],
  section: [['v'], () => enter(sections[(sections.indexOf(view.section) + 1) % sections.length])],
  ...Object.fromEntries(SECTIONS.map(section => [section, [[], () => enter(section)]])),
  ...Object.fromEntries(TABS.map((tab, i) => [tab, [[`${i + 1}`], () => [enter('steps'), view.tab = tab]]])),
};

/** @param {string} name */
function run(name) {
  commands[name][1]();
  render();
}

onData('do', run);
onData('go', seq => view.choose(Number(seq)));
field('store').addEventListener('change', () => {
  view.open(Number(field('store').value));
  render();
});
field('search').addEventListener('input', () => view.narrow(field('search').value, view.filter.failuresOnly));
window.addEventListener('hashchange', event => {
  goTo(view, address = new URL(event.newURL).hash);
  render();
});
field('file').addEventListener('change', () => {
  showFile(field('file').files?.[0]);
  field('file').value = '';
});
field('search').addEventListener('keydown', event => ['Enter', 'Escape', 'ArrowDown'].includes(event.key) && byId(view.section).focus());
byId('tabs').addEventListener('keydown', event => {
  const by = { ArrowLeft: TABS.length - 1, ArrowRight: 1 }[event.key];
  if (by) {
    event.preventDefault();
    run(TABS[(TABS.indexOf(view.tab) + by) % TABS.length]);
    byId(`${view.tab}-tab`).focus();
  }
});
document.addEventListener('keydown', event => {
  const owned = event.key.startsWith('Arrow') ? 'input, select, dialog' : '#search, dialog';
  const name = Object.keys(commands).find(each => commands[each][0].includes(event.key));
  if (name && !(event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || (event.target instanceof Element && event.target.closest(owned)))) {
    event.preventDefault();
    run(name);
  }
});
for (const type of ['pointerdown', 'pointerup', 'pointercancel', 'pointermove']) {
  document.addEventListener(type, event => {
    isPressing = event instanceof PointerEvent && event.buttons === 1 && !(event.target instanceof HTMLSelectElement);
  });
}
document.addEventListener('dragover', event => event.preventDefault());
document.addEventListener('drop', event => {
  event.preventDefault();
  showFile(event.dataTransfer?.files[0]);
});

goTo(view, start);
if (embedded) {
  source = EXPORT;
  show(source, () => read(embedded));
} else {
  live.resume();
  render();
}

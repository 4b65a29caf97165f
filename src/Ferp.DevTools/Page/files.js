/** @import { KeyStorage } from './storage.js' */
/** @import { View } from './view.js' */
import { addressOf } from './address.js';
import { h } from './dom.js';
import { MAX_BYTES, Refusal, decode, parse } from './format.js';
import { StoreHistory } from './history.js';

// Taken before anything is drawn, so that an export starts as the page did.
const blank = /** @type {HTMLElement} */ (document.documentElement.cloneNode(true));

/** Reads a recording, and rewinds each store once to prove that it can be scrubbed. @param {string} json */
export function read(json) {
  const recording = parse(json);
  recording.stores.forEach(store => new StoreHistory(store).at(-1));
  return recording;
}

/** @param {File} file */
export async function open(file) {
  if (file.size > MAX_BYTES) {
    throw new Refusal(`is larger than ${MAX_BYTES / 2 ** 20} MiB, the most that a recording can be`);
  }
  return read(decode(new Uint8Array(await file.arrayBuffer())));
}

/** @param {View} view */
export function save(view) {
  download(view, 'ferp.json', 'application/json', JSON.stringify(view));
}

/** The whole page with the recording in it, under a policy that lets it connect to nothing. @param {View} view @param {KeyStorage} storage */
export function exportPage(view, storage) {
  const page = /** @type {HTMLElement} */ (blank.cloneNode(true));
  const policy = /** @type {HTMLMetaElement} */ (page.querySelector('meta[http-equiv]'));
  policy.content = policy.content.replace("connect-src 'self'", "connect-src 'none'");
  page.querySelector('#recording')?.replaceChildren(JSON.stringify(view));
  page.querySelector('#recording')?.setAttribute('data-address', addressOf(view));
  page.querySelector('#recording')?.setAttribute('data-keys', JSON.stringify(storage));
  download(view, 'html', 'text/html', `<!doctype html>\n${page.outerHTML}\n`);
}

/** @param {View} view @param {string} extension @param {string} type @param {string} content */
function download(view, extension, type, content) {
  const name = (view.store?.about.name ?? '').replace(/[^\p{L}\p{N}]+/gu, '-').slice(0, 40).replace(/^-|-$/g, '') || 'recording';
  const href = URL.createObjectURL(new Blob([content], { type }));
  h('a', { href, download: `${name}-${new Date().toISOString().slice(0, 19).replace(/[-:]/g, '')}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

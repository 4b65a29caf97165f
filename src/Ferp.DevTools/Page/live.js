/** @import { View } from './view.js' */
import { arrive } from './address.js';

const EVERY_MS = 250;
const AT_LEISURE_MS = 1000;
const PATIENCE_MS = 60_000;

/** Asks the app for what is new, again and again. The app keeps nothing for a tab, so a tab that stalls costs it nothing. */
export class Live {
  /** @type {'connecting' | 'live' | 'reconnecting' | 'refused'} */
  status = 'connecting';
  /** @type {AbortController | undefined} */
  #run;
  #view;
  #changed;

  /** @param {View} view @param {() => void} changed */
  constructor(view, changed) {
    this.#view = view;
    this.#changed = changed;
  }

  get isPaused() {
    return !this.#run;
  }

  pause() {
    this.#run?.abort();
    this.#run = undefined;
  }

  async resume() {
    this.pause();
    const { signal } = this.#run = new AbortController();
    while (!signal.aborted) {
      const status = await this.#poll(signal);
      if (!signal.aborted) {
        this.status = status;
        this.#changed();
        await new Promise(resolve => setTimeout(resolve, status === 'live' && !document.hidden ? EVERY_MS : AT_LEISURE_MS));
      }
    }
  }

  /** @param {AbortSignal} stop @returns {Promise<Live['status']>} */
  async #poll(stop) {
    const view = this.#view;
    try {
      const query = new URLSearchParams({ session: view.session, after: `${view.seq}` });
      const signal = AbortSignal.any([stop, AbortSignal.timeout(PATIENCE_MS)]);
      const response = await fetch(`${location.pathname.replace(/\/$/, '')}/recording?${query}`, { signal, redirect: 'manual' });
      if (!response.ok) {
        return response.type === 'opaqueredirect' || response.status === 401 || response.status === 403 ? 'refused' : 'reconnecting';
      }
      const news = await response.json();
      stop.throwIfAborted();
      view.take(news);
      arrive(view);
      return 'live';
    } catch {
      return 'reconnecting';
    }
  }
}

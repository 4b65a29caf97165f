/** @import { Answer, Answers } from './types.js' */

const FRESH_MS = 1500;
const PATIENCE_MS = 60_000;

/** An answer is kept for this many times as long as it took, so that a slow question is asked seldom. */
const REST = 10;

/** @typedef {{ answer?: any, problem?: string, staleAt: number }} Asked */

/** Asks the app about its stored keys. A view says what it needs each time that it is drawn, and is drawn again when that comes. */
export class KeyStorage {
  /** Whether answers are left as they are, and only what is missing is asked for. */
  isPaused = false;
  /** @type {Map<string, Asked>} */
  #asked = new Map();
  /** @type {Set<string>} */
  #needed = new Set();
  /** @type {Record<string, unknown> | undefined} */
  #exported;
  #changed;

  /** @param {() => void} changed @param {Record<string, unknown>} [exported] The answers that an export has, in place of an app. */
  constructor(changed, exported) {
    this.#changed = changed;
    this.#exported = exported;
  }

  /** Why something that the last drawing needed could not be had. */
  get problem() {
    return [...this.#needed].map(query => this.#asked.get(query)?.problem).find(Boolean);
  }

  /** Begins a drawing, and forgets what the last one did not need. */
  begin() {
    this.#asked = new Map([...this.#asked].filter(([query]) => this.#needed.has(query)));
    this.#needed.clear();
  }

  /** @template {keyof Answers} T @param {T} ask @param {Record<string, string>} about @returns {Answer<T> | undefined} */
  get(ask, about = {}) {
    const query = `${new URLSearchParams({ ask, ...about })}`;
    const asked = this.#asked.get(query) ?? { staleAt: 0 };
    this.#asked.set(query, asked);
    this.#needed.add(query);
    if (this.#exported) {
      asked.answer = this.#exported[query];
      asked.problem = asked.answer || ask === 'kinds' ? undefined : 'An export has only the stored keys that were on show.';
    } else if (asked.staleAt === 0 || (asked.staleAt < performance.now() && !this.isPaused)) {
      this.#fetch(query, asked, ask === 'kinds');
    }
    return asked.answer;
  }

  /** Has everything asked for again, as after a restart. */
  expire() {
    this.#asked.forEach(asked => asked.staleAt = 0);
  }

  toJSON() {
    return Object.fromEntries([...this.#needed].map(query => [query, this.#asked.get(query)?.answer]));
  }

  /** @param {string} query @param {Asked} asked @param {boolean} lasts */
  async #fetch(query, asked, lasts) {
    const began = performance.now();
    asked.staleAt = Infinity;
    try {
      const response = await fetch(`${location.pathname.replace(/\/$/, '')}/keys?${query}`, { signal: AbortSignal.timeout(PATIENCE_MS), redirect: 'manual' });
      const answer = await response.json();
      Object.assign(asked, response.ok ? { answer, problem: undefined } : { problem: answer.problem ?? `The app answered ${response.status}.` });
    } catch {
      asked.problem = 'The app does not answer, so what is shown may be out of date.';
    }
    const now = performance.now();
    asked.staleAt = lasts && !asked.problem ? Infinity : now + Math.min(PATIENCE_MS, Math.max(FRESH_MS, REST * (now - began)));
    this.#changed();
  }
}

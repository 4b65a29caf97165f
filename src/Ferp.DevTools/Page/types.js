// A recording's parts. docs/recording-format.md says what each member means.

/**
 * @typedef {object} Value
 * @property {string} kind
 * @property {string} [key]
 * @property {string} [type]
 * @property {string} [text]
 * @property {Value[]} [items]
 */

/** @typedef {{ path: number[], was: Value[], now: Value[] }} Change */
/** @typedef {{ instance: string, edge: number, from: string, trigger: string, to: string }} Move */
/** @typedef {{ type: string, message: string, detail?: string }} Failure */

/**
 * @typedef {object} Entry
 * @property {string} kind
 * @property {number} seq
 * @property {string} name
 * @property {number} at
 * @property {number} [end]
 * @property {number} [id]
 * @property {number} [cause]
 * @property {number} [number]
 * @property {number} [skipped]
 * @property {string} [place]
 * @property {string} [key]
 * @property {string} [trace]
 * @property {boolean} [cancelled]
 * @property {Value} [input]
 * @property {Value} [arguments]
 * @property {Value} [output]
 * @property {Failure} [error]
 * @property {Change[]} [changes]
 * @property {Change[]} [phaseChanges]
 * @property {Move[]} [moves]
 */

/** @typedef {{ name: string, parent?: string, initial?: boolean, box: number[] }} Phase */
/** @typedef {{ index: number, label: string, points: number[], box: number[] }} Edge */
/** @typedef {{ name: string, problem?: string, size: number[], phases: Phase[], edges: Edge[] }} Chart */

/**
 * @typedef {object} Store
 * @property {number} id
 * @property {string} name
 * @property {string} [key]
 * @property {string} [run]
 * @property {boolean} [omitsRunning]
 * @property {boolean} [omitsMoves]
 * @property {string} started
 * @property {number} now
 * @property {boolean} stopped
 * @property {number} dropped
 * @property {number} droppedSeq
 * @property {boolean} [continues]
 * @property {Value} [state]
 * @property {Value} [phases]
 * @property {Chart[]} [charts]
 * @property {Entry[]} entries
 */

/** @typedef {{ kind: string, party?: string, from?: string, name: string, value?: Value, request?: number, store?: number, entry?: number }} StoryEvent */
/** @typedef {{ headline: string, details: string, events: StoryEvent[] }} StoryStep */
/** @typedef {{ headline: string, token: string, text: string, first: number, last: number, culprit?: number, steps: StoryStep[] }} Story */

/** @typedef {{ format: string, version: number, session: string, seq: number, droppedStores: number, stores: Store[], story?: Story }} Recording */

// The answers about stored keys, which are not a stored format. Times are Unix milliseconds.

/** @typedef {{ kind: string, key: string }} KeyAddress */
/** @typedef {{ name: string, value?: Value, problem?: string }} Stored A state, a message, a request or a reply. */
/** @typedef {{ name: string, count: number }} Tally */
/** @typedef {{ name: string, storeName: string, historyTurns?: number }} Kind */
/** @typedef {{ name: string, child: string, due: number, hasFired?: boolean }} Deadline */
/** @typedef {{ key: string, state: Stored, tags: string[], changed: number, expires?: number, isInMemory?: boolean, deadlines: Deadline[], hasMoreDeadlines?: boolean }} Key */
/** @typedef {{ to?: KeyAddress, what: Stored, id?: string }} Sent A message, or with no receiver a request. */
/** @typedef {Sent & { sort: string, status: string, store: string, key?: string, tries: number, error?: string, since?: number, due?: number, stuckId?: string }} Owed */

/**
 * @typedef {object} Turn
 * @property {KeyAddress} of
 * @property {number} at
 * @property {string} name
 * @property {string} [source]
 * @property {KeyAddress} [from]
 * @property {string} [trace]
 * @property {Stored} [message]
 * @property {Stored} state
 * @property {string[]} tags
 * @property {Sent[]} sent
 * @property {boolean} [changesSecret]
 * @property {number} [unlisted]
 * @property {Stored} [reply]
 */

/**
 * @typedef {object} Answers Each question, by its name.
 * @property {{ isDurable?: boolean, isClustered?: boolean, kinds: Kind[] }} kinds
 * @property {{ total: number, tags: Tally[], secretTags?: number }} counts
 * @property {{ machines: (Chart & { counts: Tally[], sampled?: number })[] }} phases
 * @property {{ keys: Key[] }} list
 * @property {{ stored: Key[], owed: Owed[], owesMore?: boolean, turns: Turn[], machines: (Chart & { phase: string })[] }} key
 * @property {{ stuck: Owed[] }} stuck
 */

/** @template {keyof Answers} T @typedef {Answers[T] & { now: number, isCut?: boolean }} Answer */

export {};

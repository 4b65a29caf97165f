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

/** @typedef {{ format: string, version: number, session: string, seq: number, droppedStores: number, stores: Store[] }} Recording */

export {};

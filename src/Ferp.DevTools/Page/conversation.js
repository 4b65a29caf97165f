// Turns the past turns of some keys into the arrows between them.
/** @import { KeyAddress, Owed, Sent, Stored, Turn } from './types.js' */

export const CALLER = 'Caller';
export const RUNNERS = 'Runners';

/** @typedef {KeyAddress | string} Party */
/** @typedef {{ sort: string, at?: number, from: Party, to?: Party, what: Stored, owed?: Owed, trace?: string }} Passage */

/** @param {Party | undefined} party */
export function idOf(party) {
  return typeof party === 'object' ? `${party.kind}/${party.key}` : party;
}

/** @param {Turn[]} turns @param {Owed[]} owed @returns {Passage[]} */
export function passagesOf(turns, owed) {
  const queues = [...Map.groupBy(turns, turn => idOf(turn.of)).values()];
  /** Messages that have been drawn as sent, and whose turns have yet to come. @type {Passage[]} */
  const inFlight = [];
  /** @type {Passage[]} */
  const passages = [];
  /** @type {Map<Passage, Sent>} */
  const posted = new Map();
  /** @type {Map<string | undefined, string>} */
  const lastTags = new Map();
  /** @type {(turn: Turn) => number} */
  const sending = turn => inFlight.findIndex(sent => idOf(sent.from) === idOf(turn.from) && idOf(sent.to) === idOf(turn.of) && sent.what.name === (turn.message?.name ?? turn.name));

  while (queues.some(queue => queue.length > 0)) {
    // Two keys often take turns in one millisecond, and a message must still be sent before it arrives.
    const [queue] = queues.filter(each => each.length > 0).sort(([a], [b]) => a.at - b.at || Number(!!a.from && sending(a) < 0) - Number(!!b.from && sending(b) < 0));
    const turn = /** @type {Turn} */ (queue.shift());
    const { of, at, trace } = turn;
    const what = turn.message ?? { name: turn.name };
    if (sending(turn) >= 0) {
      inFlight.splice(sending(turn), 1);
    } else {
      const from = turn.from ?? (turn.source === 'caller' ? CALLER : turn.source === 'outbox' ? RUNNERS : undefined);
      const sort = turn.from ? 'message' : from === CALLER ? 'call' : from ? 'answer' : turn.source?.startsWith('deadline') ? 'deadline' : 'step';
      passages.push({ sort, at, trace, what, from: from ?? of, to: from && of });
    }
    const tags = turn.tags.join(', ');
    if (tags && tags !== lastTags.get(idOf(of))) {
      passages.push({ sort: 'state', at, trace, from: of, what: { ...turn.state, name: tags } });
    }
    lastTags.set(idOf(of), tags);
    for (const sent of turn.sent) {
      const passage = { sort: sent.to ? 'message' : 'request', at, trace, from: of, to: sent.to ?? RUNNERS, what: sent.what };
      posted.set(passage, sent);
      passages.push(passage);
      inFlight.push(passage);
    }
    if (turn.reply) {
      passages.push({ sort: 'reply', at, trace, from: of, to: CALLER, what: turn.reply });
    }
  }

  // A lane of the outbox empties from its head, so what is still owed is the last of what was sent.
  const unseen = [];
  for (const work of owed.filter(each => each.key !== undefined && (each.sort === 'request' || each.sort === 'message')).toReversed()) {
    const [from, to] = [{ kind: work.store, key: work.key ?? '' }, work.to ?? RUNNERS];
    const passage = inFlight.findLast(each => !each.owed && (work.to
      ? idOf(each.from) === idOf(from) && idOf(each.to) === idOf(to) && each.what.name === work.what.name
      : posted.get(each)?.id === work.id));
    if (passage) {
      passage.owed = work;
    } else {
      unseen.unshift({ sort: work.sort, at: work.since, from, to, what: work.what, owed: work });
    }
  }
  return [...passages, ...unseen];
}

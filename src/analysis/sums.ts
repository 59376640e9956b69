// The analysis checks its own arithmetic. A figure that cannot be right is brought within its bounds, so that the profile is
// still valid. That is never done in silence: a user is told, and a test fails.

import type { Note } from '../profile/notes.js';
import { duration } from '../profile/numbers.js';
import { rounded, sum } from '../profile/statistics.js';
import type { Measurements } from '../profile/types.js';

/** The tests set this variable. */
const IS_STRICT = Boolean(process.env.LINETICK_STRICT);

/** A thread's memory changes while it is copied, and its clocks are read one after another. */
const SLACK = { ms: 3, share: 0.02 };

const signed = (ms: number): string => (ms < 0 ? '-' : '') + duration(Math.abs(ms));

/** The checks of one thread or one run, which took `wallMs`. */
export class Sums {
  private readonly faults: { text: string; ms: number }[] = [];

  constructor(private readonly wallMs: number) {}

  /** Returns `ms` rounded, and within its bounds. `what` names it for the user. */
  within(what: string, ms: number, mostMs = Infinity, leastMs = 0): number {
    const bounded = Math.max(0, leastMs, Math.min(ms || 0, mostMs));
    const offMs = Math.abs(bounded - ms);
    if (!(offMs <= SLACK.ms + SLACK.share * this.wallMs)) {
      const text = `${what} came to ${Number.isNaN(ms) ? 'no number' : signed(ms)}, and not ${duration(bounded)}`;
      this.faults.push({ text, ms: offMs });
    }
    return rounded(bounded);
  }

  /** Lines, the call tree and the threads' breakdowns are added up apart, and must tell of the same time. */
  agree({ files, tree, threads }: Pick<Measurements, 'files' | 'tree' | 'threads'>): void {
    const selfOf = (parts: { selfMs: number }[]): number => sum(parts.map(({ selfMs }) => selfMs));
    const linesMs = sum(files.map(({ lines }) => selfOf(lines)));
    this.within('the time in the call tree', selfOf(tree), linesMs, linesMs);
    this.within("the threads' time in code", selfOf(threads), linesMs, linesMs);
    for (const { name, wallMs, selfMs, idleMs, outsideMs, profilerMs } of threads) {
      this.within(`all the time of ${name}`, selfMs + idleMs + outsideMs + profilerMs, wallMs, wallMs);
    }
  }

  /** Names the largest fault, if there is one. */
  notes(): Note[] {
    const [worst] = this.faults.toSorted((a, b) => b.ms - a.ms);
    if (!worst) return [];
    const text = `linetick's own sums do not agree, so do not trust these times: ${worst.text}. This is a bug in linetick.`;
    if (IS_STRICT) throw new Error(text);
    return [{ kind: 'unsound', text }];
  }
}

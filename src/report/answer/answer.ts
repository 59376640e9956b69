// The answer that every report leads or ends with. All that it says is decided here, and formats only lay it out.

import { clockOf } from '../../profile/combine.js';
import { LONG_BLOCK_MS } from '../../profile/format.js';
import { duration, percent, withSpread } from '../../profile/numbers.js';
import type { View } from '../view/view.js';
import { bothCounts, callShares, type CallShare } from './calls.js';
import type { Entry } from './entry.js';
import { explained } from './explain.js';
import { spotOf, type Spot } from './spot.js';
import { slowestTests } from './tests.js';
import { callPathWords } from './call-path.js';

const MOSTLY = 0.5;
const MOST_BLOCKS = 3;

export interface Answer {
  /** It says what the shares are of. */
  title: string;
  items: Item[];
  /** Short rankings beside the main one, the more telling first. None is empty. */
  lists: List[];
}

/** An entry of the ranking, in words. `spot` stands for its row. */
export interface Item extends Pick<Entry, 'kind' | 'share' | 'words' | 'lead' | 'goesLast'> {
  time: string;
  spot?: Spot;
  /** For a line: its hits, words for them if they are not simply the line's, and how its calls split its time. */
  hits?: string;
  counts?: string;
  calls: CallShare[];
  /** How often it was called, and from where. The first caller is named in `way`, and any other has a lead. */
  way?: string;
  callers: { spot: Spot; lead?: string }[];
  /** `spot` is present if the hint is about another line than the item is. */
  hint?: { place: string; spot?: Spot; text: string; faster?: string };
  /** For a function: its hottest lines. */
  lines?: Item[];
}

export interface List {
  title: string;
  items: { share?: number; time: string; name?: string; spot: Spot }[];
}

function itemOf(view: View, entry: Entry): Item {
  const { kind, share, row, words, lead, callPath, hint, lines, goesLast } = entry;
  const hinted = hint && view.rowAt(hint);
  const { caller, second } = callPath ?? {};
  return {
    ...{ kind, share, words, lead, goesLast },
    time: withSpread(view.time(entry.ms), entry.deviationMs),
    spot: row && spotOf(row),
    calls: kind === 'line' ? callShares(view, row!) : [],
    ...(kind === 'line' &&
      view.isCounted && {
        hits: `${view.hitsOf(row!)} ${row!.hits === 1 ? 'hit' : 'hits'}`,
        counts: bothCounts(row!),
      }),
    way: callPath && callPathWords(callPath),
    callers: [
      ...(caller ? [{ spot: spotOf(caller) }] : []),
      ...(second ? [{ spot: spotOf(second.caller), lead: `and ${percent(second.share)} from` }] : []),
    ],
    hint: hint && {
      place: `${hint.path}:${hint.line}`,
      spot:
        hinted && hinted !== row && hinted !== caller && !lines?.some((line) => line.row === hinted)
          ? spotOf(hinted)
          : undefined,
      text: hint.text,
      faster: hint.faster?.code,
    },
    lines: lines?.map((line) => itemOf(view, line)),
  };
}

function titleOf({ profile: { threads, run, noteKinds }, account }: View): string {
  const whole = duration(account.wholeMs);
  if (threads.length > 1 && account.wholeMs > account.runMs * 1.02) {
    const working = threads.filter(({ selfMs, outsideMs }) => selfMs + outsideMs > 0).length;
    return `Hottest lines, of ${whole} of work on ${working} threads side by side`;
  }
  const left = [
    run.profilerMs >= run.wallMs / 50 &&
      `the profiler's ${run.probeMs > 0 || clockOf(run) !== 'tick' ? 'time' : 'set-up'}`,
    run.noCoreMs! >= account.runMs / 5 && 'waits for a core',
    account.leftOutMs > 0 && (noteKinds?.includes('from') ? 'start-up' : 'pauses'),
  ].filter(Boolean);
  return `Hottest lines, of the run's ${whole}${left.length > 0 ? ` without ${left.join(' and ')}` : ''}`;
}

/** In a server, or a program that mostly idles, these are what its users wait for, though they may have a small share of the run. */
function longestBlocks(view: View): List['items'] {
  const { run, timeline } = view.profile;
  const blocks = run.served || view.share(view.idleMs) >= MOSTLY ? (timeline?.blocks ?? []) : [];
  return blocks
    .flatMap((block) => {
      const row = block.ms >= LONG_BLOCK_MS && view.rowAt(block);
      return row ? { time: view.time(block.ms), spot: spotOf(row) } : [];
    })
    .slice(0, view.options.top ?? MOST_BLOCKS);
}

export function answerOf(view: View): Answer {
  const tests = slowestTests(view).map(({ share, ms, title, row }) => ({
    share,
    time: view.time(ms),
    name: title,
    spot: spotOf(row),
  }));
  const lists: List[] = [
    { title: 'Slowest tests', items: tests },
    { title: 'Longest blocks of the event loop', items: longestBlocks(view) },
  ];
  return {
    title: titleOf(view),
    items: explained(view).map((entry) => itemOf(view, entry)),
    lists: lists.filter(({ items }) => items.length > 0),
  };
}

export const hintText = ({ text, faster }: { text: string; faster?: string }): string =>
  faster ? `${text} Faster: ${faster}` : text;

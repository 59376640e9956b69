// Runs the two sides of a comparison in turns, with no profiler, until the verdict is clear or the time is spent.

import { createHash, randomInt } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { namesScript } from '../launch/script.js';
import { dialectOf } from '../loader/dialects.js';
import { variablesFor } from '../loader/inheritance.js';
import { warn } from '../output/print.js';
import type { Outcome, Series } from '../parent/series.js';
import { timeOnce } from '../parent/timing.js';
import { UserError } from '../profile/errors.js';
import { duration } from '../profile/numbers.js';
import { isSettled, type Pair } from '../profile/pairs.js';
import { detectTerminal } from '../system/terminal.js';
import type { Base, Side } from './base.js';

export interface Turns {
  series: Series;
  sides: [Base, Side];
  /** What the base is called. */
  name: string;
  /** The files that take a run's stdout and its stderr. */
  logs: string[];
  maxTime: number;
  /** The ratio that a gate asks about. */
  limit?: number;
  quiet?: boolean;
  tsconfig?: string;
}

/** Enough to tell the same output from another. */
const MOST_COMPARED_BYTES = 50e6;

export async function inFolder<T>(cwd: string, work: () => Promise<T>): Promise<T> {
  const before = process.cwd();
  process.chdir(cwd);
  try {
    return await work();
  } finally {
    process.chdir(before);
  }
}

/** TypeScript is compiled as in a profiled run, and gets no probes. */
function runPlainly({ series, tsconfig }: Turns, words: string[]): Promise<Outcome & { starvedMs: number }> {
  const isScript = namesScript(words[0]);
  const lowering = { cwd: process.cwd(), include: [], exclude: [], lowers: 'always' as const };
  const added =
    isScript &&
    dialectOf(words[0]) &&
    variablesFor({ ...lowering, tsconfig: tsconfig && resolve(tsconfig) }, process.env, {
      file: process.execPath,
      words,
    });
  const all = isScript ? [process.execPath, ...words] : words;
  return series.once((turn) => timeOnce(all, { ...turn, env: { ...process.env, ...added } }));
}

function failure(
  { name, sides: [base], logs }: Turns,
  side: number,
  { exitCode, signal }: Outcome,
): UserError {
  const lines = readFileSync(logs[1], 'utf8').split('\n');
  const cause = lines.find((line) => /^\w*Error\b/.test(line)) ?? lines.findLast((line) => line.trim());
  const advice = side === 0 && base.isUnpacked ? '. If it must be installed or built first, use --setup' : '';
  const who = side === 0 ? `the base, ${name},` : 'the working tree';
  const words = cause ? `: ${cause.replaceAll(base.root, '.').trim().slice(0, 200)}` : '';
  return new UserError(`${who} failed (${signal ?? `exit ${exitCode}`})${words}${advice}`);
}

function outputNotes([before, after]: Set<string>[]): string[] {
  if (before.size > 1 || after.size > 1) {
    return ['The output varies from run to run, so it was not compared.'];
  }
  return [...before][0] === [...after][0]
    ? []
    : ['The two sides print different output, so they may not do the same job.'];
}

/** Undefined if it was interrupted. */
export async function takeTurns(turns: Turns): Promise<{ pairs: Pair[]; notes: string[] } | undefined> {
  const { series, sides, logs, maxTime, quiet } = turns;
  const [start, outputs] = [performance.now(), sides.map(() => new Set<string>())];
  const all: Pair[] = [];
  // The first pair warms the caches, and only counts if there is no time for another.
  const counted = (): Pair[] => (all.length > 1 ? all.slice(1) : all);
  const hasTime = (): boolean => ((performance.now() - start) * (all.length + 1)) / all.length < maxTime;
  let toldAt = -Infinity;
  do {
    const pair: Pair = [0, 0];
    for (const side of randomInt(2) ? [0, 1] : [1, 0]) {
      const outcome = await inFolder(sides[side].cwd, () => runPlainly(turns, sides[side].words));
      if (series.isStopped) return undefined;
      if (outcome.exitCode !== 0) throw failure(turns, side, outcome);
      pair[side] = outcome.ms - outcome.starvedMs;
      const printed = readFileSync(logs[0]).toString('utf8', 0, MOST_COMPARED_BYTES);
      outputs[side].add(
        createHash('sha256').update(printed.replaceAll(sides[0].root, sides[0].top)).digest('hex'),
      );
    }
    all.push(pair);
    const spentMs = performance.now() - start;
    if (!quiet && spentMs - toldAt > (detectTerminal(2).isTty ? 2000 : 10_000)) {
      toldAt = spentMs;
      const times = pair.map((ms) => duration(ms)).join(' → ');
      warn(`pair ${all.length}: ${times}; ${duration(spentMs, 2)} of at most ${duration(maxTime, 2)} spent`);
    }
  } while (hasTime() && !isSettled(counted(), turns.limit));
  return { pairs: counted(), notes: outputNotes(outputs) };
}

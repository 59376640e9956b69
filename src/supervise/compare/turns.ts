// Runs the two sides of a comparison in turns, with no profiler, until the verdict is clear or the time is spent.

import { createHash, randomInt } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { namesScript } from '../../run/start/script.js';
import { dialectOf } from '../../run/loader/dialects.js';
import { variablesFor } from '../../run/loader/child-config.js';
import { warn } from '../../report/output/print.js';
import type { Series } from '../processes/series.js';
import type { Exit } from '../processes/foreground.js';
import { timeOnce, type Timed } from '../processes/timing.js';
import { UserError } from '../../profile/errors.js';
import { duration } from '../../profile/numbers.js';
import type { Diff } from '../../profile/changes/diff.js';
import { isSettled, type Pair } from '../../profile/changes/pairs.js';
import type { Profile } from '../../profile/types.js';
import { detectTerminal } from '../../system/terminal.js';
import type { Base, Side } from './base.js';

export interface Turns {
  series: Series;
  base: Base;
  words: string[];
  /** Profiles one run of a side's words. */
  profile: (words: string[]) => Promise<Profile>;
  /** The files that take a run's stdout and its stderr. */
  logs: string[];
  maxTime?: number;
  failIfSlower?: number;
  quiet?: boolean;
  tsconfig?: string;
}

/** With the two profiled runs, a program of one second is compared within a minute. */
const DEFAULT_MS = 50_000;
/** However little time there is for the verdict, a run is given this long. */
const LEAST_LIMIT_MS = 5000;
/** A profiled run only hangs once it has taken this many times as long as the plain one, and a cold start besides. */
const PROFILED = { times: 20, startMs: 60_000 };
/** Enough to tell the same output from another. */
const MOST_COMPARED_BYTES = 50e6;
/** Threads and children that work for more than this share of a run may be what its main thread waited behind. */
const MUCH_COMPANY = 0.25;

async function onSide<T>({ cwd, env, words }: Side, work: (words: string[]) => Promise<T>): Promise<T> {
  const before = { cwd: process.cwd(), env: { ...process.env } };
  process.chdir(cwd);
  Object.assign(process.env, env);
  try {
    return await work(words);
  } finally {
    process.chdir(before.cwd);
    Object.assign(process.env, before.env);
  }
}

/** Takes other programs' load out of two times. If that cannot be told from a side's own, both times stay as they are. */
export function withoutLoad(runs: Timed[]): Pair {
  const hasCompany = runs.some(({ ms, companyMs }) => companyMs > MUCH_COMPANY * ms);
  return runs.map(
    ({ ms, starvedMs, companyMs }) => ms - (hasCompany ? 0 : Math.max(0, starvedMs - companyMs)),
  ) as Pair;
}

/** TypeScript is compiled as in a profiled run, and gets no probes. */
function runPlainly({ series, tsconfig }: Turns, words: string[]): Promise<Timed> {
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

function failure({ base, logs, series }: Turns, side: number, { exitCode, signal }: Exit): UserError {
  const who = side === 0 ? `the base, ${base.name},` : 'the working tree';
  if (series.isOverdue) {
    return new UserError(
      `${who} did not end within ${duration(series.limitMs, 2)}; if it does not hang, give a longer --max-time`,
    );
  }
  const lines = readFileSync(logs[1], 'utf8').split('\n');
  const cause = lines.find((line) => /^\w*Error\b/.test(line)) ?? lines.findLast((line) => line.trim());
  const advice = side === 0 && base.isCopy ? '. If it must be installed or built first, use --setup' : '';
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
export async function takeTurns(turns: Turns): Promise<Diff | undefined> {
  const { series, base, logs, quiet, failIfSlower, maxTime = DEFAULT_MS } = turns;
  const limit = failIfSlower === undefined ? undefined : 1 + failIfSlower / 100;
  const sides = [base.side, { cwd: process.cwd(), words: turns.words, env: {} }];
  const outputs = sides.map(() => new Set<string>());
  const profiles: Profile[] = [];
  let untracked: string | undefined;
  let start = performance.now();
  const all: Pair[] = [];
  // The first pair warms the caches, and only counts if there is no time for another.
  const counted = (): Pair[] => (all.length > 1 ? all.slice(1) : all);
  const hasTime = (): boolean => ((performance.now() - start) * (all.length + 1)) / all.length < maxTime;
  let toldAt = -Infinity;
  do {
    const runs: Timed[] = [];
    series.limitMs = Math.max(maxTime, LEAST_LIMIT_MS);
    for (const side of randomInt(2) ? [0, 1] : [1, 0]) {
      runs[side] = await onSide(sides[side], (words) => runPlainly(turns, words));
      if (series.isStopped) return undefined;
      if (runs[side].exitCode !== 0) throw failure(turns, side, runs[side]);
      const printed = readFileSync(logs[0]).toString('utf8', 0, MOST_COMPARED_BYTES);
      outputs[side].add(createHash('sha256').update(printed.replaceAll(base.root, base.top)).digest('hex'));
    }
    const pair = withoutLoad(runs);
    all.push(pair);
    const spentMs = performance.now() - start;
    if (all.length === 1) {
      if (!quiet) warn('profiling each side once, to find the lines');
      for (const side of [0, 1]) {
        series.limitMs = PROFILED.times * pair[side] + PROFILED.startMs;
        profiles[side] = await onSide(sides[side], turns.profile);
        if (series.isStopped) return undefined;
        if (series.isOverdue) throw failure(turns, side, profiles[side].run);
      }
      untracked = base.check(profiles);
      // The time that this took is not the verdict's.
      start = performance.now() - spentMs;
    }
    if (!quiet && spentMs - toldAt > (detectTerminal(2).isTty ? 2000 : 10_000)) {
      toldAt = spentMs;
      const times = pair.map((ms) => duration(ms)).join(' → ');
      warn(`pair ${all.length}: ${times}; ${duration(spentMs, 2)} of at most ${duration(maxTime, 2)} spent`);
    }
  } while (hasTime() && !isSettled(counted(), limit));
  profiles[0].run.command = profiles[1].run.command;
  const { diffOfPairs } = await import('../../profile/changes/diff-pairs.js');
  return diffOfPairs(
    profiles,
    base.name,
    { pairs: counted(), notes: outputNotes(outputs), untracked },
    limit,
  );
}

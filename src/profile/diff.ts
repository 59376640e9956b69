// What changed between two profiles, and whether it is more than noise. docs/reports.md gives the thresholds.

import { perRun, scriptMs } from './combine.js';
import { UserError } from './errors.js';
import { matchLines } from './match-lines.js';
import { sourceLines } from './source-lines.js';
import { deviation, sum } from './statistics.js';
import type { FileProfile, LineProfile, Profile, Run } from './types.js';
import { ownWaitMs } from './waiting.js';

export interface RunSide extends Pick<Run, 'command' | 'end' | 'exitCode' | 'signal'> {
  runs: number;
  /** Wall time without the profiler's own. */
  ms: number;
  sdMs?: number;
}

export interface LineSide {
  path: string;
  line: number;
  hits: number;
  /** Self time, and the line's own waiting. */
  ms: number;
  sdMs?: number;
}

export interface Change {
  changeMs: number;
  withinNoise: boolean;
}

export interface LineChange extends Change {
  status: 'kept' | 'removed' | 'new';
  code: string;
  before?: LineSide;
  after?: LineSide;
  changeHits: number;
}

export interface Diff extends Change {
  format: 'linetick-diff';
  version: 1;
  before: RunSide;
  after: RunSide;
  /** Lines whose time or hits differ, the largest change in time first. */
  lines: LineChange[];
}

/** The share of the longer time that may be noise: with spreads, without, and when the work was the very same. */
const NOISE = { repeated: 0.05, single: 0.25, sameWork: 0.6 };
const LEAST_MS = 5;
/** A line's change must also be this share of the longer run. */
const LEAST_LINE_SHARE = 0.03;
const STANDARD_ERRORS = 4;

function oneRun(profile: Profile): Profile {
  const { combined } = profile.run;
  return combined?.as === 'sum' ? perRun(profile, combined.scriptMs.length) : profile;
}

function runSide({ run }: Profile): RunSide {
  const times = run.combined?.scriptMs ?? [scriptMs(run)];
  return {
    command: run.command,
    end: run.end,
    exitCode: run.exitCode,
    signal: run.signal,
    runs: times.length,
    ms: scriptMs(run),
    ...(times.length > 1 && { sdMs: deviation(times) }),
  };
}

/** Pairs files by path, then the two scripts with each other, then by text, then by name. */
function pairFiles(
  before: FileProfile[],
  after: FileProfile[],
): [FileProfile | undefined, FileProfile | undefined][] {
  const partners = new Map<FileProfile, FileProfile>();
  const unpaired = new Set(after);
  const keys: ((file: FileProfile) => unknown)[] = [
    (file) => file.path,
    (file) => file === before[0] || file === after[0] || file,
    (file) => file.source,
    (file) => file.path.split('/').at(-1),
  ];
  for (const keyOf of keys) {
    const candidates = new Map([...unpaired].map((file) => [keyOf(file), file]));
    for (const file of before) {
      const partner = partners.has(file) ? undefined : candidates.get(keyOf(file));
      if (partner && unpaired.delete(partner)) partners.set(file, partner);
    }
  }
  return [
    ...before.map((file): [FileProfile, FileProfile | undefined] => [file, partners.get(file)]),
    ...[...unpaired].map((file): [undefined, FileProfile] => [undefined, file]),
  ];
}

function lineSide({ path }: FileProfile, line: LineProfile): LineSide {
  const waitShare = line.waitMs > 0 ? ownWaitMs(line) / line.waitMs : 0;
  const sdMs =
    line.selfSdMs === undefined ? undefined : Math.hypot(line.selfSdMs, (line.waitSdMs ?? 0) * waitShare);
  return { path, line: line.line, hits: line.hits, ms: line.selfMs + ownWaitMs(line), sdMs };
}

function pairLines(
  before?: FileProfile,
  after?: FileProfile,
): Pick<LineChange, 'status' | 'code' | 'before' | 'after'>[] {
  const [oldText, newText] = [before, after].map((file) => sourceLines(file?.source ?? ''));
  const matches = matchLines(oldText, newText);
  const unpaired = new Map(after?.lines.map((line) => [line.line, lineSide(after, line)]));
  const old = (before?.lines ?? []).map((line) => {
    const partner = unpaired.get(matches.get(line.line) ?? 0);
    if (partner) unpaired.delete(partner.line);
    const status = partner ? ('kept' as const) : ('removed' as const);
    return {
      status,
      code: (oldText[line.line - 1] ?? '').trim(),
      before: lineSide(before!, line),
      after: partner,
    };
  });
  return [
    ...old,
    ...[...unpaired.values()].map((side) => ({
      status: 'new' as const,
      code: (newText[side.line - 1] ?? '').trim(),
      after: side,
    })),
  ];
}

export function diffProfiles(first: Profile, second: Profile): Diff {
  if (first.run.clock !== second.run.clock) {
    throw new UserError('cannot compare profiles that were taken on different clocks');
  }
  const [old, now] = [first, second].map(oneRun);
  const [before, after] = [old, now].map(runSide);
  const pairs = pairFiles(old.files, now.files).flatMap(([a, b]) => pairLines(a, b));
  const isSameWork =
    before.command.slice(1).join() === after.command.slice(1).join() &&
    pairs.every((pair) => pair.before?.hits === pair.after?.hits);
  const isRepeated = Math.min(before.runs, after.runs) >= 3;

  const compare = (
    a: Pick<LineSide, 'ms' | 'sdMs'> = { ms: 0 },
    b: Pick<LineSide, 'ms' | 'sdMs'> = { ms: 0 },
    leastMs = 0,
  ): Change => {
    const share = isSameWork
      ? isRepeated
        ? NOISE.single
        : NOISE.sameWork
      : isRepeated
        ? NOISE.repeated
        : NOISE.single;
    const standardError = Math.sqrt(sum([(a.sdMs ?? 0) ** 2 / before.runs, (b.sdMs ?? 0) ** 2 / after.runs]));
    const noiseMs = Math.max(
      LEAST_MS,
      leastMs,
      share * Math.max(a.ms, b.ms),
      STANDARD_ERRORS * standardError,
    );
    return { changeMs: b.ms - a.ms, withinNoise: Math.abs(b.ms - a.ms) <= noiseMs };
  };
  const overall = compare(before, after);
  const leastLineMs =
    isSameWork && overall.withinNoise ? Infinity : LEAST_LINE_SHARE * Math.max(before.ms, after.ms);
  const lines = pairs
    .map((pair) => ({
      ...pair,
      ...compare(pair.before, pair.after, leastLineMs),
      changeHits: (pair.after?.hits ?? 0) - (pair.before?.hits ?? 0),
    }))
    .filter(({ changeMs, changeHits }) => changeMs !== 0 || changeHits !== 0)
    .sort((a, b) => Math.abs(b.changeMs) - Math.abs(a.changeMs));
  return { format: 'linetick-diff', version: 1, before, after, ...overall, lines };
}

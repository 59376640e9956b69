// Sets the lines of two profiles side by side.

import { matchLines, similarity, vocabulary, type LineGroup } from './match-lines.js';
import { firstIndex } from '../sorted.js';
import { sourceLines } from '../source-lines.js';
import { sum } from '../statistics.js';
import type { FileProfile, LineProfile } from '../types.js';
import { ownWaitMs } from '../waiting.js';

export interface LineSide {
  path: string;
  line: number;
  hits: number;
  /** Self time, and the line's own waiting. */
  ms: number;
  waitMs: number;
  sdMs?: number;
  allocatedBytes?: number;
}

export interface LinePair {
  status: 'kept' | 'edited' | 'removed' | 'new';
  code: string;
  before?: LineSide;
  after?: LineSide;
}

const SIMILAR = 0.6;
/** Lines that stand between the same neighbours need less in common. */
const SIMILAR_IN_PLACE = 0.3;
const MOST_CANDIDATES = 250_000;

/** Pairs files by path, then by text, then the two scripts with each other, then by name, and by likeness. */
export function pairFiles(before: FileProfile[], after: FileProfile[]): [FileProfile?, FileProfile?][] {
  const partners = new Map<FileProfile, FileProfile>();
  const unpaired = new Set(after);
  const keys: ((file: FileProfile) => unknown)[] = [
    (file) => file.path,
    (file) => file.source,
    (file) => file === before[0] || file === after[0] || file,
    (file) => file.path.split('/').at(-1),
  ];
  for (const keyOf of keys) {
    const candidates = new Map([...unpaired].map((file) => [keyOf(file), file]));
    for (const file of before) {
      const partner = partners.has(file) ? undefined : candidates.get(keyOf(file));
      if (partner && unpaired.delete(partner)) partners.set(file, partner);
    }
  }
  const words = new Map([...unpaired].map((file) => [file, vocabulary(file.source)]));
  for (const file of before.filter((each) => !partners.has(each))) {
    const own = vocabulary(file.source);
    const scored = [...unpaired].map((other) => ({ other, score: similarity(own, words.get(other)!) }));
    const [best] = scored.filter(({ score }) => score >= SIMILAR).sort((a, b) => b.score - a.score);
    if (best && unpaired.delete(best.other)) partners.set(file, best.other);
  }
  return [
    ...before.map((file): [FileProfile, FileProfile?] => [file, partners.get(file)]),
    ...[...unpaired].map((file): [undefined, FileProfile] => [undefined, file]),
  ];
}

/** One side of a pair. Several lines are added up as one if reformatting has joined them in the other version. */
function sideOf({ path }: FileProfile, lines: LineProfile[]): LineSide {
  const deviations = lines.map((line) =>
    Math.hypot(
      line.selfSdMs ?? NaN,
      line.waitMs > 0 ? ((line.waitSdMs ?? 0) * ownWaitMs(line)) / line.waitMs : 0,
    ),
  );
  const sdMs = Math.hypot(...deviations);
  const waitMs = sum(lines.map(ownWaitMs));
  return {
    path,
    line: lines[0].line,
    hits: Math.max(...lines.map(({ hits }) => hits)),
    ms: sum(lines.map(({ selfMs }) => selfMs)) + waitMs,
    waitMs,
    ...(lines[0].allocatedBytes !== undefined && {
      allocatedBytes: sum(lines.map((line) => line.allocatedBytes ?? 0)),
    }),
    sdMs: Number.isNaN(sdMs) ? undefined : sdMs,
  };
}

/** Of the lines that match none, those that are versions of each other. The most alike come first. */
function edits(left: number[][], texts: string[][], kept: LineGroup[]): LineGroup[] {
  if (left[0].length * left[1].length > MOST_CANDIDATES) return [];
  const [before, after] = left.map((lines, side) => {
    const order = kept.toSorted((a, b) => a[side][0] - b[side][0]);
    const above = (line: number): LineGroup | undefined =>
      order[firstIndex(order, (group) => group[side][0] > line) - 1];
    return lines.map((line) => ({
      line,
      above: above(line),
      words: vocabulary(texts[side][line - 1] ?? ''),
    }));
  });
  const scored = before.flatMap((old) => {
    const isAlone = [before, after].every(
      (lines) => lines.filter(({ above }) => above === old.above).length === 1,
    );
    return after.flatMap((now) => {
      const [score, isInPlace] = [similarity(old.words, now.words), old.above === now.above];
      const fits = isInPlace ? isAlone || score >= SIMILAR_IN_PLACE : score >= SIMILAR;
      return fits ? { score: score + Number(isInPlace), group: [[old.line], [now.line]] as LineGroup } : [];
    });
  });
  return scored.sort((a, b) => b.score - a.score).map(({ group }) => group);
}

function pairLinesOf(before?: FileProfile, after?: FileProfile): LinePair[] {
  const [oldText, newText] = [before, after].map((file) => sourceLines(file?.source ?? ''));
  const [old, now] = [before, after].map((file) => new Map(file?.lines.map((line) => [line.line, line])));
  const groups =
    before?.source === after?.source
      ? [...old.keys()].map((line): LineGroup => [[line], [line]])
      : matchLines(oldText, newText);
  const codeAt = (text: string[], line: number): string => (text[line - 1] ?? '').trim();
  const paired = (group: LineGroup, status: LinePair['status']): LinePair[] => {
    const [a, b] = [old, now].map((lines, side) => group[side].flatMap((line) => lines.get(line) ?? []));
    if (a.length === 0 || b.length === 0) return [];
    a.forEach(({ line }) => old.delete(line));
    b.forEach(({ line }) => now.delete(line));
    return [
      {
        status,
        code: codeAt(newText, b[0].line),
        before: sideOf(before!, a),
        after: sideOf(after!, b),
      },
    ];
  };
  const kept = groups.flatMap((group) => paired(group, 'kept'));
  const left = [[...old.keys()], [...now.keys()]];
  const edited = edits(left, [oldText, newText], groups).flatMap((group) => paired(group, 'edited'));
  return [
    ...kept,
    ...edited,
    ...[...old.values()].map((line): LinePair => ({
      status: 'removed',
      code: codeAt(oldText, line.line),
      before: sideOf(before!, [line]),
    })),
    ...[...now.values()].map((line): LinePair => ({
      status: 'new',
      code: codeAt(newText, line.line),
      after: sideOf(after!, [line]),
    })),
  ];
}

export function pairLines(before: FileProfile[], after: FileProfile[]): LinePair[] {
  return pairFiles(before, after).flatMap(([a, b]) => pairLinesOf(a, b));
}

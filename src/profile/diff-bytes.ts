// What changed between two `--memory` runs.

import { allocatedBytes } from './combine.js';
import type { Comparison } from './significance.js';
import { sum } from './statistics.js';
import type { Place, Profile } from './types.js';

export interface ByteSide {
  /** Of a `--memory` run, whose times are bent. The second is absent if it is not known. */
  allocatedBytes?: number;
  retainedBytes?: number;
}

/** The bytes that a function made, and that were still held. */
export interface HeldChange extends Place {
  name: string;
  before: number;
  after: number;
}

/** Node itself holds about this much, and what is held is only sampled. A smaller figure is not worth a word. */
export const NEGLIGIBLE_BYTES = 2e6;
/** Bytes count as changed if they differ by more than this share. */
export const BYTES_MARGIN = 0.1;

/** By path and name, since a fix moves a function's line. */
function heldByFunction({ files }: Profile): Map<string, HeldChange> {
  const held = new Map<string, HeldChange>();
  for (const { path, functions, retainedBytes } of files) {
    for (const { name, line, ...fn } of [{ name: '(top level)', line: 1, retainedBytes }, ...functions]) {
      const key = `${name}\0${files.length > 1 ? path : ''}`;
      const after = (held.get(key)?.after ?? 0) + (fn.retainedBytes ?? 0);
      held.set(key, { name, path, line, before: 0, ...held.get(key), after });
    }
  }
  return held;
}

export function heldChanges(old: Profile, now: Profile): HeldChange[] {
  const changes = heldByFunction(now);
  for (const [key, each] of heldByFunction(old)) {
    changes.set(key, { ...each, after: 0, ...changes.get(key), before: each.after });
  }
  const size = ({ before, after }: HeldChange): number => Math.abs(after - before);
  return [...changes.values()].filter(size).sort((a, b) => size(b) - size(a));
}

export function bytesOf(profile: Profile): ByteSide {
  const { otherHeldBytes } = profile.run;
  const inFunctions = sum([...heldByFunction(profile).values()].map(({ after }) => after));
  return {
    allocatedBytes: allocatedBytes(profile),
    retainedBytes: otherHeldBytes === undefined ? undefined : otherHeldBytes + inFunctions,
  };
}

/** Bytes have no noise to speak of, only a margin. */
export function compareBytes(before: ByteSide, after: ByteSide): Comparison {
  const ratioOf = (key: keyof ByteSide): number =>
    before[key] === undefined || after[key] === undefined
      ? 1
      : (after[key] + NEGLIGIBLE_BYTES) / (before[key] + NEGLIGIBLE_BYTES);
  const ratios = [ratioOf('allocatedBytes'), ratioOf('retainedBytes')];
  const changed = ratios.find((ratio) => Math.abs(ratio - 1) > BYTES_MARGIN);
  const ratio = changed ?? ratios[0];
  return {
    verdict: changed ? 'changed' : 'same',
    interval: [ratio * (1 - BYTES_MARGIN), ratio * (1 + BYTES_MARGIN)],
  };
}

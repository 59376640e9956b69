// What changed between two `--memory` runs.

import { allocatedBytes } from '../combine.js';
import { BYTES_MARGIN, NEGLIGIBLE_BYTES } from '../format.js';
import { mergeBy } from '../merge.js';
import { pairFiles } from './pair-lines.js';
import type { Comparison } from './significance.js';
import { sum } from '../statistics.js';
import type { Place, Profile } from '../types.js';

export interface ByteSide {
  /** Only for a `--memory` run. `retainedBytes` is absent unless every thread could tell what it held. */
  allocatedBytes?: number;
  retainedBytes?: number;
}

/** The bytes that a function made, and that were still held. */
export interface HeldChange extends Place {
  name: string;
  before: number;
  after: number;
}

function heldByFunction({ files }: Profile): HeldChange[] {
  return files.flatMap(({ path, functions, retainedBytes }) =>
    [{ name: '(top level)', line: 1, retainedBytes }, ...functions].map(
      ({ name, line, retainedBytes: held = 0 }) => ({ name, path, line, before: 0, after: held }),
    ),
  );
}

/** Functions are matched by path and name, since a fix moves their lines. Those that share both are added up. */
const keyOf = ({ name, path }: HeldChange): string => `${name}\0${path}`;

export function heldChanges(old: Profile, now: Profile): HeldChange[] {
  const renamed = new Map(pairFiles(old.files, now.files).map(([a, b]) => [a?.path, b?.path]));
  const earlier = heldByFunction(old).map((each) => ({
    ...each,
    path: renamed.get(each.path) ?? each.path,
    before: each.after,
    after: 0,
  }));
  const changes = mergeBy([...heldByFunction(now), ...earlier], keyOf, (a, b) => ({
    ...a,
    before: a.before + b.before,
    after: a.after + b.after,
  }));
  const size = ({ before, after }: HeldChange): number => Math.abs(after - before);
  return changes.filter(size).sort((a, b) => size(b) - size(a));
}

export function bytesOf(profile: Profile): ByteSide {
  const { otherHeldBytes, threadsWithoutHeld } = profile.run;
  const inFunctions = sum(heldByFunction(profile).map(({ after }) => after));
  return {
    allocatedBytes: allocatedBytes(profile),
    // If a thread's figure is missing, the sum is too low, and would look like a leak that was fixed.
    retainedBytes:
      otherHeldBytes === undefined || threadsWithoutHeld ? undefined : otherHeldBytes + inFunctions,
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

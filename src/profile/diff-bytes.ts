// What changed between two `--memory` runs.

import { allocatedBytes } from './combine.js';
import { mergeBy } from './merge.js';
import type { Comparison } from './significance.js';
import { sum } from './statistics.js';
import type { FileProfile, Place, Profile } from './types.js';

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

/** Node itself holds about this much, and what is held is only sampled. A smaller figure is not worth a word. */
export const NEGLIGIBLE_BYTES = 2e6;
/** Bytes count as changed if they differ by more than this share. */
export const BYTES_MARGIN = 0.1;

function heldByFunction({ files }: Profile): HeldChange[] {
  return files.flatMap(({ path, functions, retainedBytes }) =>
    [{ name: '(top level)', line: 1, retainedBytes }, ...functions].map(
      ({ name, line, retainedBytes: held = 0 }) => ({ name, path, line, before: 0, after: held }),
    ),
  );
}

/** Functions are matched by path and name, since a fix moves their lines. Those that share both are added up. */
const keyOf = ({ name, path }: HeldChange): string => `${name}\0${path}`;

/** A file that only the old profile has was renamed, if a file that only the new one has shares most of its names. */
function renamedFiles(old: Profile, now: Profile): Map<string, string> {
  const onlyIn = (one: Profile, other: Profile): FileProfile[] =>
    one.files.filter(({ path }) => !other.files.some((file) => file.path === path));
  const added = onlyIn(now, old);
  const renamed = new Map<string, string>();
  for (const { path, functions } of onlyIn(old, now)) {
    const sharedWith = (file: FileProfile): number =>
      functions.filter(({ name }) => file.functions.some((fn) => fn.name === name)).length;
    const [best] = added.sort((a, b) => sharedWith(b) - sharedWith(a));
    if (best && 2 * sharedWith(best) >= functions.length) renamed.set(path, added.shift()!.path);
  }
  return renamed;
}

export function heldChanges(old: Profile, now: Profile): HeldChange[] {
  const renamed = renamedFiles(old, now);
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

// Keeps the saved profile current while a run goes on, so that a process which is killed still leaves one.

import { statSync } from 'node:fs';
import { lastRunPath } from '../../report/output/last-run.js';
import type { Reporting } from '../../report/output/request.js';
import type { Profile } from '../../profile/types.js';
import { writeAtomically } from '../../system/atomic-write.js';
import { attempt } from '../../system/attempt.js';
import { now } from '../../system/now.js';

/** The share of a core that checkpoints may take. To keep to it, they may be further apart than the limit below. */
export const CHECKPOINT_COST = 1 / 20;
const LONGEST_BETWEEN_MS = 900;

/** Decides when a checkpoint is due. */
export class Pace {
  /** What the last one took. The first does not count, since its code is cold. */
  costMs = 0;
  private nextAt = 0;
  private saved?: { progress: number; elapsedMs: number };

  constructor(private readonly leastMs: number) {}

  /** `progress` grows by 1 for each millisecond of work. A run that only idles is saved each time that it has doubled. */
  isDue(progress: number, elapsedMs: number): boolean {
    const { saved, nextAt } = this;
    if (!saved || now() < nextAt) return !saved;
    return (
      progress - saved.progress >= Math.max(1, saved.elapsedMs / 1000) || elapsedMs >= 2 * saved.elapsedMs
    );
  }

  run(progress: number, elapsedMs: number, save: () => void): void {
    const start = now();
    save();
    const costMs = now() - start;
    const relaxedMs = Math.min(elapsedMs / 4, 50 * costMs, LONGEST_BETWEEN_MS);
    if (this.saved) this.costMs = costMs;
    this.nextAt = start + Math.max(this.leastMs, relaxedMs, this.costMs / CHECKPOINT_COST);
    this.saved = { progress, elapsedMs };
  }

  postpone(ms: number): void {
    this.nextAt = now() + ms;
  }
}

/** The files that are kept current. A pipe or a device is only written to once, at the end. */
export function checkpointPaths({ outputs, savesLastRun, view, checkpoints = [] }: Reporting): string[] {
  const paths = outputs
    .filter(
      ({ format, path, isOccupied }) =>
        format === 'json' && !isOccupied && statSync(path, { throwIfNoEntry: false })?.isFile() !== false,
    )
    .map(({ path }) => path);
  const lastRun = savesLastRun && attempt(() => lastRunPath(view.cwd));
  return [...paths, ...checkpoints, ...(lastRun ? [lastRun] : [])];
}

/** A file that cannot be written keeps what it had. If the last write fails too, that is reported. */
export function saveCheckpoint(profile: Profile, paths: string[]): void {
  const json = JSON.stringify(profile);
  for (const path of paths) attempt(() => writeAtomically(path, [json]));
}

// Keeps the saved profile current while a run goes on, so that a process which is killed still leaves one.

import { statSync } from 'node:fs';
import { lastRunPath } from '../output/last-run.js';
import type { Reporting } from '../output/request.js';
import { breathing, withoutPause, type Breathe } from '../profile/breathe.js';
import { profileChunks } from '../profile/serialize.js';
import type { Profile } from '../profile/types.js';
import { writeAtomically } from '../system/atomic-write.js';
import { now } from '../system/now.js';

/** The share of a core that checkpoints may take. To keep to it, they may be further apart than the limit below. */
const CHECKPOINT_COST = 1 / 20;
const LONGEST_BETWEEN_MS = 900;

/** Decides when a checkpoint is due. */
export class Pace {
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
    // The first is slow because its code is cold.
    this.nextAt = start + Math.max(this.leastMs, relaxedMs, this.saved ? costMs / CHECKPOINT_COST : 0);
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
  try {
    return [...paths, ...checkpoints, ...(savesLastRun ? [lastRunPath(view.cwd)] : [])];
  } catch {
    return paths;
  }
}

export function saveCheckpoint(profile: Profile, paths: string[], breathe: Breathe = withoutPause): void {
  const chunks = paths.length > 1 ? [...breathing(profileChunks(profile), breathe)] : profileChunks(profile);
  for (const path of paths) {
    try {
      writeAtomically(path, breathing(chunks, breathe));
    } catch {
      // The file keeps what it had. If the last write fails too, that is reported.
    }
  }
}

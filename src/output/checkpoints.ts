import { statSync } from 'node:fs';
import { profileChunks } from '../profile/serialize.js';
import type { Profile } from '../profile/types.js';
import { writeAtomically } from '../system/atomic-write.js';
import { lastRunPath } from './outputs.js';
import type { Reporting } from './request.js';

/** The files that are kept current while a run goes on. A pipe or a device is only written to once, at the end. */
export function checkpointPaths({ outputs, savesLastRun }: Reporting): string[] {
  const paths = outputs
    .filter(
      ({ format, path, isOccupied }) =>
        format === 'json' && !isOccupied && statSync(path, { throwIfNoEntry: false })?.isFile() !== false,
    )
    .map(({ path }) => path);
  try {
    return savesLastRun ? [...paths, lastRunPath()] : paths;
  } catch {
    return paths;
  }
}

function* breathing<T>(items: Iterable<T>, breathe: () => void): Generator<T> {
  for (const item of items) {
    yield item;
    breathe();
  }
}

export function saveCheckpoint(profile: Profile, paths: string[], breathe: () => void): void {
  const chunks = paths.length > 1 ? [...breathing(profileChunks(profile), breathe)] : profileChunks(profile);
  for (const path of paths) {
    try {
      writeAtomically(path, breathing(chunks, breathe));
    } catch {
      // The file keeps what it had. If the last write fails too, that is reported.
    }
  }
}

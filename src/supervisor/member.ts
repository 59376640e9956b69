// A process's side of being in a run that another owns: it leaves its recording in the run's folder.

import type { Recording } from '../analysis/recording.js';
import { breathing, withoutPause, type Breathe } from '../profile/breathe.js';
import { causeOf } from '../profile/errors.js';
import { profileChunks } from '../profile/serialize.js';
import { writeAtomically } from '../system/atomic-write.js';
import { clearMark, hasMark, readMark, setMark } from '../system/parts-folder.js';
import { dateNow, join } from '../system/pristine.js';

export class Member {
  private readonly path: string;

  constructor(
    private readonly folder: string,
    isDetached = false,
  ) {
    this.path = join(folder, `${dateNow()}-${process.pid}.json`);
    setMark(folder, process.pid, 'live', isDetached ? 'detached' : '');
  }

  save(recording: Recording, breathe: Breathe = withoutPause): void {
    try {
      writeAtomically(this.path, breathing(profileChunks(recording), breathe));
      clearMark(this.folder, process.pid, 'failed');
    } catch (error) {
      // An empty file still fits on a disk that has no room for the cause.
      for (const text of ['', causeOf(error)]) setMark(this.folder, process.pid, 'failed', text);
    }
  }

  /** If another process is waiting for this one to save, calls `save` with the signal that it is about to send. */
  answer(save: (signal: string) => void): void {
    const { folder } = this;
    if (!hasMark(folder, process.pid, 'save')) return;
    const signal = readMark(folder, process.pid, 'save');
    setMark(folder, process.pid, 'saving');
    clearMark(folder, process.pid, 'save');
    save(signal);
    clearMark(folder, process.pid, 'saving');
  }

  leave(): void {
    setMark(this.folder, process.pid, 'done', String(dateNow()));
    clearMark(this.folder, process.pid, 'live');
  }
}

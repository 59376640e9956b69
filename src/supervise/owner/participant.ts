// A process's side of being in a run that another owns: it leaves its recording in the run's folder.

import type { Recording } from '../../analysis/recording.js';
import { causeOf } from '../../profile/errors.js';
import { writeAtomically } from '../../system/atomic-write.js';
import { clearMark, hasMark, readMark, setMark } from '../../system/parts-folder.js';
import { JSON, dateNow, dirname, join } from '../../system/pristine.js';

/** Joins the run that has this folder, and returns the file for this process's recording. */
export function joinRun(folder: string, isDetached = false): string {
  setMark(folder, process.pid, 'live', isDetached ? 'detached' : '');
  return join(folder, `${dateNow()}-${process.pid}.json`);
}

export class Participant {
  private readonly folder: string;

  constructor(private readonly path: string) {
    this.folder = dirname(path);
  }

  save(recording: Recording): void {
    try {
      writeAtomically(this.path, [JSON.stringify(recording)]);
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

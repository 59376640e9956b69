// Begins the recording under `--from`. The first process to see that moment leaves a mark in the run's folder,
// and the others follow.

import { existsSync } from 'node:fs';
import { fromNote } from '../../supervise/owner/misses.js';
import type { TickerConfig } from '../../supervise/owner/plan.js';
import { Control } from '../runtime/messages.js';
import { WHOLE_RUN, hasMark, setMark } from '../../system/parts-folder.js';
import type { Recorder } from '../recorder/recorder.js';

export class From {
  private begunAt?: number;
  private isMarked = false;

  constructor(
    private readonly config: TickerConfig,
    private readonly control: Int32Array,
    private readonly recorder: Recorder,
  ) {
    control[Control.TooEarly] = 1;
    if (config.from === 0) this.begin();
    this.follow();
  }

  follow(): void {
    if (this.isMarked) return;
    const { partsFolder } = this.config;
    this.isMarked = hasMark(partsFolder, WHOLE_RUN, 'from');
    if (this.isMarked) this.begin();
    // The folder is only made when the first child process starts, which may be later.
    if (!this.isMarked && this.begunAt && existsSync(partsFolder)) {
      setMark(partsFolder, WHOLE_RUN, 'from', String(this.begunAt));
    }
  }

  /** Tools such as tsx listen on a pipe for their own ends, in a process that runs none of the project's code. */
  heardListening(isPipe: boolean): void {
    const isTools = isPipe && this.recorder.live.every(({ units }) => units.length === 0);
    if (this.config.from !== 'listening' || isTools) return;
    this.begin();
    this.follow();
  }

  /** A thread that was just starting when the moment came has paused itself for nothing. */
  heardOfThread(): void {
    if (this.begunAt) this.resumeThreads();
  }

  begin(): void {
    if (this.begunAt) return;
    this.begunAt = Date.now();
    this.recorder.note(fromNote(this.config.from!));
    this.resumeThreads();
    // This comes last: a server that begins to listen only waits for us while it is set.
    this.control[Control.TooEarly] = 0;
  }

  private resumeThreads(): void {
    for (const thread of this.recorder.live) thread.beginRecording();
  }
}

// Enters one thread's ticks in its process's history.

import { Flag, Link, State, counterOf, type Memory } from '../runtime/layout.js';
import type { Unit } from '../runtime/mail.js';
import type { History } from './history.js';
import { placeOf } from './measurements.js';
import type { StackView } from './stack-reader.js';

export class Chronicler {
  /** By site, its line's index in the history. */
  private readonly indexes = new Map<number, number>();
  /** What tells one task from the next: its outermost function, that function's calls, and the resumptions so far. */
  private readonly task = { entry: 0, calls: 0, resumes: 0 };
  private idleMs = 0;

  constructor(
    private readonly history: History,
    private readonly memory: Memory,
    private readonly units: Unit[],
    private readonly isMain: boolean,
  ) {}

  /** `ms` is the time that this tick charged to the running line. */
  tick(time: number, { depth, sites }: StackView, ms: number): void {
    const { history, memory } = this;
    const isInTask = this.isMain && this.followTask(depth > 0 ? sites[1] : 0);
    const index = depth > 0 && ms > 0 ? this.indexOf(sites[depth]) : undefined;
    if (index !== undefined) history.addLine(time, index, ms, isInTask);
    if (!this.isMain) return;
    history.addIdle(time, memory.state[State.IdleMs] - this.idleMs);
    this.idleMs = memory.state[State.IdleMs];
    history.seeHeap(time, memory.state[State.HeapBytes]);
  }

  /** Returns whether a task is running. A file's top level is start-up, and no task. */
  private followTask(outermost: number): boolean {
    const { memory, task } = this;
    const entry = memory.links.get(outermost, Link.Function);
    const [calls, resumes] = [counterOf(memory, entry), memory.flags[Flag.Resumes]];
    if (entry !== task.entry || calls !== task.calls || resumes !== task.resumes) {
      this.history.endTask();
      Object.assign(task, { entry, calls, resumes });
    }
    return entry !== 0;
  }

  private indexOf(site: number): number | undefined {
    const place = !this.indexes.has(site) && placeOf(this.units, site);
    if (place) this.indexes.set(site, this.history.indexOf(place));
    return this.indexes.get(site);
  }
}

// Follows whom the time is for while a thread has no line on its stack: the thread pool's jobs, a file that Node is loading, or the
// lines that are waiting. analysis/waits.ts and imports.ts share it out.

import type { Situation, ThreadRecording } from '../../analysis/recording.js';
import { addTo } from '../../profile/statistics.js';
import { Flag, POOL_THREADS, State, Waiters, type Memory } from '../runtime/layout.js';
import type { Load } from '../runtime/messages.js';
import { sizeOf } from '../../system/paths.js';

/** Past this many, the time of a new set of waiting sites is split among them at once. */
const MOST_SETS = 2000;

export class OffStack {
  /** The index of the situation that the last tick with no line found. */
  current = 0;
  private readonly pool = new Map<number, number>();
  private readonly loads: ThreadRecording['loads'] = [];
  private readonly situations: Situation[] = [];
  private readonly indexes = new Map<string, number>();
  private sets = 0;
  /** The work since a wait last ended or the thread last slept. */
  private readonly lately = new Map<Situation, number>();

  constructor(private readonly memory: Memory) {
    this.add(0, [], 0, false);
  }

  addLoad(load: Load): void {
    this.loads.push({ ...load, bytes: sizeOf(load.path) });
  }

  /** Whether the thread sleeps while Node's hooks thread finds and reads modules, which it would otherwise do itself. */
  get isLoading(): boolean {
    return this.memory.flags[Flag.Loading] > 0;
  }

  /** Charges `ms` of sleep to the thread pool's jobs. Returns the site of the oldest, or undefined if there are none. */
  chargePool(ms: number): number | undefined {
    const { flags } = this.memory;
    if (flags[Flag.Pool] === 0) return undefined;
    const jobs = flags.slice(Flag.Pool, Flag.Pool + POOL_THREADS).filter((cell) => cell > 0);
    for (const cell of jobs) addTo(this.pool, cell - 1, ms / jobs.length);
    return jobs.length > 0 ? jobs[0] - 1 : undefined;
  }

  /** Call this at each tick, before it is charged. The work before a wait ends is mostly that of reading its answer. */
  hearWake(): void {
    const { flags } = this.memory;
    const woken = flags[Flag.FirstWoken];
    if (woken === 0) return;
    flags[Flag.FirstWoken] = 0;
    for (const [{ waiting }, ms] of this.lately) {
      const sums = waiting.find(([site]) => site === woken);
      if (sums) sums[3] += ms;
    }
    this.lately.clear();
  }

  /** Call this as soon as a tick has found no line, since a wait may be over within microseconds. */
  waiting(): Situation['waiting'] {
    const { waiters, waitingSites, state } = this.memory;
    const waiting: Situation['waiting'] = [];
    for (let index = 0; index < state[State.WaitingSites]; index++) {
      const site = waitingSites.get(index, 0);
      const at = site * Waiters.Width;
      const all = waiters[at + Waiters.Waiting] + waiters[at + Waiters.Unsure];
      if (all > 0) waiting.push([site, waiters[at + Waiters.Leaves], all - waiters[at + Waiters.Leaves], 0]);
    }
    return waiting;
  }

  charge(waiting: Situation['waiting'], ms: number, isIdle: boolean): void {
    const load = waiting.length > 0 ? 0 : this.memory.flags[Flag.Load];
    if (this.add(load, waiting, ms, isIdle)) return;
    for (const each of waiting) this.add(0, [each], ms / waiting.length, isIdle);
  }

  /** Returns false if there is no room. */
  private add(load: number, waiting: Situation['waiting'], ms: number, isIdle: boolean): boolean {
    const key = `${load}:${waiting.map(([site]) => site).join()}`;
    if (!this.indexes.has(key)) {
      if (waiting.length > 1 && this.sets++ >= MOST_SETS) return false;
      this.indexes.set(key, this.situations.length);
      this.situations.push({ load, waiting: waiting.map(([site]) => [site, 0, 0, 0]), workMs: 0, idleMs: 0 });
    }
    const situation = this.situations[(this.current = this.indexes.get(key)!)];
    situation[isIdle ? 'idleMs' : 'workMs'] += ms;
    if (isIdle) this.lately.clear();
    else if (waiting.length > 1) addTo(this.lately, situation, ms);
    situation.waiting.forEach((sums, at) => {
      sums[1] += ms * waiting[at][1];
      sums[2] += ms * waiting[at][2];
    });
    return true;
  }

  read(): Pick<ThreadRecording, 'pool' | 'loads' | 'situations'> {
    return { pool: [...this.pool], loads: [...this.loads], situations: structuredClone(this.situations) };
  }
}

// Waits for the next tick, on systems whose sleeps are too coarse for that.
//
// Windows ends a sleep on its own clock's next tick, which comes every 15.6 ms, and macOS may put timers off to save
// power. A script would then get a few dozen ticks in a second. So where sleeps turn out to be coarse, the ticker spins
// instead, but only while the script is busy and a core is spare.

import { availableParallelism } from 'node:os';
import { now } from '../../system/now.js';

/** Sleeps are coarse if most of the last few were late by this much. */
const LATE_MS = 3;
const SLEEPS_REMEMBERED = 5;
/** One sleep in so many waits is a real one, in case the machine was only busy when sleeps were late. */
const SPINS_PER_SLEEP = 1000;
/**
 * The time constant of the moving average in `load`. With a longer one, we would go on spinning after the script has
 * gone idle.
 */
const RECENT_MS = 50;
/** If other programs keep the ticker from its core for this share of a stretch of spinning, it sleeps for a stretch. */
const MOST_LOST = 0.4;
const STRETCH_MS = 300;

const isWindows = process.platform === 'win32';
const WINDOWS_SLEEP_MS = 15;
const IDLE_LOAD = 0.01;

export class Timer {
  private readonly cores = availableParallelism();
  private readonly wereLate: boolean[] = isWindows ? [true] : [];
  /** How many cores profiled lines have lately kept busy. A script begins by working. */
  private load = 1;
  private last = { time: now(), workMs: 0 };
  private spins = 0;
  private stretch = { ms: 0, lostMs: 0 };
  private sleepsUntil = 0;

  get isCoarse(): boolean {
    return 2 * this.wereLate.filter(Boolean).length > this.wereLate.length;
  }

  /** `workMs` is how long profiled lines have run so far, on all threads. */
  follow(time: number, workMs: number): void {
    const ms = time - this.last.time;
    if (ms <= 0) return;
    const load = Math.max(0, Math.min(this.cores, (workMs - this.last.workMs) / ms));
    this.load += (load - this.load) * (1 - Math.exp(-ms / RECENT_MS));
    this.last = { time, workMs };
  }

  /** Returns at the time `due`, or as soon as `cells[index]` is not `value`. */
  wait(due: number, cells: Int32Array, index: number, value: number, maySpin: boolean): void {
    const start = now();
    if (due <= start) return;
    if (maySpin && this.shouldSpin(start)) {
      while (now() < due && Atomics.load(cells, index) === value);
      this.noteSpin(start, due);
    } else if (isWindows && this.load < IDLE_LOAD) {
      // A sleep usually lasts this long there. Where a shorter one is to be had, it is not worth its cost.
      Atomics.wait(cells, index, value, WINDOWS_SLEEP_MS);
    } else if (Atomics.wait(cells, index, value, due - start) === 'timed-out') {
      if (this.wereLate.push(now() - due > LATE_MS) > SLEEPS_REMEMBERED) this.wereLate.shift();
    }
  }

  private shouldSpin(time: number): boolean {
    const isCoreSpare = Math.round(this.load) < this.cores && time >= this.sleepsUntil;
    return this.load > 0.5 && isCoreSpare && this.isCoarse && ++this.spins % SPINS_PER_SLEEP !== 0;
  }

  private noteSpin(start: number, due: number): void {
    const { stretch } = this;
    const time = now();
    stretch.ms += time - start;
    stretch.lostMs += Math.max(0, time - due);
    if (stretch.ms < STRETCH_MS) return;
    if (stretch.lostMs > MOST_LOST * stretch.ms) this.sleepsUntil = time + STRETCH_MS;
    this.stretch = { ms: 0, lostMs: 0 };
  }
}

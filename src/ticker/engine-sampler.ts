// Drives V8's own sampler on one thread. The shadow stack cannot see into packages or garbage collection, and this can.

import type { Profiler } from 'node:inspector';
import { beginGap, endGap } from '../runtime/gaps.js';
import { Gap } from '../runtime/layout.js';
import { ANSWER_LIMIT_MS } from '../system/inspector.js';
import { now } from '../system/now.js';
import { sleep } from '../system/sleep.js';
import type { EngineLink } from './engine-link.js';
import { Sleeper } from './sleeper.js';

const INTERVAL_US = 2000;
/** Samples are collected now and then, so that they stay few and a checkpoint has most. Each time stops the thread. */
const FIRST_ROUND_MS = 5000;
const LONGEST_ROUND_MS = 60_000;

export class EngineSampler {
  private phase: 'off' | 'starting' | 'on' | 'stopping' = 'off';
  private roundMs = FIRST_ROUND_MS;
  private roundEnd = 0;
  /** When it started, on our clock. */
  private startedAt = 0;

  /** `onRound` gets the samples, and what to add to V8's time, in milliseconds, to make it ours. */
  constructor(
    private readonly link: EngineLink,
    private readonly threadId: number,
    private readonly state: Float64Array,
    private readonly onStart: () => void,
    private readonly onRound: (profile: Profiler.Profile, offsetMs: number) => void,
  ) {}

  get isOn(): boolean {
    return this.phase !== 'off';
  }

  /** Starts it or keeps it going. */
  run(time: number, sleeper: Sleeper): void {
    if (this.phase === 'off' && time >= this.roundEnd) this.start(sleeper.isAsleep());
    if (this.phase !== 'on' || time < this.roundEnd) return;
    this.roundMs = Math.min(LONGEST_ROUND_MS, 2 * this.roundMs);
    this.stop();
  }

  startNow(sleeper: Sleeper, breathe: () => void): void {
    this.until(
      () => this.phase === 'on',
      () => this.run(now(), sleeper),
      breathe,
    );
  }

  /** Collects what it has, and leaves it off for a while. A thread that is in a system call does not answer. */
  finish(breathe: () => void): void {
    const stop = (): void => {
      this.roundEnd = Infinity;
      if (this.phase === 'on') this.stop();
    };
    this.until(() => this.phase === 'off', stop, breathe);
    endGap(this.state, Gap.Engine);
    this.phase = 'off';
    this.roundEnd = now() + FIRST_ROUND_MS / 10;
  }

  private start(isAsleep: boolean): void {
    const post = (method: string, params?: object, onAnswer?: () => void): boolean =>
      this.link.post(this.threadId, method, params, onAnswer);
    if (!post('Profiler.enable')) return;
    this.phase = 'starting';
    // Starting stops the thread while V8 lists its code, from the answer before. That costs a sleeper nothing.
    post(
      'Profiler.setSamplingInterval',
      { interval: INTERVAL_US },
      () => isAsleep || beginGap(this.state, Gap.Engine),
    );
    post('Profiler.start', {}, () => {
      endGap(this.state, Gap.Engine);
      this.phase = 'on';
      this.startedAt = now();
      this.roundEnd = this.startedAt + this.roundMs;
      this.onStart();
    });
  }

  private until(isDone: () => boolean, step: () => void, breathe: () => void): void {
    for (const start = now(); !isDone() && now() - start < ANSWER_LIMIT_MS;) {
      step();
      sleep(0.2);
      breathe();
      this.link.pump();
    }
  }

  private stop(): void {
    this.phase = 'stopping';
    this.link.post(this.threadId, 'Profiler.stop', {}, (result) => {
      this.phase = 'off';
      const { profile } = (result ?? {}) as { profile?: Profiler.Profile };
      if (!profile) return;
      // The two clocks are one on Linux. Elsewhere they may have different origins.
      const offsetMs = now() - profile.endTime / 1000;
      this.onRound(profile, offsetMs >= 0 && offsetMs < now() - this.startedAt + 1000 ? 0 : offsetMs);
    });
  }
}

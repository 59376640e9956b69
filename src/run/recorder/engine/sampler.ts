// Drives V8's own sampler on one thread. The shadow stack cannot see into packages or garbage collection, and this can.

import type { Profiler, Runtime } from 'node:inspector';
import { SUPPORT } from '../../../instrument/contract.js';
import { beginGap, endGap } from '../../runtime/gaps.js';
import { Flag, Gap, HEARTBEAT_MS, type Memory } from '../../runtime/layout.js';
import { ANSWER_LIMIT_MS } from '../../../system/inspector.js';
import { now } from '../../../system/now.js';
import type { EngineLink } from './link.js';

/**
 * We stop the sampler now and then to collect its samples, so that they do not pile up and a checkpoint has most of
 * them. The time between two collections is a round. Each collection pauses the script, so rounds double in length.
 */
const FIRST_ROUND_MS = 5000;
const SHORTEST_ROUND_MS = 50;
const LONGEST_ROUND_MS = 60_000;
/** For `restWhileIdle`: the sampler stops after this long with no work, and starts again after this much work. */
const REST_AFTER_MS = 20;
const WAKE_AFTER_MS = 50;

export class EngineSampler {
  private phase: 'off' | 'starting' | 'on' | 'stopping' = 'off';
  private roundMs = FIRST_ROUND_MS;
  private roundEnd = 0;
  /** When it started, on our clock. */
  private startedAt = 0;
  private isResting = false;
  /** When the thread was last seen to work, and its total work by then. It does not change during a rest. */
  private mark = { time: 0, workMs: 0 };
  /** If the thread starts under coverage, its own session must do the asking. */
  private readonly isCovered: boolean;

  /** `onRound` gets the samples, and what to add to V8's time, in milliseconds, to make it ours. */
  constructor(
    private readonly link: EngineLink,
    private readonly threadId: number,
    private readonly memory: Memory,
    private readonly intervalMs: () => number,
    private readonly onRound: (profile: Profiler.Profile, offsetMs: number) => void,
  ) {
    this.isCovered = memory.flags[Flag.IsCovered] === 1;
  }

  get isOn(): boolean {
    return this.phase !== 'off';
  }

  /** Starts it or keeps it going. */
  run(time: number, isIdle: () => boolean): void {
    if (this.phase === 'off' && time >= this.roundEnd && !this.isResting) this.start(isIdle());
    if (this.phase !== 'on' || time < this.roundEnd) return;
    this.roundMs = Math.min(LONGEST_ROUND_MS, 2 * this.roundMs);
    if (this.memory.flags[Flag.IsProfiledByNode] === 0) this.turnOver();
    else this.stop();
  }

  /** Ends the round at the next chance, unless it has only just begun. */
  endRound(time: number): void {
    if (this.phase === 'on' && time - this.startedAt > SHORTEST_ROUND_MS) this.roundEnd = time;
  }

  startNow(isIdle: () => boolean): void {
    this.isResting = false;
    this.until(
      () => this.phase === 'on',
      () => this.run(now(), isIdle),
    );
  }

  /** Turns the sampler off while the thread is idle. This is for systems on which the sampler keeps a core busy. */
  restWhileIdle(time: number, workMs: number): void {
    if (workMs - this.mark.workMs > (this.isResting ? WAKE_AFTER_MS : 1)) {
      // Where work is only learnt of from the heartbeat, it arrives in lumps. After a lump, wait for the next heartbeat
      // before deciding that the thread is idle.
      const isLump = workMs - this.mark.workMs > REST_AFTER_MS;
      this.mark = { time: isLump ? time + HEARTBEAT_MS : time, workMs };
      this.isResting = false;
    } else if (this.phase === 'on' && time - this.mark.time > REST_AFTER_MS) {
      this.isResting = true;
      this.roundEnd = time;
      this.stop();
    }
  }

  /** Collects what it has, and leaves it off for a while. A thread that is in a system call does not answer. */
  finish(): void {
    const stop = (): void => {
      this.roundEnd = Infinity;
      if (this.phase === 'on') this.stop();
    };
    this.until(() => this.phase === 'off', stop);
    endGap(this.memory.state, Gap.Engine);
    this.phase = 'off';
    this.roundEnd = now() + FIRST_ROUND_MS / 10;
  }

  private post(method: string, params: object = {}, onAnswer?: (result: unknown) => void): boolean {
    if (!this.isCovered) return this.link.post(this.threadId, method, params, onAnswer);
    const expression = `${SUPPORT}.askProfiler('${method}', ${JSON.stringify(params)})`;
    return this.link.post(this.threadId, 'Runtime.evaluate', { expression, returnByValue: true }, (answer) =>
      onAnswer?.((answer as Runtime.EvaluateReturnType | undefined)?.result.value),
    );
  }

  private start(isAsleep: boolean): void {
    if (!this.post('Profiler.enable')) return;
    this.phase = 'starting';
    // `Profiler.start` pauses the script while V8 lists its compiled code. We book that pause as our own time, from the
    // reply to the previous command. If the script was asleep, it lost nothing, so nothing is booked.
    this.post(
      'Profiler.setSamplingInterval',
      { interval: 1000 * this.intervalMs() },
      () => isAsleep || beginGap(this.memory.state, Gap.Engine),
    );
    this.post('Profiler.start', {}, this.begun);
  }

  /**
   * A sampler that starts afresh does not know a loop that V8 has optimized in mid-run, and gives its time to the caller.
   * So a spare profile keeps the sampler alive from one round to the next.
   */
  private turnOver(): void {
    const spare = (method: string): boolean =>
      this.link.post(this.threadId, 'Runtime.evaluate', {
        expression: `${SUPPORT}.spareProfile('${method}')`,
      });
    spare('profile');
    this.stop('starting');
    this.post('Profiler.start', {}, this.begun);
    spare('profileEnd');
  }

  private readonly begun = (): void => {
    endGap(this.memory.state, Gap.Engine);
    this.phase = 'on';
    this.startedAt = now();
    this.roundEnd = this.startedAt + this.roundMs;
  };

  private until(isDone: () => boolean, step: () => void): void {
    for (const start = now(); !isDone() && now() - start < ANSWER_LIMIT_MS; this.link.wait()) step();
  }

  private stop(next: 'off' | 'starting' = 'off'): void {
    this.phase = 'stopping';
    this.post('Profiler.stop', {}, (result) => {
      this.phase = next;
      const { profile } = (result ?? {}) as { profile?: Profiler.Profile };
      if (!profile) return;
      // The two clocks are one on Linux. Elsewhere they may have different origins.
      const offsetMs = now() - profile.endTime / 1000;
      this.onRound(profile, offsetMs >= 0 && offsetMs < now() - this.startedAt + 1000 ? 0 : offsetMs);
    });
  }
}

// The entry point of the ticker thread. It never needs the main thread, so it can tick, save checkpoints,
// enforce the timeout and report on Ctrl-C while the script is stuck.

import { runInThisContext } from 'node:vm';
import { BroadcastChannel, receiveMessageOnPort, workerData, type MessagePort } from 'node:worker_threads';
import { unusedIncludes } from '../loader/selection.js';
import type * as Deliver from '../output/deliver.js';
import type { TickerConfig } from '../output/ticker-config.js';
import { causeOf, codeOf } from '../profile/errors.js';
import { withNotes, type Note } from '../profile/notes.js';
import type { Profile } from '../profile/types.js';
import { gapMs } from '../runtime/gaps.js';
import { Gap, State } from '../runtime/layout.js';
import { Signal, acknowledge, type Delivery, type End } from '../runtime/mail.js';
import { now } from '../runtime/now.js';
import { withoutHome } from '../system/paths.js';
import { checkpointPaths, saveCheckpoint } from './checkpoints.js';
import { dieBySigint, exitProcess } from './hard-exit.js';
import { withoutPause, type Breathe } from './measurements.js';
import { tickInterval } from './pace.js';
import { Parts, partPath } from './parts.js';
import { ProgressLine } from './progress.js';
import { Recorder } from './recorder.js';
import { warmUpSampling } from './sampler.js';

const TIMED_OUT = 124;
const CHORES_MS = 100;
const EXACT_CLOCK_SLEEP_MS = 10;
/** The time between checkpoints. In a long run it grows until they take a fiftieth of a core. */
const CHECKPOINT_MS = { root: 250, child: 50, longest: 900 };

class Ticker {
  private readonly recorder: Recorder;
  private readonly mailbox: BroadcastChannel;
  private readonly parts: Parts;
  private readonly progress?: ProgressLine;
  private readonly checkpointPaths: string[];
  private posted = 0;
  private nextTick = 0;
  private nextChores = 0;
  private nextCheckpoint = Infinity;
  /** Mail whose sender waits until the process has been reported on, or Ctrl-C is caught again. */
  private held?: Delivery;
  private ending?: End;

  constructor(private readonly config: TickerConfig) {
    const { address, root, partsFolder } = config;
    warmUpSampling();
    this.recorder = new Recorder(config.command, config.cwd, config.clock);
    this.mailbox = new BroadcastChannel(address.channel);
    this.parts = new Parts(partsFolder);
    this.checkpointPaths = root
      ? checkpointPaths(root.reporting)
      : [partPath(partsFolder, config.isDetached)];
    if (root?.showsProgress) this.progress = new ProgressLine(address.signals, root.columns);
  }

  run(): void {
    // Ctrl-C interrupts a script run this way on any thread, unless the user's script sets a handler of its own.
    Object.assign(globalThis, { loop: () => this.loop() });
    while (!this.ending) {
      try {
        runInThisContext('loop()', { breakOnSigint: true });
      } catch (error) {
        if (codeOf(error) !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
        this.ending ??= { end: 'signal', exitCode: null, signal: 'SIGINT' };
      }
    }
    const isFromMainThread = this.held?.type === 'end';
    this.finish(this.ending);
    if (this.ending.end === 'timeout') exitProcess(TIMED_OUT);
    if (!isFromMainThread) dieBySigint();
    acknowledge(this.held!);
  }

  /** Returns when the run has ended, or to be called again. */
  private loop(): void {
    const { signals } = this.config.address;
    Atomics.store(signals, Signal.Ready, 1);
    Atomics.notify(signals, Signal.Ready);
    if (this.held) acknowledge(this.held);
    this.held = undefined;
    for (;;) {
      this.sleep();
      this.tick();
      this.readMail();
      if (this.held) return;
      const time = now();
      if (time >= this.deadline(time)) {
        this.ending = { end: 'timeout', exitCode: TIMED_OUT };
        return;
      }
      if (time >= this.nextCheckpoint) this.checkpoint();
    }
  }

  private elapsedMs(time: number): number {
    return time - (this.recorder.main?.memory.state[State.StartedAt] ?? time);
  }

  /** Time spent rewriting files does not count, so that a cold cache cannot use up the timeout. */
  private deadline(time: number): number {
    const state = this.recorder.main?.memory.state;
    const timeoutMs = this.config.root?.timeoutMs;
    if (!state || timeoutMs === undefined) return Infinity;
    const rewritingMs = gapMs(state, Gap.Rewriting, time) + gapMs(state, Gap.Background, time);
    return state[State.StartedAt] + rewritingMs + timeoutMs;
  }

  private sleep(): void {
    const { signals } = this.config.address;
    const ms = this.nextTick - now();
    if (ms > 0) Atomics.wait(signals, Signal.Posted, this.posted, ms);
  }

  private tick(): void {
    const time = now();
    this.recorder.tick(time);
    const interval =
      this.config.clock === 'exact'
        ? EXACT_CLOCK_SLEEP_MS
        : tickInterval(this.recorder.tickedMs, this.elapsedMs(time), this.recorder.frames);
    this.nextTick = now() + interval;
    if (time < this.nextChores) return;
    this.nextChores = time + CHORES_MS;
    this.recorder.foldCounters();
    this.progress?.update(this.elapsedMs(time), this.recorder.live);
  }

  private readonly breathe = (): void => {
    if (now() >= this.nextTick) this.tick();
  };

  private readMail(): void {
    const ended = this.recorder.endedThreads();
    this.posted = Atomics.load(this.config.address.signals, Signal.Posted);
    for (let next; !this.held && (next = receiveMessageOnPort(this.mailbox as unknown as MessagePort));) {
      const mail = next.message as Delivery;
      this.recorder.receive(mail);
      const isFirstFile = mail.type === 'unit' && this.nextCheckpoint === Infinity;
      if (mail.type === 'checkpoint' || isFirstFile) this.checkpoint();
      if (mail.type === 'end') this.ending = mail.ending;
      if (mail.type === 'end' || mail.type === 'rearm') this.held = mail;
      else acknowledge(mail);
    }
    this.recorder.retire(ended);
  }

  private profile(ending: End, breathe: Breathe): Profile {
    return this.recorder.profile(ending, this.config.root ? this.parts.read() : [], breathe);
  }

  private checkpoint(): void {
    if (this.checkpointPaths.length === 0) return;
    const start = now();
    saveCheckpoint(
      this.profile({ end: 'checkpoint', exitCode: null }, this.breathe),
      this.checkpointPaths,
      this.breathe,
    );
    const shortest = this.config.root ? CHECKPOINT_MS.root : CHECKPOINT_MS.child;
    const affordable = Math.min(50 * (now() - start), this.elapsedMs(start) / 4);
    this.nextCheckpoint = start + Math.min(CHECKPOINT_MS.longest, Math.max(shortest, affordable));
  }

  private finish(ending: End): void {
    const { root } = this.config;
    const end = this.held?.type === 'end' ? this.held : undefined;
    this.progress?.close();
    if (!end) this.readMail();
    if (!this.recorder.main || end?.isCancelled) return;
    const profile = this.profile(ending, withoutPause);
    if (root) this.report(profile, root, end?.columns);
    else if (profile.files.length > 0) saveCheckpoint(profile, this.checkpointPaths, withoutPause);
  }

  private report(profile: Profile, root: NonNullable<TickerConfig['root']>, columns = root.columns): void {
    const unused = unusedIncludes(
      { cwd: this.config.cwd, include: root.include },
      profile.files.map(({ path }) => path),
    );
    const notes = unused.map((pattern): Note => ({
      kind: 'unused-include',
      text: withoutHome(`--include ${pattern} matches no file in this profile.`),
    }));
    if (profile.run.end === 'timeout') this.parts.stopChildren();
    this.parts.remove();
    const { deliver } = require('../output/deliver.js') as typeof Deliver;
    const view = { ...root.reporting.view, columns };
    this.config.address.signals[Signal.Verdict] = deliver(
      withNotes(profile, notes),
      { ...root.reporting, view },
      2,
    );
  }
}

const config = workerData as TickerConfig;
try {
  new Ticker(config).run();
} catch (error) {
  const { FAILED, warn } = require('../output/deliver.js') as typeof Deliver;
  warn(`the profile was lost: ${causeOf(error)}`);
  config.address.signals[Signal.Verdict] = FAILED;
} finally {
  Atomics.store(config.address.signals, Signal.Ready, -1);
  Atomics.notify(config.address.signals, Signal.Ready);
}

// The entry point of the ticker thread. It never needs the main thread, so it can tick, save checkpoints,
// enforce the timeout and report on Ctrl-C while the script is stuck.

import { runInThisContext } from 'node:vm';
import {
  BroadcastChannel,
  parentPort,
  receiveMessageOnPort,
  workerData,
  type MessagePort,
} from 'node:worker_threads';
import { FAILED, warn } from '../output/print.js';
import { TIMED_OUT } from '../output/request.js';
import type { TickerConfig } from '../output/ticker-config.js';
import { causeOf, codeOf } from '../profile/errors.js';
import { withNotes } from '../profile/notes.js';
import { asPartial } from '../profile/processes.js';
import type { Profile } from '../profile/types.js';
import { gapMs } from '../runtime/gaps.js';
import { Gap, State } from '../runtime/layout.js';
import { Signal, acknowledge, type Address, type Delivery, type End } from '../runtime/mail.js';
import { filesLoadedBy } from '../system/inspector.js';
import { now } from '../system/now.js';
import { clearMark, hasMark, readMark, setMark } from '../system/parts-folder.js';
import { Audit } from './audit.js';
import { dieBySigint, exitProcess } from './hard-exit.js';
import { PartKeeper, RunKeeper, type Keeper } from './keeper.js';
import { withoutPause } from './measurements.js';
import { widenOptimizerLimits } from './optimizer.js';
import { tickInterval } from './pace.js';
import { ProgressLine } from './progress.js';
import { Recorder } from './recorder.js';
import { warmUpSampling } from './sampler.js';

const CHORES_MS = 100;
const EXACT_CLOCK_SLEEP_MS = 2;
/** The share of a core that checkpoints may take. Only that puts them further apart than the next figure. */
const CHECKPOINT_COST = 1 / 20;
const LONGEST_BETWEEN_CHECKPOINTS_MS = 900;
/** How often to look whether another process asks this one to save. */
const LISTEN_MS = 5;
/** How long the signal that it then sends may take to come. */
const KILL_WITHIN_MS = 500;

class Ticker {
  private readonly recorder: Recorder;
  private readonly mailbox: BroadcastChannel;
  private readonly audit: Audit;
  private readonly keeper: Keeper;
  private readonly progress?: ProgressLine;
  private mayTune: boolean;
  private saved = { workMs: -Infinity, elapsedMs: 0 };
  private posted = 0;
  private nextTick = 0;
  private nextChores = 0;
  private nextListen = 0;
  private nextCheckpoint = Infinity;
  /** Mail whose sender waits until the process has been reported on, or Ctrl-C is caught again. */
  private held?: Delivery;
  private ending?: End;

  constructor(private readonly config: TickerConfig) {
    const { address, root } = config;
    this.mayTune = config.tunesEngine;
    this.recorder = new Recorder(config.command, config.selection.cwd, config.meter);
    this.mailbox = new BroadcastChannel(address.channel);
    this.audit = new Audit(config.selection);
    this.keeper = root ? new RunKeeper(config, root) : new PartKeeper(config);
    if (config.progress) this.progress = new ProgressLine(config);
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
      if (time >= this.nextListen) this.listen(time);
      if (time >= this.nextCheckpoint && this.isWorthSaving(time)) this.checkpoint();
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
    if (this.mayTune && this.recorder.isHot) {
      this.mayTune = false;
      widenOptimizerLimits();
    }
    const interval =
      this.config.meter === 'exact'
        ? EXACT_CLOCK_SLEEP_MS
        : tickInterval(this.recorder.tickedMs, this.elapsedMs(time), this.recorder.frames);
    this.nextTick = now() + interval;
    if (time < this.nextChores) return;
    this.nextChores = time + CHORES_MS;
    const standIn = this.config.root?.standIn;
    // The user has killed what they take for this process.
    if (standIn && process.ppid !== standIn) process.kill(process.pid, 'SIGKILL');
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
      if (mail.type === 'leaving') this.recorder.settle(mail.thread, this.breathe);
      if (mail.type === 'packages' || (mail.type === 'unit' && mail.receipt)) {
        this.recorder.startSampling(mail.thread, this.breathe);
      }
      if (mail.type === 'seen') this.audit.addSeen(mail.path);
      if (mail.type === 'loaded') this.audit.addLoaded(mail.paths);
      const isFirstFile = mail.type === 'unit' && this.nextCheckpoint === Infinity;
      if (mail.type === 'checkpoint' || isFirstFile) this.checkpoint();
      if (mail.type === 'end') this.ending = mail.ending;
      if (mail.type === 'end' || mail.type === 'rearm') this.held = mail;
      else acknowledge(mail);
    }
    this.recorder.retire(ended);
  }

  /** A run that only idles is saved each time that it has doubled in length. */
  private isWorthSaving(time: number): boolean {
    const { workMs, elapsedMs } = this.saved;
    return (
      this.recorder.workMs - workMs >= Math.max(1, elapsedMs / 1000) || this.elapsedMs(time) >= 2 * elapsedMs
    );
  }

  private checkpoint(): void {
    const { keeper, breathe } = this;
    if (keeper.intervalMs === Infinity) return;
    const [start, isFirst] = [now(), this.nextCheckpoint === Infinity];
    keeper.checkpoint(this.recorder.profile({ end: 'checkpoint', exitCode: null }, breathe), breathe);
    const [elapsedMs, costMs] = [this.elapsedMs(start), now() - start];
    this.saved = { workMs: this.recorder.workMs, elapsedMs };
    const relaxedMs = Math.min(elapsedMs / 4, 50 * costMs, LONGEST_BETWEEN_CHECKPOINTS_MS);
    this.nextCheckpoint =
      start + Math.max(keeper.intervalMs, relaxedMs, isFirst ? 0 : costMs / CHECKPOINT_COST);
  }

  /** Saves everything, if another process asks for that. */
  private listen(time: number): void {
    const { partsFolder: folder, root } = this.config;
    this.nextListen = root ? Infinity : time + LISTEN_MS;
    if (root || !hasMark(folder, process.pid, 'save')) return;
    const signal = readMark(folder, process.pid, 'save');
    setMark(folder, process.pid, 'saving');
    clearMark(folder, process.pid, 'save');
    if (this.recorder.main) {
      const profile = this.finalProfile(
        signal ? { end: 'signal', exitCode: null, signal } : { end: 'checkpoint', exitCode: null },
      );
      const goesOn = this.config.isDetached || this.recorder.live.some(({ isInScript }) => isInScript);
      (this.keeper as PartKeeper).save(goesOn ? asPartial(profile) : profile);
      if (this.nextCheckpoint < Infinity) this.nextCheckpoint = now() + KILL_WITHIN_MS;
    }
    clearMark(folder, process.pid, 'saving');
  }

  private finalProfile(ending: End): Profile {
    this.readMail();
    const stoppedAt = this.recorder.placeAt(ending);
    this.recorder.settle('main', this.breathe);
    const profile = this.recorder.profile(ending, withoutPause, stoppedAt);
    // A main thread that ends by itself has said what it loaded.
    if (!this.held) this.audit.addLoaded(filesLoadedBy('main thread'));
    this.readMail();
    return withNotes(profile, this.audit.notes());
  }

  private finish(ending: End): void {
    const end = this.held?.type === 'end' ? this.held : undefined;
    this.progress?.close();
    this.readMail();
    if (!this.recorder.main || end?.isCancelled) return;
    this.config.address.signals[Signal.Verdict] = this.keeper.finish(this.finalProfile(ending), end?.columns);
  }
}

warmUpSampling();
Atomics.wait((workerData as Pick<Address, 'signals'>).signals, Signal.Posted, 0);
const config = receiveMessageOnPort(parentPort!)!.message as TickerConfig;
// A failure up to here is for whoever started the thread to tell.
const ticker = new Ticker(config);
try {
  ticker.run();
} catch (error) {
  warn(`the profile was lost: ${causeOf(error)}`);
  config.address.signals[Signal.Verdict] = FAILED;
} finally {
  Atomics.store(config.address.signals, Signal.Ready, -1);
  Atomics.notify(config.address.signals, Signal.Ready);
}

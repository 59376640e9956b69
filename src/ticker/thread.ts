// The entry point of the ticker thread. It never needs the main thread, so it can tick, save checkpoints,
// enforce the timeout and report on a signal while the script is stuck.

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
import { causeOf } from '../profile/errors.js';
import { withNotes } from '../profile/notes.js';
import { asPartial } from '../profile/processes.js';
import type { End, Profile } from '../profile/types.js';
import { gapMs } from '../runtime/gaps.js';
import { Gap, State } from '../runtime/layout.js';
import { Board, acknowledge, type Address, type Delivery } from '../runtime/mail.js';
import { filesLoadedBy } from '../system/inspector.js';
import { now } from '../system/now.js';
import { clearMark, hasMark, readMark, setMark } from '../system/parts-folder.js';
import { Audit } from './audit.js';
import { From } from './from.js';
import { dieBy, exitProcess } from './hard-exit.js';
import { withMakers } from './makers.js';
import { withoutPause } from './measurements.js';
import { widenOptimizerLimits } from './optimizer.js';
import { tickInterval } from './pace.js';
import { ProgressLine } from './progress.js';
import { Recorder } from './recorder.js';
import { warmUpSampling } from './sampler.js';
import { PartSaver, RunSaver, type Saver } from './saver.js';
import { StopSignals } from './stop-signals.js';
import { Timer } from './timer.js';

const CHORES_MS = 100;
const EXACT_CLOCK_SLEEP_MS = 2;
/** The share of a core that checkpoints may take. To keep to it, they may be further apart than the limit below. */
const CHECKPOINT_COST = 1 / 20;
const LONGEST_BETWEEN_CHECKPOINTS_MS = 900;
/** How often to look for a signal, and whether another process asks this one to save. */
const TURN_MS = 5;
/** After a process has asked this one to save, how long we expect its signal to take to arrive. */
const KILL_WITHIN_MS = 500;

class Ticker {
  private readonly recorder: Recorder;
  private readonly mailbox: BroadcastChannel;
  private readonly audit: Audit;
  private readonly saver: Saver;
  private readonly progress?: ProgressLine;
  private readonly from?: From;
  private mayTune: boolean;
  private saved = { workMs: -Infinity, elapsedMs: 0 };
  private posted = 0;
  private nextTick = 0;
  private nextChores = 0;
  private savedForSignalAt = -Infinity;
  private nextCheckpoint = Infinity;
  /** Mail that is only answered after the event loop has turned, in case a signal came before it. */
  private unanswered?: Delivery;
  /** Mail that the event loop delivered while it turned. */
  private readonly delivered: Delivery[] = [];
  private readonly stopSignals = new StopSignals();
  private readonly timer = new Timer();

  constructor(private readonly config: TickerConfig) {
    const { address, root } = config;
    this.mayTune = config.tunesEngine;
    this.recorder = new Recorder(config.command, config.selection.cwd, config.mode);
    this.mailbox = new BroadcastChannel(address.channel);
    this.mailbox.onmessage = (event) => this.delivered.push((event as { data: Delivery }).data);
    this.audit = new Audit(config.selection);
    this.saver = root ? new RunSaver(config, root) : new PartSaver(config);
    if (config.from !== undefined) this.from = new From(config, this.recorder);
    if (config.progress) this.progress = new ProgressLine(config);
  }

  start(): void {
    this.stopSignals.watchAll(true);
    this.setReady(1);
    this.turn();
  }

  private setReady(value: number): void {
    Atomics.store(this.config.address.board, Board.Ready, value);
    Atomics.notify(this.config.address.board, Board.Ready);
  }

  /** Ticks for a moment, and then lets the event loop turn, since that is how a signal is heard. */
  private readonly turn = (): void => {
    try {
      const ending = this.ending();
      if (ending) {
        this.end(ending);
      } else {
        this.work();
        setImmediate(this.turn);
        return;
      }
    } catch (error) {
      warn(`the profile was lost: ${causeOf(error)}`);
      this.config.address.board[Board.ExitStatus] = FAILED;
    }
    this.stopSignals.watchAll(false);
    this.mailbox.close();
    this.setReady(-1);
  };

  /**
   * How the run has ended, if it has. A signal wins over the script's own `end` mail, because under plain Node the
   * signal would have killed the script first.
   */
  private ending(): End | undefined {
    const { unanswered } = this;
    const signal = this.stopSignals.caught;
    if (signal) return { end: 'signal', exitCode: null, signal };
    if (unanswered?.type === 'end') return unanswered.ending;
    return this.scriptMs(now()) >= (this.config.root?.timeoutMs ?? Infinity)
      ? { end: 'timeout', exitCode: TIMED_OUT }
      : undefined;
  }

  private work(): void {
    if (this.unanswered?.type === 'handler') {
      this.stopSignals.watch(this.unanswered.signal, !this.unanswered.hasHandler);
      acknowledge(this.unanswered);
      this.unanswered = undefined;
    }
    for (const until = now() + TURN_MS; !this.unanswered && now() < until;) {
      this.sleep();
      this.tick();
      this.readMail();
      if (now() >= this.nextCheckpoint && !this.unanswered && this.isWorthSaving(now())) this.checkpoint();
    }
    this.from?.follow(this.scriptMs(now()));
    this.saveIfAsked();
  }

  private end(ending: End): void {
    const { caught } = this.stopSignals;
    // A signal often comes twice, by way of a parent and of the group, and the second must not cut the report short.
    if (!caught) this.stopSignals.watchAll(false);
    if (!caught || now() > this.savedForSignalAt + KILL_WITHIN_MS) this.finish(ending);
    this.stopSignals.watchAll(false);
    const isRaw = this.config.address.board[Board.RawMode] === 1;
    if (ending.end === 'timeout') exitProcess(TIMED_OUT);
    if (ending.signal && (caught || isRaw)) dieBy(ending.signal, isRaw);
    acknowledge(this.unanswered!);
  }

  private elapsedMs(time: number): number {
    return time - (this.recorder.main?.memory.state[State.StartedAt] ?? time);
  }

  /** Time spent rewriting files does not count, so that a cold cache cannot use up the timeout. */
  private scriptMs(time: number): number {
    const state = this.recorder.main?.memory.state;
    if (!state) return -1;
    return this.elapsedMs(time) - gapMs(state, Gap.Rewriting, time) - gapMs(state, Gap.Background, time);
  }

  private sleep(): void {
    const { address, mode } = this.config;
    this.timer.wait(this.nextTick, address.board, Board.Posted, this.posted, mode === 'tick');
  }

  private tick(): void {
    const time = now();
    this.recorder.tick(time);
    this.timer.follow(time, this.recorder.tickedMs);
    if (this.mayTune && this.recorder.isHot) {
      this.mayTune = false;
      widenOptimizerLimits();
    }
    const interval =
      this.config.mode === 'exact'
        ? EXACT_CLOCK_SLEEP_MS
        : tickInterval(this.recorder.tickedMs, this.elapsedMs(time), this.recorder.frames);
    this.nextTick = now() + interval;
    if (time < this.nextChores) return;
    this.nextChores = time + CHORES_MS;
    const standIn = this.config.root?.standIn;
    // The parent that stands in for this process is gone. The user killed it and meant to kill the script, so we die
    // too.
    if (standIn && process.ppid !== standIn) process.kill(process.pid, 'SIGKILL');
    this.recorder.foldCounters();
    this.progress?.update(this.elapsedMs(time), this.recorder.live);
  }

  /** Long work on this thread calls this often, so that ticks go on meanwhile. */
  private readonly breathe = (): void => {
    if (now() >= this.nextTick) this.tick();
  };

  private nextMail(): Delivery | undefined {
    return (
      this.delivered.shift() ??
      (receiveMessageOnPort(this.mailbox as unknown as MessagePort)?.message as Delivery)
    );
  }

  private readMail(): void {
    const ended = this.recorder.endedThreads();
    this.posted = Atomics.load(this.config.address.board, Board.Posted);
    for (let mail; !this.unanswered && (mail = this.nextMail());) {
      this.recorder.receive(mail);
      if (mail.type === 'leaving') this.recorder.settle(mail.thread, this.breathe);
      if (mail.type === 'packages' || (mail.type === 'unit' && mail.receipt)) {
        this.recorder.startSampling(mail.thread, this.breathe);
      }
      if (mail.type === 'thread') this.from?.heardOfThread();
      if (mail.type === 'listening') this.from?.heardListening(mail.isPipe);
      if (mail.type === 'seen') this.audit.addSeen(mail.path);
      if (mail.type === 'loaded') this.audit.addLoaded(mail.paths);
      const isFirstFile = mail.type === 'unit' && this.nextCheckpoint === Infinity;
      if (mail.type === 'checkpoint' || isFirstFile) this.checkpoint();
      if (mail.type === 'end' || mail.type === 'handler') this.unanswered = mail;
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
    const { saver, breathe } = this;
    if (saver.intervalMs === Infinity) return;
    const [start, isFirst] = [now(), this.nextCheckpoint === Infinity];
    saver.checkpoint(this.recorder.profile({ end: 'checkpoint', exitCode: null }, breathe), breathe);
    const [elapsedMs, costMs] = [this.elapsedMs(start), now() - start];
    this.saved = { workMs: this.recorder.workMs, elapsedMs };
    const relaxedMs = Math.min(elapsedMs / 4, 50 * costMs, LONGEST_BETWEEN_CHECKPOINTS_MS);
    this.nextCheckpoint =
      start + Math.max(saver.intervalMs, relaxedMs, isFirst ? 0 : costMs / CHECKPOINT_COST);
  }

  /** Saves everything, if another process asks for that. */
  private saveIfAsked(): void {
    const { partsFolder: folder, root } = this.config;
    if (root || !hasMark(folder, process.pid, 'save')) return;
    const signal = readMark(folder, process.pid, 'save');
    setMark(folder, process.pid, 'saving');
    clearMark(folder, process.pid, 'save');
    if (this.recorder.main) {
      const profile = this.finalProfile(
        signal ? { end: 'signal', exitCode: null, signal } : { end: 'checkpoint', exitCode: null },
      );
      const goesOn = this.config.isDetached || this.recorder.live.some(({ isInScript }) => isInScript);
      (this.saver as PartSaver).save(goesOn ? asPartial(profile) : profile);
      if (signal) this.savedForSignalAt = now();
      if (this.nextCheckpoint < Infinity) this.nextCheckpoint = now() + KILL_WITHIN_MS;
    }
    clearMark(folder, process.pid, 'saving');
  }

  private finalProfile(ending: End): Profile {
    this.readMail();
    const stoppedAt = this.recorder.placeAt(ending);
    // A thread that ends by itself has already said what it holds.
    if (this.unanswered?.type !== 'end' && ending.end !== 'checkpoint') {
      this.recorder.askWhatIsHeld(this.breathe);
      this.readMail();
    }
    this.recorder.settle('main', this.breathe);
    const profile = this.recorder.profile(ending, withoutPause, stoppedAt);
    // A main thread that ends by itself has said what it loaded.
    if (this.unanswered?.type !== 'end') this.audit.addLoaded(filesLoadedBy('main thread'));
    this.readMail();
    return withNotes(withMakers(profile, [...this.audit.loaded]), this.audit.notes());
  }

  private finish(ending: End): void {
    const end = this.unanswered?.type === 'end' ? this.unanswered : undefined;
    this.progress?.close();
    this.readMail();
    if (!this.recorder.main || end?.isCancelled) return;
    this.config.address.board[Board.ExitStatus] = this.saver.finish(this.finalProfile(ending), end?.columns);
  }
}

warmUpSampling();
Atomics.wait((workerData as Pick<Address, 'board'>).board, Board.Posted, 0);
const config = receiveMessageOnPort(parentPort!)!.message as TickerConfig;
// An error up to here is left uncaught, and the code that started this thread reports it.
new Ticker(config).start();

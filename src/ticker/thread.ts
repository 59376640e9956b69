// The ticker thread's loop. It never needs the main thread, so it can tick, save checkpoints,
// enforce the timeout and report on a signal while the script is stuck.

import {
  BroadcastChannel,
  parentPort,
  receiveMessageOnPort,
  workerData,
  type MessagePort,
} from 'node:worker_threads';
import type { Recording } from '../analysis/recording.js';
import { SUPPORT } from '../instrument/contract.js';
import { restoreEarlier } from '../output/outputs.js';
import { FAILED, warn } from '../output/print.js';
import { TIMED_OUT } from '../output/request.js';
import { withoutPause } from '../profile/breathe.js';
import { UserError, causeOf } from '../profile/errors.js';
import type { End } from '../profile/types.js';
import { Recorder } from '../recorder/recorder.js';
import { warmUpTicks } from '../recorder/tick-clock.js';
import { Flag } from '../runtime/layout.js';
import { Board, acknowledge, type Address, type Delivery } from '../runtime/mail.js';
import { Pace } from '../supervisor/checkpoints.js';
import { Member } from '../supervisor/member.js';
import type { TickerConfig } from '../supervisor/plan.js';
import { exclusively } from '../supervisor/siblings.js';
import { CHECKPOINT, Supervisor, TIMEOUT } from '../supervisor/supervisor.js';
import { Inspector, filesLoadedBy } from '../system/inspector.js';
import { now } from '../system/now.js';
import { From } from './from.js';
import { dieBy, exitProcess } from './hard-exit.js';
import { HOT_HITS, widenOptimizerLimits } from './optimizer.js';
import { tickInterval } from './pace.js';
import { ProgressLine } from './progress.js';
import { StopSignals } from './stop-signals.js';
import { Timer } from './timer.js';

const CHORES_MS = 100;
/** For the clocks on which ticks time no lines. */
const SLOW_TICK_MS = 2;
/** The least time between checkpoints. A member's are closer, since another process may kill it at any moment. */
const CHECKPOINT_MS = { owner: 250, member: 50 };
/** How often to look for a signal, and whether another process asks this one to save. */
const TURN_MS = 5;
/** After a process has asked this one to save, how long we expect its signal to take to arrive. */
const KILL_WITHIN_MS = 500;

class Ticker {
  private readonly recorder: Recorder;
  private readonly mailbox: BroadcastChannel;
  /** A process owns its run, or is a member of another's. One that has siblings is both. */
  private readonly supervisor?: Supervisor;
  private readonly member?: Member;
  private readonly pace: Pace;
  private readonly progress?: ProgressLine;
  private readonly from?: From;
  private mayTune: boolean;
  private hasFiles = false;
  private posted = 0;
  private nextTick = 0;
  private nextChores = 0;
  private savedForSignalAt = -Infinity;
  /** Mail that is only answered after the event loop has turned, in case a signal came before it. */
  private unanswered?: Delivery;
  /** Mail that the event loop delivered while it turned. */
  private readonly delivered: Delivery[] = [];
  private readonly stopSignals = new StopSignals();
  private readonly timer = new Timer();

  constructor(
    private readonly config: TickerConfig,
    private readonly onReported: () => void,
  ) {
    const { address, plan } = config;
    this.mayTune = config.tunesEngine;
    const recorder = (this.recorder = new Recorder(config.command, config.selection, config.mode));
    this.mailbox = new BroadcastChannel(address.channel);
    this.mailbox.onmessage = (event) => this.delivered.push((event as { data: Delivery }).data);
    this.supervisor =
      plan &&
      new Supervisor(plan, {
        elapsedMs: () => recorder.elapsedMs(now()),
        record: () => recorder.record(CHECKPOINT, this.breathe),
        beginRecording: () => this.from?.begin(),
      });
    if (!plan || plan.siblings) this.member = new Member(config.partsFolder, config.isDetached);
    this.pace = new Pace(CHECKPOINT_MS[plan ? 'owner' : 'member']);
    if (config.from !== undefined) this.from = new From(config, recorder);
    if (config.progress) this.progress = new ProgressLine(config);
  }

  start(): void {
    this.stopSignals.watchAll(true);
    for (const signal of this.config.handled ?? []) this.stopSignals.watch(signal, false);
    this.setReady(1);
    this.turn();
  }

  /** Ticks for a moment, and then lets the event loop turn, since that is how a signal is heard. */
  private readonly turn = (): void => {
    try {
      const ending = this.ending();
      if (ending) return void this.end(ending).finally(() => this.close());
      this.work();
      setImmediate(this.turn);
    } catch (error) {
      this.fail(error);
      this.close();
    }
  };

  private close(): void {
    this.stopSignals.watchAll(false);
    this.mailbox.close();
    this.setReady(-1);
  }

  private fail(error: unknown): void {
    warn(error instanceof UserError ? error.message : `the profile was lost: ${causeOf(error)}`);
    this.config.plan?.reporting.outputs.forEach(restoreEarlier);
    this.config.address.board[Board.ExitStatus] = FAILED;
  }

  private setReady(value: number): void {
    Atomics.store(this.config.address.board, Board.Ready, value);
    Atomics.notify(this.config.address.board, Board.Ready);
  }

  /**
   * How the run has ended, if it has. A signal wins over the script's own `end` mail, because under plain Node the
   * signal would have killed the script first.
   */
  private ending(): End | undefined {
    const { unanswered } = this;
    const signal = this.stopSignals.caught;
    if (signal) return { end: 'signal', exitCode: null, signal };
    if (unanswered?.type === 'end') return unanswered.ending;
    return this.recorder.main && this.supervisor?.follow() ? TIMEOUT : undefined;
  }

  private work(): void {
    const { recorder, pace } = this;
    if (this.unanswered?.type === 'handler') {
      this.stopSignals.watch(this.unanswered.signal, !this.unanswered.hasHandler);
      acknowledge(this.unanswered);
      this.unanswered = undefined;
    }
    const { address, mode } = this.config;
    for (const until = now() + TURN_MS; !this.unanswered && now() < until;) {
      this.timer.wait(this.nextTick, address.board, Board.Posted, this.posted, mode === 'tick');
      this.tick();
      this.readMail();
    }
    if (this.hasFiles && !this.unanswered && pace.isDue(recorder.workMs, recorder.elapsedMs(now()))) {
      this.checkpoint();
    }
    this.from?.follow();
    if (!this.supervisor) this.member!.answer(this.saveBefore);
  }

  private tick(): void {
    const { recorder } = this;
    const time = now();
    recorder.tick(time);
    this.timer.follow(time, recorder.tickedMs);
    if (this.mayTune && recorder.hitsHere >= HOT_HITS) {
      this.mayTune = false;
      widenOptimizerLimits();
    }
    const interval =
      recorder.main && !recorder.main.clock
        ? SLOW_TICK_MS
        : tickInterval(recorder.tickedMs, recorder.elapsedMs(time), recorder.frames);
    this.nextTick = now() + interval;
    if (time < this.nextChores) return;
    this.nextChores = time + CHORES_MS;
    recorder.foldCounters();
    this.progress?.update(recorder);
  }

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
      if (mail.type === 'checkpoint' || (mail.type === 'unit' && !this.hasFiles)) this.checkpoint();
      if (mail.type === 'unit') this.hasFiles = true;
      if (mail.type === 'end' || mail.type === 'handler') this.unanswered = mail;
      else acknowledge(mail);
    }
    this.recorder.retire(ended);
  }

  private checkpoint(): void {
    const { recorder, supervisor, breathe } = this;
    if (supervisor?.checkpointPaths.length === 0) return;
    this.pace.run(recorder.workMs, recorder.elapsedMs(now()), () => {
      const recording = recorder.record(CHECKPOINT, breathe);
      if (!supervisor || supervisor.hasSiblings) this.member!.save({ ...recording, goesOn: true }, breathe);
      supervisor?.checkpoint(recording, breathe);
    });
  }

  /** Saves everything for another process, which is about to report, or to send this one a signal. */
  private readonly saveBefore = (signal: string): void => {
    if (!this.recorder.main) return;
    const recording = this.finalRecording(signal ? { end: 'signal', exitCode: null, signal } : CHECKPOINT);
    const goesOn = this.config.isDetached || this.recorder.live.some(({ isInScript }) => isInScript);
    this.member!.save({ ...recording, goesOn });
    if (signal) this.savedForSignalAt = now();
    this.pace.postpone(KILL_WITHIN_MS);
  };

  private finalRecording(ending: End): Recording {
    const { recorder } = this;
    this.readMail();
    const stoppedAt = recorder.stoppedAt(ending);
    // A main thread that ends by itself has already said what it holds, and what it loaded.
    const hasSpoken = this.unanswered?.type === 'end';
    if (!hasSpoken && ending.end !== 'checkpoint') {
      recorder.askWhatIsHeld(this.breathe);
      this.readMail();
    }
    recorder.settle('main', this.breathe);
    const recording = { ...recorder.record(ending, withoutPause), stoppedAt };
    const isCovered = recorder.main!.memory.flags[Flag.IsCovered] === 1;
    if (!hasSpoken && !isCovered) recorder.receive({ type: 'loaded', paths: filesLoadedBy('main thread') });
    this.readMail();
    return recorder.audited(recording);
  }

  private async end(ending: End): Promise<void> {
    const { caught } = this.stopSignals;
    // A signal often comes twice, by way of a parent and of the group, and the second must not cut the report short.
    if (!caught) this.stopSignals.watchAll(false);
    try {
      if (caught && now() < this.savedForSignalAt + KILL_WITHIN_MS) this.member!.leave();
      else await this.finish(ending);
    } catch (error) {
      this.fail(error);
    }
    this.stopSignals.watchAll(false);
    const isRaw = this.config.address.board[Board.RawMode] === 1;
    if (ending.end === 'timeout') exitProcess(TIMED_OUT);
    if (ending.signal && (caught || isRaw)) dieBy(ending.signal, isRaw);
    acknowledge(this.unanswered!);
  }

  private async finish(ending: End): Promise<void> {
    const { supervisor, member, config } = this;
    const end = this.unanswered?.type === 'end' ? this.unanswered : undefined;
    this.progress?.close();
    this.readMail();
    if (!this.recorder.main || end?.isCancelled) return;
    const recording = this.finalRecording(ending);
    if (ending.end === 'timeout' && supervisor!.members.leftovers().length > 0) {
      // The script must not see its children die, or it may start new ones.
      Inspector.open('main thread')?.session.post('Runtime.evaluate', { expression: `${SUPPORT}.hold()` });
      await supervisor!.members.stop('SIGTERM');
    }
    exclusively(config.plan?.siblings, () => {
      if (!supervisor || supervisor.hasSiblings) {
        member!.save(recording);
        member!.leave();
      }
      config.address.board[Board.ExitStatus] = supervisor?.report(ending, recording, end?.columns) ?? 0;
    });
    this.onReported();
  }
}

/** `onReported` is called once a run has been reported or saved, while the process still waits for that. */
export function runTicker(onReported: () => void): void {
  warmUpTicks();
  Atomics.wait((workerData as Pick<Address, 'board'>).board, Board.Posted, 0);
  const config = receiveMessageOnPort(parentPort!)!.message as TickerConfig;
  // An error up to here is left uncaught, and the code that started this thread reports it.
  new Ticker(config, onReported).start();
}

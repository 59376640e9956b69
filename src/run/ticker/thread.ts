// The ticker thread's loop. It ticks, reads its messages, and hands copies of the recording to the run's owner. It never needs
// the main thread, so it goes on while the script is stuck, and hears the signal or the timeout that ends it.

import {
  BroadcastChannel,
  parentPort,
  receiveMessageOnPort,
  workerData,
  type MessagePort,
} from 'node:worker_threads';
import type { Recording } from '../../analysis/recording.js';
import { SUPPORT } from '../../instrument/contract.js';
import { restoreEarlier } from '../../report/output/outputs.js';
import { FAILED, warn } from '../../report/output/print.js';
import { TIMED_OUT } from '../../report/output/request.js';
import { UserError, causeOf } from '../../profile/errors.js';
import type { End } from '../../profile/types.js';
import { Recorder } from '../recorder/recorder.js';
import { warmUpTicks } from '../recorder/tick-clock.js';
import { Flag } from '../runtime/layout.js';
import { Board, acknowledge, type Address, type Delivery } from '../runtime/messages.js';
import { joinRun } from '../../supervise/owner/participant.js';
import { Owner } from '../../supervise/owner/owner.js';
import type { TickerConfig } from '../../supervise/owner/plan.js';
import { CHECKPOINT, TIMEOUT } from '../../supervise/owner/supervisor.js';
import { Inspector, filesLoadedBy } from '../../system/inspector.js';
import { now } from '../../system/now.js';
import { Checkpoints } from './checkpoints.js';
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
/** How often to look for a signal, and whether another process asks this one to save. */
const TURN_MS = 5;
/** After a process has asked this one to save, how long we expect its signal to take to arrive. */
const KILL_WITHIN_MS = 500;

class Ticker {
  private readonly recorder: Recorder;
  private readonly mailbox: BroadcastChannel;
  private readonly owner: Owner;
  private readonly checkpoints: Checkpoints;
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
    const recorder = (this.recorder = new Recorder(config, () => now() >= this.nextTick && this.tick()));
    this.mailbox = new BroadcastChannel(address.channel);
    this.mailbox.onmessage = (event) => this.delivered.push((event as { data: Delivery }).data);
    const part = !plan || plan.siblings ? joinRun(config.partsFolder, config.isDetached) : undefined;
    this.owner = new Owner({ plan, part });
    this.checkpoints = new Checkpoints(recorder, this.owner);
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
    return this.hasPassed(this.config.plan?.measuring.timeoutMs) ? TIMEOUT : undefined;
  }

  private hasPassed(limitMs: unknown): boolean {
    const { recorder, owner } = this;
    const record = (): Recording => recorder.record(CHECKPOINT);
    return Boolean(recorder.main && owner.supervisor?.hasPassed(limitMs, recorder.elapsedMs(now()), record));
  }

  private work(): void {
    if (this.unanswered?.type === 'handler') {
      this.stopSignals.watch(this.unanswered.signal, !this.unanswered.hasHandler);
      acknowledge(this.unanswered);
      this.unanswered = undefined;
    }
    const { address, mode, plan } = this.config;
    // The user has killed the process that they started, and meant to kill the script.
    if (plan?.standIn && process.ppid !== plan.standIn) process.kill(process.pid, 'SIGKILL');
    for (const until = now() + TURN_MS; !this.unanswered && now() < until;) {
      this.timer.wait(this.nextTick, address.board, Board.Posted, this.posted, mode === 'tick');
      this.tick();
      this.readMail();
    }
    if (this.hasFiles && !this.unanswered) this.checkpoints.saveIfDue();
    if (this.hasPassed(plan?.measuring.from)) this.from?.begin();
    this.from?.follow();
    if (!plan) this.owner.member!.answer(this.saveBefore);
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
      if (mail.type === 'leaving') this.recorder.settle(mail.thread);
      if (mail.type === 'packages' || (mail.type === 'unit' && mail.receipt)) {
        this.recorder.startSampling(mail.thread);
      }
      if (mail.type === 'thread') this.from?.heardOfThread();
      if (mail.type === 'listening') this.from?.heardListening(mail.isPipe);
      if (mail.type === 'checkpoint' || (mail.type === 'unit' && !this.hasFiles)) this.checkpoints.save(true);
      if (mail.type === 'unit') this.hasFiles = true;
      if (mail.type === 'end' || mail.type === 'handler') this.unanswered = mail;
      else acknowledge(mail);
    }
    this.recorder.retire(ended);
  }

  /** Saves everything for another process, which is about to report, or to send this one a signal. */
  private readonly saveBefore = (signal: string): void => {
    if (!this.recorder.main) return;
    const recording = this.finalRecording(signal ? { end: 'signal', exitCode: null, signal } : CHECKPOINT);
    const goesOn = this.config.isDetached || this.recorder.live.some(({ isInScript }) => isInScript);
    this.owner.member!.save({ ...recording, goesOn });
    if (signal) this.savedForSignalAt = now();
    this.checkpoints.pace.postpone(KILL_WITHIN_MS);
  };

  private finalRecording(ending: End): Recording {
    const { recorder } = this;
    this.readMail();
    const stoppedAt = recorder.stoppedAt(ending);
    // A main thread that ends by itself has already said what it holds, and what it loaded.
    const hasSpoken = this.unanswered?.type === 'end';
    if (!hasSpoken && ending.end !== 'checkpoint') {
      recorder.askWhatIsHeld();
      this.readMail();
    }
    recorder.settle('main');
    const recording = { ...recorder.record(ending), stoppedAt };
    this.checkpoints.finish();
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
      if (caught && now() < this.savedForSignalAt + KILL_WITHIN_MS) this.owner.member!.leave();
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
    const { supervisor } = this.owner;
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
    this.config.address.board[Board.ExitStatus] = this.owner.finish(ending, recording, end?.columns);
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

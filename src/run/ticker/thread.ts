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
import { Control, acknowledge, type Address, type Delivery } from '../runtime/messages.js';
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

const { channel, control } = workerData as Address;

class Ticker {
  private readonly recorder: Recorder;
  private readonly channel = new BroadcastChannel(channel);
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
  /** A message that is only answered after the event loop has turned, in case a signal came before it. */
  private unanswered?: Delivery;
  /** Messages that the event loop delivered while it turned. */
  private readonly delivered: Delivery[] = [];
  private readonly stopSignals = new StopSignals();
  private readonly timer = new Timer();

  constructor(
    private readonly config: TickerConfig,
    private readonly onReported: () => void,
  ) {
    const { plan } = config;
    this.mayTune = config.tunesEngine;
    const recorder = (this.recorder = new Recorder(config, () => now() >= this.nextTick && this.tick()));
    this.channel.onmessage = (event) => this.delivered.push((event as { data: Delivery }).data);
    const part = !plan || plan.siblings ? joinRun(config.partsFolder, config.isDetached) : undefined;
    this.owner = new Owner({ plan, part });
    this.checkpoints = new Checkpoints(recorder, this.owner);
    if (config.from !== undefined) this.from = new From(config, control, recorder);
    if (config.progress) this.progress = new ProgressLine(config, control);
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
    this.channel.close();
    this.setReady(-1);
  }

  private fail(error: unknown): void {
    warn(error instanceof UserError ? error.message : `the profile was lost: ${causeOf(error)}`);
    this.config.plan?.reporting.outputs.forEach(restoreEarlier);
    control[Control.ExitStatus] = FAILED;
  }

  private setReady(value: number): void {
    Atomics.store(control, Control.Ready, value);
    Atomics.notify(control, Control.Ready);
  }

  /**
   * How the run has ended, if it has. A signal wins over the script's own `end` message, because under plain Node the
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
    const { mode, plan } = this.config;
    // The user has killed the process that they started, and meant to kill the script.
    if (plan?.launcher && process.ppid !== plan.launcher) process.kill(process.pid, 'SIGKILL');
    for (const until = now() + TURN_MS; !this.unanswered && now() < until;) {
      this.timer.wait(this.nextTick, control, Control.Posted, this.posted, mode === 'tick');
      this.tick();
      this.readMessages();
    }
    if (this.hasFiles && !this.unanswered) this.checkpoints.saveIfDue();
    if (this.hasPassed(plan?.measuring.from)) this.from?.begin();
    this.from?.follow();
    if (!plan) this.owner.participant!.answer(this.saveBefore);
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

  private nextMessage(): Delivery | undefined {
    return (
      this.delivered.shift() ??
      (receiveMessageOnPort(this.channel as unknown as MessagePort)?.message as Delivery)
    );
  }

  private readMessages(): void {
    const ended = this.recorder.endedThreads();
    this.posted = Atomics.load(control, Control.Posted);
    for (let message; !this.unanswered && (message = this.nextMessage());) {
      this.recorder.receive(message);
      if (message.type === 'leaving') this.recorder.settle(message.thread);
      if (message.type === 'packages' || (message.type === 'unit' && message.receipt)) {
        this.recorder.startSampling(message.thread);
      }
      if (message.type === 'thread') this.from?.heardOfThread();
      if (message.type === 'listening') this.from?.heardListening(message.isPipe);
      if (message.type === 'checkpoint' || (message.type === 'unit' && !this.hasFiles)) {
        this.checkpoints.save(true);
      }
      if (message.type === 'unit') this.hasFiles = true;
      if (message.type === 'end' || message.type === 'handler') this.unanswered = message;
      else acknowledge(message);
    }
    this.recorder.retire(ended);
  }

  /** Saves everything for another process, which is about to report, or to send this one a signal. */
  private readonly saveBefore = (signal: string): void => {
    if (!this.recorder.main) return;
    const recording = this.finalRecording(signal ? { end: 'signal', exitCode: null, signal } : CHECKPOINT);
    const goesOn = this.config.isDetached || this.recorder.live.some(({ isInScript }) => isInScript);
    this.owner.participant!.save({ ...recording, goesOn });
    if (signal) this.savedForSignalAt = now();
    this.checkpoints.pace.postpone(KILL_WITHIN_MS);
  };

  private finalRecording(ending: End): Recording {
    const { recorder } = this;
    this.readMessages();
    const stoppedAt = recorder.stoppedAt(ending);
    // A main thread that ends by itself has already said what it holds, and what it loaded.
    const hasSpoken = this.unanswered?.type === 'end';
    if (!hasSpoken && ending.end !== 'checkpoint') {
      recorder.askWhatIsHeld();
      this.readMessages();
    }
    recorder.settle('main');
    const recording = { ...recorder.record(ending), stoppedAt };
    this.checkpoints.finish();
    const isCovered = recorder.main!.memory.flags[Flag.IsCovered] === 1;
    if (!hasSpoken && !isCovered) recorder.receive({ type: 'loaded', paths: filesLoadedBy('main thread') });
    this.readMessages();
    return recorder.audited(recording);
  }

  private async end(ending: End): Promise<void> {
    const { caught } = this.stopSignals;
    // A signal often comes twice, by way of a parent and of the group, and the second must not cut the report short.
    if (!caught) this.stopSignals.watchAll(false);
    try {
      if (caught && now() < this.savedForSignalAt + KILL_WITHIN_MS) this.owner.participant!.leave();
      else await this.finish(ending);
    } catch (error) {
      this.fail(error);
    }
    this.stopSignals.watchAll(false);
    const isRaw = control[Control.RawMode] === 1;
    if (ending.end === 'timeout') exitProcess(TIMED_OUT);
    if (ending.signal && (caught || isRaw)) dieBy(ending.signal, isRaw);
    acknowledge(this.unanswered!);
  }

  private async finish(ending: End): Promise<void> {
    const { supervisor } = this.owner;
    const end = this.unanswered?.type === 'end' ? this.unanswered : undefined;
    this.progress?.close();
    this.readMessages();
    if (!this.recorder.main || end?.isCancelled) return;
    const recording = this.finalRecording(ending);
    if (ending.end === 'timeout' && supervisor!.participants.leftovers().length > 0) {
      // The script must not see its children die, or it may start new ones.
      Inspector.open('main thread')?.session.post('Runtime.evaluate', { expression: `${SUPPORT}.hold()` });
      await supervisor!.participants.stop('SIGTERM');
    }
    control[Control.ExitStatus] = this.owner.finish(ending, recording, end?.columns);
    this.onReported();
  }
}

/** `onReported` is called once a run has been reported or saved, while the process still waits for that. */
export function runTicker(onReported: () => void): void {
  warmUpTicks();
  Atomics.wait(control, Control.Posted, 0);
  const config = receiveMessageOnPort(parentPort!)!.message as TickerConfig;
  // An error up to here is left uncaught, and the code that started this thread reports it.
  new Ticker(config, onReported).start();
}

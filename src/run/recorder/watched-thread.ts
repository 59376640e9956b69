import { ASLEEP, type Activity, type ThreadRecording } from '../../analysis/recording.js';
import { placeAt } from '../../analysis/units.js';
import { firstIndex } from '../../profile/sorted.js';
import { rounded } from '../../profile/statistics.js';
import type { FunctionProfile, Mode, Place } from '../../profile/types.js';
import { endGap, inGap } from '../runtime/gaps.js';
import { Flag, Gap, Link, State, Time, counterOf, view, type Memory } from '../runtime/layout.js';
import { Accumulator } from '../runtime/accumulator.js';
import type { FoundKeeper, Message, Unit } from '../runtime/messages.js';
import { withoutHome } from '../../system/home.js';
import { samplerSpins } from '../../system/node-features.js';
import { now } from '../../system/now.js';
import { pathOfScript } from '../../system/paths.js';
import { BlockingCalls } from './blocking-calls.js';
import { CoreWaits } from './core-waits.js';
import { Counters } from './counters.js';
import { HeapQuestions } from './engine/heap-questions.js';
import type { EngineLink } from './engine/link.js';
import { Sampling } from './engine/sampling.js';
import { lingeringOf, readSections, type ThreadCopy } from './figures.js';
import { HistoryWriter } from './history.js';
import { OffStack } from './off-stack.js';
import { idleDetectorFor, type IdleDetector } from './idle-detector.js';
import { StackReader } from './stack-reader.js';
import { Tasks } from './tasks.js';
import { TickClock } from './tick-clock.js';

const BLOCKED_MS = 100;
/** A tick that comes this late found the whole process standing still. */
const STALL_MS = 100;

/** A profiled thread, as the ticker sees it. */
export class WatchedThread {
  /** In the order of their first sites. */
  readonly units: Unit[] = [];
  readonly sectionNames = new Map<number, string>();
  readonly slowestRuns = new Map<number, FunctionProfile['slowestRun']>();
  keepers: FoundKeeper[] = [];
  holders: string[] = [];
  readonly memory: Memory;
  readonly counters: Counters;
  readonly offStack: OffStack;
  /** Only where ticks time the lines. */
  readonly clock?: TickClock;
  private readonly numbered: ThreadRecording['units'] = [];
  private readonly paths = new Set<string | undefined>();
  private readonly accumulator: Accumulator;
  private readonly stack: StackReader;
  private readonly idleDetector: IdleDetector;
  private readonly sampling: Sampling;
  private readonly questions: HeapQuestions;
  private readonly historyWriter = new HistoryWriter();
  private readonly coreWaits = new CoreWaits();
  private readonly tasks: Tasks;
  private readonly blockingCalls: BlockingCalls;
  private tickedAt: number;
  private lastSite = 0;
  private sameSince = 0;
  /** The site before `lastSite`, if the thread stayed there for long. */
  private blockedSite = 0;
  private stall?: ThreadRecording['stall'];
  private isEarly: boolean;
  private skippedMs?: number;
  private readonly starvedBefore: number;
  private starvedMs?: number;

  constructor(
    readonly message: Extract<Message, { type: 'thread' }>,
    private readonly mode: Mode,
    link: EngineLink,
  ) {
    const memory = (this.memory = view(message.buffers));
    this.tickedAt = memory.state[State.StartedAt];
    this.idleDetector = idleDetectorFor(message.task, memory.state);
    this.starvedBefore = this.idleDetector.waitedMs() ?? 0;
    this.accumulator = new Accumulator(memory);
    this.blockingCalls = new BlockingCalls(this.accumulator, mode === 'sample');
    this.stack = new StackReader(memory);
    this.tasks = new Tasks(memory);
    this.offStack = new OffStack(memory);
    this.counters = new Counters(memory, this.stack);
    this.questions = new HeapQuestions(link, message.threadId, memory);
    const isProfiled = (url: string): boolean => this.paths.has(pathOfScript(url));
    const history = mode === 'sample' ? this.historyWriter : undefined;
    this.sampling = new Sampling(link, message.threadId, memory, isProfiled, history);
    const { wallMs = 0, idleMs = 0 } = message.unwatched ?? {};
    this.historyWriter.add(0, wallMs - idleMs, 'work', 0, 0, 0);
    this.historyWriter.add(wallMs - idleMs, wallMs, 'idle', 0, 0, 0);
    memory.state[State.IdleMs] += idleMs;
    this.tickedAt += wallMs;
    this.isEarly = message.isEarly;
    if (this.isEarly) this.counters.pauseFromStart();
    if (mode === 'tick' || mode === 'memory') this.clock = new TickClock(this.accumulator);
  }

  get hasEnded(): boolean {
    return Atomics.load(this.memory.flags, Flag.Ended) === 1;
  }

  /** How often the site that the last tick found has begun. */
  get hitsHere(): number {
    return counterOf(this.memory, this.lastSite);
  }

  get workMs(): number {
    const { state } = this.memory;
    return state[State.Now] - state[State.IdleMs] + this.idleDetector.missedMs;
  }

  get isInScript(): boolean {
    return this.stack.look().depth > 0;
  }

  /** `index` is its number among the units of the process. */
  addUnit(unit: Unit, index: number): void {
    const at = firstIndex(this.units, ({ base }) => base > unit.base);
    this.units.splice(at, 0, unit);
    this.numbered.push([index, unit.base]);
    this.paths.add(unit.path);
  }

  /**
   * The line on which the last tick found the thread. Ctrl-C can interrupt a blocking call before the ticker hears the
   * signal, so if the thread has only just left a line that it was blocked on, that line is returned.
   */
  lastPlace(wasInterrupted: boolean): Place | undefined {
    const wasBlocked = wasInterrupted && now() - this.sameSince < BLOCKED_MS;
    return placeAt(this.units, this.lastSite || (wasBlocked ? this.blockedSite : 0));
  }

  tick(time: number): void {
    const { engine } = this.sampling;
    const activity = this.look(time);
    const site = this.lastSite;
    this.idleDetector.follow(engine.isOn);
    if (!this.message.parent && engine.isOn && site !== 0) this.questions.followSize(time);
    if (engine.isOn) {
      const isAsleep = activity === 'idle' && this.idleDetector.isSure();
      this.sampling.followSite(
        time,
        isAsleep ? ASLEEP : site,
        this.offStack.current,
        this.blockingCalls.current,
      );
    }
    if (samplerSpins) engine.restWhileIdle(time, this.workMs);
    if (this.wantsSampling()) engine.run(time, this.isIdle);
  }

  /** Charges the time since the last look to what this one finds. */
  private look(time: number): Activity {
    const { state, links } = this.memory;
    const emptyMs = state[State.EmptyMs];
    const stack = this.stack.look();
    const isInFrame = stack.probe === 'frame';
    const waiting = stack.depth === 0 && !isInFrame && this.offStack.waiting();
    const site = isInFrame ? this.lastSite : stack.sites[stack.depth];
    if (site !== this.lastSite) {
      this.blockedSite = time - this.sameSince >= BLOCKED_MS ? this.lastSite : 0;
      this.lastSite = site;
      this.sameSince = time;
    }
    this.tasks.hearReports();
    this.offStack.hearWake();
    const chargedMs = this.clock?.tick(time, stack);
    if (chargedMs! > (this.stall?.ms ?? STALL_MS)) this.stall = { ms: chargedMs!, site };
    const found = this.activityAt(time, stack.depth + Number(isInFrame));
    const passedMs = Math.max(0, time - this.tickedAt);
    const isAsleep = found === 'idle' && this.mode !== 'sample';
    const cause = isAsleep ? this.offStack.chargePool(passedMs) : undefined;
    const activity = cause !== undefined || (isAsleep && this.offStack.isLoading) ? 'work' : found;
    if (waiting && cause === undefined && (found === 'idle' || found === 'work')) {
      const ms = this.clock && activity === 'work' ? state[State.EmptyMs] - emptyMs : passedMs;
      this.offStack.charge(waiting, ms, activity === 'idle');
    }
    // The event loop's own count of idle time cannot be used: it loses each wait that V8's sampler interrupts.
    if (activity === 'idle') state[State.IdleMs] += passedMs;
    // On the exact clock the thread adds up its own times, so this goes by the time between our looks.
    const ms = site === 0 ? 0 : (chargedMs ?? (activity === 'work' ? passedMs : 0));
    const line = links.get(site, Link.Line);
    const isMain = !this.message.parent;
    const toMs = time - state[State.StartedAt];
    // On the sample clock, the samples say whether the thread worked.
    const isKnown = this.mode !== 'sample' || activity === 'ours' || activity === 'paused';
    const probeMs = Math.min(passedMs, this.clock?.probeMs ?? 0);
    if (probeMs > 0) this.historyWriter.add(toMs - passedMs, toMs - passedMs + probeMs, 'probes', 0, 0, 0);
    this.historyWriter.add(
      toMs - passedMs + probeMs,
      toMs,
      isKnown ? activity : undefined,
      cause ? links.get(cause, Link.Line) : line,
      cause ? passedMs : ms,
      isMain ? state[State.HeapBytes] : 0,
    );
    if (isMain && !isInFrame) {
      this.tasks.follow(stack, toMs, found === 'work' || found === 'idle' ? passedMs : 0, ms);
    }
    if (this.mode === 'tick') {
      // While a line is blocked on a child, its time is moved anyway.
      const isWork = found === 'work' && !isInFrame && this.memory.flags[Flag.BlockingCall] === 0;
      const workMs = stack.depth > 0 ? chargedMs! : state[State.EmptyMs] - emptyMs;
      const node = this.accumulator.runningNode();
      const movableMs = isWork && node !== undefined ? workMs : 0;
      this.coreWaits.follow(node ?? 0, movableMs, passedMs, this.idleDetector.waitedMs());
    }
    this.blockingCalls.follow(toMs - passedMs, toMs, stack, this.mode === 'sample' ? passedMs : ms);
    this.tickedAt += passedMs;
    return activity;
  }

  private activityAt(time: number, depth: number): Activity {
    const { state } = this.memory;
    if (inGap(state, Gap.Rewriting) || inGap(state, Gap.Engine)) return 'ours';
    if (inGap(state, Gap.Paused)) return 'paused';
    if (depth > 0) return 'work';
    return inGap(state, Gap.Background) ? 'ours' : this.idleDetector.isAsleep(time) ? 'idle' : 'work';
  }

  private readonly isIdle = (): boolean => this.lastSite === 0 && this.idleDetector.isAsleep(now());

  /** Starts V8's sampler if it is wanted. The thread is blocked on our reply meanwhile, so no line is charged for it. */
  startSampling(): void {
    if (this.wantsSampling()) this.sampling.engine.startNow(this.isIdle);
  }

  /** Collects what is lost once the thread ends: V8's samples, and the time that it waited for a core. */
  settle(): void {
    this.idleDetector.follow(this.sampling.engine.isOn);
    this.sampling.engine.finish();
    const starvedMs = this.idleDetector.waitedMs();
    if (starvedMs !== undefined) this.starvedMs = rounded(starvedMs - this.starvedBefore);
  }

  /** Ends the pause in which `--from` has the thread start, unless the script has paused too. */
  beginRecording(): void {
    if (!this.isEarly) return;
    this.isEarly = false;
    const { state, flags } = this.memory;
    this.skippedMs = rounded(this.accumulator.closedCopy(now()).state[State.PausedMs]);
    if (flags[Flag.PausedByScript] === 1) return;
    this.counters.resume();
    endGap(state, Gap.Paused);
    flags[Flag.Paused] = 0;
  }

  /** Returns false if the thread took too long over it. */
  askWhatIsHeld(): boolean {
    return this.mode !== 'memory' || this.units.length === 0 || this.questions.askWhatIsHeld();
  }

  close(): void {
    this.idleDetector.close();
  }

  private wantsSampling(): boolean {
    // Under `--memory` the sampler stays off, because its replies would be allocated on the script's heap.
    if (this.mode === 'memory' || this.units.length === 0 || this.hasEnded) return false;
    return this.sampling.isWorthwhile(this.workMs + this.idleDetector.overdueMs());
  }

  /** Everything up to `time`. `origin` is when its process's main thread started. */
  copy(time: number, origin: number): ThreadCopy {
    const { message, idleDetector } = this;
    this.look(time);
    const memory = this.accumulator.closedCopy(time);
    const { state, flags, times } = memory;
    return {
      name: withoutHome(message.name),
      isMain: !message.parent,
      fromMs: state[State.StartedAt] - origin,
      startUpMs: message.startUpMs,
      breakdown: {
        wallMs: state[State.ChargedTo] - state[State.StartedAt],
        emptyMs: state[State.EmptyMs] + times.get(0, Time.Self),
        asleepMs: state[State.IdleMs],
        missedMs: idleDetector.missedMs,
        isSleepGuessed: idleDetector.isGuessed,
        oursMs: state[State.RewritingMs] + state[State.BackgroundMs],
        probeMs: state[State.ProbeMs],
        pausedMs: state[State.PausedMs],
        skippedMs: this.skippedMs,
        starvedMs: this.starvedMs,
        ticks: this.clock?.ticks ?? 0,
      },
      history: { ...this.historyWriter.read(), blocks: this.tasks.read() },
      blockingCalls: this.blockingCalls.read(),
      ...this.offStack.read(),
      coreWaits: [...this.coreWaits.byNode],
      served: flags[Flag.Served] === 1,
      slowestRuns: [...this.slowestRuns],
      lingering: lingeringOf(memory, this.holders),
      samples: this.sampling.tree.read(),
      stall: this.stall,
      units: this.numbered.toSorted((a, b) => a[1] - b[1]),
      sections: readSections(memory, this.sectionNames),
      unread: { memory, hits: this.counters.read(), inPauses: this.counters.inPauses() },
      ...(this.mode === 'memory' && {
        bytes: {
          knowsHeld: flags[Flag.KnowsHeld] === 1,
          unplacedBytes: state[State.UnplacedBytes],
          heldBufferBytes: state[State.HeldBufferBytes],
          keepers: this.keepers,
        },
      }),
    };
  }
}

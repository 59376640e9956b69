import { savedNotes } from '../profile/notes.js';
import { sum } from '../profile/statistics.js';
import type { Measurements, Mode, Place, Run, ThreadProfile } from '../profile/types.js';
import { endGap, inGap } from '../runtime/gaps.js';
import { Flag, Gap, State, counterOf, view, type Memory } from '../runtime/layout.js';
import { Ledger } from '../runtime/ledger.js';
import type { FoundKeeper, Mail, Unit } from '../runtime/mail.js';
import { starvedMsOf } from '../system/linux.js';
import { samplerSpins } from '../system/node-features.js';
import { now } from '../system/now.js';
import { withoutHome } from '../system/home.js';
import { byteTotals, type ByteTotals } from './bytes.js';
import { Chronicler } from './chronicler.js';
import { Counters } from './counters.js';
import { ASLEEP } from './dwells.js';
import type { EngineLink } from './engine-link.js';
import { HeapQuestions } from './heap-questions.js';
import type { History } from './history.js';
import { placeKeepers } from './keeper-places.js';
import { placeOf, readFilesAndTree, rounded, type Breathe } from './measurements.js';
import { Owners } from './owners.js';
import { Sampler } from './sampler.js';
import { sleeperFor, type Sleeper } from './sleeper.js';
import { StackReader } from './stack-reader.js';
import { booksOf, hottestOf, readSections, stallNotes, type Stall } from './thread-figures.js';
import { UnprofiledTime } from './unprofiled-time.js';

const BLOCKED_MS = 100;
/** A tick that comes this late found the whole process standing still. */
const STALL_MS = 100;

/** The figures of `Run` that each thread adds to. */
export type ThreadTotals = Pick<Run, 'ticks' | 'gcMs' | 'nodeMs' | 'pausedMs' | 'starvedMs'> & ByteTotals;

/** A profiled thread, as the ticker sees it. */
export class WatchedThread {
  readonly units: Unit[] = [];
  readonly sectionNames = new Map<number, string>();
  readonly memory: Memory;
  readonly counters: Counters;
  /** On the exact clock there is none: the thread keeps its own books. */
  readonly sampler?: Sampler;
  private readonly ledger: Ledger;
  private readonly stack: StackReader;
  private lastSite = 0;
  private sameSince = 0;
  /** The site before `lastSite`, if the thread stayed there for long. */
  private blockedSite = 0;

  readonly name: string;
  readonly parent?: string;
  keepers: FoundKeeper[] = [];
  /** The time that passed before `--from`. */
  skippedMs?: number;
  private isEarly: boolean;
  private readonly questions: HeapQuestions;
  private readonly chronicler: Chronicler;
  private readonly hasBytes: boolean;
  private readonly task: number;
  private readonly starvedBefore?: number;
  private readonly sleeper: Sleeper;
  private tickedAt = now();
  private starvedMs?: number;
  private readonly owners: Owners;
  private readonly unprofiled: UnprofiledTime;
  private stall: Stall = { ms: STALL_MS, site: 0 };

  constructor(
    mail: Extract<Mail, { type: 'thread' }>,
    mode: Mode,
    cwd: string,
    link: EngineLink,
    history: History,
  ) {
    this.name = withoutHome(mail.name);
    this.parent = mail.parent;
    this.task = mail.task;
    this.starvedBefore = starvedMsOf(this.task);
    this.memory = view(mail.buffers);
    this.sleeper = sleeperFor(this.task, this.memory.state);
    this.ledger = new Ledger(this.memory);
    this.stack = new StackReader(this.memory);
    this.counters = new Counters(this.memory, this.stack);
    this.questions = new HeapQuestions(link, mail.threadId, this.memory);
    this.chronicler = new Chronicler(history, this.memory, this.units, !mail.parent);
    this.isEarly = mail.isEarly;
    if (this.isEarly) this.counters.pauseFromStart();
    this.hasBytes = mode === 'memory';
    if (mode !== 'exact') this.sampler = new Sampler(this.ledger);
    this.owners = new Owners(this.units, cwd);
    this.unprofiled = new UnprofiledTime(link, mail.threadId, this.ledger, this.sleeper, this.owners);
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
    return state[State.Now] - state[State.IdleMs] + this.sleeper.missedMs;
  }

  get isInScript(): boolean {
    return this.stack.look().depth > 0;
  }

  /**
   * The line on which the last tick found the thread. Ctrl-C can interrupt a blocking call before the ticker hears the
   * signal, so if the thread has only just left a line that it was blocked on, that line is returned.
   */
  lastPlace(wasInterrupted: boolean): Place | undefined {
    const wasBlocked = wasInterrupted && now() - this.sameSince < BLOCKED_MS;
    return placeOf(this.units, this.lastSite || (wasBlocked ? this.blockedSite : 0));
  }

  tick(time: number): void {
    const { engine } = this.unprofiled;
    const stack = this.stack.look();
    const site = stack.sites[stack.depth];
    if (site !== this.lastSite) {
      this.blockedSite = time - this.sameSince >= BLOCKED_MS ? this.lastSite : 0;
      this.lastSite = site;
      this.sameSince = time;
    }
    const ms = this.sampler?.tick(time, stack) ?? 0;
    const isAsleep = stack.depth === 0 && this.windIdleClock(time);
    this.sleeper.follow(engine.isOn);
    // On the exact clock the thread keeps its own books, so the timeline goes by the time between our looks.
    this.chronicler.tick(time, stack, this.sampler || this.isInGap() ? ms : time - this.tickedAt);
    this.tickedAt = time;
    if (!this.parent && engine.isOn && site !== 0) this.questions.followSize(time);
    if (ms > this.stall.ms) this.stall = { ms, site };
    if (engine.isOn) this.unprofiled.followDwell(time, isAsleep && this.sleeper.isSure() ? ASLEEP : site);
    if (samplerSpins) engine.restWhileIdle(time, this.workMs);
    if (this.wantsSampling()) engine.run(time, this.isIdle);
  }

  private readonly isIdle = (): boolean => this.lastSite === 0 && this.sleeper.isAsleep(now());

  /**
   * Starts V8's sampler if it is wanted. The thread is blocked on our reply meanwhile, so no line is charged for it.
   */
  startSampling(breathe: Breathe): void {
    if (this.wantsSampling()) this.unprofiled.engine.startNow(this.isIdle, breathe);
  }

  /** Collects what is lost once the thread ends: V8's samples, and the time that it waited for a core. */
  settle(breathe: Breathe): void {
    this.sleeper.follow(this.unprofiled.engine.isOn);
    this.unprofiled.engine.finish(breathe);
    const starvedMs = starvedMsOf(this.task);
    if (starvedMs !== undefined) this.starvedMs = rounded(starvedMs - this.starvedBefore!);
  }

  /**
   * Returns whether the thread is idle. The event loop's own count cannot be used: it loses each wait that a signal of
   * V8's sampler interrupts.
   */
  private windIdleClock(time: number): boolean {
    const { state } = this.memory;
    const isIdle = !this.isInGap() && this.sleeper.isAsleep(time);
    if (isIdle) state[State.IdleMs] += time - this.tickedAt;
    return isIdle;
  }

  private isInGap(): boolean {
    const { state } = this.memory;
    return inGap(state, Gap.Rewriting) || inGap(state, Gap.Background) || inGap(state, Gap.Paused);
  }

  /** Ends the pause in which `--from` has the thread start, unless the script has paused too. */
  beginRecording(): void {
    if (!this.isEarly) return;
    this.isEarly = false;
    const { state, flags } = this.memory;
    this.skippedMs = rounded(this.ledger.closedCopy(now()).state[State.PausedMs]);
    if (flags[Flag.PausedByScript] === 1) return;
    this.counters.resume();
    endGap(state, Gap.Paused);
    flags[Flag.Paused] = 0;
  }

  /** Returns false if the thread took too long over it. */
  askWhatIsHeld(breathe: Breathe): boolean {
    return !this.hasBytes || this.units.length === 0 || this.questions.askWhatIsHeld(breathe);
  }

  close(): void {
    this.sleeper.close();
  }

  private wantsSampling(): boolean {
    const { flags } = this.memory;
    // Under `--memory` the sampler stays off, because its replies would be allocated on the script's heap.
    if (this.hasBytes || this.units.length === 0 || flags[Flag.Ended] === 1) return false;
    return this.unprofiled.isWorthSampling(this.workMs);
  }

  /** Everything recorded up to now. */
  read(breathe: Breathe, isOver: boolean): Measurements & { probeMs: number; totals: ThreadTotals } {
    const time = now();
    this.sampler?.tick(time, this.stack.look());
    const memory = this.ledger.closedCopy(time);
    const { files, tree } = readFilesAndTree({
      memory,
      hits: this.counters.read(),
      ranInPause: this.counters.ranInPause(),
      units: [...this.units],
      hasBytes: this.hasBytes,
      isOver,
      breathe,
    });
    const thread: ThreadProfile = {
      kind: this.parent ? 'worker' : 'main',
      name: this.name,
      ...booksOf(memory, this.sleeper, this.owners.seenOutsideMs),
      selfMs: rounded(sum(files.map(({ lines }) => sum(lines.map(({ selfMs }) => selfMs))))),
      hottest: hottestOf(files),
    };
    return {
      files,
      tree,
      threads: [thread],
      sections: readSections(this.memory, this.sectionNames),
      packages: this.owners.read(memory, thread.outsideMs),
      nodeModules: this.owners.nodeModules,
      keepers: placeKeepers(this.keepers, this.units, files),
      ...savedNotes(stallNotes(this.stall, memory, this.units)),
      totals: {
        ticks: this.sampler?.ticks ?? 0,
        ...(this.hasBytes ? byteTotals(memory) : { gcMs: rounded(this.owners.gcMs) }),
        nodeMs: rounded(this.unprofiled.nodeMs(thread.outsideMs)),
        pausedMs: rounded(memory.state[State.PausedMs]),
        // Leave out the share of the wait for a core that fell in the profiler's own time.
        starvedMs: this.starvedMs && rounded(this.starvedMs * (1 - thread.profilerMs / thread.wallMs)),
      },
      probeMs: rounded(memory.state[State.ProbeMs]),
    };
  }
}

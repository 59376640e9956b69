import { savedNotes, type Note } from '../profile/notes.js';
import { duration } from '../profile/numbers.js';
import { sum } from '../profile/statistics.js';
import type {
  Books,
  FileProfile,
  Measurements,
  Mode,
  Place,
  Run,
  SectionProfile,
  ThreadProfile,
} from '../profile/types.js';
import { endGap, inGap } from '../runtime/gaps.js';
import { Flag, Gap, Link, Section, State, Time, counterOf, view, type Memory } from '../runtime/layout.js';
import { Ledger } from '../runtime/ledger.js';
import type { FoundKeeper, Mail, Unit } from '../runtime/mail.js';
import { starvedMsOf } from '../system/linux.js';
import { samplerSpins } from '../system/node-features.js';
import { now } from '../system/now.js';
import { withoutHome } from '../system/home.js';
import { byteTotals, type ByteTotals } from './bytes.js';
import { Chronicler } from './chronicler.js';
import { Counters } from './counters.js';
import { ASLEEP, Dwells, IN_GAP } from './dwells.js';
import { EngineLink } from './engine-link.js';
import { EngineSampler } from './engine-sampler.js';
import { HeapQuestions } from './heap-questions.js';
import type { History } from './history.js';
import { placeKeepers } from './keeper-places.js';
import { placeOf, readFilesAndTree, rounded, type Breathe } from './measurements.js';
import { Owners } from './owners.js';
import { Sampler } from './sampler.js';
import { sleeperFor, type Sleeper } from './sleeper.js';
import { StackReader } from './stack-reader.js';

const HOTTEST_PER_THREAD = 3;
const BLOCKED_MS = 100;

/** Until a thread with no packages has been busy for this long, V8's sampler would cost more than it could tell. */
const SAMPLE_AFTER_MS = 100;
/** A tick that comes this late found the whole process standing still. */
const STALL_MS = 100;

/** The figures of `Run` that each thread adds to. */
export type ThreadTotals = Pick<Run, 'ticks' | 'gcMs' | 'nodeMs' | 'pausedMs' | 'starvedMs'> & ByteTotals;

function booksOf({ state, times }: Memory, sleeper: Sleeper, sampledWorkMs: number): Books {
  const idleMs = Math.max(0, sleeper.idleMs(state, sampledWorkMs));
  return {
    wallMs: rounded(state[State.ChargedTo] - state[State.StartedAt]),
    idleMs: rounded(idleMs),
    outsideMs: rounded(state[State.EmptyMs] - idleMs + state[State.PausedMs] + times.get(0, Time.Self)),
    profilerMs: rounded(state[State.RewritingMs] + state[State.BackgroundMs] + state[State.ProbeMs]),
  };
}

function hottestOf(files: FileProfile[]): ThreadProfile['hottest'] {
  const timed = files.flatMap(({ path, lines }) =>
    lines.filter(({ selfMs }) => selfMs > 0).map(({ line, selfMs }) => ({ path, line, selfMs })),
  );
  return timed.sort((a, b) => b.selfMs - a.selfMs).slice(0, HOTTEST_PER_THREAD);
}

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
  private readonly engine: EngineSampler;
  private readonly dwells = new Dwells();
  /** The time outside any line while V8's sampler was on, and what it was in all when this round began. */
  private sampledOutsideMs = 0;
  private outsideBefore = 0;
  /** The time outside any line before the sampler first started, if no package can have taken it. */
  private earlyOutsideMs?: number;
  private stall = { ms: STALL_MS, site: 0 };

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
    this.engine = new EngineSampler(
      link,
      mail.threadId,
      this.memory.state,
      () => {
        this.outsideBefore = this.busyOutsideMs();
        this.earlyOutsideMs ??=
          this.memory.flags[Flag.HasPackages] === 1 ? 0 : this.outsideBefore + this.sleeper.overdueMs();
      },
      (profile, offsetMs) => {
        this.owners.addRound(profile, offsetMs, this.dwells);
        this.dwells.forget();
        this.sampledOutsideMs += Math.max(0, this.busyOutsideMs() - this.outsideBefore);
      },
    );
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
    const stack = this.stack.look();
    const site = stack.sites[stack.depth];
    if (site !== this.lastSite) {
      this.blockedSite = time - this.sameSince >= BLOCKED_MS ? this.lastSite : 0;
      this.lastSite = site;
      this.sameSince = time;
    }
    const ms = this.sampler?.tick(time, stack) ?? 0;
    const isAsleep = stack.depth === 0 && this.windIdleClock(time);
    this.sleeper.follow(this.engine.isOn);
    // On the exact clock the thread keeps its own books, so the timeline goes by the time between our looks.
    this.chronicler.tick(time, stack, this.sampler || this.isInGap() ? ms : time - this.tickedAt);
    this.tickedAt = time;
    if (!this.parent && this.engine.isOn && site !== 0) this.questions.followSize(time);
    if (ms > this.stall.ms) this.stall = { ms, site };
    if (this.engine.isOn) this.followDwell(time, isAsleep && this.sleeper.isSure() ? ASLEEP : site);
    if (samplerSpins) this.engine.restWhileIdle(time, this.workMs);
    if (this.wantsSampling()) this.engine.run(time, this.isIdle);
  }

  private readonly isIdle = (): boolean => this.lastSite === 0 && this.sleeper.isAsleep(now());

  /**
   * Starts V8's sampler if it is wanted. The thread is blocked on our reply meanwhile, so no line is charged for it.
   */
  startSampling(breathe: Breathe): void {
    if (this.wantsSampling()) this.engine.startNow(this.isIdle, breathe);
  }

  /** Collects what is lost once the thread ends: V8's samples, and the time that it waited for a core. */
  settle(breathe: Breathe): void {
    this.sleeper.follow(this.engine.isOn);
    this.engine.finish(breathe);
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
    return flags[Flag.HasPackages] === 1 || this.workMs + this.sleeper.overdueMs() > SAMPLE_AFTER_MS;
  }

  private followDwell(time: number, running: number): void {
    const { state } = this.memory;
    const site = inGap(state, Gap.Rewriting) || inGap(state, Gap.Paused) ? IN_GAP : running;
    this.dwells.follow(time, site, counterOf(this.memory, site));
  }

  private busyOutsideMs(): number {
    return (
      booksOf(this.ledger.closedCopy(now()), this.sleeper, this.owners.seenOutsideMs).outsideMs -
      this.memory.state[State.PausedMs]
    );
  }

  /**
   * The time in Node's own code: what was sampled outside any line, less the packages. If there is much of it, we
   * assume that the time outside any line before the sampler started was Node's too.
   */
  private nodeMs(outsideMs: number): number {
    const sampledMs = Math.min(outsideMs, this.sampledOutsideMs) - this.owners.outsideMs;
    const earlyMs = sampledMs > SAMPLE_AFTER_MS / 4 ? (this.earlyOutsideMs ?? 0) : 0;
    return Math.min(outsideMs - this.owners.outsideMs, sampledMs + earlyMs);
  }

  private stallNotes({ times }: Memory): Note[] {
    const { ms, site } = this.stall;
    const place = ms > times.get(site, Time.Self) / 2 && placeOf(this.units, site);
    if (!place) return [];
    const text = `Most of the time on ${place.path}:${place.line} is one stall of ${duration(ms, 2)}, in which the whole process stood still.`;
    return [{ kind: 'stall', text }];
  }

  /** The line of the site with the most self time so far. */
  hottestSoFar(): (Place & { selfMs: number }) | undefined {
    const { times, links, flags } = this.memory;
    let hottest = 0;
    for (let site = 1; site < flags[Flag.NextSite]; site++) {
      if (
        links.get(site, Link.Whole) === site &&
        times.get(site, Time.Self) > times.get(hottest, Time.Self)
      ) {
        hottest = site;
      }
    }
    const place = placeOf(this.units, hottest);
    return place && { ...place, selfMs: times.get(hottest, Time.Self) };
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
      sections: this.readSections(),
      packages: this.owners.read(memory, thread.outsideMs),
      nodeModules: this.owners.nodeModules,
      keepers: placeKeepers(this.keepers, this.units, files),
      ...savedNotes(this.stallNotes(memory)),
      totals: {
        ticks: this.sampler?.ticks ?? 0,
        ...(this.hasBytes ? byteTotals(memory) : { gcMs: rounded(this.owners.gcMs) }),
        nodeMs: rounded(this.nodeMs(thread.outsideMs)),
        pausedMs: rounded(memory.state[State.PausedMs]),
        // Leave out the share of the wait for a core that fell in the profiler's own time.
        starvedMs: this.starvedMs && rounded(this.starvedMs * (1 - thread.profilerMs / thread.wallMs)),
      },
      probeMs: rounded(memory.state[State.ProbeMs]),
    };
  }

  private readSections(): SectionProfile[] {
    const { sections } = this.memory;
    return [...this.sectionNames]
      .map(([row, name]) => ({
        name,
        count: sections.get(row, Section.Count),
        totalMs: rounded(sections.get(row, Section.Total)),
        minMs: rounded(sections.get(row, Section.Min)),
        maxMs: rounded(sections.get(row, Section.Max)),
      }))
      .filter(({ count }) => count > 0);
  }
}

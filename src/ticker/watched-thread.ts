import { TOP } from '../instrument/contract.js';
import { sum } from '../profile/statistics.js';
import type {
  Books,
  Clock,
  FileProfile,
  Measurements,
  Place,
  SectionProfile,
  ThreadProfile,
} from '../profile/types.js';
import {
  Flag,
  HEARTBEAT_MS,
  STACK_BASE,
  Section,
  State,
  Time,
  view,
  type Buffers,
  type Memory,
} from '../runtime/layout.js';
import { Ledger } from '../runtime/ledger.js';
import type { Unit } from '../runtime/mail.js';
import { now } from '../system/now.js';
import { Counters } from './counters.js';
import { placeOf, readFilesAndTree, rounded, type Breathe } from './measurements.js';
import { Sampler } from './sampler.js';

const HOTTEST_PER_THREAD = 3;
const BLOCKED_MS = 100;

function booksOf({ state, times }: Memory, time: number, isEmpty: boolean): Books {
  // Since the last heartbeat, an empty stack means idle, unless the next one is overdue: then the loop is blocked.
  const silentMs = time - state[State.HeartbeatAt];
  const recentMs = isEmpty && silentMs < 2 * HEARTBEAT_MS ? silentMs : 0;
  const loopIdleMs = state[State.LoopIdleMs] + recentMs - state[State.BackgroundMs];
  const idleMs = Math.min(state[State.EmptyMs], Math.max(0, loopIdleMs));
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
  private lastSite = 0;
  private sameSince = 0;
  /** The site before `lastSite`, if the thread stayed there for long. */
  private blockedSite = 0;

  constructor(
    readonly name: string,
    readonly parent: string | undefined,
    buffers: Buffers,
    clock: Clock,
  ) {
    this.memory = view(buffers);
    this.ledger = new Ledger(this.memory);
    this.counters = new Counters(this.memory);
    if (clock === 'tick') this.sampler = new Sampler(this.ledger);
  }

  get hasEnded(): boolean {
    return Atomics.load(this.memory.flags, Flag.Ended) === 1;
  }

  get isInScript(): boolean {
    return this.memory.probes[TOP] > STACK_BASE;
  }

  /** Where the last tick found the thread. Ctrl-C throws it out of a blocking call before the ticker hears. */
  lastPlace(wasInterrupted: boolean): Place | undefined {
    const wasBlocked = wasInterrupted && now() - this.sameSince < BLOCKED_MS;
    return placeOf(this.units, this.lastSite || (wasBlocked ? this.blockedSite : 0));
  }

  tick(time: number): void {
    const { probes } = this.memory;
    const top = probes[TOP];
    const site = top > STACK_BASE ? probes[top] : 0;
    if (site !== this.lastSite) {
      this.blockedSite = time - this.sameSince >= BLOCKED_MS ? this.lastSite : 0;
      this.lastSite = site;
      this.sameSince = time;
    }
    this.sampler?.tick(time);
  }

  /** The line of the site with the most self time so far. */
  hottestSoFar(): (Place & { selfMs: number }) | undefined {
    const { times, flags } = this.memory;
    let hottest = 0;
    for (let site = 1; site < flags[Flag.NextSite]; site++) {
      if (times.get(site, Time.Self) > times.get(hottest, Time.Self)) hottest = site;
    }
    const place = placeOf(this.units, hottest);
    return place && { ...place, selfMs: times.get(hottest, Time.Self) };
  }

  /** Everything recorded up to now. */
  read(breathe: Breathe): Measurements & { probeMs: number } {
    const time = now();
    this.sampler?.tick(time);
    const isEmpty = !this.isInScript;
    const memory = this.ledger.closedCopy(time);
    const { files, tree } = readFilesAndTree({
      memory,
      hits: this.counters.read(),
      units: [...this.units],
      breathe,
    });
    const thread: ThreadProfile = {
      kind: this.parent ? 'worker' : 'main',
      name: this.name,
      ...booksOf(memory, time, isEmpty),
      selfMs: rounded(sum(files.map(({ lines }) => sum(lines.map(({ selfMs }) => selfMs))))),
      hottest: hottestOf(files),
    };
    return {
      files,
      tree,
      threads: [thread],
      sections: this.readSections(),
      notes: [],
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

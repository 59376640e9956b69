import { isDeepStrictEqual } from 'node:util';
import type { Recording, ThreadRecording } from '../../analysis/recording.js';
import { unitAt } from '../../analysis/units.js';
import type { Selection } from '../loader/selection.js';
import type { Note } from '../../profile/notes.js';
import { sum } from '../../profile/statistics.js';
import type { End, Mode, Place } from '../../profile/types.js';
import { State, view } from '../runtime/layout.js';
import type { Message, Unit } from '../runtime/messages.js';
import { shareable } from '../../system/home.js';
import { ownTask } from '../../system/linux.js';
import { now } from '../../system/now.js';
import { displayPath } from '../../system/paths.js';
import { dateNow } from '../../system/pristine.js';
import { Audit } from './audit.js';
import { EngineLink } from './engine/link.js';
import { hottestSoFar, readOut, withFigures, type RecordingCopy } from './figures.js';
import { UsageMeter } from './usage.js';
import { WatchedThread } from './watched-thread.js';

/** Watches all profiled threads of one process, and makes its recording. */
export class Recorder {
  private readonly threads = new Map<string, WatchedThread>();
  /** What ended workers recorded. Their buffers are let go. */
  private readonly ended: ThreadRecording[] = [];
  private readonly units: Recording['units'] = [];
  private readonly byPath = new Map<string, number[]>();
  private readonly link: EngineLink;
  private readonly notes = new Map<string, Note>();
  private readonly usage: UsageMeter;
  private readonly audit: Audit;
  /** When the main thread started, on our clock and by the date. */
  private origin = 0;
  private startedAt = 0;

  /** `tick` is the ticker's. There is none in a process that ends before it has needed a ticker. */
  constructor(
    private readonly config: { command: string[]; selection: Selection; mode: Mode },
    tick?: () => unknown,
  ) {
    this.audit = new Audit(config.selection);
    this.link = new EngineLink(tick!);
    this.usage = new UsageMeter();
    if (tick) this.usage.addHelper(ownTask());
  }

  get main(): WatchedThread | undefined {
    return this.threads.get('main');
  }

  get live(): WatchedThread[] {
    return [...this.threads.values()];
  }

  /** The time that ticks have charged to the lines of live threads. */
  get tickedMs(): number {
    return sum(this.live.map(({ clock }) => clock?.tickedMs ?? 0));
  }

  /** The most hits of any site that the last tick found. */
  get hitsHere(): number {
    return Math.max(0, ...this.live.map(({ hitsHere }) => hitsHere));
  }

  get hottest(): Recording['hottest'] {
    return this.live
      .flatMap(({ memory, units }) => hottestSoFar(memory, units) ?? [])
      .sort((a, b) => b.selfMs - a.selfMs)[0];
  }

  /** 0 until the main thread has started. */
  elapsedMs(time: number): number {
    return this.main ? time - this.origin : 0;
  }

  /** A figure that grows whenever a thread does something. */
  get workMs(): number {
    return this.ended.length + sum(this.live.map(({ workMs, units }) => workMs + units.length));
  }

  get frames(): number {
    return sum(this.live.map(({ memory }) => memory.state[State.Depth]));
  }

  receive(message: Message): void {
    if (message.type === 'note') this.note(message.note);
    if (message.type === 'seen' || message.type === 'loaded') {
      for (const path of message.paths) this.audit[message.type].add(path);
    }
    if (message.type === 'thread') {
      if (!message.parent) {
        this.origin = view(message.buffers).state[State.StartedAt];
        this.startedAt = dateNow() - (now() - this.origin);
        this.usage.restart(message.unwatched?.usage);
      }
      this.threads.set(message.thread, new WatchedThread(message, this.config.mode, this.link));
    }
    const thread = 'thread' in message ? this.threads.get(message.thread) : undefined;
    if (message.type === 'pause') {
      thread?.counters.pause();
      this.note({
        kind: 'paused',
        text: 'Recording was paused. Lines that also ran then are marked ≥ or ?.',
      });
    }
    if (message.type === 'keepers' && thread) thread.keepers = message.keepers;
    if (message.type === 'lingering' && thread) thread.holders = message.holders;
    if (message.type === 'slowest run') {
      thread?.slowestRuns.set(message.entry, { title: message.title, ms: message.ms });
    }
    if (message.type === 'load') thread?.offStack.addLoad(message.load);
    if (message.type === 'helper') this.usage.addHelper(message.task);
    if (message.type === 'resume') thread?.counters.resume();
    if (message.type === 'section') thread?.sectionNames.set(message.row, message.name);
    if (message.type === 'unit' && thread) this.addUnit(thread, message.unit);
  }

  /** Its tables and text are shared with any other thread that runs the same. */
  private addUnit(thread: WatchedThread, { base, ...own }: Unit): void {
    own.sources = own.sources.map(({ path, source, onlyInMap }) => ({
      path: displayPath(path, this.config.selection.cwd),
      source,
      ...(path !== own.path && { builtAs: displayPath(own.path, this.config.selection.cwd) }),
      ...(onlyInMap && { onlyInMap }),
    }));
    const known = this.byPath.get(own.path) ?? [];
    let index = known.find((each) => isDeepStrictEqual(this.units[each], own));
    if (index === undefined) this.byPath.set(own.path, [...known, (index = this.units.push(own) - 1)]);
    thread.addUnit(unitAt(base, this.units[index]), index);
  }

  note(note: Note): void {
    this.notes.set(note.text, note);
  }

  startSampling(id: string): void {
    this.threads.get(id)?.startSampling();
  }

  /** For a thread that is about to end. With the main thread, all do. */
  settle(id: string): void {
    if (id !== 'main') return this.threads.get(id)?.settle();
    for (const thread of this.threads.values()) thread.settle();
    this.link.close();
  }

  askWhatIsHeld(): void {
    const late = this.live.filter((thread) => !thread.askWhatIsHeld());
    const text = 'What keeps the held bytes is not known: the heap snapshot took too long.';
    if (late.length > 0) this.note({ kind: 'no-keepers', text });
  }

  tick(time: number): void {
    this.link.pump();
    for (const thread of this.threads.values()) thread.tick(time);
  }

  foldCounters(): void {
    for (const thread of this.threads.values()) thread.counters.fold();
  }

  /** A worker also ends with its parent. */
  endedThreads(): string[] {
    const ended: string[] = [];
    for (const [id, { message, hasEnded }] of this.threads) {
      if (message.parent && (hasEnded || !this.threads.has(message.parent))) ended.push(id);
    }
    return ended;
  }

  /** Call once the messages that these threads sent have been received. */
  retire(ids: string[]): void {
    for (const id of ids) {
      const thread = this.threads.get(id)!;
      this.ended.push(withFigures(thread.copy(now(), this.origin)));
      thread.close();
      this.threads.delete(id);
    }
  }

  /** The line that the main thread is on, if the run is being cut short. */
  stoppedAt({ end }: End): Place | undefined {
    return end === 'exit' || end === 'error' ? undefined : this.main!.lastPlace(end === 'signal');
  }

  record(ending: End): Recording {
    return readOut(this.copy(ending));
  }

  /** It takes next to no time, and can be read out on another thread. */
  copy(ending: End): RecordingCopy {
    const usage = this.usage.read();
    const [main, ...workers] = this.live.map((thread) => thread.copy(now(), this.origin));
    return {
      command: shareable(this.config.command),
      cwd: this.config.selection.cwd,
      mode: this.config.mode,
      node: process.version,
      platform: `${process.platform}-${process.arch}`,
      startedAt: this.startedAt,
      ending,
      stoppedAt: this.stoppedAt(ending),
      usage,
      notes: [...this.notes.values()],
      hottest: this.hottest,
      units: [...this.units],
      threads: [main, ...this.ended, ...workers],
    };
  }

  /** Adds what takes reading the files that the process loaded, and so is left to the end. */
  audited(recording: Recording): Recording {
    return {
      ...recording,
      notes: [...recording.notes, ...this.audit.notes()],
      versions: this.audit.versions(recording.units.map(({ path }) => path)),
    };
  }
}

import { addShared } from '../profile/combine.js';
import { FORMAT, VERSION } from '../profile/format.js';
import { mergeMeasurements } from '../profile/merge.js';
import { withNotes, type Note } from '../profile/notes.js';
import type { End, Measurements, Mode, Place, Profile, Run } from '../profile/types.js';
import { State } from '../runtime/layout.js';
import type { Mail } from '../runtime/mail.js';
import { withoutHome } from '../system/home.js';
import { displayPath } from '../system/paths.js';
import { EngineLink } from './engine-link.js';
import { History } from './history.js';
import { withoutPause, type Breathe } from './measurements.js';
import { HOT_HITS } from './optimizer.js';
import { UsageMeter } from './usage.js';
import { WatchedThread, type ThreadTotals } from './watched-thread.js';

/** Watches all profiled threads of one process, and makes its profile. */
export class Recorder {
  private readonly threads = new Map<string, WatchedThread>();
  /** What ended workers recorded. Their buffers are let go. */
  private ended: Measurements = mergeMeasurements([]);
  private readonly endedTotals: ThreadTotals[] = [];
  private readonly link = new EngineLink();
  private readonly history = new History();
  private readonly notes = new Map<string, Note>();
  private startedAt = new Date();
  private readonly usage = new UsageMeter();

  constructor(
    private readonly command: string[],
    private readonly cwd: string,
    private readonly mode: Mode,
  ) {}

  get main(): WatchedThread | undefined {
    return this.threads.get('main');
  }

  get live(): WatchedThread[] {
    return [...this.threads.values()];
  }

  /** The time that ticks have charged to the lines of live threads. */
  get tickedMs(): number {
    let ms = 0;
    for (const { sampler } of this.threads.values()) ms += sampler?.tickedMs ?? 0;
    return ms;
  }

  get isHot(): boolean {
    for (const thread of this.threads.values()) if (thread.hitsHere >= HOT_HITS) return true;
    return false;
  }

  /** A figure that grows whenever a thread does something. */
  get workMs(): number {
    let ms = this.endedTotals.length;
    for (const { workMs, units } of this.threads.values()) ms += workMs + units.length;
    return ms;
  }

  get frames(): number {
    let frames = 0;
    for (const { memory } of this.threads.values()) frames += memory.state[State.Depth];
    return frames;
  }

  receive(mail: Mail): void {
    if (mail.type === 'note') this.note(mail.note);
    if (mail.type === 'thread') {
      this.threads.set(mail.thread, new WatchedThread(mail, this.mode, this.cwd, this.link, this.history));
      if (mail.parent) return;
      this.startedAt = new Date();
      this.history.start(this.main!.memory.state[State.StartedAt]);
      this.usage.restart();
    }
    const thread = 'thread' in mail ? this.threads.get(mail.thread) : undefined;
    if (mail.type === 'pause') {
      thread?.counters.pause();
      this.note({
        kind: 'paused',
        text: 'Recording was paused. Lines that also ran then are marked ≥ or ?.',
      });
    }
    if (mail.type === 'keepers' && thread) thread.keepers = mail.keepers;
    if (mail.type === 'helper') this.usage.addHelper(mail.task);
    if (mail.type === 'resume') thread?.counters.resume();
    if (mail.type === 'section') thread?.sectionNames.set(mail.row, mail.name);
    if (mail.type === 'unit') {
      const sources = mail.unit.sources.map(({ path, source, onlyInMap }) => ({
        path: displayPath(path, this.cwd),
        source,
        ...(onlyInMap && { onlyInMap }),
      }));
      thread?.units.push({ ...mail.unit, sources });
    }
  }

  note(note: Note): void {
    this.notes.set(note.text, note);
  }

  startSampling(id: string, breathe: Breathe): void {
    this.threads.get(id)?.startSampling(breathe);
  }

  /** For a thread that is about to end. With the main thread, all do. */
  settle(id: string, breathe: Breathe): void {
    if (id !== 'main') return this.threads.get(id)?.settle(breathe);
    for (const thread of this.threads.values()) thread.settle(breathe);
    this.link.close();
  }

  askWhatIsHeld(breathe: Breathe): void {
    const late = this.live.filter((thread) => !thread.askWhatIsHeld(breathe));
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
    for (const [id, { parent, hasEnded }] of this.threads) {
      if (parent && (hasEnded || !this.threads.has(parent))) ended.push(id);
    }
    return ended;
  }

  /** Call once the mail that these threads sent has been received. */
  retire(ids: string[]): void {
    for (const id of ids) {
      const thread = this.threads.get(id)!;
      const read = thread.read(withoutPause, true);
      this.ended = mergeMeasurements([this.ended, read]);
      this.endedTotals.push(read.totals);
      thread.close();
      this.threads.delete(id);
    }
  }

  placeAt({ end }: End): Place | undefined {
    return end === 'exit' || end === 'error' ? undefined : this.main!.lastPlace(end === 'signal');
  }

  profile(ending: End, breathe: Breathe, stoppedAt = this.placeAt(ending)): Profile {
    const usage = this.usage.read();
    const [main, ...workers] = this.live.map((thread) => thread.read(breathe, ending.end === 'exit'));
    const others = [this.ended, ...workers].filter(({ threads }) => threads.length > 0);
    const merged = mergeMeasurements([withNotes(main, [...this.notes.values()]), ...others]);
    const { wallMs, idleMs, outsideMs, profilerMs } = main.threads[0];
    const totals = [...this.endedTotals, ...[main, ...workers].map((thread) => thread.totals)];
    const run: Run = {
      command: this.command.map(withoutHome),
      startedAt: this.startedAt.toISOString(),
      clock: this.mode === 'exact' ? 'exact' : 'tick',
      ...(this.mode === 'memory' && { memory: true }),
      ...ending,
      stoppedAt,
      wallMs,
      idleMs,
      outsideMs,
      profilerMs,
      probeMs: main.probeMs,
      skippedMs: this.main!.skippedMs,
      ticks: 0,
      node: process.version,
      platform: `${process.platform}-${process.arch}`,
      ...usage,
    };
    return {
      format: FORMAT,
      version: VERSION,
      run: totals.reduce(addShared, run),
      ...merged,
      timeline: this.history.read(wallMs),
    };
  }
}

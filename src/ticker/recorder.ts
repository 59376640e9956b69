import { mergeMeasurements } from '../profile/merge.js';
import { withNotes, type Note } from '../profile/notes.js';
import { FORMAT, VERSION, type Clock, type Measurements, type Profile, type Run } from '../profile/types.js';
import { State } from '../runtime/layout.js';
import type { End, Mail } from '../runtime/mail.js';
import { displayPath, withoutHome } from '../system/paths.js';
import { withoutPause, type Breathe } from './measurements.js';
import { meterUsage } from './usage.js';
import { WatchedThread } from './watched-thread.js';

/** Watches all profiled threads of one process, and makes its profile. */
export class Recorder {
  private readonly threads = new Map<string, WatchedThread>();
  /** What ended workers recorded. Their buffers are let go. */
  private ended: Measurements = mergeMeasurements([]);
  private endedTicks = 0;
  private readonly notes = new Map<string, Note>();
  private startedAt = new Date();
  private usage = meterUsage();

  constructor(
    private readonly command: string[],
    private readonly cwd: string,
    private readonly clock: Clock,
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

  get frames(): number {
    let frames = 0;
    for (const { memory } of this.threads.values()) frames += memory.state[State.Depth];
    return frames;
  }

  receive(mail: Mail): void {
    if (mail.type === 'note') this.note(mail.note);
    if (mail.type === 'thread') {
      this.threads.set(
        mail.thread,
        new WatchedThread(withoutHome(mail.name), mail.parent, mail.buffers, this.clock),
      );
      if (mail.parent) return;
      this.startedAt = new Date();
      this.usage = meterUsage();
    }
    const thread = 'thread' in mail ? this.threads.get(mail.thread) : undefined;
    if (mail.type === 'pause') {
      thread?.counters.pause();
      this.note({
        kind: 'paused',
        text: 'Recording was paused. A line that only ran during a pause shows as never.',
      });
    }
    if (mail.type === 'resume') thread?.counters.resume();
    if (mail.type === 'section') thread?.sectionNames.set(mail.row, mail.name);
    if (mail.type === 'unit') {
      const sources = mail.unit.sources.map(({ path, source }) => ({
        path: displayPath(path, this.cwd),
        source,
      }));
      thread?.units.push({ ...mail.unit, sources });
    }
  }

  note(note: Note): void {
    this.notes.set(note.text, note);
  }

  tick(time: number): void {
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
      this.ended = mergeMeasurements([this.ended, thread.read(withoutPause)]);
      this.endedTicks += thread.sampler?.ticks ?? 0;
      this.threads.delete(id);
    }
  }

  profile(ending: End, breathe: Breathe): Profile {
    const stoppedAt =
      ending.end === 'exit' || ending.end === 'error'
        ? undefined
        : this.main!.lastPlace(ending.end === 'signal');
    const usage = this.usage();
    const [main, ...workers] = this.live.map((thread) => thread.read(breathe));
    const others = [this.ended, ...workers].filter(({ threads }) => threads.length > 0);
    const merged = mergeMeasurements([withNotes(main, [...this.notes.values()]), ...others]);
    const { wallMs, idleMs, outsideMs, profilerMs } = main.threads[0];
    const ticks = this.live.map(({ sampler }) => sampler?.ticks ?? 0);
    const run: Run = {
      command: this.command.map(withoutHome),
      startedAt: this.startedAt.toISOString(),
      clock: this.clock,
      ...ending,
      stoppedAt,
      wallMs,
      idleMs,
      outsideMs,
      profilerMs,
      probeMs: main.probeMs,
      ticks: ticks.reduce((total, count) => total + count, this.endedTicks),
      node: process.version,
      platform: `${process.platform}-${process.arch}`,
      ...usage,
    };
    return { format: FORMAT, version: VERSION, run, ...merged };
  }
}

// The rows that every format shows. Formats lay them out, and work out nothing themselves.

import type { Hint } from '../hints/hint.js';
import { accountOf, type Account } from '../../profile/account.js';
import { allocatedBytes } from '../../profile/combine.js';
import { count, duration } from '../../profile/numbers.js';
import { sourceLines } from '../../profile/source-lines.js';
import { pushTo, sum } from '../../profile/statistics.js';
import type { FileProfile, FunctionProfile, LineProfile, Place, Profile } from '../../profile/types.js';
import { ownWaitMs } from '../../profile/waiting.js';
import { namesFile, parseLineRanges } from './line-ranges.js';
import type { Column, Table } from './table.js';

export const METRICS = {
  self: 'selfMs',
  total: 'totalMs',
  wait: 'waitMs',
  hits: 'hits',
  allocated: 'allocatedBytes',
} as const;
export type Metric = keyof typeof METRICS;

export interface ViewOptions {
  /** The length of the ranking. */
  top?: number;
  /** Every line of every file. */
  all?: boolean;
  sort?: Metric;
  /** Only these lines, as in `10-20,35` or `job.ts:10-20`. */
  lines?: string;
  /** Lines whose time per hit passes these are marked. */
  warnAtMs?: number;
  errorAtMs?: number;
  /** For text. */
  color?: boolean;
  columns?: number;
  /** For text: makes each `path:line` a link, with a URL of this scheme. */
  links?: 'file' | 'vscode';
  /** The folder that the profile's paths are relative to, for links and `.cpuprofile`. By default the working directory. */
  cwd?: string;
}

export interface Row extends LineProfile {
  file: FileView;
}

export interface FunctionRow extends FunctionProfile {
  file: FileView;
}

export class FileView {
  readonly path: string;
  readonly rows: Row[];
  readonly selfMs: number;
  private texts?: string[];
  private byLine?: Map<number, Row>;

  constructor(readonly profile: FileProfile) {
    this.path = profile.path;
    // With `{ ...line, file }`, Node 20 would give every row a shape of its own, and each use of one would be slow.
    this.rows = profile.lines.map((line) => Object.assign({}, line, { file: this }));
    this.selfMs = sum(this.rows.map(({ selfMs }) => selfMs));
  }

  get lines(): string[] {
    return (this.texts ??= sourceLines(this.profile.source));
  }

  rowAt(line: number): Row | undefined {
    return (this.byLine ??= new Map(this.rows.map((row) => [row.line, row]))).get(line);
  }
}

export type LineColumn = Column<Row>;

/** The tables that outrank the ranking of lines, those that are part of the answer, and those that only add detail. */
export type Tables = Record<'foremost' | 'leading' | 'further', Table[]>;

/** What a run measured, which is time or bytes. A format asks this, and never which kind of run it was. */
export interface Measure {
  unit: 'ms' | 'bytes';
  /** What lines can be ranked by. The first is the default. */
  metrics: Metric[];
  /** A line's share of the whole, for its heat bar. */
  heatOf(row: Row): { share: number; isWaiting?: boolean };
  /** Files are listed in the order of this. */
  weightOf(file: FileView): number;
  /** The lines that a listing must not fold away. */
  hotRows(): Row[];
  /** The figures beside a line of source. Those that say nothing about any of `rows` are left out. */
  columns(rows: Row[]): LineColumn[];
  /** All of one line's figures, by name. An empty one is not shown. */
  details(row: Row): [name: string, value: string][];
  /** `!` or `!!` for a line whose every hit is slow. */
  markOf(row: Row): '' | '!' | '!!';
  tables(): Tables;
  /** What a reader must know before trusting the figures. */
  remarks(): string[];
  /** Present if the run's times cannot be trusted. A format that has to show them adds these words. */
  timeWarning?: string;
}

const DEFAULT_TOP = 10;
const MINIFIED_FROM = 400;
const WAITING_FROM = 0.25;
/** Unless `top` is given, tables stop at rows with less than this share. */
const WORTH_LISTING = 0.005;

export function lineText({ file, line }: Row): string {
  return (file.lines[line - 1] ?? '').trim();
}

export function isMinified({ file, line }: Row): boolean {
  return file.lines[line - 1]?.length > MINIFIED_FROM;
}

export function placeOf({ file, line }: Row | FunctionRow): string {
  return `${file.path}:${line}`;
}

export function perHitMs({ totalMs, hits }: LineProfile): number {
  return hits > 0 ? totalMs / hits : 0;
}

export class View {
  readonly files: FileView[];
  /** The rows that `lines` asks for. */
  readonly rows: Row[];
  readonly warnAtMs: number;
  readonly errorAtMs: number;
  /** Self time over all lines and threads. */
  readonly selfMs: number;
  readonly account: Account;
  /** What shares are of. */
  readonly wholeMs: number;
  readonly allocatedBytes: number;
  /** The part of the whole in which no thread worked. */
  readonly idleMs: number;
  /** Whether any figure is only a lower bound. */
  readonly isPartial: boolean;
  private made?: Measure;
  private found?: Hint[];
  private byPath?: Map<string, FileView>;
  private readonly inPackages = new Map<Row, [name: string, ms: number][]>();
  /** The mean time between ticks; 0 on the exact clock. */
  readonly tickMs: number;
  /** False on the sample clock, which knows no hits, calls or waits, and not the whole of a line's total. */
  readonly isCounted: boolean;
  readonly isWanted: (file: FileView, line: number) => boolean;

  constructor(
    readonly profile: Profile,
    readonly options: ViewOptions = {},
    private readonly measureOf: (view: View) => Measure,
    /** They are only worked out for a format that shows them. */
    private readonly findHints: (view: View) => Hint[] = () => [],
  ) {
    const { run } = profile;
    this.isCounted = run.clock !== 'sample';
    this.files = profile.files.map((file) => new FileView(file));
    const ranges = options.lines === undefined ? undefined : parseLineRanges(options.lines);
    const script = this.files.find(({ path }) => namesFile(run.command[0] ?? '', path)) ?? this.files[0];
    this.isWanted = (file, line) =>
      ranges?.some(
        (range) =>
          line >= range.from &&
          line <= range.to &&
          (range.file ? namesFile(range.file, file.path) : file === script),
      ) ?? true;
    this.rows = this.files.flatMap((file) => file.rows.filter(({ line }) => this.isWanted(file, line)));
    this.allocatedBytes = allocatedBytes(profile);
    this.warnAtMs = options.warnAtMs ?? 20;
    this.errorAtMs = options.errorAtMs ?? 200;
    this.account = accountOf(profile);
    ({ selfMs: this.selfMs, wholeMs: this.wholeMs, idleMs: this.idleMs } = this.account);
    this.isPartial = this.rows.some((row) => this.isLowerBound(row));
    for (const { name, callers = [] } of profile.packages ?? []) {
      for (const place of callers) {
        const row = this.rowAt(place);
        if (row && !row.loaded) pushTo(this.inPackages, row, [name, place.selfMs]);
      }
    }
    this.tickMs = run.clock === 'exact' ? 0 : this.selfMs / Math.max(1, run.ticks);
  }

  get measure(): Measure {
    return (this.made ??= this.measureOf(this));
  }

  /** Every profile can be sorted by time, but only one that has bytes by those. */
  get sort(): Metric {
    const { sort } = this.options;
    const isKnown = sort !== 'allocated' && (this.isCounted || (sort !== 'hits' && sort !== 'wait'));
    return sort && isKnown ? sort : this.measure.metrics[0];
  }

  get hints(): Hint[] {
    return (this.found ??= this.measure.timeWarning || !this.isCounted ? [] : this.findHints(this));
  }

  /** The hint that explains a line's time. */
  hintFor({ file, line }: Row): Hint | undefined {
    return this.hints.find(({ path, from, to }) => path === file.path && line >= from && line <= to);
  }

  /** A time with no more digits than were measured. `measuredMs` is the time that it was worked out from. */
  time(ms: number, measuredMs = ms): string {
    return duration(ms, this.digitsOf(measuredMs));
  }

  /** One more from about ten ticks, and from a hundred. Those limits are round, so rounding never puts two times out of order. */
  digitsOf(measuredMs: number): number {
    const isBelow = (digits: number): boolean =>
      measuredMs < Number((this.tickMs * 10 ** digits).toPrecision(digits));
    return [1, 2].find(isBelow) ?? 3;
  }

  share(ms: number): number {
    return this.wholeMs > 0 ? Math.min(1, ms / this.wholeMs) : 0;
  }

  /** Undefined for a line that `lines` leaves out. */
  rowAt({ path, line }: Place): Row | undefined {
    const file = (this.byPath ??= new Map(this.files.map((each) => [each.path, each]))).get(path);
    return file && this.isWanted(file, line) ? file.rowAt(line) : undefined;
  }

  /** The packages that a line called or waited for, with their parts of its self time. Those that it loads are not listed. */
  packagesOf(row: Row): [name: string, ms: number][] {
    return this.inPackages.get(row) ?? [];
  }

  /** A line's self time, without those packages and the work that its waits caused. */
  ownMs(row: Row): number {
    return Math.max(0, row.selfMs - sum(this.packagesOf(row).map(([, ms]) => ms)) - (row.waits?.nodeMs ?? 0));
  }

  /** The idle time in which the run was waiting on this line and no deeper one. A wait for a thread that works is that work. */
  heldUpMs(row: Row): number {
    return Math.min(ownWaitMs(row), this.idleMs);
  }

  /** The idle time that no line waited for. */
  get unownedIdleMs(): number {
    return this.idleMs - sum(this.rows.map((row) => this.heldUpMs(row)));
  }

  /** Whether waiting is a large part of what a line costs. Then the packages that it calls belong to its round trips. */
  isWaiting(row: Row): boolean {
    const idleMs = this.heldUpMs(row);
    return !row.loaded && idleMs + (row.waits?.workMs ?? 0) > WAITING_FROM * (idleMs + row.selfMs);
  }

  /** A line's time in the ranking. */
  costMs(row: Row): number {
    const { nodeMs = 0 } = row.waits ?? {};
    return this.heldUpMs(row) + (this.isWaiting(row) ? row.selfMs : this.ownMs(row) + nodeMs);
  }

  isLowerBound(row: Row): boolean {
    return Boolean(row.partial || row.file.profile.partial) || this.profile.run.end === 'checkpoint';
  }

  neverRan(row: Row | undefined): boolean {
    return this.isCounted && row?.hits === 0 && !this.isLowerBound(row);
  }

  /** `never` is only said of a line that is known not to have run. */
  hitsOf(row: Row): string {
    if (!this.isCounted) return '';
    // What `--from` left out was not wanted, so it makes no figure a lower bound.
    const { noteKinds = [] } = this.profile;
    if (
      row.partial &&
      !this.isLowerBound({ ...row, partial: noteKinds.includes('paused') || !noteKinds.includes('from') })
    ) {
      return row.hits > 0 ? count(row.hits) : '';
    }
    if (this.isLowerBound(row)) return row.hits > 0 ? `≥${count(row.hits)}` : '?';
    return row.hits > 0 ? count(row.hits) : 'never';
  }

  /** By the figure that `sort` names. */
  sorted(): Row[] {
    const key = METRICS[this.sort];
    const whole = key === 'hits' ? 0 : key === 'allocatedBytes' ? this.allocatedBytes : this.wholeMs;
    return this.ranked(this.rows, (row) => row[key] ?? 0, whole);
  }

  functions(): FunctionRow[] {
    return this.files.flatMap((file) =>
      file.profile.functions
        .filter(({ line }) => this.isWanted(file, line))
        .map((fn) => Object.assign({}, fn, { file })),
    );
  }

  hottestFunctions(): FunctionRow[] {
    const key = this.sort === 'total' ? 'totalMs' : this.sort === 'hits' ? 'calls' : 'selfMs';
    return this.ranked(this.functions(), (fn) => fn[key], key === 'calls' ? 0 : this.wholeMs).slice(
      0,
      this.options.top ?? DEFAULT_TOP / 2,
    );
  }

  private ranked<T>(items: T[], valueOf: (item: T) => number, whole: number): T[] {
    const { top } = this.options;
    const sorted = items.filter((item) => valueOf(item) > 0).sort((a, b) => valueOf(b) - valueOf(a));
    // Where time is spread so thin that no row has much of a share, the leaders are still worth listing.
    const least =
      top === undefined && sorted.length > 0 ? Math.min(whole * WORTH_LISTING, valueOf(sorted[0]) / 2) : 0;
    return sorted.slice(0, top ?? DEFAULT_TOP).filter((item) => valueOf(item) >= least);
  }
}

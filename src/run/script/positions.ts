// Maps a position in the code that runs back to the file on disk, by undoing probes and the lowering of TypeScript.

import type { SourceMap, SourceMapPayload, SourceMapping } from 'node:module';
import type { MessagePort } from 'node:worker_threads';
import { stripProbes } from '../../instrument/contract.js';
import type { Loaded } from '../loader/loader.js';
import { ENGINE_LINE_BREAK } from '../../profile/source-lines.js';
import type { Unit } from '../runtime/messages.js';
import { pathOfScript } from '../../system/paths.js';
import { JSON, liveModule, receiveMessageOnPort } from '../../system/pristine.js';

const { SourceMap: NodesSourceMap } = liveModule('node:module');

/** A place in a file as it is on disk. The column starts at 0. */
export interface Spot {
  line: number;
  column: number;
}

/** What `vm` was told to add to every line, and to the columns of the first. */
interface Offsets {
  lineOffset?: number;
  columnOffset?: number;
}

/** One file that runs with other text than it has on disk. */
export class ChangedFile {
  private lines?: string[];
  private map?: SourceMap;
  private readonly spots = new Map<number, Spot>();

  constructor(
    readonly loaded: Loaded,
    private readonly offsets: Offsets,
  ) {}

  /** Where a place in the running code is in the file. */
  trace(line: number, column: number): Spot {
    const key = line * 2 ** 28 + column;
    if (!this.spots.has(key)) {
      this.lines ??= this.loaded.code.split(ENGINE_LINE_BREAK);
      const index = line - 1 - (this.offsets.lineOffset ?? 0);
      const shift = index === 0 ? (this.offsets.columnOffset ?? 0) : 0;
      const unprobed = stripProbes((this.lines[index] ?? '').slice(0, column - shift)).length + shift;
      this.spots.set(key, this.throughLowering(line, unprobed) ?? { line, column: unprobed });
    }
    return this.spots.get(key)!;
  }

  private throughLowering(line: number, column: number): Spot | undefined {
    const { loweringMap } = this.loaded;
    if (!loweringMap) return undefined;
    this.map ??= new NodesSourceMap(JSON.parse(loweringMap) as SourceMapPayload);
    const found: Partial<SourceMapping> = this.map.findEntry(line - 1, column);
    if (found.generatedLine !== line - 1 || found.originalLine === undefined) return undefined;
    return { line: found.originalLine + 1, column: found.originalColumn! };
  }
}

/** The changed files of one thread. */
export class ChangedFiles {
  /** Brings the files that Node's hooks thread changed. */
  port?: MessagePort;
  private readonly byPath = new Map<string, ChangedFile>();

  readonly add = (loaded: Loaded, offsets: Offsets = {}): void => {
    this.byPath.set(loaded.path, new ChangedFile(loaded, offsets));
  };

  /** `name` is a path or a URL, as V8 gives it. */
  find(name: string | null | undefined): ChangedFile | undefined {
    return this.all().get(pathOfScript(name) ?? '');
  }

  get units(): Unit[] {
    return [...this.all().values()].flatMap(({ loaded }) => loaded.unit ?? []);
  }

  withSite(site: number): Loaded | undefined {
    const files = [...this.all().values()].map(({ loaded }) => loaded);
    return files.find(({ unit }) => unit && site >= unit.base && site < unit.base + unit.sites.line.length);
  }

  private all(): Map<string, ChangedFile> {
    for (let next; (next = this.port && receiveMessageOnPort(this.port));) this.add(next.message as Loaded);
    return this.byPath;
  }
}

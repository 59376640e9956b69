import type { MessagePort } from 'node:worker_threads';
import { stripProbes } from '../instrument/contract.js';
import type { Locate } from '../instrument/sites.js';
import type * as SourceMap from '../instrument/source-map.js';
import type { Loaded } from '../loader/loader.js';
import { ENGINE_LINE_BREAK } from '../profile/source-lines.js';
import { fileURLToPath, receiveMessageOnPort } from '../system/pristine.js';
import { privately } from '../system/privacy.js';

/** A place in a file as it is on disk. The column starts at 0. */
export interface Spot {
  line: number;
  column: number;
}

/** One file that runs with other text than it has on disk. */
export class ChangedFile {
  private lines?: string[];
  private locate?: Locate;
  private readonly spots = new Map<number, Spot>();

  constructor(readonly loaded: Loaded) {}

  /** Where a place in the running code is in the file. */
  trace(line: number, column: number): Spot {
    const key = line * 2 ** 28 + column;
    if (!this.spots.has(key)) {
      this.lines ??= this.loaded.code.split(ENGINE_LINE_BREAK);
      const unprobed = stripProbes((this.lines[line - 1] ?? '').slice(0, column)).length;
      this.spots.set(key, this.throughLowering(line, unprobed) ?? { line, column: unprobed });
    }
    return this.spots.get(key)!;
  }

  private throughLowering(line: number, column: number): Spot | undefined {
    const { loweringMap } = this.loaded;
    if (!loweringMap) return undefined;
    this.locate ??= privately(() => {
      const { locator, parseSourceMap } = require('../instrument/source-map.js') as typeof SourceMap;
      return locator(parseSourceMap(loweringMap));
    });
    return this.locate(line, column);
  }
}

/** The changed files of one thread. */
export class ChangedFiles {
  /** Brings the files that Node's hooks thread changed. */
  port?: MessagePort;
  private readonly byPath = new Map<string, ChangedFile>();

  readonly add = (loaded: Loaded): void => {
    this.byPath.set(loaded.path, new ChangedFile(loaded));
  };

  /** `name` is a path or a URL, as V8 gives it. */
  find(name: string | null | undefined): ChangedFile | undefined {
    return name ? this.all().get(name.startsWith('file:///') ? fileURLToPath(name) : name) : undefined;
  }

  withSite(site: number): Loaded | undefined {
    const files = [...this.all().values()].map(({ loaded }) => loaded);
    return files.find(({ unit }) => unit && site >= unit.base && site < unit.base + unit.sites.line.length);
  }

  private all(): Map<string, ChangedFile> {
    for (let mail; (mail = this.port && receiveMessageOnPort(this.port));) this.add(mail.message as Loaded);
    return this.byPath;
  }
}

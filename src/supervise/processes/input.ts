// Gives every run of a series the same stdin. Otherwise the first would read all of it, and the others would do nothing.

import { closeSync, createReadStream, existsSync, fstatSync, openSync, promises, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { UserError, causeOf } from '../../profile/errors.js';
import { makeScratchFolder } from '../../system/scratch.js';

/** A pipe may never be closed, so we only read ahead until it has been silent for this long, or has given this much. */
const SILENCE_MS = 300;
const READ_AHEAD_BYTES = 1 << 26;

export class Input {
  private readonly kind?: 'file' | 'pipe';
  private readonly chunks: Buffer[] = [];
  private reader?: AsyncIterator<Buffer>;
  private reading?: Promise<true>;
  private hasEnded = false;
  private folder?: string;

  constructor() {
    const stat = fstatSync(0);
    this.kind = stat.isFile() ? 'file' : stat.isFIFO() || stat.isSocket() ? 'pipe' : undefined;
  }

  /** Calls `run` with what to give a run as its stdin. A terminal is handed on as it is. */
  async lend<T>(run: (stdin: number | Readable) => Promise<T>): Promise<T> {
    if (!this.kind) return run(0);
    if (this.kind === 'pipe' && !this.reader) await this.readAhead();
    if (this.kind === 'pipe' && !this.hasEnded) return run(Readable.from(this.replay()));
    // A file is what scripts can read in every way, such as by opening /dev/stdin.
    const fd = openSync(await this.copy(), 'r');
    return run(fd).finally(() => closeSync(fd));
  }

  close(): void {
    if (this.reader) process.stdin.destroy();
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
  }

  private async copy(): Promise<string> {
    const path = join((this.folder ??= makeScratchFolder()), 'stdin');
    if (existsSync(path)) return path;
    // Reading from a position leaves the file's own offset alone, for whoever reads it after us.
    const content = this.reader ? this.chunks : createReadStream('', { fd: 0, start: 0, autoClose: false });
    await promises.writeFile(path, content).catch((error: unknown) => {
      throw new UserError(`cannot keep stdin for each run: ${causeOf(error)}`);
    });
    return path;
  }

  private readMore(): Promise<true> {
    this.reader ??= process.stdin[Symbol.asyncIterator]() as AsyncIterator<Buffer>;
    return (this.reading ??= this.reader.next().then(
      (result) => {
        if (result.done) this.hasEnded = true;
        else this.chunks.push(result.value);
        this.reading = undefined;
        return true;
      },
      () => (this.hasEnded = true),
    ));
  }

  private async readAhead(): Promise<void> {
    for (
      let bytes = 0;
      !this.hasEnded && bytes < READ_AHEAD_BYTES;
      bytes += this.chunks.at(-1)?.length ?? 0
    ) {
      if (!(await Promise.race([this.readMore(), delay(SILENCE_MS, false, { ref: false })]))) return;
    }
  }

  private async *replay(): AsyncGenerator<Buffer> {
    for (let at = 0; at < this.chunks.length || !this.hasEnded;) {
      if (at < this.chunks.length) yield this.chunks[at++];
      else await this.readMore();
    }
  }
}

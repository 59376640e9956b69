// Shows the ticker which lines have work on Node's thread pool, so that it can charge them while the thread only waits.

import { Flag, Link, POOL_THREADS } from '../runtime/layout.js';
import type { Support } from '../runtime/support.js';
import { patch, type AnyFunction } from '../../system/patch.js';
import { Reflect } from '../../system/pristine.js';

const { apply } = Reflect;

/** One stream of each kind of compressor that this release of Node has. */
const COMPRESSORS = ['Deflate', 'BrotliCompress', 'BrotliDecompress', 'ZstdCompress', 'ZstdDecompress'];

interface Job {
  site: number;
  isOver: boolean;
  next?: Job;
}

export class Pool {
  /** The jobs in the order in which they began, after one that stands for none. */
  private readonly head: Job = { site: 0, isOver: true };
  private last = this.head;

  constructor(private readonly support: Support) {}

  get runningSite(): number {
    return this.support.memory.links.get(this.support.stack.running, Link.Whole);
  }

  /** Returns the function that ends the job. */
  begin(site = this.runningSite): () => void {
    const job: Job = { site, isOver: false };
    this.last = this.last.next = job;
    this.show();
    return () => {
      job.isOver = true;
      this.show();
    };
  }

  private show(): void {
    let before = this.head;
    for (let cell = 0; cell < POOL_THREADS; cell++) {
      while (before.next?.isOver) before.next = before.next.next;
      if (!before.next) this.last = before;
      this.support.memory.flags[Flag.Pool + cell] = before.next ? before.next.site + 1 : 0;
      before = before.next ?? before;
    }
  }
}

/** The functions of `crypto` that take a callback do their work on the thread pool. */
export function followCrypto(crypto: object, pool: Pool): void {
  const following = (original: AnyFunction): AnyFunction =>
    function (this: unknown, ...args: unknown[]) {
      const callback = args.at(-1);
      if (typeof callback !== 'function') return apply(original, this, args) as unknown;
      let [hasCome, end] = [false, (): void => {}];
      args[args.length - 1] = function (this: unknown, ...results: unknown[]) {
        hasCome = true;
        end();
        return apply(callback, this, results) as unknown;
      };
      const result = apply(original, this, args) as unknown;
      if (!hasCome) end = pool.begin();
      return result;
    };
  const withSyncTwins = Object.keys(crypto).filter((name) => `${name}Sync` in crypto);
  for (const name of [...withSyncTwins, 'randomBytes', 'sign', 'verify']) patch(crypto, name, following);
}

/** Every use of zlib sets up a native handle, whose `write` starts a job. The job belongs to the line that made the handle. */
function followHandles(prototype: object, pool: Pool): void {
  const handles = new WeakMap<object, { site: number; end?: () => void }>();
  const ending = (work: AnyFunction): AnyFunction =>
    function (this: object, ...args: unknown[]) {
      handles.get(this)?.end?.();
      return apply(work, this, args) as unknown;
    };
  patch(
    prototype,
    'init',
    (init) =>
      function (this: object, ...args: unknown[]) {
        handles.set(this, { site: pool.runningSite });
        return apply(
          init,
          this,
          args.map((each) => (typeof each === 'function' ? ending(each as AnyFunction) : each)),
        ) as unknown;
      },
  );
  patch(
    prototype,
    'write',
    (write) =>
      function (this: object, ...args: unknown[]) {
        const handle = handles.get(this);
        if (handle) handle.end = pool.begin(handle.site);
        return apply(write, this, args) as unknown;
      },
  );
  // A job that fails calls nothing back, and its handle is closed.
  patch(prototype, 'close', ending);
}

export function followCompressors(zlib: object, pool: Pool): void {
  const classes = zlib as Record<string, new () => { _handle: { close(): void } }>;
  for (const name of COMPRESSORS.filter((each) => each in zlib)) {
    const { _handle: handle } = new classes[name]();
    handle.close();
    followHandles(Object.getPrototypeOf(handle) as object, pool);
  }
}

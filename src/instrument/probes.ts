// The text of every probe. Below, 7 is a site, `d` is the running function's frame, and `$` is the buffer.

import type { Clock } from '../profile/types.js';
import { BUFFER as $, NO_SITE, SUPPORT, TOP, siteLiteral } from './contract.js';

const DEPTH = `${$}d`;
/** In generators and async functions, the object that takes the frame off the stack and puts it back. */
export const FRAME = `${$}f`;

export type FrameKind = 'plain' | 'generator' | 'async' | 'asyncGenerator';

/** The probes for one kind of frame on one clock. Each is an expression, but `enter` is statements. */
export class Probes {
  private readonly depth: string;

  constructor(
    private readonly clock: Clock,
    readonly kind: FrameKind,
  ) {
    this.depth = kind === 'plain' ? DEPTH : `${FRAME}.slot`;
  }

  /** `$[7]++` */
  count(site: number): string {
    return `${$}[${siteLiteral(site)}]++`;
  }

  /** `$[d]=7`: time goes to this site from here on. */
  store(site: number): string {
    const literal = siteLiteral(site);
    return this.clock === 'exact'
      ? `${SUPPORT}.at(${this.depth},${literal})`
      : `${$}[${this.depth}]=${literal}`;
  }

  /** `$[$[d]=7]++`: both of the above. */
  hit(site: number): string {
    if (site === NO_SITE) return this.store(site);
    if (this.clock === 'exact') return `${$}[${SUPPORT}.begin(${this.depth},${siteLiteral(site)})]++`;
    return `${$}[${this.store(site)}]++`;
  }

  /** `const d=$[0]+1;$[$[d]=7]++;$[0]=d;`. The frame is filled before the ticker can see it. */
  enter(site: number): string {
    const literal = siteLiteral(site);
    const count = site === NO_SITE ? '' : `${this.count(site)};`;
    if (this.kind !== 'plain') return `const ${FRAME}=${SUPPORT}.${this.kind}Frame(${literal});${count}`;
    if (this.clock === 'exact') return `const ${DEPTH}=${SUPPORT}.enter(${literal});${count}`;
    return `const ${DEPTH}=${$}[${TOP}]+1;${this.hit(site)};${$}[${TOP}]=${DEPTH};`;
  }

  /** `$[0]=d-1` */
  leave(): string {
    if (this.kind !== 'plain') return `${FRAME}.leave()`;
    return this.clock === 'exact' ? `${SUPPORT}.leave(${DEPTH})` : `${$}[${TOP}]=${DEPTH}-1`;
  }

  /** `$[0]=d`: makes this the top frame again, after a throw or a suspension. */
  regain(): string {
    return this.kind === 'plain' ? `${$}[${TOP}]=${DEPTH}` : `${FRAME}.resume()`;
  }

  /** The name that holds the frame. */
  get local(): string {
    return this.kind === 'plain' ? DEPTH : FRAME;
  }
}

// The text of every probe. In the comments of this folder, 7 and 8 are sites, `$` is the buffer, `r` is the
// runtime's Support, and `d` or `f` is the running function's frame.

import type { Meter } from '../profile/types.js';
import { BUFFER as $, NO_SITE, SUPPORT, TOP, siteLiteral } from './contract.js';

const DEPTH = `${$}d`;
const ERROR = `${$}e`;
/** Holds a return value while the frame is popped. */
export const RESULT = `${$}v`;
/** In generators and async functions, the object that takes the frame off the stack and puts it back. */
export const FRAME = `${$}f`;

/** The frame of a `script` is pushed by whoever runs it, because a name that it declared would be global. */
export type FrameKind = 'plain' | 'script' | 'generator' | 'async' | 'asyncGenerator';

/** The probes for one kind of frame on one clock. They are expressions, except where they end in `;` or `}`. */
export class Probes {
  private readonly slot: string;

  constructor(
    private readonly meter: Meter,
    readonly kind: FrameKind,
  ) {
    this.slot = this.suspends ? `${FRAME}.slot` : kind === 'script' ? `${SUPPORT}.scriptSlot` : DEPTH;
  }

  /** The name that holds the frame. */
  get local(): string {
    return this.suspends ? FRAME : DEPTH;
  }

  private get suspends(): boolean {
    return this.kind !== 'plain' && this.kind !== 'script';
  }

  /** A probe as a statement. In a script, one that leaves the script's value alone. */
  stated(probe: string): string {
    return this.kind === 'script' ? `{let ${RESULT}=(${probe})}` : `${probe};`;
  }

  /** `$[7]++` */
  count(site: number): string {
    return `${$}[${siteLiteral(site)}]++`;
  }

  /** `$[d]=7`: a hit begins, and time goes to this site from here on. */
  begin(site: number): string {
    return this.meter !== 'tick' ? `${SUPPORT}.begin(${this.slot},${siteLiteral(site)})` : this.store(site);
  }

  /** The same, for going back to a site in the middle of its hit. */
  store(site: number): string {
    const literal = siteLiteral(site);
    return this.meter !== 'tick' ? `${SUPPORT}.at(${this.slot},${literal})` : `${$}[${this.slot}]=${literal}`;
  }

  /** `$[d]=9`: one of a line's calls begins. */
  part(part: number): string {
    return this.meter === 'tick' ? this.store(part) : `${SUPPORT}.part(${this.slot},${siteLiteral(part)})`;
  }

  /** `$[$[d]=7]++`: `begin` and `count` in one. */
  hit(site: number): string {
    return site === NO_SITE ? this.store(site) : `${$}[${this.begin(site)}]++`;
  }

  /** `const d=$[0]+1;$[$[d]=7]++;$[0]=d;`. The frame is filled before the ticker can see it. */
  enter(site: number): string {
    const literal = siteLiteral(site);
    const count = site === NO_SITE ? '' : `${this.count(site)};`;
    if (this.kind !== 'plain') return `const ${FRAME}=${SUPPORT}.${this.kind}Frame(${literal});${count}`;
    if (this.meter !== 'tick') return `const ${DEPTH}=${SUPPORT}.enter(${literal});${count}`;
    return `const ${DEPTH}=${$}[${TOP}]+1;${this.hit(site)};${$}[${TOP}]=${DEPTH};`;
  }

  /** `$[0]=d-1` */
  leave(): string {
    if (this.kind !== 'plain') return `${FRAME}.leave()`;
    return this.meter !== 'tick' ? `${SUPPORT}.leave(${DEPTH})` : `${$}[${TOP}]=${DEPTH}-1`;
  }

  /** `$[0]=d`: makes this the top frame again. */
  regain(): string {
    return `${this.suspends ? `${FRAME}.resume(),` : ''}${$}[${TOP}]=${this.slot}`;
  }

  /** For the start of the script's own `catch`. */
  caught(): string {
    return this.stated(`${this.suspends ? `${this.regain()},` : ''}${SUPPORT}.caught(${this.slot})`);
  }

  /** The `catch` around a function's body. */
  rethrow(): string {
    return `catch(${ERROR}){throw ${SUPPORT}.unwind(${this.slot},${ERROR})}`;
  }
}

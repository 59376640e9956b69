// The text of every probe. In the comments of this folder, 7 and 8 are sites, `$` is the buffer, `r` is the
// runtime's Support, and `d` or `f` is the running function's frame. `$[0]` is the running site, and `$[1]` is the top
// of the stack. The other files' comments leave the marks out, and write a hit as `$[$[0]=7]++`.

import type { Mode } from '../profile/types.js';
import { BUFFER, Cell, Mark, NO_SITE, SUPPORT, siteLiteral } from './contract.js';
import { PIN_AFTER, PIN_BEFORE } from './pins.js';

const SLOT = `${BUFFER}d`;
const CALLER = `${BUFFER}s`;
const ERROR = `${BUFFER}e`;
/** A function's own name for the buffer. Until V8 has optimized the code, a local is much cheaper than a global. */
const LOCAL_BUFFER = `${BUFFER}b`;
/** Holds a return value while the frame is popped. */
export const RESULT = `${BUFFER}v`;
/** In generators and async functions, the object that takes the frame off the stack and puts it back. */
export const FRAME = `${BUFFER}f`;

/** The frame of a `script` is pushed by whoever runs it, because a name that it declared would be global. */
export type FrameKind = 'plain' | 'script' | 'generator' | 'async' | 'asyncGenerator';

/** The probes for one kind of frame on one clock. They are expressions, except where they end in `;` or `}`. */
export class Probes {
  private readonly slot: string;

  constructor(
    private readonly mode: Mode,
    readonly kind: FrameKind,
    private readonly buffer = mode === 'tick' && kind === 'plain' ? LOCAL_BUFFER : BUFFER,
    private readonly isPinned = false,
  ) {
    this.slot = this.suspends ? `${FRAME}.slot` : kind === 'script' ? `${SUPPORT}.scriptSlot` : SLOT;
  }

  /** The same probes, for the inside of a statement with movable work. Each has a pin on either side. */
  pinned(): Probes {
    return new Probes(this.mode, this.kind, this.buffer, true);
  }

  /** The same probes with the buffer's global name. V8 may optimize a loop in mid-run, and then knows no local's value. */
  global(): Probes {
    return new Probes(this.mode, this.kind, BUFFER);
  }

  /** The name that holds the frame. */
  get local(): string {
    return this.suspends ? FRAME : SLOT;
  }

  private get suspends(): boolean {
    return this.kind !== 'plain' && this.kind !== 'script';
  }

  private get running(): string {
    return `${this.buffer}[${this.suspends ? `${FRAME}.cell` : Cell.Running}]`;
  }

  /** A probe as a statement. In a script, one that leaves the script's value alone. */
  stated(probe: string): string {
    return this.kind === 'script' ? `{let ${RESULT}=(${probe})}` : `${probe};`;
  }

  /** `$[7]++`. It needs no frame. */
  count(site: number): string {
    return `${BUFFER}[${siteLiteral(site)}]++`;
  }

  /** `$[0]=7`: a hit begins, and time goes to this site from here on. */
  begin(site: number): string {
    const literal = siteLiteral(site);
    if (this.mode !== 'tick') return `${SUPPORT}.begin(${this.slot},${literal})`;
    return `${this.running}=${literal}`;
  }

  /** The same, for going back to a site in the middle of its hit. */
  store(site: number): string {
    if (this.mode !== 'tick') return `${SUPPORT}.at(${this.slot},${siteLiteral(site)})`;
    return this.pin(this.begin(site));
  }

  /** `$[0]=9`: one of a line's calls begins. */
  lineCall(lineCall: number): string {
    return this.mode === 'tick'
      ? this.store(lineCall)
      : `${SUPPORT}.lineCall(${this.slot},${siteLiteral(lineCall)})`;
  }

  /** `$[0]=7`: that call is over, and the line goes on. */
  endLineCall(site: number): string {
    return this.mode === 'tick' ? this.store(site) : this.lineCall(NO_SITE);
  }

  /**
   * `$[0]=($[0]=-7,$[7]++,7)`: `begin` and `count` in one, with a mark. It must be one expression that starts with a name, since
   * it can stand in a declarator, or after a line with no semicolon.
   */
  hit(site: number): string {
    if (site === NO_SITE) return this.store(site);
    const { buffer, running } = this;
    if (this.mode !== 'tick') return `${buffer}[${this.begin(site)}]++`;
    const literal = siteLiteral(site);
    return this.pin(`${running}=(${running}=-${literal},${buffer}[${literal}]++,${literal})`);
  }

  /** `const s=$[0],d=($[0]=MARK,$[1]);$[d]=s;$[1]=d+1;$[7]++;$[0]=7;` saves the caller's site, and pushes the frame. */
  enter(site: number): string {
    const literal = siteLiteral(site);
    const count = site === NO_SITE ? '' : `${this.count(site)};`;
    if (this.kind !== 'plain') return `const ${FRAME}=${SUPPORT}.${this.kind}Frame(${literal});${count}`;
    if (this.mode !== 'tick') return `const ${SLOT}=${SUPPORT}.enter(${literal});${count}`;
    const $ = LOCAL_BUFFER;
    const [running, top] = [`${$}[${Cell.Running}]`, `${$}[${Cell.Top}]`];
    const save = `const ${$}=${BUFFER},${CALLER}=${running},${SLOT}=(${running}=${Mark.InFrame}-${literal},${top})`;
    const counted = site === NO_SITE ? '' : `${$}[${literal}]++;`;
    return `${save};${$}[${SLOT}]=${CALLER};${top}=${SLOT}+1;${counted}${running}=${literal};`;
  }

  /** `$[0]=s,$[1]=d`. It has no mark, which would cost as much as it does. Between the two, the ticker finds the caller's site twice. */
  leave(): string {
    if (this.kind !== 'plain') return `${FRAME}.leave()`;
    if (this.mode !== 'tick') return `${SUPPORT}.leave(${SLOT})`;
    return `${LOCAL_BUFFER}[${Cell.Running}]=${CALLER},${LOCAL_BUFFER}[${Cell.Top}]=${SLOT}`;
  }

  /** `s||r.returned.follow(v,7)`: after `leave`, shows the result to the runtime if no profiled line called for it. */
  returned(site: number): string {
    const caller = this.mode === 'tick' ? CALLER : `${BUFFER}[${Cell.Running}]`;
    return `${caller}||${SUPPORT}.returned.follow(${RESULT},${siteLiteral(site)})`;
  }

  /** `$[1]=d+1`: makes this the top frame again. */
  regain(): string {
    return `${this.resume()}${this.buffer}[${Cell.Top}]=${this.slot}+1`;
  }

  /** For the start of the script's own `catch`. */
  caught(): string {
    return this.stated(`${this.resume()}${SUPPORT}.caught(${this.slot})`);
  }

  /** The `catch` around a function's body. */
  rethrow(): string {
    return `catch(${ERROR}){throw ${SUPPORT}.unwind(${this.slot},${ERROR})}`;
  }

  /** These two go around code that runs outside that `try`. run/runtime/unguarded.ts says why. */
  unguard(): string {
    return `${SUPPORT}.unguard(${this.slot})`;
  }

  guard(): string {
    return `${SUPPORT}.guard(${this.slot})`;
  }

  private resume(): string {
    return this.suspends ? `${FRAME}.resume(),` : '';
  }

  private pin(probe: string): string {
    return this.isPinned ? `(${PIN_AFTER},${probe},${PIN_BEFORE})` : probe;
  }
}

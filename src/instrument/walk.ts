import type { Node } from '@babel/types';
import type { Mode, SiteKind } from '../profile/types.js';
import { NO_SITE, SUPPORT, fence, type CallPlace, type Pace } from './contract.js';
import { Movable } from './movable.js';
import type { Origins, Position, Purpose } from './origins.js';
import { PIN_AFTER, PIN_BEFORE } from './pins.js';
import { Probes, type FrameKind } from './probes.js';
import { Sites } from './sites.js';
import { forEachChild, isFunctionExpression } from './syntax.js';
import { Titles } from './titles.js';

export interface WalkOptions {
  mode: Mode;
  origins: Origins;
  /** Whether the code is a script for `vm`, whose top level is global, and has a value. */
  isScript: boolean;
  /** Whether the function that starts here is to be left alone. */
  isIgnored: (position: Position) => boolean;
}

/** Text to insert. It may be filled in after the nodes that follow have been visited. */
export interface Insertion {
  readonly offset: number;
  text: string;
}

/** See line-calls.ts. */
export interface PendingLineCall extends CallPlace {
  site: number;
  probes: Probes;
  insertions: [Insertion, (store: string) => string][];
}

/** A function that is handed over is known by its node if it is written in the call, and otherwise by its name. */
type FunctionKey = Node | string | undefined;

export const keyOf = (argument: Node): FunctionKey =>
  argument.type === 'Identifier' ? argument.name : isFunctionExpression(argument) ? argument : undefined;

/** The function, static block or module whose body is being visited. */
export interface Scope {
  probes: Probes;
  /** False where no frame is in reach: parameters and class fields. */
  framed: boolean;
  /** The entry site of this function or, if a tool added it, of the one around it. */
  owner: number;
  node?: Node;
  /** For a function, the scope that it is written in. */
  outer?: Scope;
  /** What `break` and `continue` can reach from here. `header` is a site to go back to on `continue`. */
  targets: { kind: 'loop' | 'switch' | 'label'; labels: string[]; header: number }[];
  /** The outermost of `targets` that the current statement can jump to, or -1 if it can leave altogether. */
  outermostExit: number;
  /** How many of the script's `finally` blocks will run after the current statement. */
  finalizers: number;
  /** The text that pops the frame at each `return`, unless a `finally` must do it because code runs after. */
  pops: [Insertion, string][];
  needsFinally: boolean;
  /** Names declared by `var` or by a function declaration, once for each declaration. */
  hoisted: string[];
  callsEval: boolean;
  /** For a generator that a compiler made from an async function. */
  yieldsAreAwaits?: boolean;
  isInAsyncHelper: boolean;
  /** Where a probe can go before the frame is pushed. */
  arrival?: Insertion;
  /** Whether it is handed to `new Promise`, or is written in a function that is. */
  isInExecutor?: boolean;
  /** The first site of the innermost loop that is being visited. */
  loop?: number;
}

export type Step<T extends Node = Node> = (walk: Walk, node: T, parent: Node) => void;
export type Steps = { [Type in Node['type']]?: Step<Extract<Node, { type: Type }>> };

/** One pass over a file. It only ever inserts text, and never a line break, so every line keeps its number. */
export class Walk {
  readonly sites: Sites;
  scope: Scope;
  /** The site that the expression being visited runs under. */
  site = NO_SITE;
  /** Whether V8 may quote the expression being visited in an error message, so that it must keep its shape. */
  quoted = false;
  /** Whether the statement being visited has work that V8 may move, so that it needs pins. */
  isPinned = false;
  readonly movable = new Movable();
  /** How many probes inside expressions have changed the current site so far. */
  moves = 0;
  className = '';
  readonly titles: Titles;
  /** Each function's first and last site, and a place before its frame is pushed. It stands here under both its keys. */
  readonly functions = new Map<FunctionKey, { entry: number; last: number; arrival?: Insertion }[]>();
  /** See callbacks.ts and pace.ts. */
  readonly handed: { key: FunctionKey; site: number; opening: Insertion; closing: Insertion }[] = [];
  readonly repeated = new Map<FunctionKey, Pace>();
  /** The latest declarator that is the last of its statement. */
  lastDeclarator?: Node;
  /** The site of the `await` whose operand is being visited. */
  awaitSite = NO_SITE;
  /** The site that each call runs under. */
  readonly callSites = new Map<Node, number>();
  /** Statements whose site was made ahead of time, and whether the probe is already in place. */
  readonly prepared = new Map<Node, { site: number; probed: boolean }>();
  /** Awaits and yields whose parent puts the frame back, because a wrapper would show in an error message. */
  readonly unwrapped = new Set<Node>();
  readonly lineCalls: PendingLineCall[] = [];
  private readonly insertions: Insertion[] = [];

  constructor(
    readonly code: string,
    readonly options: WalkOptions,
    private readonly steps: Steps,
  ) {
    this.sites = new Sites(options.mode);
    this.titles = new Titles(code);
    this.scope = this.newScope('plain', NO_SITE);
  }

  get probes(): Probes {
    return this.isPinned ? this.scope.probes.pinned() : this.scope.probes;
  }

  /** On the other clocks, probes are calls that V8 seldom moves work across, and they cost far more than such work. */
  needsPins(node: Node | null | undefined): boolean {
    return this.options.mode === 'tick' && this.movable.isIn(node);
  }

  /** Visits a result, after which there is no room for a statement. `x ** y` becomes `r.pass((PIN,x ** y),PIN)`. */
  visitResult(node: Node, parent: Node): void {
    const { isPinned } = this;
    const pins = (this.isPinned = this.needsPins(node));
    if (pins) this.before(node, `${SUPPORT}.pass((${PIN_BEFORE},`);
    this.visit(node, parent);
    if (pins) this.after(node, `),${PIN_AFTER})`);
    this.isPinned = isPinned;
  }

  get insertionCount(): number {
    return this.insertions.length;
  }

  discardInsertionsFrom(count: number): void {
    this.insertions.length = count;
  }

  newScope(kind: FrameKind, owner: number): Scope {
    return {
      probes: new Probes(this.options.mode, kind),
      framed: true,
      owner,
      targets: [],
      outermostExit: Infinity,
      finalizers: 0,
      pops: [],
      needsFinally: kind !== 'plain' && kind !== 'script',
      hoisted: [],
      callsEval: false,
      isInAsyncHelper: (this.scope as Scope | undefined)?.isInAsyncHelper ?? false,
    };
  }

  exitTo(target: number): void {
    this.scope.outermostExit = Math.min(this.scope.outermostExit, target);
  }

  /** Keeps the statements after the current one, at every level of this function, from sharing its counter. */
  breakRuns(): void {
    this.exitTo(-1);
  }

  positionOf(node: Node, kind: Purpose): Position | undefined {
    return this.options.origins.siteOf(node, kind, this.scope.node);
  }

  addSite(node: Node, kind: SiteKind): number {
    const position = this.positionOf(node, kind);
    return position ? this.sites.add(node, position, kind, this.scope.owner) : NO_SITE;
  }

  /** A new site if `node` is on another line than the current site, and NO_SITE otherwise. */
  addSiteOnNewLine(node: Node, kind: SiteKind): number {
    const position = this.scope.framed && this.positionOf(node, kind);
    if (!position || this.sites.isOnLineOf(this.site, position)) return NO_SITE;
    this.moves++;
    return this.sites.add(node, position, kind, this.scope.owner);
  }

  /** Insertions at one offset keep the order in which they were made. */
  before(node: Node, text = ''): Insertion {
    return this.insert(node.start!, text);
  }

  after(node: Node, text = ''): Insertion {
    return this.insert(node.end!, text);
  }

  insert(offset: number, text = ''): Insertion {
    const insertion = { offset, text };
    this.insertions.push(insertion);
    return insertion;
  }

  readonly visit = (node: Node | null | undefined, parent: Node): void => {
    if (!node) return;
    const step = this.steps[node.type] as Step | undefined;
    if (step) step(this, node, parent);
    else forEachChild(node, this.visit);
  };

  visitQuoted(node: Node | null | undefined, parent: Node, quoted = true): void {
    const outer = this.quoted;
    this.quoted = quoted;
    this.visit(node, parent);
    this.quoted = outer;
  }

  /** Runs `visit` with probes that use the buffer's global name. */
  withGlobalProbes(visit: () => void): void {
    const { scope } = this;
    const { probes } = scope;
    scope.probes = probes.global();
    visit();
    scope.probes = probes;
  }

  /** Runs `visit` in another scope, and comes back. */
  within(scope: Scope, visit: () => void): void {
    const { scope: outer, site, quoted, moves, awaitSite, isPinned } = this;
    this.isPinned = false;
    this.awaitSite = NO_SITE;
    this.scope = scope;
    this.quoted = false;
    visit();
    this.scope = outer;
    this.site = site;
    this.quoted = quoted;
    this.moves = moves;
    this.awaitSite = awaitSite;
    this.isPinned = isPinned;
  }

  output(): string {
    // On the sample clock the code stays as it is. An empty probe shows the loader that it has been here.
    if (this.options.mode === 'sample') return `${this.code}\n${fence('')}`;
    const parts: string[] = [];
    let copied = 0;
    for (const { offset, text } of this.insertions.sort((a, b) => a.offset - b.offset)) {
      if (!text) continue;
      parts.push(this.code.slice(copied, offset), fence(text));
      copied = offset;
    }
    parts.push(this.code.slice(copied));
    return parts.join('');
  }
}

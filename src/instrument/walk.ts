import type { Node } from '@babel/types';
import type { Clock, SiteKind } from '../profile/types.js';
import { NO_SITE, fence } from './contract.js';
import { Probes, type FrameKind } from './probes.js';
import { Sites, type IsWritten, type Locate, type Position } from './sites.js';
import { forEachChild } from './syntax.js';

export interface WalkOptions {
  clock: Clock;
  locate: Locate;
  /** Whether the function that starts here is to be left alone. */
  isIgnored: (position: Position) => boolean;
  isWritten: IsWritten;
}

/** Text to insert. It may be filled in after the nodes that follow have been visited. */
export interface Insertion {
  readonly offset: number;
  text: string;
}

/** The function, static block or module whose body is being visited. */
export interface Scope {
  probes: Probes;
  /** False where no frame is in reach: parameters and class fields. */
  framed: boolean;
  /** The function's entry site. */
  owner: number;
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
  /** How many probes inside expressions have changed the current site so far. */
  moves = 0;
  className = '';
  /** Statements whose site was made ahead of time, and whether the probe is already in place. */
  readonly prepared = new Map<Node, { site: number; probed: boolean }>();
  /** Awaits and yields whose parent puts the frame back, because a wrapper would show in an error message. */
  readonly unwrapped = new Set<Node>();
  private readonly insertions: Insertion[] = [];

  constructor(
    readonly code: string,
    readonly options: WalkOptions,
    private readonly steps: Steps,
  ) {
    this.sites = new Sites(options.locate, options.isWritten);
    this.scope = this.newScope('plain', NO_SITE);
  }

  get probes(): Probes {
    return this.scope.probes;
  }

  get insertionCount(): number {
    return this.insertions.length;
  }

  newScope(kind: FrameKind, owner: number): Scope {
    return {
      probes: new Probes(this.options.clock, kind),
      framed: true,
      owner,
      targets: [],
      outermostExit: Infinity,
      finalizers: 0,
      pops: [],
      needsFinally: kind !== 'plain',
      hoisted: [],
      callsEval: false,
    };
  }

  exitTo(target: number): void {
    this.scope.outermostExit = Math.min(this.scope.outermostExit, target);
  }

  /** Keeps the statements after the current one, at every level of this function, from sharing its counter. */
  breakRuns(): void {
    this.exitTo(-1);
  }

  addSite(node: Node, kind: SiteKind): number {
    return this.sites.add(node, kind, this.scope.owner);
  }

  /** A new site if `node` is on another line than the current site, and NO_SITE otherwise. */
  addSiteOnNewLine(node: Node, kind: SiteKind): number {
    if (!this.scope.framed || !this.sites.leavesLineOf(this.site, node)) return NO_SITE;
    const site = this.addSite(node, kind);
    if (site !== NO_SITE) this.moves++;
    return site;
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

  visitChildren(node: Node): void {
    forEachChild(node, this.visit);
  }

  visitQuoted(node: Node | null | undefined, parent: Node, quoted = true): void {
    const outer = this.quoted;
    this.quoted = quoted;
    this.visit(node, parent);
    this.quoted = outer;
  }

  /** Runs `visit` in another scope, and comes back. */
  within(scope: Scope, visit: () => void): void {
    const { scope: outer, site, quoted, moves } = this;
    this.scope = scope;
    this.quoted = false;
    visit();
    this.scope = outer;
    this.site = site;
    this.quoted = quoted;
    this.moves = moves;
  }

  output(): string {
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

import type { Node } from '@babel/types';
import type { SiteKind } from '../profile/types.js';
import { NO_SITE, type SiteTable } from './contract.js';

/** A place in the text that the user wrote. Lines start at 1 and columns at 0. */
export interface Position {
  source: number;
  line: number;
  column: number;
  /** What the identifier here was called, if a build step renamed it. */
  name?: string;
}

/** Maps a place in the code being rewritten to the user's text; undefined for code that a tool added. */
export type Locate = (line: number, column: number) => Position | undefined;

/** False for code that a compiler added, though its source map gives it a position. */
export type IsWritten = (node: Node, kind: SiteKind, position: Position) => boolean;

/** Collects a file's sites. */
export class Sites {
  readonly table: SiteTable = {
    source: [],
    line: [],
    column: [],
    kind: [],
    owner: [],
    counter: [],
    names: {},
  };

  constructor(
    private readonly locate: Locate,
    private readonly isWritten: IsWritten,
  ) {}

  get count(): number {
    return this.table.line.length;
  }

  positionOf(node: Node): Position | undefined {
    const { line, column } = node.loc!.start;
    return this.locate(line, column);
  }

  add(node: Node, kind: SiteKind, owner: number): number {
    const position = this.positionOf(node);
    if (!position || !this.isWritten(node, kind, position)) return NO_SITE;
    const { table, count: site } = this;
    table.source.push(position.source);
    table.line.push(position.line);
    table.column.push(position.column);
    table.kind.push(kind);
    table.owner.push(kind === 'function' ? site : owner);
    table.counter.push(site);
    return site;
  }

  /** Whether `node` starts on a known line that is not the line of `site`. */
  leavesLineOf(site: number, node: Node): boolean {
    const position = this.positionOf(node);
    if (!position) return false;
    return position.line !== this.table.line[site] || position.source !== this.table.source[site];
  }

  /** Lets `site` go without a counter, and use that of `other`. */
  share(site: number, other: number): void {
    if (site !== NO_SITE) this.table.counter[site] = other;
  }
}

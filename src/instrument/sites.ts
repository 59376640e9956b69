import type { Node } from '@babel/types';
import type { Mode, SiteKind } from '../profile/types.js';
import { NO_SITE, SiteTable } from './contract.js';
import type { Position } from './origins.js';

/** Collects a file's sites. */
export class Sites {
  readonly table = new SiteTable();

  constructor(private readonly mode: Mode) {}

  get count(): number {
    return this.table.line.length;
  }

  add(node: Node, position: Position, kind: SiteKind, owner: number): number {
    const { table, count: site } = this;
    table.source.push(position.source);
    table.line.push(position.line);
    table.column.push(position.column);
    table.kind.push(kind);
    table.owner.push(kind === 'function' ? site : owner);
    table.counter.push(site);
    table.runLine.push(node.loc!.start.line);
    if (this.mode === 'sample') table.runColumn.push(node.loc!.start.column);
    return site;
  }

  isOnLineOf(site: number, { line, source }: Position): boolean {
    return line === this.table.line[site] && source === this.table.source[site];
  }

  /** Lets `site` go without a counter, and use that of `other`. */
  share(site: number, other: number): void {
    if (site !== NO_SITE) this.table.counter[site] = other;
  }
}

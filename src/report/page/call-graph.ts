// Walks the profile's call tree.

import { totalsBy } from '../../profile/tree-totals.js';
import type { CallNode } from '../../profile/types.js';

export interface Neighbour {
  node: CallNode;
  ms: number;
}

/** It stands for everything. */
export const ROOT = -1;

export class CallGraph {
  private readonly totals = new Map<number, number>();
  private readonly children = new Map<number, number[]>();

  constructor(readonly tree: CallNode[]) {
    for (let index = tree.length - 1; index >= 0; index--) {
      const { parent, selfMs } = tree[index];
      this.totals.set(index, this.totalMs(index) + selfMs);
      this.totals.set(parent, this.totalMs(parent) + this.totalMs(index));
      if (!this.children.has(parent)) this.children.set(parent, []);
      this.children.get(parent)!.push(index);
    }
  }

  totalMs(index: number): number {
    return this.totals.get(index) ?? 0;
  }

  /** The widest first. */
  childrenOf(index: number): number[] {
    return (this.children.get(index) ?? []).sort((a, b) => this.totalMs(b) - this.totalMs(a));
  }
}

/** The lines that called a line, or a function that starts on it, and those that they called. The most time comes first. */
export function neighbours(
  tree: CallNode[],
  { file, line, functions }: { file: number; line: number; functions: number[] },
): Record<'callers' | 'callees', Neighbour[]> {
  const isOnLine = (node: CallNode): boolean => node.file === file && node.line === line;
  const isSubject = (node?: CallNode): boolean =>
    node?.file === file && (node.line === line || functions.includes(node.function));
  const ranked = (otherEnd: (node: CallNode) => CallNode | false | undefined): Neighbour[] => {
    const firstAt = new Map<string, CallNode>();
    const totals = totalsBy(tree, (index) => {
      const other = otherEnd(tree[index]);
      // A callback on the line that it is handed over on is no call from elsewhere.
      if (!other || isOnLine(other)) return undefined;
      const key = `${other.file}:${other.line}`;
      return firstAt.get(key) ?? firstAt.set(key, other).get(key);
    });
    return [...totals]
      .flatMap(([node, ms]) => (node && ms > 0 ? { node, ms } : []))
      .sort((a, b) => b.ms - a.ms);
  };
  return {
    callers: ranked((node) => isSubject(node) && tree[node.parent]),
    callees: ranked((node) => isSubject(tree[node.parent]) && node),
  };
}

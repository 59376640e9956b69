import type { CallNode } from '../../profile/types.js';

export interface Neighbour {
  node: CallNode;
  ms: number;
}

/** The profile's call tree, with what the page needs to walk it. ROOT stands for everything. */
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

  /** The lines that called a line and that it called, by time. */
  neighbours(file: number, line: number): { callers: Neighbour[]; callees: Neighbour[] } {
    const callers = new Map<string, Neighbour>();
    const callees = new Map<string, Neighbour>();
    const add = (to: Map<string, Neighbour>, node: CallNode, index: number): void => {
      const key = `${node.file}:${node.line}`;
      // A callback on the line that it is handed over on is no call from elsewhere.
      if ((node.file !== file || node.line !== line) && !this.repeatsCall(index)) {
        to.set(key, { node, ms: (to.get(key)?.ms ?? 0) + this.totalMs(index) });
      }
    };
    this.tree.forEach((node, index) => {
      if (node.file !== file || node.line !== line) return;
      if (node.parent !== ROOT) add(callers, this.tree[node.parent], index);
      for (const child of this.childrenOf(index)) add(callees, this.tree[child], child);
    });
    const ranked = (from: Map<string, Neighbour>): Neighbour[] =>
      [...from.values()].filter(({ ms }) => ms > 0).sort((a, b) => b.ms - a.ms);
    return { callers: ranked(callers), callees: ranked(callees) };
  }

  /** Whether the same line called the same line further up, where this time is already counted. */
  private repeatsCall(index: number): boolean {
    const { tree } = this;
    const same = (a: number, b: number): boolean =>
      tree[a].file === tree[b].file && tree[a].line === tree[b].line;
    for (let above = tree[index].parent; tree[above].parent !== ROOT; above = tree[above].parent) {
      if (same(above, index) && same(tree[above].parent, tree[index].parent)) return true;
    }
    return false;
  }
}

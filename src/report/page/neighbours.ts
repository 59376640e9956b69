import { totalsBy } from '../../profile/tree-totals.js';
import type { CallNode } from '../../profile/types.js';

export interface Neighbour {
  node: CallNode;
  ms: number;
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

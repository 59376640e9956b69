import { addTo, pushTo } from './statistics.js';
import type { Measurements } from './types.js';

/** Gives each node some more self time, which may be negative, and its line, its function and all above them their part. */
export function addToNodes({ files, tree }: Pick<Measurements, 'files' | 'tree'>, amounts: number[]): void {
  const lines = files.map((file) => new Map(file.lines.map((line) => [line.line, line])));
  const added = tree.map(({ parent }, index) => ({ parent, selfMs: amounts[index] }));
  for (const ownerOf of [
    (index: number) => lines[tree[index].file].get(tree[index].line),
    (index: number) => files[tree[index].file].functions[tree[index].function],
  ]) {
    for (const [owner, ms] of totalsBy<{ totalMs: number } | undefined>(added, ownerOf)) {
      if (owner) owner.totalMs += ms;
    }
    amounts.forEach((ms, index) => ownerOf(index) && (ownerOf(index)!.selfMs += ms));
  }
  tree.forEach((node, index) => (node.selfMs += amounts[index]));
}

/** For each key, the time in and under the nodes that have it. A node under another of the same key counts once. */
export function totalsBy<K>(
  tree: { parent: number; selfMs: number }[],
  keyOf: (index: number) => K,
): Map<K, number> {
  const underMs = tree.map(({ selfMs }) => selfMs);
  const children = new Map<number, number[]>();
  for (let index = tree.length - 1; index >= 0; index--) {
    const { parent } = tree[index];
    if (parent >= 0) underMs[parent] += underMs[index];
    pushTo(children, parent, index);
  }
  const totals = new Map<K, number>();
  const open = new Set<K>();
  // A tree can be deeper than the stack, so this keeps its own: of nodes to enter, and of keys to close.
  const steps: (number | { key: K })[] = children.get(-1) ?? [];
  for (let step; (step = steps.pop()) !== undefined;) {
    if (typeof step !== 'number') {
      open.delete(step.key);
      continue;
    }
    const key = keyOf(step);
    if (!open.has(key)) {
      addTo(totals, key, underMs[step]);
      open.add(key);
      steps.push({ key });
    }
    for (const child of children.get(step) ?? []) steps.push(child);
  }
  return totals;
}

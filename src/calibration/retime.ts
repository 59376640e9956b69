// Puts other times on a profile's lines.

import { keyOfPlace } from '../profile/merge.js';
import { addTo, pushTo, rounded } from '../profile/statistics.js';
import { totalsBy } from '../profile/tree-totals.js';
import type { CallNode, FileProfile, LineProfile, Profile } from '../profile/types.js';

/** A file's lines by the innermost function that holds them, with a function's first line first. The top level's key is -1. */
export function linesByFunction({ lines, functions }: FileProfile): Map<number, LineProfile[]> {
  const owners = new Map<number, number>();
  const outermostFirst = [...functions.entries()].sort(
    ([, a], [, b]) => a.line - b.line || a.column - b.column,
  );
  for (const [index, { line, lastLine = line }] of outermostFirst) {
    for (let at = line; at <= lastLine; at++) owners.set(at, index);
  }
  const groups = new Map<number, LineProfile[]>();
  for (const line of lines) pushTo(groups, owners.get(line.line) ?? -1, line);
  return groups;
}

/** Gives a profile's lines new self times, and brings its tree, its totals and its functions into line with them. */
export function retimed(
  { files, tree }: Profile,
  selfTimes: Map<string, number>,
): Pick<Profile, 'files' | 'tree'> {
  const keyOfNode = ({ file, line }: CallNode): string => keyOfPlace({ path: files[file].path, line });
  const ticked = new Map<string, number>();
  for (const node of tree) addTo(ticked, keyOfNode(node), node.selfMs);
  const nodes = tree.map((node) => ({
    ...node,
    selfMs:
      node.selfMs && rounded((node.selfMs * selfTimes.get(keyOfNode(node))!) / ticked.get(keyOfNode(node))!),
  }));
  files.forEach((each, file) => {
    for (const [fn, lines] of linesByFunction(each)) {
      const roots = lines.map(({ line }) => ({ parent: -1, file, line, function: fn, selfMs: 0 }));
      // No tick found these lines, so their callers are not known.
      for (const root of roots.filter(
        (node) => !ticked.get(keyOfNode(node)) && selfTimes.get(keyOfNode(node)),
      )) {
        nodes.push({ ...root, selfMs: rounded(selfTimes.get(keyOfNode(root))!) });
      }
    }
  });

  const keyOfFunction = (node: Pick<CallNode, 'file' | 'function'>): string =>
    `${node.file}:${node.function}`;
  const lineTotals = totalsBy(nodes, (index) => keyOfNode(nodes[index]));
  const functionTotals = totalsBy(nodes, (index) => keyOfFunction(nodes[index]));
  const functionSelves = new Map<string, number>();
  for (const node of nodes) addTo(functionSelves, keyOfFunction(node), node.selfMs);
  const retimedLine = (path: string, line: LineProfile): LineProfile => {
    const key = keyOfPlace({ path, line: line.line });
    const [selfMs, totalMs] = [selfTimes, lineTotals].map((times) => rounded(times.get(key) ?? 0));
    const calls = line.calls?.map((call) => ({
      ...call,
      selfMs: rounded((call.selfMs * selfMs) / line.selfMs),
    }));
    const maxMs = Math.max(
      totalMs / (line.hits || 1),
      line.maxMs * Math.min(1, totalMs / (line.totalMs || 1)),
    );
    return { ...line, selfMs, totalMs, maxMs: rounded(maxMs), calls };
  };
  return {
    tree: nodes,
    files: files.map((each, file) => ({
      ...each,
      lines: each.lines.map((line) => retimedLine(each.path, line)),
      functions: each.functions.map((fn, index) => {
        const [selfMs, totalMs] = [functionSelves, functionTotals].map((times) =>
          rounded(times.get(keyOfFunction({ file, function: index })) ?? 0),
        );
        return { ...fn, selfMs, totalMs };
      }),
    })),
  };
}

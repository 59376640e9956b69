// Puts other times on a profile's lines.

import { keyOfPlace } from '../../profile/merge.js';
import { addTo, pushTo, rounded } from '../../profile/statistics.js';
import { addToNodes } from '../../profile/tree-totals.js';
import type { CallNode, FileProfile, LineProfile, Profile } from '../../profile/types.js';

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

/** Gives a profile's lines new self times, and brings its tree, its totals and its functions into line with them. `nodeScale` is for Node's work in waits. */
export function retimed(
  { files, tree }: Profile,
  selfTimes: Map<string, number>,
  nodeScale: number,
): Pick<Profile, 'files' | 'tree'> {
  const keyOfNode = ({ file, line }: CallNode): string => keyOfPlace({ path: files[file].path, line });
  const ticked = new Map<string, number>();
  for (const node of tree) addTo(ticked, keyOfNode(node), node.selfMs);
  const nodes = [...tree];
  files.forEach((each, file) => {
    for (const [fn, lines] of linesByFunction(each)) {
      const roots = lines.map(({ line }) => ({ parent: -1, file, line, function: fn, selfMs: 1 }));
      // No tick found these lines, so their callers are not known.
      nodes.push(...roots.filter((node) => !ticked.get(keyOfNode(node)) && selfTimes.get(keyOfNode(node))));
    }
  });
  const blank = <T>(item: T): T => ({ ...item, selfMs: 0, totalMs: 0 });
  const result = {
    tree: nodes.map((node) => ({ ...node, selfMs: 0 })),
    files: files.map((file) => ({
      ...file,
      lines: file.lines.map(blank),
      functions: file.functions.map(blank),
    })),
  };
  addToNodes(
    result,
    nodes.map((node) =>
      rounded((node.selfMs * selfTimes.get(keyOfNode(node))!) / (ticked.get(keyOfNode(node)) || 1)),
    ),
  );
  result.files.forEach(({ lines }, file) =>
    lines.forEach((line, at) => {
      const { selfMs, totalMs } = files[file].lines[at];
      delete line.doubtMs;
      const { waits } = line;
      if (waits?.workMs) {
        const workMs = rounded((waits.workMs * line.selfMs) / selfMs);
        line.waits = { ...waits, workMs, nodeMs: Math.min(workMs, rounded(nodeScale * waits.nodeMs!)) };
      }
      line.calls = line.calls?.map((call) => ({
        ...call,
        selfMs: rounded((call.selfMs * line.selfMs) / (selfMs || 1)),
      }));
      line.maxMs = rounded(
        Math.max(line.totalMs / (line.hits || 1), line.maxMs * Math.min(1, line.totalMs / (totalMs || 1))),
      );
    }),
  );
  return result;
}

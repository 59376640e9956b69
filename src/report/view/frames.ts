// The call tree as the frames and stacks that other profilers' formats are made of.

import { UserError } from '../../profile/errors.js';
import { count } from '../../profile/numbers.js';
import { functionAround } from '../../profile/source-lines.js';
import { sum } from '../../profile/statistics.js';
import type { CallNode, Profile } from '../../profile/types.js';

export interface Frame {
  name: string;
  path: string;
  line: number;
  /** Where its function starts. */
  functionLine: number;
}

/** These formats spell out every stack, so their size grows with the square of the depth. */
const MAX_FRAMES = 5_000_000;

export function frameOf({ files }: Profile, node: CallNode): Frame {
  const { path, functions } = files[node.file];
  const { name, line } = node.function < 0 ? { name: '(top level)', line: 1 } : functions[node.function];
  return { name, path, line: node.line, functionLine: line };
}

/** Bytes are known by line and by function, not by stack, so each stack is one frame. */
export function byteStacksOf({ files }: Profile): {
  frames: Frame[];
  stacks: { path: number[]; bytes: number[] }[];
} {
  const found = files.flatMap(({ path, lines, functions, retainedBytes }) => {
    const top = { name: '(top level)', line: 1, retainedBytes };
    const frameIn = ({ name, line: functionLine }: { name: string; line: number }, line: number): Frame => ({
      name,
      path,
      line,
      functionLine,
    });
    const around = (line: number): { name: string; line: number } =>
      functionAround(functions, line) ?? functions.find((fn) => fn.line === line) ?? top;
    return [
      ...lines.flatMap(({ line, allocatedBytes }) =>
        allocatedBytes ? { frame: frameIn(around(line), line), bytes: [0, allocatedBytes] } : [],
      ),
      ...[top, ...functions].flatMap((fn) =>
        fn.retainedBytes ? { frame: frameIn(fn, fn.line), bytes: [fn.retainedBytes, 0] } : [],
      ),
    ];
  });
  return {
    frames: found.map(({ frame }) => frame),
    stacks: found.map(({ bytes }, index) => ({ path: [index], bytes })),
  };
}

/** Each stack is a list of indexes into `frames`, outermost first. */
export function stacksOf(profile: Profile): {
  frames: Frame[];
  stacks: { path: number[]; selfMs: number }[];
} {
  const frames: Frame[] = [];
  const indexes = new Map<string, number>();
  const { tree } = profile;
  const depths: number[] = [];
  const frameAt = tree.map((node, index) => {
    depths[index] = (depths[node.parent] ?? 0) + 1;
    const key = `${node.file}:${node.function}:${node.line}`;
    if (!indexes.has(key)) indexes.set(key, frames.push(frameOf(profile, node)) - 1);
    return indexes.get(key)!;
  });
  const timed = [...tree.keys()].filter((index) => tree[index].selfMs > 0);
  if (sum(timed.map((index) => depths[index])) > MAX_FRAMES) {
    throw new UserError(
      `the call tree is too deep for this format, whose stacks may hold ${count(MAX_FRAMES)} frames in all; a .cpuprofile has no such limit`,
    );
  }
  const stacks = timed.map((index) => {
    const path: number[] = [];
    for (let at = index; at >= 0; at = tree[at].parent) path.push(frameAt[at]);
    return { path: path.reverse(), selfMs: tree[index].selfMs };
  });
  return { frames, stacks };
}

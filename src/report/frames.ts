// The call tree as the frames and stacks that other profilers' formats are made of.

import type { CallNode, Profile } from '../profile/types.js';

export interface Frame {
  name: string;
  path: string;
  line: number;
  /** Where its function starts. */
  functionLine: number;
}

export function frameOf({ files }: Profile, node: CallNode): Frame {
  const { path, functions } = files[node.file];
  const { name, line } = node.function < 0 ? { name: '(top level)', line: 1 } : functions[node.function];
  return { name, path, line: node.line, functionLine: line };
}

/** Each stack is a list of indexes into `frames`, outermost first. */
export function stacksOf(profile: Profile): {
  frames: Frame[];
  stacks: { path: number[]; selfMs: number }[];
} {
  const frames: Frame[] = [];
  const indexes = new Map<string, number>();
  const paths: number[][] = [];
  const stacks = profile.tree.map((node, index) => {
    const key = `${node.file}:${node.function}:${node.line}`;
    if (!indexes.has(key)) indexes.set(key, frames.push(frameOf(profile, node)) - 1);
    paths[index] = [...(paths[node.parent] ?? []), indexes.get(key)!];
    return { path: paths[index], selfMs: node.selfMs };
  });
  return { frames, stacks: stacks.filter(({ selfMs }) => selfMs > 0) };
}

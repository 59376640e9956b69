// V8's format, for Chrome DevTools and VS Code. Its nodes are functions, and lines are ticks within them.
// VS Code only opens a file, and marks its lines, if the file is named by an absolute URL.

import type { Profiler } from 'node:inspector';
import { sum } from '../../profile/statistics.js';
import { urlOfPath } from '../../system/paths.js';
import { uncalledMs } from '../answer/elsewhere.js';
import { frameOf } from '../view/frames.js';
import type { View } from '../view/view.js';

/** Readers count samples as well as weigh them, so each stands for about the same time. */
const SAMPLES = 20_000;

type CpuNode = Required<
  Pick<Profiler.ProfileNode, 'id' | 'callFrame' | 'hitCount' | 'children' | 'positionTicks'>
>;

export function cpuprofile(view: View): string {
  const { profile } = view;
  const sampleMs = Math.max(0.001, Math.min(1, view.wholeMs / 1000), view.wholeMs / SAMPLES);
  const nodes: CpuNode[] = [];
  const byKey = new Map<string, CpuNode>();
  const samples: number[] = [];
  const timeDeltas = [0];

  const nodeFor = (
    parent: CpuNode | undefined,
    functionName: string,
    file = -1,
    line = 0,
    column = -1,
  ): CpuNode => {
    const key = [parent?.id, file, line, column, functionName].join();
    if (!byKey.has(key)) {
      const url = file < 0 ? '' : urlOfPath(profile.files[file].path, view.options.cwd);
      const callFrame = {
        functionName,
        scriptId: String(file + 1),
        url,
        lineNumber: line - 1,
        columnNumber: column,
      };
      byKey.set(key, { id: nodes.length + 1, callFrame, hitCount: 0, children: [], positionTicks: [] });
      nodes.push(byKey.get(key)!);
      parent?.children.push(nodes.length);
    }
    return byKey.get(key)!;
  };
  /** Readers give a sample the time until the next. */
  const sample = (node: CpuNode, ms: number, line?: number): void => {
    const microseconds = Math.round(ms * 1000);
    if (microseconds <= 0) return;
    const ticks = Math.max(1, Math.round(ms / sampleMs));
    for (let tick = 0; tick < ticks; tick++) {
      samples.push(node.id);
      timeDeltas.push(Math.floor((microseconds + tick) / ticks));
    }
    node.hitCount += ticks;
    if (line === undefined) return;
    const known = node.positionTicks.find((each) => each.line === line);
    if (known) known.ticks += ticks;
    else node.positionTicks.push({ line, ticks });
  };

  const root = nodeFor(undefined, '(root)');
  const { timeWarning } = view.measure;
  const top = timeWarning ? nodeFor(root, timeWarning) : root;
  const homes: CpuNode[] = [];
  for (const call of profile.tree) {
    const { name, functionLine } = frameOf(profile, call);
    const column = profile.files[call.file].functions[call.function]?.column ?? 0;
    homes.push(nodeFor(homes[call.parent] ?? top, name, call.file, functionLine, column));
    sample(homes.at(-1)!, call.selfMs, call.line);
  }
  let otherMs = view.wholeMs - view.selfMs - view.idleMs;
  for (const each of profile.packages ?? []) {
    sample(nodeFor(root, `(inside ${each.name})`), uncalledMs(each));
    otherMs -= uncalledMs(each);
  }
  sample(nodeFor(root, '(program)'), otherMs);
  const idle = nodeFor(root, '(idle)');
  sample(idle, view.idleMs);
  // One more ends the last.
  samples.push(idle.id);
  idle.hitCount++;

  return `${JSON.stringify({ exporter: 'linetick', nodes, startTime: 0, endTime: sum(timeDeltas), samples, timeDeltas })}\n`;
}

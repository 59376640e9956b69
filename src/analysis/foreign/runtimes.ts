// Node, Bun, Deno and browsers all write V8's format, each with habits of its own.

import type { Profiler } from 'node:inspector';
import type { Checked } from './cpuprofile.js';

/** Undefined is Node, or one that shows no sign of what it is. */
export type Runtime = 'Bun' | 'Deno' | 'the browser' | undefined;

/** A gap between two samples that is this many times the usual one was a rest. */
const GAP = 3;

export function runtimeOf(nodes: Profiler.ProfileNode[]): Runtime {
  const hasUrl = (pattern: RegExp): boolean => nodes.some(({ callFrame }) => pattern.test(callFrame.url));
  const hasName = (pattern: RegExp): boolean =>
    nodes.some(({ callFrame }) => pattern.test(callFrame.functionName));
  if (hasUrl(/^ext:/)) return 'Deno';
  if (hasUrl(/^(node:)?internal\//)) return undefined;
  // V8 has these stand-ins for the time in which no script runs. Bun's engine is not V8.
  if (!hasName(/^\((program|idle|garbage collector)\)$/) && !hasUrl(/^https?:/)) return 'Bun';
  return hasUrl(/^(https?|chrome[\w-]*):/) ? 'the browser' : undefined;
}

/** Bun takes no samples while it is idle, so the whole of a rest would go to the line that ran next. */
function withRests(profile: Checked): Checked {
  const { nodes } = profile;
  const [samples, timeDeltas] = [
    [profile.samples[0], ...profile.samples],
    [0, profile.leadUs, ...profile.timeDeltas.slice(1)],
  ];
  // In a server that mostly rests, the median would be a rest too.
  const usual = timeDeltas.toSorted((a, b) => a - b)[1 + Math.ceil(timeDeltas.length / 10)];
  if (!profile.isTimed || !(usual > 0)) return profile;
  const id = nodes.reduce((most, node) => Math.max(most, node.id), 0) + 1;
  const callFrame = { functionName: '(idle)', url: '', scriptId: '0', lineNumber: -1, columnNumber: -1 };
  const isRest = (at: number): boolean => timeDeltas[at] > GAP * usual;
  return {
    ...profile,
    nodes: [...nodes, { id, callFrame }],
    samples: samples.flatMap((sample, at) => (isRest(at) ? [id, sample] : sample)),
    timeDeltas: timeDeltas.flatMap((us, at) => (isRest(at) ? [us - usual, usual] : us)),
  };
}

/** Makes a profile say what V8's would under Node. */
export function asFromNode(profile: Checked, runtime: Runtime): Checked {
  for (const node of profile.nodes) {
    const { callFrame } = node;
    // Deno maps a function's place back to the source that it compiled, but not the lines of its samples.
    if (runtime === 'Deno' && /\.([cm]?ts|[jt]sx)$/.test(callFrame.url)) node.positionTicks = [];
    if (runtime !== 'Bun') continue;
    if (callFrame.functionName === '(module)') callFrame.functionName = '';
    // Its built-in functions have scripts, as only generated code has in V8.
    if (callFrame.url === '') callFrame.scriptId = '0';
  }
  return runtime === 'Bun' ? withRests(profile) : profile;
}

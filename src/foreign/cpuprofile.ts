// Checks a profile that V8 took, and puts it in the one shape that the recorder takes. It may be anybody's, and a hundred
// megabytes long, so it is checked by hand, in one pass.

import type { Profiler, Runtime } from 'node:inspector';
import { sum } from '../profile/statistics.js';

type Json = Record<string, unknown>;

/** No file that can be profiled is longer. */
const MOST_LINES = 5_000_000;

const isObject = (value: unknown): value is Json => typeof value === 'object' && value !== null;
const isList = (value: unknown): value is unknown[] => Array.isArray(value);
const isLine = (value: unknown): value is number =>
  Number.isInteger(value) && (value as number) <= MOST_LINES;

export const isCpuProfile = (json: unknown): json is Json =>
  isObject(json) &&
  (isList(json.nodes) ? isObject(json.nodes[0]) && 'callFrame' in json.nodes[0] : isCpuProfile(json.profile));

/** What some other JSON from V8's tools is, and what to do instead. */
export function otherKindOf(json: unknown): string | undefined {
  if (!isObject(json)) return undefined;
  if (isList(json.traceEvents) || (isList(json) && isObject(json[0]) && 'ph' in json[0])) {
    return 'a DevTools trace, and not a CPU profile; take one with `node --cpu-prof` or `linetick attach`';
  }
  if (isObject(json.snapshot)) {
    return 'a heap snapshot, and not a CPU profile; `linetick --memory` finds what keeps memory';
  }
  if (!isObject(json.head)) return undefined;
  return 'selfSize' in json.head
    ? 'a heap profile, and not a CPU profile; `linetick --memory` gives bytes by line'
    : 'a CPU profile in the form of Node 6 and earlier, which linetick does not read';
}

function frameOf(frame: unknown): Runtime.CallFrame {
  const {
    functionName = '',
    url = '',
    scriptId = '0',
    lineNumber = -1,
    columnNumber = -1,
  } = isObject(frame) ? frame : { url: 0 };
  if (
    typeof functionName !== 'string' ||
    typeof url !== 'string' ||
    !isLine(lineNumber) ||
    !Number.isInteger(columnNumber)
  ) {
    throw new Error('a node has no valid callFrame');
  }
  return { functionName, url, scriptId: String(scriptId), lineNumber, columnNumber: columnNumber as number };
}

/** The nodes with each parent before its children, whichever way they were linked. */
function nodesOf(given: unknown[]): Profiler.ProfileNode[] {
  const byId = new Map<unknown, Required<Profiler.ProfileNode>>();
  const parents = new Map<unknown, unknown>();
  for (const node of given) {
    const {
      id,
      callFrame,
      children = [],
      positionTicks = [],
      hitCount,
      parent,
    } = isObject(node) ? node : ({} as Json);
    if (typeof id !== 'number' || byId.has(id)) throw new Error('a node has no id of its own');
    const isTicks = (each: unknown): boolean =>
      isObject(each) && isLine(each.line) && (each.ticks as number) >= 0 && Number.isFinite(each.ticks);
    if (!isList(children) || !isList(positionTicks) || !positionTicks.every(isTicks)) {
      throw new Error(`node ${id} is not valid`);
    }
    const ticks = (positionTicks as Profiler.PositionTickInfo[]).filter(
      (each) => each.line > 0 && each.ticks > 0,
    );
    byId.set(id, {
      id,
      callFrame: frameOf(callFrame),
      children: [],
      positionTicks: ticks,
      hitCount: Number(hitCount) || 0,
      deoptReason: '',
    });
    if (parent !== undefined) parents.set(id, parent);
    for (const child of children) parents.set(child, id);
  }
  for (const [child, parent] of parents) {
    if (!byId.has(child) || !byId.has(parent)) throw new Error('a node is linked to one that is not there');
    byId.get(parent)!.children.push(child as number);
  }
  const nodes = [...byId.values()].filter(({ id }) => !parents.has(id));
  for (const node of nodes) for (const child of node.children) nodes.push(byId.get(child)!);
  if (nodes.length < byId.size) throw new Error('its nodes call each other in a circle');
  return nodes;
}

/** Throws an error that says what is wrong. `isTimed` is false if the order of the samples is not known. */
export function checkedCpuProfile(json: Json): Profiler.Profile & { isTimed: boolean } {
  if (!isList(json.nodes)) return checkedCpuProfile(json.profile as Json);
  const nodes = nodesOf(json.nodes);
  const { samples = [], timeDeltas = [], startTime, endTime } = json;
  if (!isList(samples) || !isList(timeDeltas)) throw new Error('its samples are not a list');
  const lengthUs = (endTime as number) - (startTime as number);
  const whole = { nodes, startTime: 0, endTime: lengthUs };
  if (samples.length === 0) {
    // Some tools only keep each node's count.
    const hit = nodes.filter(({ hitCount }) => hitCount! > 0);
    const sampleUs = lengthUs / sum(hit.map(({ hitCount }) => hitCount!));
    if (!(sampleUs > 0 && sampleUs < Infinity)) throw new Error('it has no samples');
    const times = hit.map(({ hitCount }) => hitCount! * sampleUs);
    return {
      ...whole,
      samples: [nodes[0].id, ...hit.map(({ id }) => id)],
      timeDeltas: [0, ...times],
      isTimed: false,
    };
  }
  const ids = new Set<unknown>(nodes.map(({ id }) => id));
  if (!samples.every((id) => ids.has(id))) throw new Error('a sample is of a node that is not there');
  const deltas =
    timeDeltas.length === 0 && lengthUs > 0 ? samples.map(() => lengthUs / samples.length) : timeDeltas;
  if (
    deltas.length !== samples.length ||
    !deltas.every((us) => Number.isSafeInteger(Math.round(typeof us === 'number' ? us : NaN)))
  ) {
    throw new Error('its timeDeltas do not match its samples');
  }
  // The time before the first sample is how long the sampler took to start.
  deltas[0] = 0;
  return { ...whole, samples: samples as number[], timeDeltas: deltas as number[], isTimed: true };
}

// Checks a profile that V8 took, and puts it in the one shape that the recorder takes. It may be anybody's, and a hundred
// megabytes long, so it is checked by hand, in one pass.

import type { Profiler, Runtime } from 'node:inspector';
import { sum } from '../../profile/statistics.js';
import { isList, isObject, type Json } from './formats.js';

/** `fromUs` is when its first sample was taken, `leadUs` after its start. `isTimed` is false if the order of the samples is not known, and
 * `isPaced` if their interval is not known either. */
export type Checked = Required<Profiler.Profile> & {
  fromUs: number;
  leadUs: number;
  isTimed: boolean;
  isPaced: boolean;
};

/** No file that can be profiled is longer. */
const MOST_LINES = 5_000_000;
const USUAL_INTERVAL_US = 1000;

const isLine = (value: unknown): value is number =>
  Number.isInteger(value) && (value as number) <= MOST_LINES;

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

/** Throws an error that says what is wrong. */
export function checkedCpuProfile(json: Json): Checked {
  const nodes = nodesOf(isList(json.nodes) ? json.nodes : []);
  const { samples = [], timeDeltas = [], startTime, endTime } = json;
  if (!isList(samples) || !isList(timeDeltas)) throw new Error('its samples are not a list');
  const lengthUs = (endTime as number) - (startTime as number);
  const whole = { nodes, startTime: 0, endTime: lengthUs, fromUs: 0, leadUs: 0, isPaced: true };
  if (samples.length === 0) {
    // Some tools only keep each node's count.
    const hit = nodes.filter(({ hitCount }) => hitCount! > 0);
    if (hit.length === 0) throw new Error('it has no samples');
    whole.isPaced = lengthUs > 0 && lengthUs < Infinity;
    const sampleUs = whole.isPaced ? lengthUs / sum(hit.map(({ hitCount }) => hitCount!)) : USUAL_INTERVAL_US;
    const times = hit.map(({ hitCount }) => hitCount! * sampleUs);
    return {
      ...whole,
      samples: [nodes[0].id, ...hit.map(({ id }) => id)],
      timeDeltas: [0, ...times],
      isTimed: false,
    };
  }
  const byId = new Map<unknown, Profiler.ProfileNode>(nodes.map((node) => [node.id, node]));
  for (const node of nodes) node.hitCount = 0;
  for (const id of samples) {
    if (!byId.has(id)) throw new Error('a sample is of a node that is not there');
    byId.get(id)!.hitCount!++;
  }
  const deltas =
    timeDeltas.length === 0 && lengthUs > 0 ? samples.map(() => lengthUs / samples.length) : timeDeltas;
  if (
    deltas.length !== samples.length ||
    !deltas.every((us) => Number.isSafeInteger(Math.round(typeof us === 'number' ? us : NaN)))
  ) {
    throw new Error('its timeDeltas do not match its samples');
  }
  // The time before the first sample is how long the sampler took to start.
  whole.leadUs = deltas[0] as number;
  whole.fromUs = (Number(startTime) || 0) + whole.leadUs;
  deltas[0] = 0;
  return { ...whole, samples: samples as number[], timeDeltas: deltas as number[], isTimed: true };
}

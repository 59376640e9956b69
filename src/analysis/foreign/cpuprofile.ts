// Checks a profile that V8 took, which may be anybody's, and puts it in the one shape that the recorder takes.

import type { Profiler } from 'node:inspector';
import * as v from 'valibot';
import { sum } from '../../profile/statistics.js';
import { isList, type Json } from './formats.js';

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

const integer = v.pipe(v.number(), v.integer());
const line = v.pipe(integer, v.maxValue(MOST_LINES));
const nodeSchema = v.object({
  id: v.number(),
  callFrame: v.object({
    functionName: v.optional(v.string(), ''),
    url: v.optional(v.string(), ''),
    scriptId: v.optional(v.pipe(v.unknown(), v.transform(String)), '0'),
    lineNumber: v.optional(line, -1),
    columnNumber: v.optional(integer, -1),
  }),
  hitCount: v.fallback(v.number(), 0),
  positionTicks: v.optional(
    v.array(v.object({ line, ticks: v.pipe(v.number(), v.finite(), v.minValue(0)) })),
    [],
  ),
  parent: v.optional(v.number()),
  children: v.optional(v.array(v.number()), []),
});

/** The nodes with each parent before its children, whichever way they were linked. */
function nodesOf(given: unknown[]): Profiler.ProfileNode[] {
  const byId = new Map<number, Profiler.ProfileNode & { children: number[] }>();
  const parents = new Map<number, number>();
  for (const node of given) {
    const { success, issues, output } = v.safeParse(nodeSchema, node);
    if (!success) throw new Error(`a node has no valid ${v.getDotPath(issues[0]) ?? 'id'}`);
    const { id, callFrame, hitCount, parent, children } = output;
    if (byId.has(id)) throw new Error('a node has no id of its own');
    const positionTicks = output.positionTicks.filter((each) => each.line > 0 && each.ticks > 0);
    byId.set(id, { id, callFrame, hitCount, positionTicks, children: [] });
    if (parent !== undefined) parents.set(id, parent);
    for (const child of children) parents.set(child, id);
  }
  for (const [child, parent] of parents) {
    if (!byId.has(child) || !byId.has(parent)) throw new Error('a node is linked to one that is not there');
    byId.get(parent)!.children.push(child);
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
  const isTime = (us: unknown): boolean => typeof us === 'number' && Number.isSafeInteger(Math.round(us));
  if (deltas.length !== samples.length || !deltas.every(isTime)) {
    throw new Error('its timeDeltas do not match its samples');
  }
  // The time before the first sample is how long the sampler took to start.
  whole.leadUs = deltas[0] as number;
  whole.fromUs = (Number(startTime) || 0) + whole.leadUs;
  deltas[0] = 0;
  return { ...whole, samples: samples as number[], timeDeltas: deltas as number[], isTimed: true };
}

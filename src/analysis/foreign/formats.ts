// The forms in which people have V8's samples: a `.cpuprofile`, its older form with a `head`, and a browser's trace. Each
// is brought into the shape of a `.cpuprofile`, which cpuprofile.ts then checks.

import { pushTo } from '../../profile/statistics.js';

export type Json = Record<string, unknown>;

const isObject = (value: unknown): value is Json => typeof value === 'object' && value !== null;
export const isList = (value: unknown): value is unknown[] => Array.isArray(value);
const objectsIn = (value: unknown): Json[] => (isList(value) ? value.filter(isObject) : []);

/** The name of a node that stands for one that the trace has lost. */
export const LOST = '(lost)';

/** Its lines and columns start at 1, and each sample has a time of its own. Its start and end are rounded to seconds. */
function fromHead({ head, samples, timestamps }: Json): Json {
  const hasSamples = isList(samples) && samples.length > 0;
  const nodes: Json[] = [];
  const queue: [node: Json, parent?: unknown][] = [[head as Json]];
  for (const [node, parent] of queue) {
    const id = hasSamples ? node.id : nodes.length + 1;
    const [lineNumber, columnNumber] = [node.lineNumber, node.columnNumber].map((at) => Number(at ?? 0) - 1);
    const callFrame = { ...node, lineNumber, columnNumber };
    const positionTicks = objectsIn(node.lineTicks).map(({ line, hitCount }) => ({ line, ticks: hitCount }));
    nodes.push({ id, parent, callFrame, positionTicks, hitCount: node.hitCount });
    for (const child of objectsIn(node.children)) queue.push([child, id]);
  }
  const times = (hasSamples && isList(timestamps) ? timestamps.slice(-samples.length) : []) as number[];
  return { nodes, samples, timeDeltas: times.map((time, at) => time - (times[at - 1] ?? time)) };
}

/** A trace has a thread's profile in chunks, and the line of each sample where a `.cpuprofile` has their sums. */
function fromChunks(chunks: Json[]): Json {
  const parts = chunks.map(({ cpuProfile }) => Object(cpuProfile) as Json);
  const counts = new Map<unknown, Map<unknown, number>>();
  parts.forEach(({ samples }, at) => {
    const { lines } = chunks[at];
    for (const [index, id] of isList(samples) ? samples.entries() : []) {
      const byLine = counts.get(id) ?? counts.set(id, new Map()).get(id)!;
      const line = (isList(lines) && lines[index]) || 0;
      byLine.set(line, (byLine.get(line) ?? 0) + 1);
    }
  });
  const ticksOf = ({ id }: Json): Json[] =>
    [...(counts.get(id) ?? [])].map(([line, ticks]) => ({ line, ticks }));
  const nodes = parts.flatMap((part) => objectsIn(part.nodes));
  // A trace that was too long for its buffer has lost some chunks.
  const lost = new Set([...counts.keys(), ...nodes.flatMap(({ parent }) => parent ?? [])]);
  for (const { id } of nodes) lost.delete(id);
  return {
    nodes: [
      ...nodes.map((node) => ({ ...node, positionTicks: ticksOf(node) })),
      ...[...lost].map((id) => ({ id, callFrame: { functionName: LOST } })),
    ],
    samples: parts.flatMap(({ samples }) => samples ?? []),
    timeDeltas: chunks.flatMap(({ timeDeltas }) => timeDeltas ?? []),
    startTime: chunks[0].startTime,
  };
}

function fromTrace(events: Json[]): Json[] {
  const whole: Json[] = [];
  const chunks = new Map<string, Json[]>();
  const wanted = events.filter(({ name }) => /^(Cpu)?Profile(Chunk)?$/.test(name as string));
  for (const { name, pid, id, args } of wanted.sort((a, b) => Number(a.ts) - Number(b.ts))) {
    const data = Object((args as Json | undefined)?.data) as Json;
    if (name !== 'CpuProfile') pushTo(chunks, `${pid as number}:${id as string}`, data);
    else if (isObject(data.cpuProfile)) whole.push(data.cpuProfile);
  }
  return [...whole, ...[...chunks.values()].map(fromChunks)].filter(
    ({ samples }) => isList(samples) && samples.length > 0,
  );
}

/** One profile for each thread, or undefined if the JSON is of another kind. Throws words for what it is instead. */
export function cpuProfilesIn(json: unknown): Json[] | undefined {
  if (!isObject(json)) return undefined;
  const events = isList(json) && isObject(json[0]) && 'ph' in json[0] ? json : json.traceEvents;
  if (isList(events)) {
    const profiles = fromTrace(objectsIn(events));
    if (profiles.length > 0) return profiles;
    throw new Error('a DevTools trace with no JavaScript samples; record it again with those switched on');
  }
  if (isObject(json.snapshot)) {
    throw new Error('a heap snapshot, and not a CPU profile; `linetick --memory` finds what keeps memory');
  }
  if (isObject(json.head)) {
    if (!('selfSize' in json.head)) return [fromHead(json)];
    throw new Error('a heap profile, and not a CPU profile; `linetick --memory` gives bytes by line');
  }
  if (!isList(json.nodes)) return cpuProfilesIn(json.profile);
  return isObject(json.nodes[0]) && 'callFrame' in json.nodes[0] ? [json] : undefined;
}

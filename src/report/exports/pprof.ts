import { gzipSync } from 'node:zlib';
import * as format from 'pprof-format';
import { stacksOf } from '../frames.js';
import type { View } from '../view.js';

const nanoseconds = (ms: number): bigint => BigInt(Math.round(ms * 1e6));

export function pprof({ profile }: View): Uint8Array {
  const { frames, stacks } = stacksOf(profile);
  const stringTable = new format.StringTable();
  const functions = new Map<string, format.FunctionInput>();
  // pprof goes by a function's name alone, so one that several have gets its place added.
  const places = new Map<string, Set<string>>();
  for (const { name, path, functionLine } of frames) {
    places.set(name, (places.get(name) ?? new Set()).add(`${path}:${functionLine}`));
  }
  const location = frames.map(({ name, path, line, functionLine }, index) => {
    const key = `${functionLine}:${path}:${name}`;
    if (!functions.has(key)) {
      const [title, filename] = [
        places.get(name)!.size > 1 ? `${name} ${path}:${functionLine}` : name,
        path,
      ].map((text) => stringTable.dedup(text));
      functions.set(key, {
        id: functions.size + 1,
        name: title,
        systemName: title,
        filename,
        startLine: functionLine,
      });
    }
    return { id: index + 1, line: [{ functionId: functions.get(key)!.id, line }] };
  });

  const wall = { type: stringTable.dedup('wall'), unit: stringTable.dedup('nanoseconds') };
  const encoded = new format.Profile({
    sampleType: [wall],
    periodType: wall,
    period: 1,
    sample: stacks.map(({ path, selfMs }) => ({
      locationId: path.map((frame) => frame + 1).reverse(),
      value: [nanoseconds(selfMs)],
    })),
    location,
    function: [...functions.values()],
    comment: [stringTable.dedup('Made by linetick')],
    stringTable,
    timeNanos: nanoseconds(Date.parse(profile.run.startedAt) || 0),
    durationNanos: nanoseconds(profile.run.wallMs),
  }).encode();
  return gzipSync(encoded);
}

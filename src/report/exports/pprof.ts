import { gzipSync } from 'node:zlib';
import * as format from 'pprof-format';
import { byteStacksOf, stacksOf } from '../view/frames.js';
import type { View } from '../view/view.js';

const nanoseconds = (ms: number): bigint => BigInt(Math.round(ms * 1e6));

/** Where the stacks come from, and pprof's names for their values. */
const BY_UNIT = {
  ms: { read: stacksOf, types: [['wall', 'nanoseconds']] },
  bytes: {
    read: byteStacksOf,
    types: [
      ['inuse_space', 'bytes'],
      ['alloc_space', 'bytes'],
    ],
  },
};

export function pprof({ profile, measure }: View): Uint8Array {
  const { read, types } = BY_UNIT[measure.unit];
  const { frames, stacks } = read(profile);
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

  const sampleType = types.map(([type, unit]) => ({
    type: stringTable.dedup(type),
    unit: stringTable.dedup(unit),
  }));
  const encoded = new format.Profile({
    sampleType,
    periodType: sampleType.at(-1),
    period: 1,
    sample: stacks.map((stack) => ({
      locationId: stack.path.map((frame) => frame + 1).reverse(),
      value: 'bytes' in stack ? stack.bytes.map(Math.round) : [nanoseconds(stack.selfMs)],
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

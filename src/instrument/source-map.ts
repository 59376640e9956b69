import { FlattenMap, decodedMappings, type SourceMapSegment, type TraceMap } from '@jridgewell/trace-mapping';
import { firstIndex } from '../profile/sorted.js';
import type { Position } from './origins.js';

/** A mapping that starts at column `from` of a line of compiled code. */
interface Segment extends Position {
  from: number;
}

/** A server may put `)]}'` before a map, and ECMA-426 has readers skip that line. */
export function parseSourceMap(text: string): TraceMap {
  return new FlattenMap(text.replace(/^\)\]\}'.*/, ''));
}

function segmentOf(fields: SourceMapSegment | undefined): Segment | undefined {
  if (!fields || fields.length === 1) return undefined;
  return { from: fields[0], source: fields[1], line: fields[2] + 1, column: fields[3] };
}

/** The last mapping at or before a place, and the first after it. */
export function segmentsAround(map: TraceMap, line: number, column: number): [Segment?, Segment?] {
  const lines = decodedMappings(map);
  const segments = lines[line - 1] ?? [];
  const next = firstIndex(segments, ([from]) => from > column);
  const before = segments[next - 1] as SourceMapSegment | undefined;
  // esbuild starts each line that has no mapping of its own with a copy of the last one.
  const previous = lines[line - 2]?.at(-1);
  const isFiller =
    next === 1 && before![0] === 0 && [1, 2, 3].every((field) => before![field] === previous?.[field]);
  return [isFiller ? undefined : segmentOf(before), segmentOf(segments[next])];
}

import { FlattenMap, traceSegment, type TraceMap } from '@jridgewell/trace-mapping';
import type { Locate } from './sites.js';

export function parseSourceMap(text: string): TraceMap {
  return new FlattenMap(text);
}

export function locator(map: TraceMap): Locate {
  return (line, column) => {
    const segment = traceSegment(map, line - 1, column);
    if (!segment || segment.length === 1) return undefined;
    const name = segment.length === 5 ? map.names[segment[4]] : undefined;
    return { source: segment[1], line: segment[2] + 1, column: segment[3], name };
  };
}

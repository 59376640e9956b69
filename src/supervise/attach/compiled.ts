// A compiler such as tsx runs other text than the file has. Asking V8 for that text would switch its debugger on, which slows
// every promise for good. So the samples are taken back to the file through the source map that Node has kept.

import {
  TraceMap,
  decodedMappings,
  originalPositionFor,
  type SourceMapInput,
} from '@jridgewell/trace-mapping';
import type { Profiler } from 'node:inspector';
import { basename } from 'node:path';
import { isInPackage, pathOfScript } from '../../system/paths.js';
import type { Connection } from './connection.js';
import { sourceMapsOf } from './remote.js';

/** A line of the compiled code only stands for one of the source if it holds no more lines than this. */
const MOST_JOINED = 2;

function mapBack(node: Profiler.ProfileNode, map: TraceMap): void {
  const { callFrame, positionTicks = [] } = node;
  if (callFrame.functionName || callFrame.lineNumber + callFrame.columnNumber > 0) {
    const { line, column } = originalPositionFor(map, {
      line: callFrame.lineNumber + 1,
      column: callFrame.columnNumber,
    });
    // What the compiler added is no code of the project's.
    Object.assign(
      callFrame,
      line === null ? { url: '', scriptId: '0' } : { lineNumber: line - 1, columnNumber: column },
    );
  }
  node.positionTicks = positionTicks.flatMap(({ line, ticks }) => {
    const lines = [...new Set(decodedMappings(map)[line - 1]?.flatMap((segment) => segment[2] ?? []))];
    return lines.length > 0 && lines.length <= MOST_JOINED ? { line: lines[0] + 1, ticks } : [];
  });
}

export async function undoCompilers(connection: Connection, nodes: Profiler.ProfileNode[]): Promise<void> {
  const urls = [...new Set(nodes.map(({ callFrame }) => callFrame.url))].filter(
    (url) => pathOfScript(url) && !isInPackage(url),
  );
  const payloads = await connection.evaluate<(SourceMapInput | null)[]>(sourceMapsOf(urls)).catch(() => []);
  const maps = new Map(
    payloads.flatMap((payload, at) => {
      const map = payload ? new TraceMap(payload) : undefined;
      // A file that was built on disk names another source, and its map is followed from there.
      const isOwn =
        map?.sources.length === 1 &&
        basename(map.sources[0] ?? '') === basename(urls[at]) &&
        !/\.[cm]?js$/.test(urls[at]);
      return isOwn ? [[urls[at], map]] : [];
    }),
  );
  for (const node of nodes) if (maps.has(node.callFrame.url)) mapBack(node, maps.get(node.callFrame.url)!);
}

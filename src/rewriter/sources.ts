// The original files that a source map names.

import type { TraceMap } from '@jridgewell/trace-mapping';
import { readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Job, Rewrite } from '../loader/job.js';
import { causeOf } from '../profile/errors.js';

function pathOf(source: string, root: string, mapUrl: string): string {
  if (source.startsWith('file:')) return fileURLToPath(source);
  // Bundlers use addresses such as webpack://app/./src/a.js. Other sources are paths, whatever they hold.
  return resolve(
    dirname(fileURLToPath(mapUrl)),
    /^\w{2,}:/.test(source) ? source.replace(/^\w+:(\/\/[^/]*)?\/*/, '') : join(root, source),
  );
}

/** The text of each source that a map names. Throws if one cannot be had. */
export function sourcesOf(
  map: TraceMap,
  { url }: NonNullable<Job['sourceMap']>,
): NonNullable<Rewrite['sources']> {
  return map.sources.map((name, index) => {
    const path = pathOf(name ?? 'unknown', map.sourceRoot ?? '', url);
    try {
      return {
        path,
        source: (map.sourcesContent?.[index] ?? readFileSync(path, 'utf8')).replace(/^\uFEFF/, ''),
      };
    } catch (error) {
      throw new Error(`its source ${basename(path)} cannot be read: ${causeOf(error)}`, { cause: error });
    }
  });
}

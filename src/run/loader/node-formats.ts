// Between Node's names for what a file is, and ours.

import { transformsTypes } from '../../system/node-features.js';
import type { Arrival } from './job.js';
import type { Loaded } from './loader.js';

const CODE = /^(commonjs|module)?-?(typescript)?$/;

/** Undefined for a file that is not code, such as JSON or WebAssembly. */
export function fromNode(
  path: string,
  source: string,
  declared: string | null | undefined,
): Arrival | undefined {
  const [isCode, format, hasTypes] = CODE.exec(declared ?? '') ?? [];
  if (isCode === undefined) return undefined;
  return { path, source, format: format as Arrival['format'], dialect: hasTypes ? 'erasable' : undefined };
}

/**
 * A file whose types we erased as Node does is still called TypeScript, so that Node warns, refuses and names it
 * as it would have.
 */
export function formatForNode(
  loaded: Loaded,
  { dialect }: Arrival,
  declared: string | null | undefined,
): string | undefined {
  const isNodes = dialect === 'erasable' && (!transformsTypes || loaded.code === loaded.source);
  return isNodes ? declared! : loaded.format;
}

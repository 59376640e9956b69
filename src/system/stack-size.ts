// Probes make frames larger, so Node is given a larger stack. A process that only starts Node again with that flag loads
// little but this file. That is why it saves its own built-in, and does without pristine.ts.

import { attempt } from './attempt.js';
import { stackLimit } from './linux.js';

// eslint-disable-next-line no-restricted-properties -- No script has run yet.
const { getBuiltinModule } = process;

export const STACK_GROWTH = 3;

const V8_STACK_KB = 984;
const DEFAULT_FLAG = `--stack-size=${process.arch.startsWith('arm') ? 864 : V8_STACK_KB}`;
/** What Node's native code needs below V8's limit. */
const SPARE_KB = 192;

type Limits = { userLimits: Record<string, { soft: unknown }> };

/** Node's diagnostic report is the portable way to ask. It would look up the names of all open sockets, unless told not to. */
function reportedStackLimit(): unknown {
  const report = process.report as NodeJS.ProcessReport & { excludeNetwork?: boolean };
  const { excludeNetwork } = report;
  report.excludeNetwork = true;
  const limit = attempt(() => (report.getReport() as Limits).userLimits.stack_size_bytes.soft);
  report.excludeNetwork = excludeNetwork;
  return limit;
}

/** On Windows, the size is built into node.exe, and is ample. */
function systemStackKb(): number {
  if (process.platform === 'win32') return Infinity;
  return Number(stackLimit() ?? reportedStackLimit()) / 1024 || Infinity;
}

let flag: string | undefined;

/** Three times V8's default, if the system allows that much. It only works on Node's command line. */
export function stackFlag(): string {
  return (flag ??= `--stack-size=${Math.floor(Math.min(STACK_GROWTH * V8_STACK_KB, systemStackKb() - SPARE_KB))}`);
}

export function hasStackFlag(flags: string[]): boolean {
  return flags.some((each) => /^--stack[-_]size\b/.test(each));
}

/**
 * Resets our stack flag to V8's default, since the stack already has its size. While any flag differs from its default,
 * V8 refuses cached code, and Node's own modules load at half the speed. Returns false if this process was not started
 * with our flag.
 */
export function forgetStackFlag(): boolean {
  const isOurs = hasStackFlag(process.execArgv) && process.execArgv[0] === stackFlag();
  if (isOurs) getBuiltinModule('node:v8').setFlagsFromString(DEFAULT_FLAG);
  return isOurs;
}

/** Resets the flag, and also removes it from `process.execArgv`, where the script would not expect it. */
export function hideStackFlag(): void {
  if (forgetStackFlag()) process.execArgv.shift();
}

// Probes make frames and bytecode larger. These settings give V8 the room to treat the code as it would have.

import { liveModule } from './pristine.js';
import { procFile } from './processes.js';

export const STACK_GROWTH = 3;

const V8_STACK_KB = 984;
/** What Node's native code needs below V8's limit. */
const SPARE_KB = 192;

function systemStackKb(): number {
  if (process.platform === 'win32') return Infinity;
  const onLinux = /^Max stack size +(\S+)/m.exec(procFile('self', 'limits') ?? '')?.[1];
  const report = onLinux
    ? undefined
    : (process.report.getReport() as { userLimits?: Record<string, { soft: unknown }> });
  return Number(onLinux ?? report?.userLimits?.stack_size_bytes.soft) / 1024 || Infinity;
}

let flag: string | undefined;

/** Three times V8's default, if the system allows that much. It only works on Node's command line. */
export function stackFlag(): string {
  return (flag ??= `--stack-size=${Math.floor(Math.min(STACK_GROWTH * V8_STACK_KB, systemStackKb() - SPARE_KB))}`);
}

export function hasStackFlag(flags: string[]): boolean {
  return flags.some((each) => /^--stack[-_]size\b/.test(each));
}

/** Takes our flag out of `process.execArgv`, where the script would not expect it. */
export function hideStackFlag(): void {
  if (hasStackFlag(process.execArgv) && process.execArgv[0] === stackFlag()) process.execArgv.shift();
}

/**
 * V8 decides what to inline and when to optimize by the size of the bytecode, which probes double or triple.
 * The limits are scaled to match. `--always-sparkplug` keeps probes out of the interpreter, where they cost most.
 */
const OPTIMIZER_FLAGS: [flag: string, firstNode: number, lastNode: number][] = [
  ['--always-sparkplug', 20, 26],
  ['--max-inlined-bytecode-size=920', 20, 26],
  ['--max-inlined-bytecode-size-cumulative=1840', 20, 26],
  ['--max-inlined-bytecode-size-absolute=9200', 20, 26],
  ['--max-optimized-bytecode-size=184320', 20, 26],
  ['--bytecode-size-allowance-per-tick=400', 20, 20],
  ['--max-bytecode-size-for-early-opt=240', 20, 20],
];

/** V8 complains on stderr about a flag that it does not know, so each is only set where it was tried. */
export function widenOptimizerLimits(): void {
  // Someone who tunes the compilers, or turns them off, means it.
  if (
    /jitless|sparkplug|bytecode-size|--(no|max)[-_]opt/.test(
      `${process.execArgv.join()} ${process.env.NODE_OPTIONS}`,
    )
  ) {
    return;
  }
  const { setFlagsFromString } = liveModule('node:v8');
  const major = parseInt(process.versions.node);
  for (const [flag, first, last] of OPTIMIZER_FLAGS) {
    if (major >= first && major <= last) setFlagsFromString(flag);
  }
}

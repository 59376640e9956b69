// Probes make frames and bytecode larger. These settings give V8 the room to treat the code as it would have.

import { liveModule } from './pristine.js';
import { procFile } from './processes.js';

export const STACK_GROWTH = 3;

const V8_STACK_KB = 984;
const DEFAULT_FLAG = `--stack-size=${process.arch.startsWith('arm') ? 864 : V8_STACK_KB}`;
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

/**
 * Takes our flag out of `process.execArgv`, where the script would not expect it, and out of V8, where it has had its
 * effect. With any flag set, V8 refuses compiled code from a cache, and Node's own modules load at half the speed.
 */
export function hideStackFlag(): void {
  if (hasStackFlag(process.execArgv) && process.execArgv[0] === stackFlag()) {
    process.execArgv.shift();
    liveModule('node:v8').setFlagsFromString(DEFAULT_FLAG);
  }
}

/** Someone who tunes V8's compilers, or turns them off, means it. */
export function isEngineTuned(): boolean {
  return /jitless|sparkplug|bytecode-size|--(no|max)[-_]opt/.test(
    `${process.execArgv.join()} ${process.env.NODE_OPTIONS}`,
  );
}

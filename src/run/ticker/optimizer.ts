// Raises the limits of V8's optimizer, to make up for the size of the probes. Once any flag has changed, V8 refuses its
// existing code caches, so we wait until profiled code is hot. The flags hold for the whole process.

/** A site that has begun this often is on its way to the optimizer. */
export const HOT_HITS = 500;

/**
 * V8 decides what to inline and when to optimize by the size of the bytecode, which probes double or triple.
 * The limits are scaled to match. `--always-sparkplug` keeps probes out of the interpreter, where they cost most.
 */
const OPTIMIZER_FLAGS: [flag: string, lastNode: number][] = [
  ['--always-sparkplug', 26],
  ['--max-inlined-bytecode-size=920', 26],
  ['--max-inlined-bytecode-size-cumulative=1840', 26],
  ['--max-inlined-bytecode-size-absolute=9200', 26],
  ['--max-optimized-bytecode-size=184320', 26],
  ['--bytecode-size-allowance-per-tick=400', 20],
  ['--max-bytecode-size-for-early-opt=240', 20],
];

/**
 * V8 complains on stderr about a flag that it does not know, so each is only set where it was tried. A limit may be
 * raised while V8 compiles, but never lowered.
 */
export function widenOptimizerLimits(): void {
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  const major = parseInt(process.versions.node);
  for (const [flag, last] of OPTIMIZER_FLAGS) if (major <= last) setFlagsFromString(flag);
}

// What a saved profile calls itself. This is apart from schema.ts so that a run need not load the validator.

export const FORMAT = 'linetick-profile';
export const VERSION = 1;

/** The name of the entry for the hooks that AsyncLocalStorage and `createHook` have Node run. */
export const ASYNC_HOOKS = '(async hooks)';

/** Node itself holds about this much, and what is held is only sampled. A smaller figure is not worth a word. */
export const NEGLIGIBLE_BYTES = 2e6;
/** Bytes count as changed if they differ by more than this share. */
export const BYTES_MARGIN = 0.1;

/** For a run of which the system has counted nothing. */
export const NO_USAGE = {
  ...{ cpuUserMs: 0, cpuSystemMs: 0, peakMemoryBytes: 0, minorPageFaults: 0, majorPageFaults: 0 },
  ...{ voluntaryContextSwitches: 0, involuntaryContextSwitches: 0, fsReads: 0, fsWrites: 0 },
};

/** A shorter block of the event loop is not worth a word. */
export const LONG_BLOCK_MS = 20;

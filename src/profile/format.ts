// What a saved profile calls itself. This is apart from schema.ts so that a run need not load the validator.

export const FORMAT = 'linetick-profile';
export const VERSION = 1;

/** The name of the entry for the hooks that AsyncLocalStorage and `createHook` have Node run. */
export const ASYNC_HOOKS = '(async hooks)';

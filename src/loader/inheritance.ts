// How a Node process is told, through its environment, to join a run.

import type { Meter } from '../profile/types.js';
import { OWN_CODE } from '../system/paths.js';
import { JSON, join } from '../system/pristine.js';
import type { LoaderConfig } from './loader.js';

/** The file that each worker thread and child process runs first. */
export const PRELOAD = join(OWN_CODE, 'launch/preload.js');

/** The variable that carries a Bequest. launch/preload.ts knows it by this name. */
const BEQUEST_VARIABLE = 'LINETICK_PARENT';
const PRELOAD_OPTION = `--require "${PRELOAD.replace(/["\\]/g, '\\$&')}"`;
/** Under Yarn's Plug'n'Play, nothing can be loaded before this. */
const YARNS_OPTION = /--require[ =]("[^"]*\.pnp\.cjs"|\S*\.pnp\.cjs) ?/;

/** What all of a run's processes have in common. */
export interface Inheritance extends Pick<
  LoaderConfig,
  'cwd' | 'script' | 'include' | 'exclude' | 'lowers' | 'tsconfig'
> {
  /** Left out, a child only gets to run TypeScript. */
  profiling?: { meter: Meter; partsFolder: string };
  /** Present under a command. */
  command?: {
    /** The files that its words name. */
    named: string[];
    /** False if only the first Node processes are profiled, and not their workers and children. */
    children: boolean;
    /** When it started, if a process that has the terminal to itself is to show progress. */
    progressSince?: number;
  };
  /** Whether the process, or one above it, was detached. */
  isDetached?: boolean;
}

interface Bequest extends Inheritance {
  hadNodeOptions: boolean;
}

/** Under Node's permission model, a process may not read linetick's files or start its ticker. */
export function isSandboxed(words: unknown[]): boolean {
  return words.flat().some((word) => typeof word === 'string' && /--(experimental-)?permission\b/.test(word));
}

export const SANDBOXED = "it is under Node's permission model";

/** The variables to add to an environment whose NODE_OPTIONS is `options`. */
export function bequeath(inheritance: Inheritance, options: string | undefined): Record<string, string> {
  const bequest: Bequest = { ...inheritance, hadNodeOptions: options !== undefined };
  const yarns = YARNS_OPTION.exec(options ?? '');
  const at = yarns ? yarns.index + yarns[0].length : 0;
  const [before, after] = [options?.slice(0, at) ?? '', options?.slice(at) ?? ''];
  return {
    NODE_OPTIONS: before && !after ? `${before} ${PRELOAD_OPTION}` : `${before}${PRELOAD_OPTION} ${after}`,
    [BEQUEST_VARIABLE]: JSON.stringify(bequest),
  };
}

/** Takes what `bequeath` added out of this process's environment, where the script would not expect it. */
export function takeInheritance(): Inheritance | undefined {
  const { env } = process;
  if (!env[BEQUEST_VARIABLE]) return undefined;
  const { hadNodeOptions, ...inheritance } = JSON.parse(env[BEQUEST_VARIABLE]) as Bequest;
  delete env[BEQUEST_VARIABLE];
  // A shell in between may have added options of its own.
  const [before, after = ''] = (env.NODE_OPTIONS ?? '').split(PRELOAD_OPTION);
  env.NODE_OPTIONS = after ? before + after.replace(/^ /, '') : before.replace(/ $/, '');
  if (!hadNodeOptions && env.NODE_OPTIONS === '') delete env.NODE_OPTIONS;
  return inheritance;
}

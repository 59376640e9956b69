// How a Node process is told, through its environment, to join a run.
//
// All that it needs is in one flag in NODE_OPTIONS, because runners that filter the environment let that variable pass:
// `--require <linetick>/run/start/<the run, encoded>/../preload.js`. Node drops the middle part before it looks for the file.
// A shell may replace NODE_OPTIONS, so programs other than Node also get run/start/node.sh as the first `node` on PATH.

import { attempt } from '../../system/attempt.js';
import type { From, Mode } from '../../profile/types.js';
import { runsNode } from '../../system/commands.js';
import { nodeFlagsIn } from '../../system/node-flags.js';
import { OWN_CODE, slashed } from '../../system/paths.js';
import { Buffer, JSON, join } from '../../system/pristine.js';
import type { LoaderConfig } from './loader.js';

const LAUNCH = join(OWN_CODE, 'run/start');

/** The file that each worker thread and child process runs first. */
export const PRELOAD = join(LAUNCH, 'preload.js');

/** run/start/preload.ts knows the end of this too. */
const OUR_OPTION = / ?--require "(?:[^"\\]|\\.)*\/([\w-]+)\/\.\.\/preload\.js"/;
const OUR_PATH_ENTRY = /\/linetick-path(\/run\/[\w-]+)?$/;
const HAS_SHIM = process.platform !== 'win32' && !/[:"\\]/.test(LAUNCH);

/** Under Yarn's Plug'n'Play, nothing can be loaded before this. */
const YARNS_OPTION = /--require[ =]("[^"]*\.pnp\.cjs"|\S*\.pnp\.cjs)/;

/** What all of a run's processes have in common. */
export interface ChildConfig extends Pick<
  LoaderConfig,
  'cwd' | 'script' | 'include' | 'exclude' | 'lowers' | 'tsconfig'
> {
  /** Left out, a child only gets to run TypeScript. */
  profiling?: { mode: Mode; partsFolder: string; from?: From };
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
  /** Whether NODE_OPTIONS was there before we added to it. */
  hadNodeOptions?: boolean;
}

export type Environment = Record<string, string | undefined>;

/** Under Node's permission model, a process may not read linetick's files or start its ticker. */
export function isSandboxed(words: unknown[], { NODE_OPTIONS }: Environment): boolean {
  return nodeFlagsIn([NODE_OPTIONS, ...words]).some((flag) => /^--(experimental-)?permission$/.test(flag));
}

export const SANDBOXED = "it is under Node's permission model";

function encoded(childConfig: ChildConfig): string {
  return Buffer.from(JSON.stringify(childConfig)).toString('base64url');
}

function decoded(run: string): ChildConfig {
  return JSON.parse(Buffer.from(run, 'base64url').toString()) as ChildConfig;
}

function optionFor(run: string): string {
  return `--require "${slashed(LAUNCH).replace(/["\\]/g, '\\$&')}/${run}/../preload.js"`;
}

/** With no `file`, it is a shell. */
export interface Child {
  file?: string;
  words: unknown[];
  cwd?: string;
}

function needsShim({ file, words, cwd }: Child, env: Environment): boolean {
  // macOS drops these variables when the shim's shell starts.
  if (!HAS_SHIM || !env.PATH || [...Object.keys(env), ...words].join(' ').includes('DYLD_')) return false;
  // `node --run` starts a shell, and loads nothing of ours first.
  return file === undefined || !runsNode(file, env.PATH, cwd) || nodeFlagsIn(words).includes('--run');
}

/** The variables to set in `env`, for a child. */
export function variablesFor(childConfig: ChildConfig, env: Environment, child: Child): Environment {
  const { NODE_OPTIONS: options = '', PATH } = env;
  const run = encoded({ ...childConfig, hadNodeOptions: env.NODE_OPTIONS !== undefined });
  const yarns = YARNS_OPTION.exec(options);
  const at = yarns ? yarns.index + yarns[0].length : 0;
  const NODE_OPTIONS = yarns
    ? `${options.slice(0, at)} ${optionFor(run)}${options.slice(at)}`
    : `${optionFor(run)} ${options}`;
  if (!needsShim(child, env)) return { NODE_OPTIONS };
  // The last entry is no folder. It tells the shim of the run, even if nothing but PATH is passed on.
  return { NODE_OPTIONS, PATH: `${LAUNCH}/linetick-path:${PATH}:${LAUNCH}/linetick-path/run/${run}` };
}

/**
 * Puts our flag back into a `cmd` command line that sets NODE_OPTIONS. Windows cannot use a shim on PATH for this: the
 * shim would be a batch file, and a batch file that runs another never gets control back.
 */
export function keepingOption(childConfig: ChildConfig, command: string): string {
  return command.replace(
    /\bset\s+"?NODE_OPTIONS=/gi,
    (start) => `${start}${optionFor(encoded(childConfig))} `,
  );
}

/** The folder of the run that a process with this environment belongs to. */
export function runFolderIn(environment: string): string | undefined {
  return attempt(() => decoded(OUR_OPTION.exec(environment)![1]).profiling?.partsFolder);
}

/** Takes what `variablesFor` added out of this process's environment, where the script would not expect it. */
export function takeChildConfig(): ChildConfig | undefined {
  const { env } = process;
  const found = OUR_OPTION.exec(env.NODE_OPTIONS ?? '');
  if (!found) return undefined;
  const childConfig = decoded(found[1]);
  // A shell in between may have added options of its own.
  const rest = env.NODE_OPTIONS!.replace(new RegExp(OUR_OPTION, 'g'), '');
  env.NODE_OPTIONS = found.index === 0 ? rest.replace(/^ /, '') : rest;
  if (!childConfig.hadNodeOptions) env.NODE_OPTIONS = env.NODE_OPTIONS.trimEnd();
  if (!childConfig.hadNodeOptions && env.NODE_OPTIONS === '') delete env.NODE_OPTIONS;
  if (HAS_SHIM && env.PATH) {
    env.PATH = env.PATH.split(':')
      .filter((entry) => !OUR_PATH_ENTRY.test(entry))
      .join(':');
  }
  return childConfig;
}

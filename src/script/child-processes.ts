// Has each Node process that the script starts attach itself, whether it is started directly or by a shell.

import type { ChildProcess } from 'node:child_process';
import { STACK_FLAG } from '../system/engine.js';
import { patch } from '../system/patch.js';
import { JSON, liveModule, mkdirSync } from '../system/pristine.js';
import { PRELOAD, type Inheritance } from './config.js';

/** The variable that carries a Bequest. The child takes it out of its environment before its script runs. */
export const BEQUEST_VARIABLE = 'LINETICK_PARENT';

export const PRELOAD_OPTION = `--require "${PRELOAD.replace(/["\\]/g, '\\$&')}" `;

/** Under Node's permission model, a child may not read linetick's files or start its ticker. */
const isSandboxed = (words: unknown[]): boolean =>
  /--(experimental-)?permission\b/.test(
    words
      .flat()
      .filter((word) => typeof word === 'string')
      .join(' '),
  );

export interface Bequest extends Inheritance {
  hadNodeOptions: boolean;
}

type Environment = Record<string, string | undefined>;

interface SpawnOptions {
  env?: Environment;
  detached?: boolean;
}

function bequeath(inheritance: Inheritance, env: Environment, detached?: boolean): Environment {
  const { profiling } = inheritance;
  try {
    if (profiling) mkdirSync(profiling.partsFolder, { mode: 0o700 });
  } catch {
    // It is there already. If it cannot be made, the child still runs, and its part is missing.
  }
  const bequest: Bequest = {
    ...inheritance,
    isDetached: inheritance.isDetached || detached,
    hadNodeOptions: env.NODE_OPTIONS !== undefined,
  };
  return {
    NODE_OPTIONS: PRELOAD_OPTION + (env.NODE_OPTIONS ?? ''),
    [BEQUEST_VARIABLE]: JSON.stringify(bequest),
  };
}

export function followChildProcesses(inheritance: Inheritance): void {
  const childProcess = liveModule('node:child_process');
  const { execPath } = process;

  // Every asynchronous way to start a process ends here.
  patch(
    childProcess.ChildProcess.prototype,
    'spawn',
    (spawn) =>
      function (
        this: ChildProcess,
        options?: { file?: string; args?: string[]; envPairs?: string[]; detached?: boolean },
      ) {
        if (!Array.isArray(options?.envPairs) || !Array.isArray(options.args) || isSandboxed(options.args)) {
          return spawn.call(this, options) as unknown;
        }
        const { args, envPairs, file, detached } = options;
        const isNodeOptions = (pair: string): boolean => pair.startsWith('NODE_OPTIONS=');
        const added = bequeath(
          inheritance,
          { NODE_OPTIONS: envPairs.find(isNodeOptions)?.replace(/^.*?=/, '') },
          detached,
        );
        options.envPairs = [
          ...envPairs.filter((pair) => !isNodeOptions(pair)),
          ...Object.entries(added).map((entry) => entry.join('=')),
        ];
        if (file === execPath) options.args = [args[0], STACK_FLAG, ...args.slice(1)];
        try {
          return spawn.call(this, options) as unknown;
        } finally {
          Object.assign(this, { spawnargs: args });
        }
      },
  );

  for (const name of ['spawnSync', 'execFileSync', 'execSync']) {
    patch(childProcess, name, (run) => (command: unknown, ...rest: unknown[]) => {
      const takesArguments =
        name !== 'execSync' && (Array.isArray(rest[0]) || rest[0] === undefined || rest[0] === null);
      const at = takesArguments ? 1 : 0;
      const options = (rest[at] ?? {}) as SpawnOptions;
      if (typeof options === 'object' && !Array.isArray(options) && !isSandboxed([command, rest[0]])) {
        const env: Environment = {};
        // Node also passes on the variables that `env` inherits.
        for (const key in options.env ?? process.env) env[key] = (options.env ?? process.env)[key];
        rest[at] = { ...options, env: { ...env, ...bequeath(inheritance, env, options.detached) } };
      }
      return run(command, ...rest) as unknown;
    });
  }
}

// Has each Node process that the script starts attach itself, whether it is started directly or by a shell, and
// save what it has before the script kills it.

import type { ChildProcess } from 'node:child_process';
import { SANDBOXED, bequeath, isSandboxed, type Inheritance } from '../loader/inheritance.js';
import type { Loader } from '../loader/loader.js';
import { stackFlag } from '../system/stack-size.js';
import { askToSave, marked, setMark } from '../system/parts-folder.js';
import { patch } from '../system/patch.js';
import { Reflect, liveModule, mkdirSync } from '../system/pristine.js';
import { isHarmless, signalName } from '../system/processes.js';

type Environment = Record<string, string | undefined>;

interface SpawnOptions {
  env?: Environment;
  detached?: boolean;
}

function followStarts(inheritance: Inheritance): void {
  const childProcess = liveModule('node:child_process');
  const { execPath } = process;
  const folder = inheritance.profiling?.partsFolder;

  /** The variables to add to a child's environment. */
  const variablesFor = (
    words: unknown[],
    options: string | undefined,
    detached?: boolean,
  ): Environment | undefined => {
    try {
      if (folder) mkdirSync(folder, { mode: 0o700 });
    } catch {
      // It is there already. If it cannot be made, the child still runs, and its part is missing.
    }
    if (!isSandboxed([...words, options])) {
      return bequeath({ ...inheritance, isDetached: inheritance.isDetached || detached }, options);
    }
    if (folder) setMark(folder, process.pid, 'refused', SANDBOXED);
    return undefined;
  };

  // Every asynchronous way to start a process ends here.
  patch(
    childProcess.ChildProcess.prototype,
    'spawn',
    (spawn) =>
      function (
        this: ChildProcess,
        options?: { file?: string; args?: string[]; envPairs?: string[]; detached?: boolean },
      ) {
        if (!Array.isArray(options?.envPairs) || !Array.isArray(options.args)) {
          return spawn.call(this, options) as unknown;
        }
        const { args, envPairs, file, detached } = options;
        const isNodeOptions = (pair: string): boolean => pair.startsWith('NODE_OPTIONS=');
        const added = variablesFor(args, envPairs.find(isNodeOptions)?.replace(/^.*?=/, ''), detached);
        if (!added) return spawn.call(this, options) as unknown;
        options.envPairs = [
          ...envPairs.filter((pair) => !isNodeOptions(pair)),
          ...Object.entries(added).map((entry) => entry.join('=')),
        ];
        if (file === execPath) options.args = [args[0], stackFlag(), ...args.slice(1)];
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
      if (typeof options === 'object' && !Array.isArray(options)) {
        const env: Environment = {};
        // Node also passes on the variables that `env` inherits.
        for (const key in options.env ?? process.env) env[key] = (options.env ?? process.env)[key];
        const added = variablesFor([command, rest[0]], env.NODE_OPTIONS, options.detached);
        if (added) rest[at] = { ...options, env: { ...env, ...added } };
      }
      return run(command, ...rest) as unknown;
    });
  }
}

function followKills(folder: string, loader: Loader): void {
  const beforeSignal = (target: unknown, signal: unknown): void => {
    const pid = Number(target);
    if (isHarmless(signal) || !Number.isInteger(pid)) return;
    // Below 1, the number stands for a group.
    const pids = (pid > 0 ? [pid] : marked(folder, 'live')).filter((each) => each !== process.pid);
    loader.uncharged(() => askToSave(folder, pids, String(signalName(signal))));
  };
  patch(
    liveModule('node:child_process').ChildProcess.prototype,
    'kill',
    (kill) =>
      function (this: ChildProcess, signal: unknown) {
        if (this.exitCode === null && this.signalCode === null) beforeSignal(this.pid, signal);
        return kill.call(this, signal) as unknown;
      },
  );
  patch(process, 'kill', (kill) => (pid: unknown, signal: unknown) => {
    beforeSignal(pid, signal);
    return Reflect.apply(kill, process, [pid, signal]) as unknown;
  });
}

export function followChildProcesses(inheritance: Inheritance, loader: Loader): void {
  followStarts(inheritance);
  if (inheritance.profiling) followKills(inheritance.profiling.partsFolder, loader);
}

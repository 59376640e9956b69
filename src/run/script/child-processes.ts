// Has each Node process that the script starts attach itself, whether it is started directly or by a shell, and
// save what it has before the script kills it.

import type { ChildProcess } from 'node:child_process';
import {
  SANDBOXED,
  isSandboxed,
  keepingOption,
  variablesFor,
  type Environment,
  type ChildConfig,
} from '../loader/child-config.js';
import type { Loader } from '../loader/loader.js';
import { causeOf, codeOf } from '../../profile/errors.js';
import { Flag } from '../runtime/layout.js';
import { whenLoaded, type BuiltIns } from '../../system/built-ins.js';
import { askToSave, marked, setMark } from '../../system/parts-folder.js';
import { patch } from '../../system/patch.js';
import { mkdirSync } from '../../system/pristine.js';
import { isHarmless, signalName } from '../../system/processes.js';
import { stackFlag } from '../../system/stack-size.js';
import { beforeCalls } from './before-calls.js';
import type { ChangedFiles } from './positions.js';
import { profiledLine } from './stack-traces.js';

interface SpawnOptions {
  env?: Environment;
  cwd?: unknown;
  shell?: unknown;
  detached?: boolean;
}

const isWindows = process.platform === 'win32';
const { execPath } = process;

function followStarts(
  childProcess: BuiltIns['child_process'],
  childConfig: ChildConfig,
  loader: Loader,
  files: ChangedFiles,
): void {
  const folder = childConfig.profiling?.partsFolder;
  const flags = loader.memory?.flags ?? new Int32Array(Flag.Length);
  let blockingCalls = 0;

  function makeFolder(path: string): void {
    try {
      mkdirSync(path, { mode: 0o700 });
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return;
      const text = `Child processes ran unprofiled: the temporary folder cannot be used: ${causeOf(error)}`;
      loader.tell({ kind: 'unprofiled', text });
    }
  }

  /** The child's environment with our variables, or undefined if it cannot join. With no `file`, it is a shell. */
  function joining(
    env: Environment,
    file: string | undefined,
    words: unknown[],
    { cwd, detached }: SpawnOptions,
  ): Environment | undefined {
    if (folder) makeFolder(folder);
    loader.needTicker();
    flags[Flag.HasChildren] = 1;
    if (isSandboxed(words, env)) {
      if (folder) setMark(folder, process.pid, 'refused', SANDBOXED);
      return undefined;
    }
    const own = { ...childConfig, isDetached: childConfig.isDetached || detached };
    return {
      ...env,
      ...variablesFor(own, env, { file, words, cwd: typeof cwd === 'string' ? cwd : undefined }),
    };
  }

  const forCmd = <T>(word: T): T | string =>
    isWindows && typeof word === 'string' ? keepingOption(childConfig, word) : word;

  // Every asynchronous way to start a process ends here.
  patch(
    childProcess.ChildProcess.prototype,
    'spawn',
    (spawn) =>
      function (
        this: ChildProcess,
        options?: SpawnOptions & { file?: string; args?: string[]; envPairs?: string[] },
      ) {
        if (!Array.isArray(options?.envPairs) || !Array.isArray(options.args)) {
          return spawn.call(this, options) as unknown;
        }
        const { args, envPairs, file = '' } = options;
        // On Windows, a variable's name may begin with `=`.
        const pairs = envPairs.map((pair) => /^(.?[^=]*)=?(.*)$/s.exec(pair)!.slice(1));
        const env = joining(Object.fromEntries(pairs) as Environment, file, args, options);
        if (!env) return spawn.call(this, options) as unknown;
        options.envPairs = Object.entries(env).map((entry) => entry.join('='));
        if (file === execPath) options.args = [args[0], stackFlag(), ...args.slice(1)];
        if (/\bcmd(\.exe)?$/i.test(file)) options.args = args.map(forCmd);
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
      if (typeof command !== 'string' || typeof options !== 'object' || Array.isArray(options)) {
        return run(command, ...rest) as unknown;
      }
      const given: Environment = {};
      // Node also passes on the variables that `env` inherits.
      for (const key in options.env ?? process.env) given[key] = (options.env ?? process.env)[key];
      const isShell = name === 'execSync' || Boolean(options.shell);
      const env = joining(given, isShell ? undefined : command, [command, rest[0]], options);
      if (env) rest[at] = { ...options, env };
      if (loader.config.recording?.mode === 'sample') flags[Flag.BlockingLine] = profiledLine(files);
      flags[Flag.BlockingCall] = ++blockingCalls;
      try {
        return run(env && isShell ? forCmd(command) : command, ...rest) as unknown;
      } finally {
        flags[Flag.BlockingCall] = 0;
      }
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
  whenLoaded('child_process', ({ ChildProcess }) =>
    beforeCalls(ChildProcess.prototype, 'kill', function (this: ChildProcess, signal: unknown) {
      if (this.exitCode === null && this.signalCode === null) beforeSignal(this.pid, signal);
    }),
  );
  beforeCalls(process, 'kill', beforeSignal);
}

export function followChildProcesses(childConfig: ChildConfig, loader: Loader, files: ChangedFiles): void {
  whenLoaded('child_process', (childProcess) => followStarts(childProcess, childConfig, loader, files));
  if (childConfig.profiling) followKills(childConfig.profiling.partsFolder, loader);
}

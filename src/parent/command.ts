// Profiles any command. Each Node process under it leaves a part, and this process, which runs no script, joins them.

import type { ChildProcess } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { SANDBOXED, isSandboxed, variablesFor } from '../loader/inheritance.js';
import { withMisses } from '../output/misses.js';
import { Parts } from '../output/parts.js';
import { TIMED_OUT, type Measuring, type Reporting } from '../output/request.js';
import { withNotes } from '../profile/notes.js';
import { underCommand, withChildren, withDistinctPaths, type Outline } from '../profile/processes.js';
import type { End, Profile } from '../profile/types.js';
import { isNodeBinary } from '../system/commands.js';
import { withoutHome } from '../system/home.js';
import { WHOLE_RUN, askToSave, readMark, setMark } from '../system/parts-folder.js';
import { OWN_CODE } from '../system/paths.js';
import { makeScratchFolder } from '../system/scratch.js';
import { stackFlag } from '../system/stack-size.js';
import { findCommand } from './find-command.js';
import { stopLeftovers } from './leftovers.js';
import { ASKS_TO_STOP, supervise, type Exit, type Supervision } from './supervise.js';

/** All that it takes to report on a command, also for a process that did not start it. */
export interface CommandRun {
  words: string[];
  cwd: string;
  measuring: Measuring;
  /** Left out for one of several runs. */
  reporting?: Reporting;
  folder: string;
  startedAt: number;
}

/** `pid` is the command's own process, and `endedAt` when that ended. */
export function commandProfile(
  run: CommandRun,
  pid: number | undefined,
  ending: End,
  endedAt: number,
): Profile {
  const { words, cwd, measuring, startedAt } = run;
  const parts = new Parts(run.folder);
  askToSave(parts.folder, parts.live());
  const all = parts.read();
  const command = words.map(withoutHome);
  const main = all.find((part) => part.pid === pid && part.profile.files.length > 0)?.profile;
  const others = all.map(({ profile }) => profile).filter((profile) => profile !== main);
  const outline: Outline = {
    command,
    clock: measuring.mode === 'exact' ? 'exact' : 'tick',
    startedAt: new Date(startedAt).toISOString(),
    wallMs: endedAt - startedAt,
    ...ending,
  };
  const isError = main?.run.end === 'error' && ending.end === 'exit';
  const whole = main
    ? withChildren(
        {
          ...main,
          run: { ...main.run, command, signal: undefined, ...ending, ...(isError && { end: 'error' }) },
        },
        others,
      )
    : underCommand(outline, others, Number(readMark(parts.folder, WHOLE_RUN, 'from')) || undefined);
  const text = parts.hasMembers()
    ? 'Nothing was profiled: the Node processes that linetick could follow ran no file of the project. --include opens a package.'
    : 'Nothing was profiled: the command started no Node process that linetick could follow.';
  const isExplained = whole.files.length > 0 || parts.refusals().length > 0;
  const profile = withMisses(
    withNotes(whole, isExplained ? [] : [{ kind: 'nothing', text }]),
    parts,
    {
      cwd,
      ...measuring,
    },
    measuring.from,
  );
  parts.remove();
  return withDistinctPaths(profile);
}

function namedFiles(words: string[]): string[] {
  return words.flatMap((word) => {
    try {
      return realpathSync(word);
    } catch {
      return [];
    }
  });
}

function environmentFor(
  { words, cwd, measuring, reporting, folder, startedAt }: CommandRun,
  file: string,
): NodeJS.ProcessEnv {
  const { mode, include, exclude, children, from } = measuring;
  const { NODE_OPTIONS } = process.env;
  if (isSandboxed([...words, NODE_OPTIONS])) {
    setMark(folder, process.pid, 'refused', SANDBOXED);
    return process.env;
  }
  const command = {
    named: namedFiles(words),
    children,
    progressSince: reporting?.print ? startedAt : undefined,
  };
  const profiling = { mode, partsFolder: folder, from };
  const added = variablesFor(
    { cwd, include, exclude, lowers: 'never', profiling, command },
    process.env,
    file,
  );
  // If the command uses tsx, that is who compiles.
  const tsconfig = measuring.tsconfig && { TSX_TSCONFIG_PATH: resolve(measuring.tsconfig) };
  return { ...process.env, ...tsconfig, ...added };
}

export async function profileCommand(
  words: string[],
  measuring: Measuring,
  reporting: Reporting | undefined,
  options: Pick<Supervision, 'onStop' | 'stdout'>,
): Promise<Profile> {
  const file = findCommand(words[0]);
  const folder = makeScratchFolder();
  const run: CommandRun = { words, cwd: process.cwd(), measuring, reporting, folder, startedAt: Date.now() };
  const parts = new Parts(folder);
  let child: ChildProcess | undefined;
  let stop: { signal?: string; at: number; isTimeout?: boolean } | undefined;
  let timedOut: Promise<void> | undefined;

  const timeOut = async (): Promise<void> => {
    stop = { signal: 'SIGTERM', at: Date.now(), isTimeout: true };
    askToSave(folder, parts.attached(), 'SIGTERM');
    child?.kill();
    await stopLeftovers(parts, 'SIGTERM');
    child?.kill('SIGKILL');
  };
  const after = (ms: unknown, act: () => void): NodeJS.Timeout | undefined =>
    typeof ms === 'number' && ms < 2 ** 31 ? setTimeout(act, ms) : undefined;
  const timers = [
    after(measuring.timeoutMs, () => void (timedOut = timeOut())),
    after(measuring.from, () => setMark(folder, WHOLE_RUN, 'from', String(Date.now()))),
  ];
  let exit: Exit;
  try {
    exit = await supervise(file, [...(isNodeBinary(file) ? [stackFlag()] : []), ...words.slice(1)], {
      argv0: words[0],
      env: environmentFor(run, file),
      lastWords: [process.execPath, join(OWN_CODE, 'parent/aftermath.js'), JSON.stringify(run)],
      onStart: (started) => (child = started),
      onSignal(signal, wentToGroup) {
        if (!wentToGroup) askToSave(folder, parts.attached(), signal);
        if (ASKS_TO_STOP.test(signal)) stop ??= { signal: wentToGroup ? undefined : signal, at: Date.now() };
      },
      ...options,
    });
  } catch (error) {
    parts.remove();
    throw error;
  } finally {
    timers.forEach(clearTimeout);
  }

  const endedAt = stop?.isTimeout ? stop.at : Date.now();
  if (stop ?? exit.signal) await (timedOut ?? stopLeftovers(parts, stop ? stop.signal : 'SIGTERM'));
  const ending: End = stop?.isTimeout
    ? { end: 'timeout', exitCode: TIMED_OUT }
    : { end: exit.signal ? 'signal' : 'exit', ...exit };
  return commandProfile(run, child?.pid, ending, endedAt);
}

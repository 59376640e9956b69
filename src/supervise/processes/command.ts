// Profiles any command. Each Node process under it joins the run, and this process, which runs no script, owns it.

import { attempt } from '../../system/attempt.js';
import type { ChildProcess } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { SANDBOXED, isSandboxed, variablesFor } from '../../run/loader/child-config.js';
import type { Measuring, Reporting } from '../../report/output/request.js';
import type { Profile } from '../../profile/types.js';
import { Pace } from '../owner/checkpoints.js';
import type { Plan } from '../owner/plan.js';
import { Supervisor, TIMEOUT, type Command } from '../owner/supervisor.js';
import { isNodeBinary } from '../../system/commands.js';
import { WHOLE_RUN, askToSave, setMark } from '../../system/parts-folder.js';
import { OWN_CODE } from '../../system/paths.js';
import { makeScratchFolder } from '../../system/scratch.js';
import { stackFlag } from '../../system/stack-size.js';
import { findCommand } from './find-command.js';
import { ASKS_TO_STOP, runInForeground, type Exit, type Turn } from './foreground.js';

const FOLLOW_MS = 20;
const CHECKPOINT_MS = 250;

function environmentFor(
  { command: words, cwd, measuring, reporting, folder }: Plan,
  file: string,
  startedAt: number,
): NodeJS.ProcessEnv {
  const { mode, include, exclude, children, from } = measuring;
  if (isSandboxed(words, process.env)) {
    setMark(folder, process.pid, 'refused', SANDBOXED);
    return process.env;
  }
  const command = {
    named: words.flatMap((word) => attempt(() => realpathSync(word)) ?? []),
    children,
    progressSince: reporting.print ? startedAt : undefined,
  };
  const profiling = { mode, partsFolder: folder, from };
  const added = variablesFor({ cwd, include, exclude, lowers: 'never', profiling, command }, process.env, {
    file,
    words,
  });
  // If the command uses tsx, that is who compiles.
  const tsconfig = measuring.tsconfig && { TSX_TSCONFIG_PATH: resolve(measuring.tsconfig) };
  return { ...process.env, ...tsconfig, ...added };
}

/** `reporting` says where checkpoints go, and what to do if this process is killed. The caller reports otherwise. */
export async function profileCommand(
  words: string[],
  measuring: Measuring,
  reporting: Reporting,
  turn: Turn,
): Promise<Profile> {
  const file = findCommand(words[0]);
  const plan: Plan = {
    command: words,
    cwd: process.cwd(),
    measuring,
    reporting,
    folder: makeScratchFolder(),
  };
  const command: Command = { startedAt: Date.now() };
  const supervisor = new Supervisor(plan, command);
  const { participants } = supervisor;
  const pace = new Pace(CHECKPOINT_MS);
  let child: ChildProcess | undefined;
  /** Present once the command has been asked to stop. It has no signal if the whole group already got one. */
  let stop: { signal?: string } | undefined;
  let timeout: { wallMs: number; stopped: Promise<unknown> } | undefined;

  const timer = setInterval(() => {
    const wallMs = Date.now() - command.startedAt;
    if (supervisor.hasPassed(measuring.from, wallMs)) {
      setMark(plan.folder, WHOLE_RUN, 'from', String(Date.now()));
    }
    if (supervisor.hasPassed(measuring.timeoutMs, wallMs)) {
      clearInterval(timer);
      askToSave(plan.folder, participants.attached(), 'SIGTERM');
      child?.kill();
      timeout = { wallMs, stopped: participants.stop('SIGTERM').then(() => child?.kill('SIGKILL')) };
    } else if (supervisor.checkpointPaths.length > 0 && pace.isDue(wallMs, wallMs)) {
      pace.run(wallMs, wallMs, () => supervisor.checkpoint());
    }
  }, FOLLOW_MS);

  let exit: Exit;
  try {
    exit = await runInForeground(file, [...(isNodeBinary(file) ? [stackFlag()] : []), ...words.slice(1)], {
      argv0: words[0],
      env: environmentFor(plan, file, command.startedAt),
      lastWords: [
        process.execPath,
        join(OWN_CODE, 'supervise/processes/orphaned.js'),
        JSON.stringify([plan, command]),
      ],
      onStart: (started) => (command.pid = (child = started).pid),
      onSignal(signal, wentToGroup) {
        if (!wentToGroup) askToSave(plan.folder, participants.attached(), signal);
        if (ASKS_TO_STOP.test(signal)) stop ??= { signal: wentToGroup ? undefined : signal };
      },
      ...turn,
    });
  } catch (error) {
    participants.remove();
    throw error;
  } finally {
    clearInterval(timer);
  }

  const wallMs = timeout?.wallMs ?? Date.now() - command.startedAt;
  if (timeout) await timeout.stopped;
  else if (stop ?? exit.signal) await participants.stop(stop ? stop.signal : 'SIGTERM');
  return supervisor.conclude(
    timeout ? TIMEOUT : { end: exit.signal ? 'signal' : 'exit', ...exit },
    undefined,
    wallMs,
  );
}

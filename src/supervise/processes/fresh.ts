// Profiles a script in a new process, for `--runs`, `growth` and the library's `profile`. That process owns its run, and
// this only fetches the profile.

import { spawn, type StdioOptions } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Reporting, RunRequest } from '../../report/output/request.js';
import { UserError } from '../../profile/errors.js';
import type { Profile } from '../../profile/types.js';
import { OWN_CODE } from '../../system/paths.js';
import { makeScratchFolder } from '../../system/scratch.js';
import { stackFlag } from '../../system/stack-size.js';
import { dyingWithThis, exitOf, type Exit } from './foreground.js';

export interface FreshOptions {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  /** Whether the script's output is thrown away. */
  silent?: boolean;
}

/** The files by which the two processes talk. */
export const REQUEST_FILE = 'request.json';
export const FAILURE_FILE = 'failure.txt';

/** Starts Node for the library, which must leave its host's signals alone. */
export function startPlainly(args: string[], { cwd, env, silent }: FreshOptions): Promise<Exit> {
  const output = silent ? 'ignore' : 'inherit';
  const stdio: StdioOptions = ['inherit', output, output];
  return exitOf(spawn(process.execPath, args, { cwd, env: dyingWithThis(env), stdio }));
}

export async function profileInFreshProcess(
  request: RunRequest,
  startNode: (args: string[]) => Promise<Exit>,
): Promise<Profile> {
  const folder = makeScratchFolder();
  const path = join(folder, 'profile.json');
  try {
    const reporting: Reporting = { ...request.reporting, outputs: [{ name: path, path, format: 'json' }] };
    writeFileSync(join(folder, REQUEST_FILE), JSON.stringify({ ...request, reporting }));
    const { exitCode: status, signal } = await startNode([
      stackFlag(),
      join(OWN_CODE, 'run/start/fresh-process.js'),
      folder,
    ]);

    if (existsSync(join(folder, FAILURE_FILE))) {
      throw new UserError(readFileSync(join(folder, FAILURE_FILE), 'utf8'));
    }
    if (!existsSync(path)) {
      throw new UserError(
        `the script's process ended (${signal ?? `exit ${status}`}) before it had a profile`,
      );
    }
    const profile = JSON.parse(readFileSync(path, 'utf8')) as Profile;
    // A process that is killed cannot record how it ended.
    if (profile.run.end === 'checkpoint') {
      Object.assign(profile.run, { exitCode: status }, signal && { signal });
    }
    return profile;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

// Samples a running Node process over its inspector. While that is open, anyone on this machine can run code in the
// process, so one that we opened is closed again however we end.

import type { Debugger, Profiler } from 'node:inspector';
import { isAbsolute } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { isUnder } from '../foreign/addresses.js';
import { checkedCpuProfile } from '../foreign/cpuprofile.js';
import { foreignProfile } from '../foreign/profile.js';
import type { Where } from '../foreign/sources.js';
import { rootFolder, type Sources } from '../output/read-profile.js';
import { UserError, causeOf } from '../profile/errors.js';
import type { Profile } from '../profile/types.js';
import { shareable } from '../system/home.js';
import { now } from '../system/now.js';
import { displayPath, isInPackage, pathOfScript } from '../system/paths.js';
import { isRunning } from '../system/processes.js';
import { Connection, inspectorAt } from './connection.js';
import { findTarget, type Target } from './target.js';

const OPEN_LIMIT_MS = 10_000;
const STOP_LIMIT_MS = 60_000;

const WATCH = `process[Symbol.for('linetick.watch')]`;
const CLOSE = `clearInterval(${WATCH}); delete ${WATCH}; process._debugEnd()`;
/** This runs in the process, and closes its inspector if we are killed. */
const closeWithout = (pid: number): string => `clearInterval(${WATCH});
  void (${WATCH} = setInterval(() => {
    try { process.kill(${pid}, 0); } catch (error) { if (error.code === 'ESRCH') { ${CLOSE}; } }
  }, 500).unref())`;

interface Facts {
  pid: number;
  cwd: string;
  argv: string[];
  node: string;
  platform: string;
}

const FACTS = `({ pid: process.pid, cwd: process.cwd(), argv: process.argv, node: process.version, platform: process.platform + '-' + process.arch })`;

/** `isOurs` is whether we opened the inspector. */
async function connect(
  pid: number,
  { host, port }: Target,
): Promise<{ connection: Connection; facts: Facts; isOurs: boolean }> {
  const taken = new Error(`port ${port} is taken by another program, so its inspector cannot open there`);
  let address = await inspectorAt(host, port);
  const isOurs = address === undefined;
  // This sends SIGUSR1, and does its like on Windows.
  if (isOurs) (process as unknown as { _debugProcess(pid: number): void })._debugProcess(pid);
  for (const until = now() + OPEN_LIMIT_MS; address === undefined; address = await inspectorAt(host, port)) {
    if (now() > until || !isRunning(pid)) {
      throw new Error(
        `no inspector opened on port ${port}. It may use another, which --port names, or handle SIGUSR1 itself. If it is stuck in a system call, one will open later and stay open`,
      );
    }
    await delay(20);
  }
  if (address === null) throw taken;
  const connection = await Connection.open(address);
  try {
    const facts = await connection.evaluate<Facts | undefined>(FACTS);
    if (facts?.pid !== pid) throw taken;
    return { connection, facts, isOurs };
  } catch (error) {
    await connection.close();
    throw error;
  }
}

/** The text of each sampled script that is no package's. It differs from the file if a compiler such as tsx ran it. */
async function textsOf(
  connection: Connection,
  { nodes }: Profiler.Profile,
  root: string,
): Promise<Map<string, string>> {
  const scripts = new Map(nodes.map(({ callFrame }) => [callFrame.url, callFrame.scriptId]));
  const wanted = [...scripts].filter(([url]) => {
    const path = pathOfScript(url);
    return path && !isInPackage(path) && isUnder(root, path);
  });
  // These are sent together, so that the debugger is only on for a moment, and stops at no `debugger` statement.
  const on = [
    connection.ask('Debugger.setSkipAllPauses', { skip: true }),
    connection.ask('Debugger.enable', {}, STOP_LIMIT_MS),
  ];
  const texts = wanted.map(async ([url, scriptId]) => {
    const { scriptSource } = await connection.ask<Debugger.GetScriptSourceReturnType>(
      'Debugger.getScriptSource',
      { scriptId },
      STOP_LIMIT_MS,
    );
    return [url, scriptSource] as const;
  });
  const [answers] = await Promise.all([
    Promise.allSettled(texts),
    Promise.allSettled([...on, connection.ask('Debugger.disable', {}, STOP_LIMIT_MS)]),
  ]);
  return new Map(answers.flatMap((answer) => (answer.status === 'fulfilled' ? [answer.value] : [])));
}

/**
 * The sampler does not know a loop that V8 optimized in mid-run before it started, and would give its time to the caller.
 * Later calls may enter that code again, so any process can have such a loop. Switching coverage on and off has V8 optimize
 * all code again.
 */
async function optimizeAgain(connection: Connection): Promise<void> {
  await connection.ask('Profiler.startPreciseCoverage', {}, STOP_LIMIT_MS);
  await connection.ask('Profiler.stopPreciseCoverage', {}, STOP_LIMIT_MS);
}

export interface Attaching extends Sources {
  port?: number;
  /** Called once sampling has begun. Sampling ends when its promise settles, or the process does. */
  sample(): Promise<unknown>;
}

export async function profileRunning(pid: number, options: Attaching): Promise<Profile> {
  const given = options.root && rootFolder(options.root);
  const failing =
    (what: string) =>
    (error: unknown): never => {
      throw new UserError(`cannot ${what} ${pid}: ${causeOf(error)}`);
    };
  const { connection, facts, isOurs } = await Promise.resolve()
    .then(() => connect(pid, findTarget(pid, options.port)))
    .catch(failing('attach to'));

  const sample = async (): Promise<[Profiler.Profile, Where, number]> => {
    if (isOurs) await connection.evaluate(closeWithout(process.pid));
    const root = given || rootFolder(facts.cwd);
    await connection.ask('NodeRuntime.notifyWhenWaitingForDisconnect', { enabled: true });
    await connection.ask('Profiler.enable');
    await connection.ask('Profiler.start', {}, STOP_LIMIT_MS);
    await optimizeAgain(connection);
    const startedAt = Date.now();
    await Promise.race([options.sample(), connection.ended]);
    const { profile } = await connection.ask<Profiler.StopReturnType>('Profiler.stop', {}, STOP_LIMIT_MS);
    return [
      profile,
      {
        root,
        include: options.include ?? [],
        readAt: Infinity,
        texts: await textsOf(connection, profile, root),
      },
      startedAt,
    ];
  };
  const [taken, where, startedAt] = await sample()
    .finally(async () => {
      if (isOurs) await connection.evaluate(CLOSE).catch(() => {});
      await connection.close();
    })
    .catch(failing('sample'));

  const [, script = 'node', ...args] = facts.argv;
  const command = shareable([isAbsolute(script) ? displayPath(script, where.root) : script, ...args]);
  return foreignProfile(
    [checkedCpuProfile({ ...taken })],
    { ...facts, command, startedAt, origin: 'attach' },
    where,
  );
}

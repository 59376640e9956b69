// Samples a running Node process over its inspector. While that is open, anyone on this machine can run code in the
// process, so one that we opened is closed again however we end.

import { isAbsolute } from 'node:path';
import { checkedCpuProfile } from '../../analysis/foreign/cpuprofile.js';
import { foreignProfile } from '../../analysis/foreign/profile.js';
import { orKeep } from '../../report/output/kept-recording.js';
import { rootFolder, type Sources } from '../../report/output/read-profile.js';
import { UserError, causeOf } from '../../profile/errors.js';
import { withNotes, type Note } from '../../profile/notes.js';
import { duration } from '../../profile/numbers.js';
import type { Profile } from '../../profile/types.js';
import { shareable } from '../../system/home.js';
import { displayPath } from '../../system/paths.js';
import { isRunning } from '../../system/processes.js';
import { undoCompilers } from './compiled.js';
import { Connection, inspectorAt, type Inspector } from './connection.js';
import { listeners } from './listeners.js';
import { Guard } from './opening.js';
import { FACTS, claim, type Facts } from './remote.js';
import { Rounds } from './rounds.js';
import { childrenWords, findTarget, nodeChildrenOf, type Target } from './target.js';

/** A shorter loss at the end is not worth a word. */
const LEAST_LOST_MS = 20;

export interface Attaching extends Sources {
  port?: number;
  /** Sampling ends when this settles, or the process does. */
  stopped: Promise<unknown>;
  /** Called once sampling has begun, with words for the Node processes under it. */
  onStart(children?: string): void;
  /** Called if the inspector could not be closed. */
  onLeftOpen(): void;
}

const takenError = ({ expected }: Target): Error =>
  new Error(`port ${expected.port} is taken by another program, so its inspector cannot open there`);

class Visit {
  guard?: Guard;
  connection?: Connection;

  constructor(
    private readonly pid: number,
    private readonly options: Attaching,
  ) {}

  async enter(): Promise<Facts> {
    const { pid, options } = this;
    const target = findTarget(pid, options.port);
    const { expected, hazard } = target;
    // Where the system tells whose a port is, the process's own id is no proof: in a container it has another.
    const own = listeners(pid);
    const url = expected.port === 0 ? undefined : await inspectorAt(expected);
    if (url === null || (url && own?.every(({ port }) => port !== expected.port))) throw takenError(target);
    let inspector: Inspector | undefined = url ? { ...expected, url } : undefined;
    if (!inspector) {
      if (hazard) throw new Error(hazard);
      if (expected.port === 0 && !own) {
        throw new Error('its inspector takes any free port; open it yourself, and name that with --port');
      }
      inspector = await (this.guard = new Guard({ pid, expected })).inspector(options.stopped);
    }
    const connection = (this.connection = await Connection.open(inspector.url));
    const facts = await connection.evaluate<Facts>(FACTS);
    if (!own && facts.pid !== pid) {
      this.guard?.dismiss();
      throw takenError(target);
    }
    const isTaken = facts.guard !== undefined && isRunning(facts.guard);
    // If both an earlier attach and its guard were killed, the inspector is ours to close.
    if (facts.guard && !isTaken) this.guard ??= new Guard({ pid, expected, open: inspector });
    if (
      isTaken ||
      (this.guard && (await connection.evaluate(claim(this.guard.pid, facts.guard))) !== this.guard.pid)
    ) {
      this.guard?.dismiss();
      throw new Error('another `linetick attach` is sampling it');
    }
    return facts;
  }

  async leave(): Promise<void> {
    // Its inspector goes with it.
    if (this.connection?.isExiting) this.guard?.dismiss();
    await this.connection?.close();
    if (await this.guard?.close()) this.options.onLeftOpen();
  }
}

/** Returns the function that works out the profile. That can take long, so it waits until the inspector is closed. */
async function sample(pid: number, visit: Visit, options: Attaching): Promise<() => Profile> {
  const given = options.root && rootFolder(options.root);
  const facts = await visit.enter();
  const root = given || rootFolder(facts.cwd);
  const rounds = new Rounds(visit.connection!, facts);
  const children = nodeChildrenOf(pid);
  await rounds.start();
  const startedAt = Date.now();
  options.onStart(childrenWords(children));
  await rounds.run(options.stopped);
  const { profile: taken, lostMs } = rounds;
  if (taken.samples.length === 0) {
    throw new Error(isRunning(pid) ? 'it does not answer' : 'it ended before it gave any samples');
  }
  if (lostMs === 0) await undoCompilers(visit.connection!, taken.nodes);
  const busy = childrenWords(nodeChildrenOf(pid), children);
  const notes = [
    lostMs > LEAST_LOST_MS &&
      `The last ${duration(lostMs, 2)} are missing: the process was killed, or stopped answering.`,
    busy && `Only this process was sampled. It ${busy}.`,
    facts.isCovered &&
      'The process takes coverage, which making V8 optimize again would wipe. So a hot loop may be given to its caller.',
  ].flatMap((text): Note[] => (text ? [{ kind: 'partial', text }] : []));

  const { node, platform, argv, upMs } = facts;
  const [, script = 'node', ...args] = argv;
  const command = shareable([isAbsolute(script) ? displayPath(script, root) : script, ...args]);
  const where = { root, include: options.include ?? [], readAt: startedAt - upMs };
  const about = { node, platform, command, startedAt, origin: 'attach' } as const;
  const analyse = (): Profile => foreignProfile([checkedCpuProfile({ ...taken })], about, where);
  return () => withNotes(orKeep(taken, startedAt, analyse), notes);
}

export async function profileRunning(pid: number, options: Attaching): Promise<Profile> {
  const visit = new Visit(pid, options);
  const analyse = await sample(pid, visit, options)
    .catch((error: unknown) => {
      throw error instanceof UserError ? error : new UserError(`cannot attach to ${pid}: ${causeOf(error)}`);
    })
    .finally(() => visit.leave());
  return analyse();
}

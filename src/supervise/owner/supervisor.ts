// The one owner of a run: of its clock, `--from`, the timeout, its other processes, its checkpoints and its profile.
//
// For a script, it lives in the script's own process and never on the script's thread, which is why a stuck script still gets
// its report. For a command, it lives in the process that started the command.

import { analyse, oursMsOf } from '../../analysis/analyse.js';
import { RECORDING_FORMAT, type Recording, type RunRecording } from '../../analysis/recording.js';
import type * as Deliver from '../../report/output/deliver.js';
import { analyseOrKeep } from '../../report/output/kept-recording.js';
import { TIMED_OUT } from '../../report/output/request.js';
import type { End, Profile } from '../../profile/types.js';
import { attempt } from '../../system/attempt.js';
import { shareable } from '../../system/home.js';
import { now } from '../../system/now.js';
import { WHOLE_RUN, askToSave, marked, readMark } from '../../system/parts-folder.js';
import { checkpointPaths, saveCheckpoint } from './checkpoints.js';
import { Participants } from './participants.js';
import { withMisses } from './misses.js';
import type { Plan } from './plan.js';

export const CHECKPOINT: End = { end: 'checkpoint', exitCode: null };
export const TIMEOUT: End = { end: 'timeout', exitCode: TIMED_OUT };

/** A limit has been reached once less than this is left. */
const CLOSE_ENOUGH_MS = 5;

/** A command's process, and the date at which it started. */
export interface Command {
  pid?: number;
  startedAt: number;
}

export class Supervisor {
  readonly participants: Participants;
  readonly checkpointPaths: string[];
  /** The wall time at which each limit is next worth a look. */
  private readonly nextLooks = new Map<number, number>();

  constructor(
    private readonly plan: Plan,
    private readonly command?: Command,
  ) {
    this.participants = new Participants(plan.folder);
    this.checkpointPaths = checkpointPaths(plan.reporting);
  }

  /**
   * Whether the run has just reached one of its limits. Our own time does not count, so that a cold cache cannot use one up.
   * `record` gives what this process has recorded so far, if it runs a script.
   */
  hasPassed(limitMs: unknown, elapsedMs: number, record?: () => Recording): boolean {
    if (typeof limitMs !== 'number' || elapsedMs < (this.nextLooks.get(limitMs) ?? limitMs)) return false;
    const start = now();
    const leftMs = limitMs - elapsedMs + oursMsOf(this.gather(CHECKPOINT, record?.(), elapsedMs, true));
    this.nextLooks.set(
      limitMs,
      leftMs < CLOSE_ENOUGH_MS ? Infinity : elapsedMs + Math.max(leftMs, 2 * (now() - start)),
    );
    return leftMs < CLOSE_ENOUGH_MS;
  }

  /** Whether other processes of the same parent own this run too. */
  get hasSiblings(): boolean {
    const { siblings } = this.plan;
    return siblings !== undefined && (siblings.comeInTurn || marked(siblings.folder, 'sibling').length > 1);
  }

  /** If the analysis fails, and does so at the end too, that is reported. */
  checkpoint(own?: Recording): void {
    const profile = attempt(() => analyse(this.gather(CHECKPOINT, own)));
    // An earlier profile is worth more than an empty one.
    if (profile && (own ?? profile.files.length > 0)) saveCheckpoint(profile, this.checkpointPaths);
  }

  /** Makes the profile of a run that has ended. For a command, `wallMs` is when it did. */
  conclude(ending: End, own?: Recording, wallMs?: number): Profile {
    const { participants, plan } = this;
    askToSave(
      plan.folder,
      participants.live().filter((pid) => !participants.has(pid, 'sibling')),
    );
    const recording = this.gather(ending, own, wallMs);
    try {
      return withMisses(analyseOrKeep(recording), participants, plan, !own);
    } finally {
      const isLast =
        !this.hasSiblings || (!plan.siblings!.comeInTurn && participants.attached().length === 0);
      if (isLast) participants.remove();
    }
  }

  /** Concludes the run and reports on it. Returns the exit status that the reporting calls for. */
  report(ending: End, own?: Recording, columns?: number): number {
    const { reporting } = this.plan;
    const { deliver } = require('../../report/output/deliver.js') as typeof Deliver;
    const view = { ...reporting.view, columns: columns ?? reporting.view.columns };
    return deliver(this.conclude(ending, own), { ...reporting, view }, 2);
  }

  /** With `isForClock`, a command's time is counted from its start, even if it is Node's. */
  private gather(
    ending: End,
    own?: Recording,
    wallMs = Date.now() - (own ?? this.command!).startedAt,
    isForClock = false,
  ): RunRecording {
    const { participants, plan, command } = this;
    const parts = participants.read();
    const all = parts.map(({ recording }) => recording);
    const run = {
      format: RECORDING_FORMAT,
      command: shareable(plan.command),
      mode: plan.measuring.mode,
      ending,
    } as const;
    const startingAt = (startedAt: number): Pick<RunRecording, 'startedAt' | 'fromMs'> => {
      const fromDate = Number(readMark(plan.folder, WHOLE_RUN, 'from'));
      const isAwaited = plan.measuring.from !== undefined;
      return {
        startedAt,
        fromMs: fromDate ? Math.max(0, fromDate - startedAt) : isAwaited ? wallMs : undefined,
      };
    };

    if (own && parts.some(({ pid }) => participants.has(pid, 'sibling'))) {
      const others = [...all, own];
      const startedAt = Math.min(...others.map((each) => each.startedAt));
      const failure = ending.exitCode === 0 && others.find((each) => each.ending.exitCode)?.ending;
      return {
        ...run,
        ...startingAt(startedAt),
        command: ['node'],
        ending: failure || ending,
        wallMs: Date.now() - startedAt,
        others,
      };
    }
    const isCommands = ({ pid, recording }: (typeof parts)[number]): boolean =>
      !isForClock && pid === command?.pid && recording.units.length > 0;
    const main = own ?? parts.find(isCommands)?.recording;
    if (!main) return { ...run, ...startingAt(command!.startedAt), wallMs, others: all };
    // Only the process itself can tell an uncaught error from an exit.
    const end = ending.end === 'exit' && main.ending.end === 'error' ? 'error' : ending.end;
    const others = all.filter((each) => each !== main);
    return {
      ...run,
      ending: { ...ending, end },
      startedAt: main.startedAt,
      wallMs: main.threads[0].breakdown.wallMs,
      main,
      others,
    };
  }
}

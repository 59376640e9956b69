// Samples a process in rounds, and collects each as it ends. A process that is killed takes the samples that it holds with it.

import type { Profiler } from 'node:inspector';
import { setTimeout as delay } from 'node:timers/promises';
import { mergeBy } from '../../profile/merge.js';
import { now } from '../../system/now.js';
import type { Connection } from './connection.js';
import { inLastingSession, spareProfile, type Facts } from './remote.js';

/** Each collection stalls the process briefly, so a round lasts this share of the time so far, within these bounds. */
const ROUND = { share: 1 / 4, leastMs: 400, mostMs: 10_000 };
/** Starting takes long in a large process. A collection is only waited for so long once we have been told to stop. */
const START_LIMIT_MS = 60_000;
const LAST_LIMIT_MS = 10_000;

export class Rounds {
  /** All that has been collected, with one node for each stack. */
  readonly profile = {
    nodes: [],
    samples: [],
    timeDeltas: [],
    startTime: 0,
    endTime: 0,
  } as Required<Profiler.Profile>;
  /** The time at the end whose samples the process did not give. */
  lostMs = 0;
  private readonly ids = new Map<string, number>();
  private sampledToUs?: number;

  constructor(
    private readonly connection: Connection,
    private readonly facts: Facts,
  ) {}

  async start(): Promise<void> {
    await this.connection.ask('NodeRuntime.notifyWhenWaitingForDisconnect', { enabled: true });
    await this.ask('Profiler.enable', START_LIMIT_MS);
    await this.ask('Profiler.start', START_LIMIT_MS);
    if (this.facts.isCovered) return;
    // The sampler does not know a loop that V8 optimized in mid-run before it started, and would give its time to the
    // caller. Switching coverage on and off has V8 optimize all code again.
    await this.ask('Profiler.startPreciseCoverage', START_LIMIT_MS);
    await this.ask('Profiler.stopPreciseCoverage', START_LIMIT_MS);
  }

  /** Goes on until `stopped` settles, or the process ends. */
  async run(stopped: Promise<unknown>): Promise<void> {
    const start = now();
    const over = Promise.race([stopped, this.connection.ended]).then(() => true);
    const tooLate = over.then(() => delay(LAST_LIMIT_MS, undefined, { ref: false }));
    for (let [isOver, collectedAt] = [false, start]; !isOver; collectedAt = now()) {
      const roundMs = Math.min(ROUND.mostMs, Math.max(ROUND.leastMs, ROUND.share * (now() - start)));
      isOver = await Promise.race([over, delay(roundMs, false, { ref: false })]);
      const round = await Promise.race([this.collect(!isOver).catch(() => {}), tooLate]);
      if (!round) return void (this.lostMs = now() - collectedAt);
      this.add(round);
    }
  }

  private ask<T>(method: string, limitMs: number): Promise<T> {
    const { connection, facts } = this;
    return facts.isCovered
      ? connection.evaluate(inLastingSession(method), limitMs)
      : connection.ask(method, {}, limitMs);
  }

  /** A spare profile keeps the sampler alive from one round to the next. Node's own profiling would complain of it on stderr. */
  private async collect(goesOn: boolean): Promise<Profiler.Profile> {
    const hasSpare = goesOn && !this.facts.isCovered && !this.facts.isProfiledByNode;
    const spare = (method: 'profile' | 'profileEnd'): unknown =>
      hasSpare && this.connection.evaluate(spareProfile(method), Infinity);
    // These are sent together, so that the process deals with them in one go.
    const [before, stop, ...after] = [
      spare('profile'),
      this.ask<Profiler.StopReturnType>('Profiler.stop', Infinity),
      goesOn && this.ask('Profiler.start', Infinity),
      spare('profileEnd'),
    ];
    void Promise.allSettled([before, ...after]);
    return (await stop).profile;
  }

  private add({ nodes, samples = [], timeDeltas = [], startTime, endTime }: Profiler.Profile): void {
    const { profile, ids } = this;
    const [own, parents] = [new Map<number, number>(), new Map<number, number>()];
    // V8 lists a parent before its children.
    for (const { id, callFrame, children = [], positionTicks = [] } of nodes) {
      const key = `${parents.get(id)}:${JSON.stringify(callFrame)}`;
      if (!ids.has(key)) {
        ids.set(key, profile.nodes.length);
        profile.nodes[parents.get(id)!]?.children!.push(profile.nodes.length);
        profile.nodes.push({ id: profile.nodes.length, callFrame, children: [], positionTicks: [] });
      }
      const node = profile.nodes[ids.get(key)!];
      node.positionTicks = mergeBy(
        [...node.positionTicks!, ...positionTicks],
        ({ line }) => line,
        (a, b) => ({ line: a.line, ticks: a.ticks + b.ticks }),
      );
      own.set(id, node.id);
      for (const child of children) parents.set(child, node.id);
    }
    let atUs = startTime;
    samples.forEach((id, index) => {
      atUs += timeDeltas[index];
      profile.samples.push(own.get(id)!);
      profile.timeDeltas.push(atUs - (this.sampledToUs ?? atUs));
      this.sampledToUs = atUs;
    });
    profile.startTime ||= startTime;
    profile.endTime = endTime;
  }
}

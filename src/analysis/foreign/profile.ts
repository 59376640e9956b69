// Makes a profile from one that V8 took of a program that linetick did not start. It becomes a recording on the sample
// clock, so the analysis is the same as for a run of our own.

import { analyse } from '../analyse.js';
import { RECORDING_FORMAT, type Recording, type ThreadRecording } from '../recording.js';
import { NO_USAGE } from '../../profile/format.js';
import { UserError } from '../../profile/errors.js';
import { sum } from '../../profile/statistics.js';
import type { End, Profile, Run } from '../../profile/types.js';
import { SampleTree } from '../../run/recorder/engine/sample-tree.js';
import { HistoryWriter } from '../../run/recorder/history.js';
import type { Unit } from '../../run/runtime/messages.js';
import { displayPath } from '../../system/paths.js';
import { isRuntimes } from './addresses.js';
import type { Checked } from './cpuprofile.js';
import { LOST } from './formats.js';
import { asFromNode, runtimeOf } from './runtimes.js';
import { unitsFor, type Where } from './sources.js';

export type About = Pick<Run, 'command' | 'origin' | 'node' | 'platform'> & { startedAt: number };

/** A trace also has the threads of extensions and of the browser itself. Of the rest, the one that began first is the page's. */
function threadsOfPage(all: Checked[]): Checked[] {
  const own = all.filter(({ nodes }) => nodes.some(({ callFrame: { url } }) => url && !isRuntimes(url)));
  return own.length > 0 ? own.sort((a, b) => a.fromUs - b.fromUs) : all.slice(0, 1);
}

function threadOf(given: Checked, units: Unit[]): Omit<ThreadRecording, 'name' | 'isMain' | 'fromMs'> {
  const paths = new Set(units.map(({ path }) => path));
  const [tree, historyWriter] = [new SampleTree(Infinity), new HistoryWriter()];
  tree.add(
    given,
    (url) => paths.has(url),
    () => 0,
    () => undefined,
    { historyWriter, startMs: 0 },
  );
  const samples = tree.read();
  const none = { emptyMs: 0, asleepMs: 0, missedMs: 0, oursMs: 0, probeMs: 0, pausedMs: 0, ticks: 0 };
  let nextSite = 1;
  return {
    ...{
      startUpMs: 0,
      sites: [],
      calls: [],
      sections: [],
      spans: [],
      blockingCalls: [],
      loads: [],
      situations: [],
      trips: [],
    },
    units: units.map(({ sites }, index) => [index, (nextSite += sites.line.length) - sites.line.length]),
    breakdown: { ...none, wallMs: sum(samples.tallies.map(([, , ms]) => ms)), isSleepGuessed: false },
    history: { ...historyWriter.read(), blocks: [] },
    samples,
  };
}

/** `all` has a profile for each thread. */
export function foreignProfile(all: Checked[], about: About, where: Where): Profile {
  const { root } = where;
  const runtime = runtimeOf(all.flatMap(({ nodes }) => nodes));
  const given = threadsOfPage(all).map((each) => asFromNode(each, runtime));
  const { units, notes } = unitsFor(
    given.map(({ nodes }) => nodes),
    where,
  );
  const said = [
    !given[0].isPaced && 'The profile does not say how long its samples took. Times here take each for 1ms.',
    given.some(({ nodes }) => nodes.some(({ callFrame }) => callFrame.functionName === LOST)) &&
      'A part of the trace is missing, so some of its time is on no line.',
  ];
  for (const text of said) if (text) notes.push({ kind: 'rough', text });
  const threads = given.map((each, index) => ({
    ...threadOf(each, units),
    ...{ name: about.command[0], isMain: index === 0, fromMs: (each.fromUs - given[0].fromUs) / 1000 },
  }));
  const { wallMs } = threads[0].breakdown;
  if (wallMs === 0) throw new UserError(`${about.command[0]} has too few samples to time anything`);

  const ending: End = { end: 'exit', exitCode: null };
  const main: Recording = {
    ...{ ...about, cwd: root, mode: 'sample', ending, usage: NO_USAGE, notes, threads },
    units: units.map((unit) => ({
      ...unit,
      sources: unit.sources.map((each) => ({ ...each, path: displayPath(each.path, root) })),
    })),
  };
  const profile = analyse({
    format: RECORDING_FORMAT,
    ...about,
    mode: 'sample',
    ending,
    wallMs,
    main,
    others: [],
  });
  const [{ isTimed, nodes }] = given;
  const ticks = isTimed ? profile.run.ticks : sum(nodes.map(({ hitCount = 0 }) => hitCount));
  return {
    ...profile,
    run: { ...profile.run, origin: about.origin, runtime, ticks },
    timeline: isTimed ? profile.timeline : undefined,
  };
}

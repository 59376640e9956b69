// Makes a profile from one that V8 took of a program that linetick did not start. It becomes a recording on the sample
// clock, so the analysis is the same as for a run of our own.

import { readFileSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { isAbsolute, join } from 'node:path';
import { analyse } from '../analysis/analyse.js';
import { RECORDING_FORMAT, type Recording, type ThreadRecording } from '../analysis/recording.js';
import { Selector } from '../loader/selection.js';
import { withoutMark } from '../loader/typescript.js';
import { NO_USAGE } from '../profile/combine.js';
import { UserError } from '../profile/errors.js';
import type { Note } from '../profile/notes.js';
import { counted } from '../profile/numbers.js';
import { pushTo, sum } from '../profile/statistics.js';
import type { End, Profile, Run } from '../profile/types.js';
import { SampleTree } from '../recorder/engine/sample-tree.js';
import { Chronicle } from '../recorder/history.js';
import type { Unit } from '../runtime/mail.js';
import { withoutHome } from '../system/home.js';
import { displayPath } from '../system/paths.js';
import { isNodes, localFile, stepsOf, withoutCommonStart } from './addresses.js';
import { unitFromSamples, unitFromSource } from './units.js';

export interface Where {
  /** The folder that the sources are under. */
  root: string;
  include: string[];
  /** The text that ran under an address, if that is known for sure. */
  texts?: Map<string, string>;
}

export type About = Pick<Run, 'command' | 'origin' | 'node' | 'platform'> & { startedAt: number };

const MOST_NAMED = 3;

function listed(names: string[]): string {
  const more = names.length - MOST_NAMED;
  return names.slice(0, MOST_NAMED).join(', ') + (more > 0 ? ` and ${counted(more, 'more file')}` : '');
}

/** For each address that is not Node's own: the path that it has here, and whether there is such a file. */
function pathsOf(urls: string[], root: string): Map<string, { path: string; isHere: boolean }> {
  const found = urls.map((url) => ({ url, steps: stepsOf(url), path: localFile(stepsOf(url), root) }));
  const [inPackages, others] = [true, false].map((is) =>
    found.filter(({ steps }) => steps.includes('node_modules') === is),
  );
  const ends = [
    ...inPackages.map(({ steps }) => steps.slice(steps.lastIndexOf('node_modules'))),
    ...withoutCommonStart(others.map(({ steps }) => steps)),
  ];
  const taken = new Set<string>();
  return new Map(
    [...inPackages, ...others].map(({ url, path }, at) => {
      const isHere = path !== undefined && !taken.has(path);
      let chosen = isHere ? path : join(root, ...(ends[at].length > 0 ? ends[at] : ['(page)']));
      // Two scripts, such as those of two hosts, must not be taken for one.
      while (taken.has(chosen)) chosen += '+';
      taken.add(chosen);
      return [url, { path: chosen, isHere }];
    }),
  );
}

/** Also gives each node the address that it has here. */
function unitsFor(
  nodes: Profiler.ProfileNode[],
  { root, include, texts }: Where,
): { units: Unit[]; notes: Note[] } {
  const byUrl = new Map<string, Profiler.ProfileNode[]>();
  for (const node of nodes) if (node.callFrame.url) pushTo(byUrl, node.callFrame.url, node);
  const selection = { cwd: root, include, exclude: [] };
  const selector = new Selector(selection);
  const paths = pathsOf(
    [...byUrl.keys()].filter((url) => !isNodes(url)),
    root,
  );
  const [units, notes, absent, unfit] = [[] as Unit[], [] as Note[], [] as string[], [] as string[]];
  for (const [url, own] of byUrl) {
    const { path = url.replace(/^(node:)?/, 'node:'), isHere } = paths.get(url) ?? {};
    for (const { callFrame } of own) callFrame.url = path;
    if (!selector.isSelected(path)) continue;
    const name = displayPath(path, root);
    const text = texts?.get(url) ?? (isHere ? withoutMark(readFileSync(path, 'utf8')) : undefined);
    const read = text === undefined ? undefined : unitFromSource(path, text, own, selection);
    if (!read) (text === undefined ? absent : unfit).push(name);
    for (const [kind, words] of read?.notes ?? []) {
      notes.push({ kind, text: withoutHome(`${name} ${words}`) });
    }
    units.push(read?.unit ?? unitFromSamples(path, own));
  }
  const sampled = nodes.filter(({ hitCount, callFrame }) => hitCount && isAbsolute(callFrame.url));
  const said = [
    units.length === 0 && 'No sample found a file of the project running.',
    absent.length > 0 && `There is no source here for ${listed(absent)}. --root says where the sources are.`,
    unfit.length > 0 &&
      `The source of ${listed(unfit)} does not fit the profile, so it is not shown. It has changed, or was compiled before it ran.`,
    sampled.length > 0 &&
      sampled.every(({ positionTicks = [] }) => positionTicks.length === 0) &&
      "The profile has no lines, so each function's time is on its first line.",
  ];
  return {
    units,
    notes: [...notes, ...said.flatMap((text): Note[] => (text ? [{ kind: 'rough', text }] : []))],
  };
}

export function foreignProfile(
  given: Profiler.Profile & { isTimed: boolean },
  about: About,
  where: Where,
): Profile {
  const { root } = where;
  const { units, notes } = unitsFor(given.nodes, where);
  const paths = new Set(units.map(({ path }) => path));
  const [tree, chronicle] = [new SampleTree(Infinity), new Chronicle()];
  tree.add(
    given,
    (url) => paths.has(url),
    () => 0,
    { chronicle, startMs: 0 },
  );
  const samples = { ...tree.read(), outsideMs: 0, earlyOutsideMs: 0 };
  const wallMs = sum(samples.tallies.map(([, , ms]) => ms));
  if (wallMs === 0) throw new UserError(`${about.command[0]} has too few samples to time anything`);

  let nextSite = 1;
  const none = { emptyMs: 0, asleepMs: 0, missedMs: 0, oursMs: 0, probeMs: 0, pausedMs: 0, ticks: 0 };
  const thread: ThreadRecording = {
    ...{ name: about.command[0], isMain: true, fromMs: 0, startUpMs: 0 },
    ...{ sites: [], calls: [], sections: [], spans: [], blockages: [] },
    units: units.map(({ sites }, index) => [index, (nextSite += sites.line.length) - sites.line.length]),
    books: { ...none, wallMs, isSleepGuessed: false },
    history: chronicle.read(),
    samples,
  };
  const ending: End = { end: 'exit', exitCode: null };
  const main: Recording = {
    ...{ ...about, cwd: root, ending, usage: NO_USAGE, notes, generators: [], threads: [thread] },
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
  const ticks = given.isTimed ? profile.run.ticks : sum(given.nodes.map(({ hitCount = 0 }) => hitCount));
  return {
    ...profile,
    run: { ...profile.run, origin: about.origin, ticks },
    timeline: given.isTimed ? profile.timeline : undefined,
  };
}

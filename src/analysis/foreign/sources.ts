// Finds the source of each script in a profile that V8 took, and says what could not be found.

import { readFileSync, statSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { join } from 'node:path';
import { Locator } from '../locator.js';
import { Selector } from '../../run/loader/selection.js';
import { withoutMark } from '../../run/loader/typescript.js';
import type { Note } from '../../profile/notes.js';
import { counted } from '../../profile/numbers.js';
import { pushTo, sum } from '../../profile/statistics.js';
import type { Unit } from '../../run/runtime/messages.js';
import { withoutHome } from '../../system/home.js';
import { displayPath, isSamePath, pathOfScript } from '../../system/paths.js';
import { isRuntimes, localFile, sharedFolders, stepsOf } from './addresses.js';
import { functionsFit, linesFit, type SampledNode } from './fit.js';
import { unitFromSamples, unitFromSource } from './units.js';

export interface Where {
  /** The folder that the sources are under. */
  root: string;
  include: string[];
  /** When the profile was saved or, for a running process, when that started. A file that is newer may have been edited. */
  readAt: number;
}

const MOST_NAMED = 3;
/** Files that are copied or unpacked together get their times one after another. */
const SAME_MOMENT_MS = 500;
/** A file's lines are rough if fewer of its samples than this name one. */
const WITH_LINES = 0.5;
const FEW_SAMPLES = 10;

function listed(names: string[]): string {
  const more = names.length - MOST_NAMED;
  return names.slice(0, MOST_NAMED).join(', ') + (more > 0 ? ` and ${counted(more, 'more file')}` : '');
}

/** What can be wrong with a script's source, and the words for the files that it is wrong with. */
const DOUBTS = {
  absent: (names: string) => `There is no source here for ${names}. --root says where the sources are.`,
  unfit: (names: string) =>
    `The source of ${names} does not fit the profile, so it is not shown. It has changed, or was compiled before it ran.`,
  newer: (names: string) =>
    `The source of ${names} was saved after it ran, so its lines may not fit the profile.`,
  noLines: (names: string) =>
    `The profile has no lines for ${names}, so each function's time is on its first line.`,
  fewLines: (names: string) =>
    `Few of the samples in ${names} name a line, so a function's time is only roughly split.`,
};

type Doubt = keyof typeof DOUBTS;

/** For each address that is not the runtime's own: the path that it has here, and whether there is such a file. */
function pathsOf(urls: string[], root: string): Map<string, { path: string; isHere: boolean }> {
  const shared = sharedFolders(urls.map(stepsOf).filter((steps) => !steps.includes('node_modules')));
  const taken = new Set<string>();
  return new Map(
    urls.map((url) => {
      const steps = stepsOf(url);
      const path = localFile(steps, root);
      const end = steps.slice(steps.includes('node_modules') ? steps.lastIndexOf('node_modules') : shared);
      const isHere = path !== undefined && !taken.has(path);
      let chosen = isHere ? path : join(root, end.join('/') || '(page)');
      // Two scripts, such as those of two hosts, must not be taken for one.
      while (taken.has(chosen)) chosen += '+';
      taken.add(chosen);
      return [url, { path: chosen, isHere }];
    }),
  );
}

function doubtOfLines(nodes: SampledNode[]): Doubt | undefined {
  const placed = sum(nodes.flatMap(({ positionTicks = [] }) => positionTicks.map(({ ticks }) => ticks)));
  const all = sum(nodes.map(({ hitCount = 0 }) => hitCount));
  return all < FEW_SAMPLES || placed >= WITH_LINES * all ? undefined : placed === 0 ? 'noLines' : 'fewLines';
}

/** `threads` has the nodes of each. This also gives each node the address that it has here. */
export function unitsFor(threads: Profiler.ProfileNode[][], where: Where): { units: Unit[]; notes: Note[] } {
  const { root, include, readAt } = where;
  const byUrl = new Map<string, SampledNode[]>();
  for (const nodes of threads) {
    const byId = new Map(nodes.map((node) => [node.id, node]));
    for (const node of nodes.filter(({ callFrame }) => callFrame.url)) {
      pushTo(byUrl, node.callFrame.url, {
        ...node,
        callees: (node.children ?? []).map((id) => byId.get(id)!),
      });
    }
  }
  const selection = { cwd: root, include, exclude: [] };
  const selector = new Selector(selection);
  const urls = [...byUrl.keys()].filter((url) => !isRuntimes(url));
  const paths = pathsOf(urls, root);
  const [units, notes, doubts] = [[] as Unit[], [] as Note[], new Map<Doubt, string[]>()];
  for (const [url, own] of byUrl) {
    const { path = url.replace(/^(node:)?/, 'node:'), isHere } = paths.get(url) ?? {};
    for (const { callFrame } of own) callFrame.url = path;
    if (!selector.isSelected(path)) continue;
    const name = displayPath(path, root);
    const text = isHere ? withoutMark(readFileSync(path, 'utf8')) : undefined;
    // A file's time only tells if it is the very file that ran. Any fresh checkout is newer than its profile.
    const isItself = isHere && isSamePath(path, pathOfScript(url));
    const isNewer = isItself && statSync(path).mtimeMs > readAt + SAME_MOMENT_MS;
    const isSure = isItself && !isNewer;
    const read = text === undefined ? undefined : unitFromSource(path, text, selection);
    const locator = read && new Locator(read.unit);
    const fits = locator && functionsFit(locator, text!, own) && (isSure || linesFit(locator, own));
    const doubt = text === undefined ? 'absent' : !fits ? 'unfit' : isNewer ? 'newer' : undefined;
    for (const each of [doubt, doubtOfLines(own)] as const) if (each) pushTo(doubts, each, name);
    for (const [kind, words] of (fits && read.notes) || []) {
      notes.push({ kind, text: withoutHome(`${name} ${words}`) });
    }
    units.push(fits ? read.unit : unitFromSamples(path, own));
  }
  const said = [...doubts].map(([doubt, names]) => DOUBTS[doubt](listed(names)));
  if (units.length === 0) said.push('No sample found a file of the project running.');
  return { units, notes: [...notes, ...said.map((text): Note => ({ kind: 'rough', text }))] };
}

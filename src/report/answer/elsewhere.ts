// The ranking's entries for time that is not on a profiled line: packages, generated code, Node itself and start-up.

import { ASYNC_HOOKS } from '../../profile/format.js';
import { bytes, counted, percent } from '../../profile/numbers.js';
import { sum } from '../../profile/statistics.js';
import type { PackageProfile } from '../../profile/types.js';
import { lineText, type Row, type View } from '../view/view.js';
import type { Unranked } from './entry.js';
import { testsOf } from './tests.js';

/** A module of Node's is named if it has this share of the time that was seen in any. */
const WORTH_NAMING = 0.1;
const NEARLY_ALL = 0.85;
/** Loading is said to be inside a package if running its files took this much of it. */
const RUNNING = 0.8;
/** A test runner may have a loader of its own. */
const LOADS = /\brequire\(|^import\b/;

/** The part of a package's time that no profiled line called for. */
export function uncalledMs({ selfMs, callers = [] }: PackageProfile): number {
  return selfMs - sum(callers.map((each) => each.selfMs));
}

function generatedCode({ generated }: PackageProfile): string {
  const from = generated?.from ? ` from ${generated.from.join(' and ')}` : '';
  return `generated code (new Function or eval)${from}`;
}

function packageWords(each: PackageProfile, all: PackageProfile[]): string {
  const { name, generated } = each;
  if (name === ASYNC_HOOKS) return 'in running promises with the hooks of AsyncLocalStorage or async_hooks';
  if (generated) {
    return `in ${generatedCode(each)}${generated.calls.length > 0 ? `, which calls ${generated.calls.join(' and ')}` : ''}`;
  }
  const above = all.find((other) => other.generated?.calls.includes(name));
  const isFile = /\.[cm]?[jt]sx?$/.test(name) && /^[^@].*\/|^\./.test(name);
  const what = above ? 'which generated code calls' : 'which is not profiled';
  return `inside ${name}, ${what}.${isFile ? '' : ` To see its lines: --include ${name}`}`;
}

/** Loading a package is the time of the line that asked for it. Under tests, the time that no line called for is left out. */
function packageEntry(view: View, each: PackageProfile, areTests: boolean): Unranked {
  const { callers = [] } = each;
  const wanted = callers.filter((place) => {
    const row = view.rowAt(place);
    return row && !row.loaded && !(areTests && LOADS.test(lineText(row)));
  });
  const isWhole = view.options.lines === undefined && !areTests;
  const ms = sum(wanted.map((place) => place.selfMs)) + (isWhole ? uncalledMs(each) : 0);
  const sureMs = ({ selfMs, guessedMs = 0 }: (typeof callers)[number]): number => selfMs - guessedMs;
  const most = wanted.toSorted((a, b) => sureMs(b) - sureMs(a)).at(0);
  const share = most ? sureMs(most) / ms : 0;
  return {
    kind: 'elsewhere',
    ms,
    words: packageWords(each, view.profile.packages!),
    row: share >= 1 / 4 && each.name !== ASYNC_HOOKS ? view.rowAt(most!) : undefined,
    lead: share >= NEARLY_ALL ? 'called from' : `${percent(share)} called from`,
  };
}

/** What a line's time went to, if that is not its own work. */
export function offStackWords(view: View, row: Row): string | undefined {
  const { loaded, poolMs = 0, selfMs } = row;
  if (poolMs >= selfMs / 2 && poolMs > 0) return 'on the thread pool';
  if (!loaded) return undefined;
  const running = view.profile.packages?.find(
    ({ name, callers = [] }) =>
      !name.startsWith('(') &&
      callers.some((place) => view.rowAt(place) === row && place.selfMs >= RUNNING * selfMs),
  );
  const where = running ? `, mostly inside ${running.name}. To see its lines: --include ${running.name}` : '';
  return `loading ${bytes(loaded.bytes)} in ${counted(loaded.files, 'file')}${where}`;
}

/** No line of the script is on the stack during this work. */
function nodeEntry(view: View): Unranked {
  const { run, nodeModules = [] } = view.profile;
  const seenMs = sum(nodeModules.map(({ selfMs }) => selfMs));
  const named = nodeModules.flatMap(({ name, selfMs }) =>
    !run.runtime && selfMs >= WORTH_NAMING * seenMs ? name : [],
  );
  const modules = named.length > 0 ? ` (${named.map((name) => `node:${name}`).join(', ')})` : '';
  const words = `in ${run.runtime ?? 'Node'}'s own code${modules}, with none of your lines running`;
  return { kind: 'elsewhere', ms: run.nodeMs ?? 0, words };
}

export function elsewhereEntries(view: View): Unranked[] {
  const { run, packages = [] } = view.profile;
  const areTests = testsOf(view).length > 0;
  const inPackages = packages.map((each) => packageEntry(view, each, areTests));
  if (view.options.lines !== undefined) return inPackages;

  const named = areTests ? inPackages : [...inPackages, nodeEntry(view)];
  const { elsewhereMs = 0 } = run;
  const callers = packages.flatMap((each) => each.callers ?? []);
  const calledMs = sum(callers.map((place) => (view.rowAt(place)?.loaded ? 0 : place.selfMs)));
  const ms = view.account.outsideMs + calledMs - sum(named.map((entry) => entry.ms));
  const words = areTests
    ? 'outside the tests: in the test runner, in loading packages, and in what they do by themselves'
    : elsewhereMs > 0
      ? "outside profiled code: in the command's tools, and in starting processes"
      : 'outside your code, as when Node or a test runner starts up';
  return [...named, { kind: 'elsewhere', ms, words, goesLast: areTests || elsewhereMs > 0 }];
}

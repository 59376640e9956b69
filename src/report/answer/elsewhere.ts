// The ranking's entries for time that is not on a profiled line: packages, generated code, Node itself and start-up.

import { ASYNC_HOOKS } from '../../profile/format.js';
import { bytes, counted, percent } from '../../profile/numbers.js';
import { sum } from '../../profile/statistics.js';
import type { PackageProfile } from '../../profile/types.js';
import type { Row, View } from '../view/view.js';
import type { Unranked } from './entry.js';
import { testsOf } from './tests.js';

/** A module of Node's is named if it has this share of the time that was seen in any. */
const WORTH_NAMING = 0.1;
const NEARLY_ALL = 0.85;
const MOST_OF_A_PACKAGE = 0.6;
const RUNNING = 0.8;
/** If the calls of a package from several lines each take this share of the run, each line gets an entry. */
const WORTH_SPLITTING = 0.05;
const LEAST_LINGERING_MS = 300;

/** The part of a package's time that no profiled line called for. */
export function uncalledMs({ selfMs, callers = [] }: PackageProfile): number {
  return selfMs - sum(callers.map((each) => each.selfMs));
}

function generatedCode({ generated }: PackageProfile): string {
  const from = generated?.from ? ` from ${generated.from.join(' and ')}` : '';
  return `generated code (new Function or eval)${from}`;
}

/** As in `: serialize 38%, onSendEnd 5%`. They are only known for a package as a whole, of which `ms` is a part. */
function functionWords(view: View, { functions = [], selfMs }: PackageProfile, ms: number): string {
  const named = functions.filter(
    (fn) => ms >= MOST_OF_A_PACKAGE * selfMs && fn.selfMs >= WORTH_NAMING * selfMs,
  );
  const words = named.slice(0, 3).map((fn) => `${fn.name} ${percent(view.share(Math.min(ms, fn.selfMs)))}`);
  return words.length > 0 ? `: ${words.join(', ')}` : '';
}

function packageWords(view: View, each: PackageProfile, ms: number): string {
  const { name, generated } = each;
  if (name === ASYNC_HOOKS) return 'in running promises with the hooks of AsyncLocalStorage or async_hooks';
  if (generated) {
    return `in ${generatedCode(each)}${generated.calls.length > 0 ? `, which calls ${generated.calls.join(' and ')}` : ''}`;
  }
  const above = view.profile.packages!.find((other) => other.generated?.calls.includes(name));
  const what = above ? 'which generated code calls' : 'which is not profiled';
  return `inside ${name}, ${what}${functionWords(view, each, ms)}`;
}

/** Generated code and async hooks have no lines, and a file that is in no package was left out on purpose. */
const includable = (name: string): string | undefined =>
  name.startsWith('(') || (/\.[cm]?[jt]sx?$/.test(name) && /^[^@].*\/|^\./.test(name)) ? undefined : name;

/** Whether a line's own entry has the packages that it called: those that it loads, or waits for. */
const holdsPackages = (view: View, row: Row): boolean => row.loaded !== undefined || view.isWaiting(row);

/** Under tests, the time that no line called for is left out. */
function packageEntries(view: View, each: PackageProfile, areTests: boolean): Unranked[] {
  const { callers = [], name } = each;
  const sureMs = ({ selfMs, guessedMs = 0 }: (typeof callers)[number]): number => selfMs - guessedMs;
  const wanted = callers
    .filter((place) => view.rowAt(place) && !holdsPackages(view, view.rowAt(place)!))
    .sort((a, b) => sureMs(b) - sureMs(a));
  const entryOf = (ms: number, most?: (typeof callers)[number]): Unranked => {
    const share = most && name !== ASYNC_HOOKS ? sureMs(most) / ms : 0;
    return {
      kind: 'elsewhere',
      ms,
      words: packageWords(view, each, ms),
      include: includable(name),
      row: share >= 1 / 4 ? view.rowAt(most!) : undefined,
      lead: share >= NEARLY_ALL ? 'called from' : `${percent(share)} called from`,
    };
  };
  const isWhole = view.options.lines === undefined && !areTests;
  // Fixing one line only saves that line's calls.
  const large = wanted.filter((place) => view.share(place.selfMs) >= WORTH_SPLITTING);
  const apart =
    name === ASYNC_HOOKS ? [] : large.slice(0, -1).filter((place) => sureMs(place) > place.selfMs / 2);
  const rest = wanted.filter((place) => !apart.includes(place));
  const restMs = sum(rest.map((place) => place.selfMs)) + (isWhole ? uncalledMs(each) : 0);
  return [...apart.map((place) => entryOf(place.selfMs, place)), entryOf(restMs, rest[0])];
}

/** The package that nearly all of a line's entry is inside, as it loads or waits for it. */
export function packageBehind(view: View, row: Row): string | undefined {
  const isMostly = ({ callers = [] }: PackageProfile): boolean =>
    callers.some((place) => place.selfMs >= RUNNING * view.costMs(row) && view.rowAt(place) === row);
  const found = holdsPackages(view, row) ? view.profile.packages?.find(isMostly) : undefined;
  return found && includable(found.name);
}

/** What a line's time went to, if that is not its own work. */
export function offStackWords({ loaded, poolMs = 0, selfMs }: Row, inside?: string): string | undefined {
  if (poolMs >= selfMs / 2 && poolMs > 0) return 'on the thread pool';
  return (
    loaded &&
    `loading ${bytes(loaded.bytes)} in ${counted(loaded.files, 'file')}${inside ? `, mostly inside ${inside}` : ''}`
  );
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

/** Only the idle time that no line waited for. With other threads, the last line may have been one of theirs. */
function lingeringEntry(view: View): Unranked {
  const { lingeringMs = 0, keptAliveBy = [] } = view.profile.run;
  const ms = Math.min(lingeringMs, view.unownedIdleMs);
  const words = `after your last line; ${keptAliveBy.join(' and ')} kept the process alive`;
  return {
    kind: 'elsewhere',
    ms: ms >= LEAST_LINGERING_MS && view.profile.threads.length <= 1 ? ms : 0,
    words,
  };
}

export function elsewhereEntries(view: View): Unranked[] {
  const { run, packages = [] } = view.profile;
  const areTests = testsOf(view).length > 0;
  const inPackages = packages.flatMap((each) => packageEntries(view, each, areTests));
  if (view.options.lines !== undefined) return inPackages;

  const named = areTests ? inPackages : [...inPackages, nodeEntry(view)];
  const { elsewhereMs = 0 } = run;
  const calling = view.rows.filter((row) => !holdsPackages(view, row));
  const calledMs = sum(calling.flatMap((row) => view.packagesOf(row).map(([, each]) => each)));
  const ms = view.account.outsideMs + calledMs - sum(named.map((entry) => entry.ms));
  const words = areTests
    ? 'outside the tests: in the test runner, in loading packages, and in what they do by themselves'
    : elsewhereMs > 0
      ? "outside profiled code: in the command's tools, and in starting processes"
      : 'outside your code, as when Node or a test runner starts up';
  return [
    ...named,
    lingeringEntry(view),
    { kind: 'elsewhere', ms, words, goesLast: areTests || elsewhereMs > 0 },
  ];
}

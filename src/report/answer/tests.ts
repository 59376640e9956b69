// Finds the tests in a profile, by the titles that instrument/titles.ts read from the source. So it is the same for every runner.

import { counted } from '../../profile/numbers.js';
import { functionAround } from '../../profile/source-lines.js';
import { addTo, sum } from '../../profile/statistics.js';
import type { FunctionProfile } from '../../profile/types.js';
import { waitedMs } from '../../profile/waiting.js';
import type { FileView, Row, View } from '../view/view.js';

export interface Test {
  /** With the titles of the suites around it. */
  title: string;
  fn: FunctionProfile;
  file: FileView;
  /** Its work and its waits. */
  ms: number;
}

export interface SlowTest extends Test {
  share: number;
  /** The line that most of its time is on, or else its first. */
  row: Row;
}

const MOST_TESTS = 3;
const WORTH_NAMING = 0.02;

function testsIn(file: FileView): Test[] {
  const { functions } = file.profile;
  const around = (fn: FunctionProfile): FunctionProfile[] => {
    const outer = functionAround(functions, fn.line);
    return outer ? [...around(outer), outer] : [];
  };
  const paths = functions
    .filter(({ role, calls, totalMs }) => role === 'test' && calls + totalMs > 0)
    .map((fn) => [...around(fn), fn]);
  // A test that holds other tests is a suite.
  const suites = new Set(paths.flatMap((path) => path.slice(0, -1)));
  return paths.flatMap((path) => {
    const fn = path.at(-1)!;
    if (suites.has(fn)) return [];
    const own = file.rows.filter(({ line }) => line >= fn.line && line <= (fn.lastLine ?? fn.line));
    const title = path
      .flatMap((each) => (each.role ? (each.slowestRun?.title ?? each.title!) : []))
      .join(' › ');
    const runs = `${fn.slowestRun ? 'slowest of ' : ''}${counted(fn.calls, 'run')}`;
    const ms = Math.min(fn.slowestRun?.ms ?? Infinity, fn.totalMs + sum(own.map(waitedMs)));
    return { title: fn.calls > 1 ? `${title} (${runs})` : title, fn, file, ms };
  });
}

const known = new WeakMap<View, Test[]>();

export function testsOf(view: View): Test[] {
  if (!known.has(view)) {
    known.set(view, view.files.filter(({ path }) => !path.includes('node_modules/')).flatMap(testsIn));
  }
  return known.get(view)!;
}

function hottestRow({ profile, files }: View, { fn, file, ms }: Test): Row {
  const isUnder: boolean[] = [];
  const times = new Map(
    file.rows.map((row) => [row, row.line >= fn.line && row.line <= (fn.lastLine ?? 0) ? waitedMs(row) : 0]),
  );
  profile.tree.forEach((node, index) => {
    isUnder[index] = isUnder[node.parent] || profile.files[node.file].functions[node.function] === fn;
    const row = isUnder[index] && files[node.file].rowAt(node.line);
    if (row) addTo(times, row, node.selfMs);
  });
  return [...times].find(([, each]) => each >= ms / 2)?.[0] ?? file.rowAt(fn.line)!;
}

export function slowestTests(view: View): SlowTest[] {
  if (view.options.lines !== undefined) return [];
  const sorted = testsOf(view).toSorted((a, b) => b.ms - a.ms);
  // A runner's start-up can be so long that no test has much of the run.
  const least = Math.max(1, Math.min(view.wholeMs * WORTH_NAMING, (sorted[0]?.ms ?? 0) / 2));
  return sorted
    .slice(0, view.options.top ?? MOST_TESTS)
    .filter(({ ms }) => ms >= least)
    .map((test) => ({ ...test, share: view.share(test.ms), row: hottestRow(view, test) }));
}

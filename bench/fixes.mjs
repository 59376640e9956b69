// Replays real fixes on their slow releases, and asks whether a report points at the line that the maintainers changed.

import { mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { installed } from '../test/support/install.mjs';
import { FIXES, HELD_OUT } from './real-fixes.mjs';
import { bin, node, printed, scratch, table, target, times, tools } from './tools.mjs';

/** The rows of a 24-row window above the next prompt, and as many of V8's lines as a ranking has entries. */
const SCREEN_ROWS = 23;
const RANKED = 6;

/** A folder with one release of the package, and the driver. */
function projectOf({ name, driver }, release) {
  const cwd = join(scratch, `${name}-${release}`);
  mkdirSync(cwd);
  symlinkSync(join(installed({ [name]: release }), 'node_modules'), join(cwd, 'node_modules'), 'junction');
  const script = `import * as all from '${name}';
const it = all.default ?? all, range = (length) => Array.from({ length }, (_, at) => at);
async function drive() {\n${driver}\n}
const start = performance.now(), result = await drive();
console.log(JSON.stringify({ result, ms: performance.now() - start }));`;
  writeFileSync(join(cwd, 'driver.mjs'), script);
  return { cwd, env: { NODE_PRESERVE_SYMLINKS: '1', COLUMNS: '80' } };
}

const linesWith = (source, words) =>
  source.split('\n').flatMap((text, index) => (text.includes(words) ? index + 1 : []));

/** Whether the ranking on the last screen of linetick's report names the changed line. */
function ours({ name, changed }, project) {
  node([...bin.linetick, '-q', '--include', name, '-o', 'out.json', 'driver.mjs'], project);
  const rows = node([...bin.linetick, 'report', 'out.json'], project)
    .stdout.trimEnd()
    .split('\n')
    .slice(-SCREEN_ROWS);
  const screen = rows.join('\n').replace(/^[^]*^Hottest lines/m, '');
  const { files } = JSON.parse(readFileSync(join(project.cwd, 'out.json'), 'utf8'));
  const wanted = files.flatMap(({ path, source }) =>
    linesWith(source, changed).map((line) => `${basename(path)}:${line}`),
  );
  if (wanted.length === 0) throw new Error(`${name} has no line with ${changed}`);
  let file;
  const shown = [...screen.matchAll(/([\w.-]*):(\d+)/g)].map(
    ([, own, line]) => `${(file = own || file)}:${line}`,
  );
  return wanted.some((place) => shown.includes(place));
}

/** Whether the changed line is among the lines with most ticks. */
function theirs({ changed }, project) {
  node(tools['cpu-prof']('driver.mjs'), project);
  const ticks = new Map();
  for (const { callFrame, positionTicks = [] } of JSON.parse(
    readFileSync(join(scratch, 'last.cpuprofile'), 'utf8'),
  ).nodes) {
    for (const { line, ticks: count } of callFrame.url.startsWith('file:') ? positionTicks : []) {
      const key = `${line} ${callFrame.url}`;
      ticks.set(key, (ticks.get(key) ?? 0) + count);
    }
  }
  return [...ticks]
    .sort((a, b) => b[1] - a[1])
    .slice(0, RANKED)
    .map(([key]) => key.split(' '))
    .some(([line, url]) =>
      linesWith(readFileSync(realpathSync(fileURLToPath(url)), 'utf8'), changed).includes(Number(line)),
    );
}

function score(list) {
  const results = list.map((fix) => {
    const [slow, fixed] = fix.releases.map((release) => projectOf(fix, release));
    const [before, after] = [slow, fixed].map((project) => printed(['driver.mjs'], project));
    if (before.result !== after.result) throw new Error(`the releases of ${fix.name} give different results`);
    return { ...fix, gain: before.ms / after.ms, found: [ours(fix, slow), theirs(fix, slow)] };
  });
  const found = [0, 1].map((tool) => results.filter((each) => each.found[tool]).length);
  table(
    ['Package', 'releases', 'the fix gains', 'linetick', 'cpu-prof'],
    [
      ...results.map(({ name, releases, gain, found }) => [
        name,
        releases.join(' → '),
        times(gain),
        ...found.map((is) => (is ? 'yes' : 'no')),
      ]),
      ['**found**', '', '', ...found.map((count) => `**${count} of ${results.length}**`)],
    ],
  );
  target('the changed line is on the last screen in nine of ten', found[0] >= 0.9 * results.length);
}

export const fixes = () => score(FIXES);
export const heldOutFixes = () => score(HELD_OUT);

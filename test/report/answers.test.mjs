// What the last screen says about replayed runs: the way up, tests, idle time and waits.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { formatProfile } from '../../dist/index.js';
import { project } from '../support/project.mjs';
import { profileOfRun, record, replay } from '../support/replay.mjs';
import { assertSays, lastScreen } from '../support/screen.mjs';

test('a helper’s entry names the caller and the loop, past a wrapper, in text, Markdown and quickfix', async () => {
  const profile = await replay(`const plain = (text) => spend(2) && text;
function slug(text) {
  return plain(text);
}
function find(titles, wanted) {
  for (const title of titles) {
    if (slug(title) === wanted) return title;
  }
}
const titles = [...'abcdefghijklmno'];
for (const title of titles) find(titles, title);`);
  const way = /120 calls; all of the time is from a.js:7, in the loop at :6/;
  assertSays(lastScreen(profile), /100% 240ms a.js:1 /, way, /if \(slug\(title\) === wanted\)/);
  assertSays(formatProfile(profile, 'markdown'), way);
  const quickfix = formatProfile(profile, 'quickfix');
  assertSays(
    quickfix,
    /^a.js:1:1: 100% /,
    /^a.js:7:5: calls the above/m,
    /^((\w+\.js:\d+:\d+|linetick): .*\n)+$/,
  );
});

test('two callers that share a helper’s time are both named, though neither has half of it', async () => {
  const profile = await replay(`function helper() {
  spend(5);
}
for (let i = 0; i < 18; i++) helper(); // first
for (let i = 0; i < 14; i++) helper(); // second
for (let i = 0; i < 8; i++) helper();`);
  assertSays(lastScreen(profile), /45% of the time is from a.js:4, a loop .* and 35% from a.js:5 /);
  assertSays(formatProfile(profile, 'markdown'), /from a.js:4.*, and 35% from `a.js:5`: .*second/);
  assertSays(formatProfile(profile, 'quickfix'), /^a.js:4:1: calls the above.*\na.js:5:1: calls the above/m);
});

test('the lines of one function are one entry, with those of its callbacks', async () => {
  const profile = await replay(`function guess(lines) {
  spend(6);
  return lines.filter((line) => {
    return spend(2);
  });
}
function open(lines) {
  const size = lines.length;
  return { size, indent: guess(lines) };
}
for (let i = 0; i < 20; i++) open([1, 2]);`);
  assertSays(
    lastScreen(profile),
    /100% 200ms in guess, 20 calls; all of the time is from a.js:9, under the loop at :11 .* 60% a.js:2 .* 40% a.js:4 /,
  );
  assertSays(formatProfile(profile, 'markdown'), /in guess.*\n\|.*↳/);
});

test('no line with a tenth of the run is left out of its function’s entry', async () => {
  const profile = await replay(
    `function steps() {\n${'  spend(5);\n'.repeat(4)}}\nfor (let i = 0; i < 8; i++) steps();`,
  );
  assertSays(lastScreen(profile), ...[2, 3, 4, 5].map((line) => new RegExp(`in steps, .*25% a.js:${line} `)));
});

test('thinly spread time ends with the smallest function that holds most of it', async () => {
  const steps = Array.from({ length: 14 }, (_, at) => `function step${at}() {\n  spend(2);\n}`);
  const profile = await replay(`${steps.join('\n')}
function parse() {\n${steps.map((_, at) => `  step${at}();`).join('\n')}\n}
function main() {\n  spend(20);\n  for (let i = 0; i < 9; i++) parse();\n}\nmain();`);
  assertSays(
    lastScreen(profile),
    /Hottest lines[^%]* 7% 20ms .*93% 252ms Time is spread thin. Most is under parse, at a.js:43 9 calls; all of the time is from/,
  );
});

test('the slowest tests are named by title, and the runner comes last', async () => {
  const source = `const describe = (title, body) => body(), it = (title, ...rest) => setTimeout(rest.pop());
describe('money', () => {
  it('formats', () => {});
  it("dedupes it all", { timeout: 1e5 }, async () => {
    spend(400);
  });
  it('waits', async () => {
    await sleep(200);
  });
});`;
  const screen = lastScreen(
    profileOfRun({ others: [await record(source, { startedAt: 400 })], wallMs: 1000 }),
  );
  assertSays(
    screen,
    /Slowest tests 40% 400ms money › dedupes it all a.js:5 20% 200ms money › waits a.js:8 Hottest/,
  );
  assertSays(screen, /40% 400ms outside the tests: [^%]*wall /);
});

test('a minified line shows its hot column, and the code around it', async () => {
  const source = `${'var a=Math.abs(1);'.repeat(40)}function f(t){return spend(t)+String(1)}for(var i=0;i<9;i++)f(20);`;
  assertSays(
    lastScreen(await replay(source)),
    new RegExp(`a.js:1:${source.indexOf('spend') + 1} ….*spend\\(t\\)`),
  );
});

test('a source that exists only in a map is marked, and one on disk is not', () => {
  const source = `require('block').block(30);`;
  const map = { version: 3, sources: ['src/a.js'], sourcesContent: [source], names: [], mappings: 'AAAA' };
  const files = {
    'out.js': `${source}\n//# sourceMappingURL=out.js.map`,
    'out.js.map': JSON.stringify(map),
  };
  const profile = project(files).profile(['out.js']);
  assert.equal(profile.files[0].onlyInMap, true);
  Object.assign(profile, { packages: [] }).files[0].lines[0].selfMs = 1000;
  assertSays(lastScreen(profile), /src\/a.js:1\* .*\* only in a source map/);
  assert.equal(project({ ...files, 'src/a.js': source }).profile(['out.js']).files[0].onlyInMap, undefined);
});

const NAP = 'const nap = (ms) => new Promise((resolve) => setTimeout(resolve, ms));\nlet done = false;';
const BESIDE = {
  'a heartbeat': 'async function beat() {\nwhile (!done) await nap(50);\n}\nbeat();',
  'a heartbeat in a block': 'async function beat() {\nwhile (!done) {\nawait nap(50);\n}\n}\nbeat();',
  'a timer that sets itself again': 'function beat() {\nif (!done) setTimeout(beat, 50);\n}\nbeat();',
};
for (const [name, beside] of Object.entries(BESIDE)) {
  test(`${name} does not outrank the waits that held the run up`, async () => {
    const main = '(async () => {\nawait nap(500);\nawait nap(250);\ndone = true;\n})();';
    const screen = lastScreen(await replay(`${NAP}\n${beside}\n${main}`));
    assertSays(screen, /Hottest lines[^%]*% 500ms [^%]*await nap\(500\)[^%]*% 250ms [^%]*await nap\(250\)/);
  });
}

test('nor does a timer that lost its race, but a wait that is joined later still counts', async () => {
  const limit = 'async function limit() {\nawait nap(700);\n}';
  const race = await replay(`${NAP}\n${limit}\nawait Promise.race([nap(200), limit()]);\nawait nap(550);`);
  assertSays(lastScreen(race), /Hottest lines[^%]*% [^%]*await nap\(550\)/);
  const joined = await replay(`${NAP}\n${limit}\nconst later = limit();\nawait nap(100);\nawait later;`);
  assertSays(lastScreen(joined), /Hottest lines[^%]*% [^%]*await nap\(700\)/);
});

test('places are links where the terminal has them, and a .cpuprofile names files by absolute URLs', async () => {
  const profile = await replay('spend(50);');
  const folder = project({ 'a b/p.json': JSON.stringify(profile) });
  const report = (env, ...words) =>
    folder.linetick(['report', ...words, 'p.json'], { cwd: folder.path('a b'), env }).stdout;
  const outputs = ['p.cpuprofile', 'p.html', 'p.txt'].flatMap((name) => ['-o', name]);
  const link = report({ FORCE_HYPERLINK: '1', TERM_PROGRAM: '' }, ...outputs)
    .split('\x1b]8;;')[1]
    .match(/^(.*)#(\d+)/);
  assert.deepEqual([fileURLToPath(link[1]), link[2]], [folder.path('a b/a.js'), '1']);
  const urls = folder.json('a b/p.cpuprofile').nodes.flatMap(({ callFrame }) => callFrame.url || []);
  assert.deepEqual(
    urls.map((url) => fileURLToPath(url)),
    [folder.path('a b/a.js')],
  );
  for (const name of ['p.html', 'p.txt']) {
    assert.ok(!folder.read(`a b/${name}`).includes(folder.folder), name);
  }
  assert.ok(!report({ TERM_PROGRAM: 'vscode' }).includes('\x1b]8'));
});

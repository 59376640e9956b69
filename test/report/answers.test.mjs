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

for (const [name, tests] of Object.entries({
  'a table': "each([['a', 10], ['b', 300], ['c', 20]])('parses %s', (name, ms) => spend(ms));",
  'a table of objects':
    "each([[{ name: 'a', ms: 10 }], [{ name: 'b', ms: 300 }], [{ name: 'c', ms: 20 }]])('parses $name', async ({ ms }) => { await sleep(ms); });",
  'a loop':
    "for (const [name, ms] of [['a', 10], ['b', 300], ['c', 20]]) test(`parses ${name}`, () => spend(ms));",
})) {
  test(`a test from ${name} has the title of its slowest run`, async () => {
    const runner = `const test = (0, eval)('(title, body) => setTimeout(body)');
      test.each = (0, eval)('(rows) => (title, body) => rows.forEach((row) => setTimeout(() => body(...row)))');`;
    const profile = await replay(`${runner}\n${tests.replace(/^each/, 'test.each')}`);
    assertSays(lastScreen(profile), /Slowest tests \d+% 300ms parses b \(slowest of 3 runs\)/);
  });
}

test('--include is said once, and a call with a few per cent of its line is not marked', async () => {
  const source =
    "spend(300, 'node_modules/a/a.js');\nspend(200, 'node_modules/b/a.js');\nspend(190), Reflect.apply(spend, null, [10]);";
  const screen = lastScreen(await replay(source));
  assert.deepEqual(
    [screen.match(/--include \w+/g), screen.match(/─ \d+% ─/g)],
    [['--include a'], ['─ 95% ─']],
  );
});

test('a large project’s report fits in 60 rows, with its hottest lines', async () => {
  const source = Array.from(
    { length: 40 },
    (_, at) => `spend(${50 - at}); // step ${at}${'\n'.repeat(8)}`,
  ).join('');
  const rows = formatProfile(await replay(source))
    .trimEnd()
    .split('\n');
  assert.ok(rows.length <= 60 && rows.length > 50, `${rows.length} rows`);
  assert.match(rows.join('\n'), /step 0\n[^]*step 8\n[^]*Hottest lines/);
});

test('lines that --from left out have no marks', async () => {
  const profile = await replay(
    'function work() {\n  spend(50);\n}\npause();\nwork(); // before\nresume();\nwork();',
  );
  assert.match(formatProfile(profile), /≥1[^]*\?/);
  assert.doesNotMatch(formatProfile({ ...profile, notes: ['From.'], noteKinds: ['from'] }), /[≥?]|never/);
});

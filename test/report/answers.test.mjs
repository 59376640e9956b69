// What the last screen says about real runs: the way up, tests, Node's own code, idle time and waits.

import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { formatProfile } from '../../dist/index.js';
import { lineWith, project } from '../support/project.mjs';
import { assertSays, lastScreen } from '../support/screen.mjs';
import { assertAbout, ofTime, timedTest } from '../support/timed.mjs';

const SPIN = 'const spin = (ms) => { for (const end = performance.now() + ms; performance.now() < end; ); };';
const run = (files, args = [Object.keys(files)[0]], options) => project(files).profile(args, options);

const LINKS = {
  'main.js': `const { slug, find } = require('./links');
const titles = Array.from({ length: 900 }, (_, i) => 'Getting Started With ' + i);
for (const title of titles) find(titles, slug(title));`,
  'links.js': `const plain = (text) => text.normalize('NFKD').replace(/[^a-z0-9]+/gi, '-');
function slug(text) {
  return plain(text);
}
function find(titles, wanted) {
  for (const title of titles) {
    if (slug(title) === wanted) return title;
  }
}
module.exports = { slug, find };`,
};

timedTest(
  'a helper’s entry names the caller and the loop, past a wrapper, in text, Markdown and quickfix',
  () => {
    const profile = run(LINKS);
    const way = /406,350 calls(, all|; 9\d% of the time is) from links.js:7, in the loop at :6/;
    assertSays(lastScreen(profile), /links.js:1 /, way, /if \(slug\(title\) === wanted\)/);
    assertSays(formatProfile(profile, 'markdown'), way);
    const quickfix = formatProfile(profile, 'quickfix');
    assertSays(quickfix, /^links.js:1:1: \d+% /, /^links.js:7:5: calls the above/m);
    assert.match(quickfix, /^((\w+\.js:\d+:\d+|linetick): .*\n)+$/);
  },
);

timedTest('two callers that share a helper’s time are both named, though neither has half of it', () => {
  const profile = run({
    'a.js': `function helper() {
  for (const end = performance.now() + 15; performance.now() < end; );
}
for (let i = 0; i < 18; i++) helper(); // first
for (let i = 0; i < 15; i++) helper(); // second
for (let i = 0; i < 7; i++) helper();`,
  });
  assertSays(lastScreen(profile), /4\d% of the time is from a.js:4, a loop .* and \d\d% from a.js:5 /);
  assertSays(formatProfile(profile, 'markdown'), /from a.js:4.*, and \d\d% from `a.js:5`: .*second/);
  assertSays(formatProfile(profile, 'quickfix'), /^a.js:4:1: calls the above.*\na.js:5:1: calls the above/m);
});

timedTest('the lines of one function are one entry, with those of its callbacks', () => {
  const profile = run({
    'a.js': `function guess(code) {
  const lines = code.split('\\n');
  const tabbed = lines.filter((line) => /^\\t+/.test(line));
  return lines.filter((line) => {
    return /^ {2,}/.test(line);
  }).length > tabbed.length;
}
function open(code) {
  const size = code.length;
  return { size, indent: guess(code) };
}
const code = 'a {\\n  b;\\n}\\n'.repeat(1000);
for (let i = 0; i < 2000; i++) open(code);`,
  });
  const screen = lastScreen(profile);
  assertSays(
    screen,
    /% \S+ in guess, 2,000 calls, all from a.js:10, under the loop at :13/,
    /% a.js:2 /,
    /% a.js:3 /,
  );
  assertSays(formatProfile(profile, 'markdown'), /in guess.*\n\|.*↳/);
});

timedTest('no line with a tenth of the run is left out of its function’s entry', () => {
  const step = '  for (const end = performance.now() + 20; performance.now() < end; );\n';
  const profile = run({
    'a.js': `function steps() {\n${step.repeat(4)}}\nfor (let i = 0; i < 8; i++) steps();`,
  });
  assertSays(lastScreen(profile), ...[2, 3, 4, 5].map((line) => new RegExp(`in steps, .*% a.js:${line} `)));
});

timedTest('thinly spread time leads with the smallest function that holds most of it', () => {
  const steps = Array.from(
    { length: 14 },
    (_, at) => `function step${at}(text) {\n  return text.replace(/a${at}|b/g, 'c');\n}`,
  );
  const profile = run({
    'a.js': `${steps.join('\n')}
function parse(text) {\n${steps.map((_, at) => `  step${at}(text);`).join('\n')}\n}
function main() {\n  for (let i = 0; i < 9000; i++) parse('ab'.repeat(100));\n}\nmain();`,
  });
  assertSays(
    lastScreen(profile),
    /Hottest lines.*?% \S+ Time is spread thin. Most is under parse, at a.js:43 9,000 calls, all from/,
  );
});

timedTest('node:test’s slowest tests are named by title, and the runner comes last', () => {
  const source = `const { describe, it } = require('node:test');\n${SPIN}
describe('money', () => {
  it('formats', () => {});
  it("dedupes it all", { timeout: 1e5 }, async () => {
    spin(400);
  });
  it('waits', async () => {
    await new Promise((resolve) => setTimeout(resolve, 200));
  });
});`;
  const screen = lastScreen(run({ 'a.test.js': source }, ['node', '--test', 'a.test.js']));
  assertSays(
    screen,
    /Slowest tests \d+% \S+ money › dedupes it all a.test.js:2 \d+% \S+ money › waits a.test.js:9 Hottest/,
  );
  assertSays(screen, /outside the tests: [^%]*wall /);
});

timedTest('Node’s own code names the module, and the one line that uses it', () => {
  const profile = run({
    'a.js': `const { pipeline } = require('node:stream/promises');
const { createGzip } = require('node:zlib');
function* rows() {
  for (let i = 0; i < 25000; i++) yield i + '\\n';
}
pipeline(rows(), createGzip(), require('node:fs').createWriteStream('out.gz'));`,
  });
  assertSays(lastScreen(profile), /in Node's own code \(.*node:zlib.*\) started by a.js:6/);
});

timedTest('generated code is named, with its maker and the packages under it', () => {
  const profile = run({
    'a.js': `const check = require('maker')();\ncheck(400);`,
    'node_modules/maker/index.js': `module.exports = () => new Function('spin', 'return (ms) => { spin(60); for (const end = Date.now() + ms; Date.now() < end; ); }')(require('block').spin);`,
  });
  assertSays(
    lastScreen(profile),
    /in code that maker generated, which calls block called from a.js:2/,
    /inside block, which code that maker generated calls/,
  );
  const own = run({
    'a.js': `${SPIN}\nspin(150);\nconst loop = new Function('ms', 'for (const end = Date.now() + ms; Date.now() < end; );');\nloop(400);`,
  });
  assertSays(lastScreen(own), /in code that a.js:3 generated/);
});

timedTest('a minified line shows its hot column, and the code around it', () => {
  const source = `${'var a=Math.abs(1);'.repeat(40)}function f(t){return JSON.stringify(t).length+String(1)}for(var i=0,b=Array(9000).fill(.1);i<900;i++)f(b);`;
  const column = source.indexOf('JSON') + 1;
  assertSays(lastScreen(run({ 'a.js': source })), new RegExp(`a.js:1:${column} ….*JSON.stringify\\(t\\)`));
});

timedTest('a source that exists only in a map is marked, and one on disk is not', () => {
  const source = `${SPIN}\nspin(100);`;
  const map = {
    version: 3,
    sources: ['src/a.js'],
    sourcesContent: [source],
    names: [],
    mappings: 'AAAA;AACA',
  };
  const files = { 'out.js': `${source}\n//# sourceMappingURL=out.js.map`, 'out.js.map': JSON.stringify(map) };
  const profile = run(files);
  assert.equal(profile.files[0].onlyInMap, true);
  assertSays(lastScreen(profile), /src\/a.js:1\* .*\* only in a source map/);
  assert.equal(run({ ...files, 'src/a.js': source }).files[0].onlyInMap, undefined);
});

for (const [way, env] of [
  ['', {}],
  [', in the portable way', { LINETICK_PORTABLE: '1' }],
]) {
  timedTest(`a thread is idle between timers, and in a pool’s Atomics.wait${way}`, () => {
    const timers = `const timer = setInterval(() => {\nconst start = Date.now();\nwhile (Date.now() - start < 20);\n}, 40);
setTimeout(() => clearInterval(timer), 1500);`;
    const { idleMs, nodeMs } = run({ 'a.js': timers }, undefined, { env }).run;
    ofTime(() => assert.ok(idleMs > 400 && nodeMs < 300, `${idleMs}ms idle, ${nodeMs}ms in Node`));

    const pool = {
      'a.js': `new (require('node:worker_threads').Worker)('./worker.js');`,
      'worker.js': `require('pool');`,
      'node_modules/pool/index.js': `setTimeout(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000));`,
    };
    const { threads, packages } = run(pool, undefined, { env });
    assertAbout(threads[1].idleMs, 1000, 'the worker’s idle time');
    ofTime(() => assert.ok((packages.find(({ name }) => name === 'pool')?.selfMs ?? 0) < 300));
  });
}

const NAP = `const nap = (ms, ref = true) => new Promise((resolve) => setTimeout(resolve, ms)[ref ? 'ref' : 'unref']());\nlet done = false;`;
const BESIDE = {
  'a heartbeat': 'async function beat() {\nwhile (!done) await nap(50, false);\n}\nbeat();',
  'a heartbeat that ends': 'async function beat() {\nwhile (!done) {\nawait nap(50);\n}\n}\nbeat();',
  'a timer that sets itself again': 'function beat() {\nif (!done) setTimeout(beat, 50);\n}\nbeat();',
};
for (const [name, beside] of Object.entries(BESIDE)) {
  timedTest(`${name} does not outrank the waits that held the run up`, () => {
    const main = '(async () => {\nawait nap(500);\nawait nap(250);\ndone = true;\n})();';
    const screen = lastScreen(run({ 'a.js': `${NAP}\n${beside}\n${main}` }));
    assertSays(screen, /Hottest lines[^%]*% [^%]*await nap\(500\)[^%]*% [^%]*await nap\(250\)/);
  });
}

timedTest('nor does a timer that lost its race, but a wait that is joined later still counts', () => {
  const limit = 'async function limit() {\nawait nap(700);\n}';
  const race = run({
    'a.mjs': `${NAP}\n${limit}\nawait Promise.race([nap(200), limit()]);\nawait nap(550);`,
  });
  assertSays(lastScreen(race), /Hottest lines[^%]*% [^%]*await nap\(550\)/);
  const joined = run({ 'a.mjs': `${NAP}\n${limit}\nconst later = limit();\nawait nap(100);\nawait later;` });
  assertSays(lastScreen(joined), /Hottest lines[^%]*% [^%]*await nap\(700\)/);
});

timedTest('callbacks of zlib and dns, and a stream’s own callback handed to a timer, are waits', () => {
  const profile = run({
    'a.js': `const { Writable } = require('node:stream');
require('node:zlib').brotliCompress('some text', () => {}); // zlib
require('node:dns').lookup('127.0.0.1', () => {}); // dns
const sink = new Writable({ write(chunk, encoding, done) {
  setTimeout(done, 25); // timer
} });
for (let i = 0; i < 12; i++) sink.write('a');`,
  });
  const counts = ['zlib', 'dns', 'timer'].map((name) => lineWith(profile, `// ${name}`).waits?.count);
  assert.deepEqual(counts, [1, 1, 12]);
  assertAbout(lineWith(profile, '// timer').waitMs, 300);
});

timedTest(
  'places are links where the terminal has them, and a .cpuprofile names files by absolute URLs',
  () => {
    const folder = project({
      'a b/a.js': `process.chdir('..');\nrequire('./b.js');`,
      'a b/b.js': `${SPIN}\nspin(50);`,
    });
    const options = (env) => ({ cwd: folder.path('a b'), env });
    const { stderr } = folder.linetick(
      ['-o', 'p.cpuprofile', '-o', 'p.html', '-o', 'p.txt', 'a.js'],
      options({ FORCE_HYPERLINK: '1', TERM_PROGRAM: '' }),
    );
    const link = stderr.split('\x1b]8;;')[1]?.match(/^(.*)#(\d+)/);
    const urls = folder.json('a b/p.cpuprofile').nodes.flatMap(({ callFrame }) => callFrame.url || []);
    // Only a line that was seen to take time is ranked.
    ofTime(() => {
      assert.deepEqual(link && [fileURLToPath(link[1]), link[2]], [folder.path('a b/b.js'), '1']);
      assert.ok(urls.map((each) => fileURLToPath(each)).includes(folder.path('a b/b.js')));
    });
    for (const name of ['p.html', 'p.txt']) {
      assert.ok(!folder.read(`a b/${name}`).includes(folder.folder), name);
    }
    assert.ok(!folder.linetick(['report'], options({ TERM_PROGRAM: 'vscode' })).stdout.includes('\x1b]8'));
  },
);

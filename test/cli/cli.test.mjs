import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileOf, profileOf } from '../support/profiles.mjs';
import { lineWith, project } from '../support/project.mjs';

const RUNS = `require('fs').writeFileSync('ran', '');`;
const BLOCKS = `const { block } = require('block');\nblock(150);\nblock(50);\n`;

const SAVED = JSON.stringify(profileOf([fileOf('a.js', BLOCKS, { 2: { selfMs: 150 }, 3: { selfMs: 50 } })]));

const BAD_INPUT = [
  [['absent.js'], /^cannot run absent\.js: no such file/],
  [['lib'], /^cannot run lib: it is a folder/],
  [['wide.js'], /^cannot run wide\.js: it is saved as UTF-16/],
  [['-q'], /^no script was given/],
  [['--tpo', '3', 'a.js'], /^unknown option '--tpo'.*--top/],
  [['no-such-command'], /^cannot run no-such-command: command not found/],
  [['--tsconfig', 'absent.json', '-e', 'let a: 1'], /^cannot read absent\.json/],
  [['--top', 'many', 'a.js'], /--top.*whole number/],
  [['--clock', 'wall', 'a.js'], /--clock.*tick, exact/],
  [['--timeout', 'soon', 'a.js'], /--timeout.*250ms/],
  [['--lines', '9-3', 'a.js'], /--lines.*10-20/],
  [['--budget', 'a.js=3', 'a.js'], /--budget.*file:line=time/],
  [['-o', 'out.xls', 'a.js'], /must end in one of/],
  [['-o', 'absent/out.json', 'a.js'], /^cannot write absent\/out\.json: no such file/],
  [['-o', 'script.txt', 'script.txt'], /^cannot write script\.txt: it is the script/],
  [['--runs', '2', 'absent.js'], /^cannot run absent\.js/],
  [['report'], /^there is no last run/],
  [['report', 'absent.json'], /^cannot read absent\.json/],
  [['report', 'a.js'], /^a\.js is not a linetick profile/],
  [['diff', 'package.json'], /missing required argument/],
  [['time', '--', 'no-such-command'], /^cannot run no-such-command: command not found/],
];

test('bad input gets one line and status 2, before anything runs', () => {
  const folder = project({
    'a.js': RUNS,
    'script.txt': RUNS,
    'lib/b.js': '',
    'wide.js': Buffer.from(`\uFEFF${RUNS}`, 'utf16le'),
  });
  for (const [args, message] of BAD_INPUT) {
    const { status, stdout, stderr } = folder.linetick(args);
    assert.deepEqual([args, status, stdout], [args, 2, '']);
    assert.match(stderr, /^linetick: .*\n$/);
    assert.match(stderr.slice('linetick: '.length), message);
  }
  assert.throws(() => folder.read('ran'));
});

for (const name of ['a.js', 'a.mjs', 'a.ts']) {
  test(`a syntax error in ${name} gives its place and its line`, () => {
    const { status, stdout, stderr } = project({ [name]: `console.log('é');\nconst é = (1 + ;\n` }).linetick([
      name,
    ]);
    assert.deepEqual([status, stdout], [2, '']);
    assert.match(
      stderr,
      new RegExp(`^linetick: ${name}:2:16: syntax error: .+\n  const é = \\(1 \\+ ;\n {17}\\^\n$`),
    );
  });
}

test('a syntax error in imported TypeScript has no stack of ours', () => {
  const folder = project({ 'a.ts': `import './b';`, 'a.mts': `import './b';`, 'b.ts': 'let x: = 1;' });
  for (const name of ['a.ts', 'a.mts']) {
    assert.match(folder.linetick(['-q', name]).stderr, /^linetick: b\.ts:1:8: syntax error: .+\n.+\n +\^\n$/);
  }
});

test('a run reports on stderr, and `report` gives the same on stdout', () => {
  const folder = project({ 'a.js': `${BLOCKS}console.log('mine');` });
  const run = folder.linetick(['run', '-o', 'out.json', '-o', 'out.txt', 'a.js']);
  assert.equal(run.stdout, 'mine\n');
  assert.equal(folder.linetick(['report']).stdout, run.stderr);
  assert.equal(folder.linetick(['report', 'out.json']).stdout, run.stderr);
  assert.equal(folder.read('out.txt'), run.stderr);
});

test('colour follows the flags, then NO_COLOR and FORCE_COLOR', () => {
  const folder = project({ 'a.json': SAVED });
  const hasColor = (flags, env) =>
    folder.linetick(['report', ...flags, 'a.json'], { env }).stdout.includes('\x1b[');
  assert.deepEqual(
    [
      hasColor([]),
      hasColor(['--color'], { NO_COLOR: '1' }),
      hasColor([], { FORCE_COLOR: '1' }),
      hasColor(['--no-color'], { FORCE_COLOR: '1' }),
      hasColor([], { FORCE_COLOR: '0' }),
    ],
    [false, true, true, false, false],
  );
});

test('--budget', () => {
  const folder = project({ 'a.json': SAVED });
  const outcome = (budget) => folder.linetick(['report', '-q', '--budget', budget, 'a.json']);
  assert.deepEqual(
    ['201', 'a.js:3=51ms'].map((budget) => outcome(budget).status),
    [0, 0],
  );
  for (const [budget, status, message] of [
    ['199', 1, /the run, .* took/],
    ['a.js:2=20ms', 1, /a\.js:2 took/],
    ['a.js:9=1s', 2, /no statement/],
  ]) {
    const result = outcome(budget);
    assert.equal(result.status, status);
    assert.match(result.stderr, message);
  }
});

test('--runs and --warmup use fresh processes, and report the mean and the spread', () => {
  const folder = project({ 'a.js': `${BLOCKS}console.log(process.pid);` });
  const { stdout, stderr, status } = folder.linetick([
    '--runs',
    '3',
    '--warmup',
    '1',
    '-o',
    'out.json',
    'a.js',
  ]);
  assert.deepEqual([status, new Set(stdout.trim().split('\n')).size], [0, 4]);
  assert.match(stderr, /warm-up 1 of 1[^]*run 3 of 3[^]*mean of 3 runs.* ± /);
  const { hits, selfSdMs } = lineWith(folder.json(), 'block(150)');
  assert.ok(hits === 1 && selfSdMs >= 0);
  assert.equal(folder.linetick(['--runs', '2', '-e', 'process.exit(7)']).status, 7);
});

test('`report` adds up profiles, but not of different versions of a file', () => {
  const folder = project({ 'a.js': BLOCKS });
  for (const name of ['1.json', '2.json']) folder.linetick(['-o', name, 'a.js']);
  const sum = JSON.parse(folder.linetick(['report', '-f', 'json', '1.json', '2.json']).stdout);
  assert.equal(lineWith(sum, 'block(150)').hits, 2);
  const treeMs = ({ tree }) => tree.reduce((ms, { selfMs }) => ms + selfMs, 0);
  assert.ok(Math.abs(treeMs(sum) - treeMs(folder.json('1.json')) - treeMs(folder.json('2.json'))) < 1e-3);

  folder.write({ 'a.js': `${BLOCKS}1;` });
  folder.profile(['a.js']);
  const { status, stderr } = folder.linetick(['report', '1.json', 'out.json']);
  assert.equal(status, 2);
  assert.match(stderr, /different versions of a\.js/);
});

test('`time` passes output and status through', () => {
  const folder = project();
  const once = folder.linetick([
    'time',
    '--',
    process.execPath,
    '-e',
    'console.log(process.execArgv.length); process.exit(3)',
  ]);
  assert.deepEqual([once.stdout, once.status], ['2\n', 3]);
  const repeated = folder.linetick([
    'time',
    '--runs',
    '3',
    '--warmup',
    '1',
    '--',
    process.execPath,
    '-p',
    '1',
  ]);
  assert.equal(repeated.stdout, '1\n'.repeat(4));
  assert.match(repeated.stderr, /3 runs took \S+ ± \S+, from \S+ to \S+\n$/);
});

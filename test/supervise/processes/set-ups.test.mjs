// Set-ups in which a file was missed, or the script saw something else than under plain Node.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatProfile } from '../../../dist/index.js';
import { variablesFor } from '../../../dist/run/loader/child-config.js';
import { Selector } from '../../../dist/run/loader/selection.js';
import { nodeFlagsIn } from '../../../dist/system/node-flags.js';
import { displayPath } from '../../../dist/system/paths.js';
import { fileOf, profileOf } from '../../support/profiles.mjs';
import { lineWith, pathsOf, posixOnly, project, root } from '../../support/project.mjs';

const JOB = 'for (let i = 0; i < 5; i++)\n  Math.random(); // job';
const needs = (flag) => ({ skip: !process.allowedNodeEnvironmentFlags.has(flag) && `needs ${flag}` });

function assertWhole(profile) {
  assert.deepEqual([lineWith(profile, '// job').hits, profile.notes], [5, []]);
}

test('variables whose names a shell cannot use reach the script', posixOnly, () => {
  const env = { 'a.b': '1', 'INPUT_MY-VAR': "it's $(two)\nlines" };
  const here = project({
    'a.js': "console.log(JSON.stringify([process.env['a.b'], process.env['INPUT_MY-VAR']]));",
  });
  assert.deepEqual(JSON.parse(here.profile(['env', 'node', 'a.js'], { env }).stdout), Object.values(env));
});

test('no shell of ours stands where macOS would drop a DYLD variable', posixOnly, () => {
  const pathFor = (env, words) => variablesFor({}, { PATH: '/bin', ...env }, { words }).PATH;
  assert.match(pathFor({}, ['node a.js']), /linetick-path/);
  assert.equal(pathFor({ DYLD_LIBRARY_PATH: '/lib' }, ['node a.js']), undefined);
  assert.equal(pathFor({}, ['DYLD_LIBRARY_PATH=/lib node a.js']), undefined);
});

test("a script's own arguments are not taken for Node's flags", posixOnly, () => {
  assert.deepEqual(
    nodeFlagsIn(['node -r a.js --max_opt=1 b.js --permission; NODE_OPTIONS=--jitless node c']),
    ['-r', '--max-opt', '--jitless'],
  );
  const here = project({ 'a.js': JOB });
  assertWhole(here.profile(['node', 'a.js', '--permission-mode', 'plan']));
  assertWhole(here.profile(['sh', '-c', 'NODE_OPTIONS= node a.js --permission']));
});

test('TypeScript that Node transforms is profiled', needs('--experimental-transform-types'), () => {
  const here = project({ 'a.js': "require('./b.ts');", 'b.ts': `enum Colour { Red }\n${JOB}` });
  assertWhole(here.profile(['node', '--no-warnings', '--experimental-transform-types', 'a.js']));
});

test(
  'node --run loses no process',
  { skip: posixOnly.skip || (parseInt(process.versions.node) < 22 && 'needs --run') },
  () => {
    const scripts = { build: 'NODE_OPTIONS=--no-warnings node a.js' };
    const here = project({ 'a.js': JOB, 'package.json': JSON.stringify({ scripts }) });
    assertWhole(here.profile(['node', '--no-warnings', '--run', 'build']));
  },
);

test("a workspace behind one of Yarn's virtual paths is the project's, and Yarn is not", posixOnly, () => {
  const [virtual, yarn] = [
    '.yarn/__virtual__/lib-virtual-0a/1/packages/lib/a.js',
    'node_modules/@yarnpkg/cli-dist/bin/yarn.js',
  ];
  const selector = new Selector({ cwd: '/app', script: `/app/${yarn}`, include: [], exclude: [] });
  const cached = '.yarn/__virtual__/x-virtual-0a/0/cache/x.zip/node_modules/x/a.js';
  assert.deepEqual(
    [virtual, yarn, cached].map((path) => selector.isSelected(`/app/${path}`)),
    [true, false, false],
  );
  assert.equal(displayPath(`/app/${virtual}`, '/app'), 'packages/lib/a.js');
});

test('a module that a hook wraps in another is profiled once', () => {
  const here = project({
    'hook.mjs': `export async function resolve(specifier, context, next) {
        const found = await next(specifier, context), url = new URL(found.url);
        if (url.protocol !== 'file:' || context.parentURL?.includes('wrap=')) return found;
        url.searchParams.set('wrap', '1');
        return { ...found, url: url.href };
      }
      export function load(address, context, next) {
        const url = new URL(address);
        if (!url.searchParams.has('wrap')) return next(address, context);
        url.searchParams.delete('wrap');
        return { format: 'module', source: \`export * from '\${url}';\`, shortCircuit: true };
      }`,
    'register.mjs': "import { register } from 'node:module';\nregister('./hook.mjs', import.meta.url);",
    'a.mjs': "import './b.mjs';\nconsole.log();",
    'b.mjs': JOB,
  });
  const profile = here.profile(['node', '--no-warnings', '--import', './register.mjs', 'a.mjs']);
  assertWhole(profile);
  assert.deepEqual(pathsOf(profile), ['a.mjs', 'b.mjs', 'register.mjs']);
});

test('frozen built-ins change nothing', () => {
  const profile = project({ 'a.js': `${JOB}\nconsole.log(Object.isFrozen(Array.prototype));` }).profile([
    '--no-warnings',
    '--frozen-intrinsics',
    'a.js',
  ]);
  assertWhole(profile);
  assert.equal(profile.stdout, 'true\n');
});

test("a pattern that also fits linetick's own packages brings no notes about them", () => {
  assertWhole(
    project({ 'a.js': "require('./lib/b.js');", 'lib/b.js': JOB }).profile(['--include', 'lib', 'a.js']),
  );
});

test('no link is made where it would run the file, or open it on another machine', () => {
  const code = `require('tty').isatty = () => true;
    console.log(require(${JSON.stringify(`${root}/dist/system/terminal.js`)}).linkScheme(1));`;
  const schemeIn = (env) =>
    project()
      .node(['-e', code], { env: { TERM: 'xterm', SSH_CONNECTION: '', ...env } })
      .stdout.trim();
  assert.equal(schemeIn({ TERM_PROGRAM: 'vscode' }), 'vscode');
  assert.equal(schemeIn({ TERM_PROGRAM: 'vscode', VSCODE_IPC_HOOK_CLI: '/a.sock' }), 'undefined');
  assert.equal(schemeIn({ TERM_PROGRAM: 'WezTerm', WT_SESSION: '1' }), 'undefined');
});

test('a quickfix line holds nothing that Vim would take for another place', () => {
  const profile = profileOf([fileOf('a.js', 'pick("a", { 10: b });', { 1: { selfMs: 500 } })]);
  assert.match(formatProfile(profile, 'quickfix'), /^a.js:1:1: .*pick\("a", \{ 10 : b/);
});

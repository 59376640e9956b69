// The README's table: what linetick, --cpu-prof, 0x and c8 each say about one script.

import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { installed } from '../support/install.mjs';
import { project } from '../support/project.mjs';

/** It prints whether V8 compiled the text of its file. */
const JOB = `function work(x) {
  for (const end = Date.now() + 200; Date.now() < end; ) x++;
  for (let i = 0; i < 12_345; i++) {
    x += i;
  }
  return JSON.stringify(new Array(1e6).fill(x)).split(',');
}
async function pause() {
  await new Promise((done) => setTimeout(done, 1000));
}
work(0);
pause();
const session = new (require('node:inspector').Session)();
session.connect();
session.on('Debugger.scriptParsed', ({ params }) => {
  if (params.url.endsWith('job.js')) console.log(params.length === require('node:fs').statSync(__filename).size);
});
session.post('Debugger.enable');`;

const folder = project({ 'job.js': JOB });
const bin = (path) => join(installed({ '0x': '6', c8: '10' }), 'node_modules', path);

test('linetick times lines, calls and waits, counts hits, and changes the code', () => {
  const { files, run, stdout } = folder.profile(['job.js']);
  const at = (number) => files[0].lines.find(({ line }) => line === number);
  assert.ok(at(2).selfMs + (run.noCoreMs ?? 0) > 100 && at(9).waitMs > 500);
  assert.ok(at(6).calls.some(({ name, selfMs }) => name === 'split' && selfMs > 0));
  assert.deepEqual([at(4).hits, stdout], [12_345, 'false\n']);
});

test('--cpu-prof samples functions, with ticks by line, and calls a wait idle', () => {
  const { stdout } = folder.node(['--cpu-prof', '--cpu-prof-name', 'a.cpuprofile', 'job.js']);
  const { nodes } = folder.json('a.cpuprofile');
  const named = (name) => nodes.find(({ callFrame }) => callFrame.functionName === name);
  const ticksAt = (number) => named('work').positionTicks.find(({ line }) => line === number)?.ticks ?? 0;
  assert.ok(ticksAt(2) > 0 && ticksAt(4) < 12_345);
  assert.ok((named('pause')?.hitCount ?? 0) < named('(idle)').hitCount / 4);
  assert.equal(stdout, 'true\n');
});

test('0x samples functions, and does not see a wait', () => {
  const { stdout } = folder.node([bin('0x/cmd.js'), '--quiet', '--tree-debug', '-D', 'flame', 'job.js']);
  const file = readdirSync(folder.path('flame')).find((name) => name.startsWith('stacks.'));
  const all = (node) => [node, ...(node.children ?? []).flatMap(all)];
  const frames = all(folder.json(`flame/${file}`).merged).filter(({ name }) => name?.includes('job.js'));
  const samplesIn = (name) => frames.find((frame) => frame.name.startsWith(name))?.value ?? 0;
  assert.ok(samplesIn('pause') < samplesIn('work'));
  assert.ok(!frames.some(({ name }) => /job\.js:[2-6]:/.test(name)));
  assert.match(stdout, /^true$/m);
});

test('c8 counts hits, and has no times', () => {
  const { stdout } = folder.node([bin('c8/bin/c8.js'), '--reporter', 'json', process.execPath, 'job.js']);
  const [coverage] = Object.values(folder.json('coverage/coverage-final.json'));
  assert.equal(coverage.s[3], 12_345);
  assert.deepEqual(Object.keys(coverage), [
    'path',
    'all',
    'statementMap',
    's',
    'branchMap',
    'b',
    'fnMap',
    'f',
  ]);
  assert.equal(stdout, 'true\n');
});

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { lineWith, pathsOf, posixOnly, project } from '../../support/project.mjs';

const env = { LINETICK_OPTIONS: '-q -o out.json' };
const CALLS = (times) => `for (let i = 0; i < ${times}; i++) require('./add.js')(i, 1);`;
const FILES = {
  'add.js': 'module.exports = (a, b) => {\n  return a + b;\n};',
  'a.test.js': CALLS(2),
  'b.test.js': CALLS(5),
};

test('the processes of `node --test` add up, and the next run starts afresh', () => {
  const folder = project(FILES);
  for (const concurrency of [1, 2]) {
    const { status } = folder.node(
      ['--import', 'linetick/register', `--test-concurrency=${concurrency}`, '--test'],
      { env },
    );
    assert.deepEqual([status, pathsOf(folder.json())], [0, Object.keys(FILES).sort()]);
    assert.equal(lineWith(folder.json(), 'a + b').hits, 7);
  }
});

test('processes that run side by side add up, and one that comes after does not', posixOnly, () => {
  const meet = (mine, other) =>
    `fs.writeFileSync('${mine}', ''); while (!fs.existsSync('${other}')) require('block').block(10);`;
  const folder = project({
    ...FILES,
    'a.js': `const fs = require('fs'); ${meet('a', 'b')} ${CALLS(2)}`,
    'b.js': `const fs = require('fs'); ${meet('b', 'a')} ${CALLS(5)}`,
  });
  const node = 'node --import linetick/register';
  folder.shell(`${node} a.js & ${node} b.js; wait; cp out.json both.json; ${node} a.js; true`, { env });
  assert.deepEqual(
    ['both.json', 'out.json'].map((name) => lineWith(folder.json(name), 'a + b').hits),
    [7, 2],
  );
});

test("another project's last run is left alone", () => {
  const [other, folder] = [project({ 'a.js': '1; // mine' }), project(FILES)];
  other.profile(['a.js']);
  folder.node(['--import', 'linetick/register', 'a.test.js'], { env: { ...other.env, ...env } });
  assert.match(other.linetick(['report', '--all']).stdout, /\/\/ mine/);
});

// Runs that take seconds of real time to end.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isRunning } from '../../../dist/system/processes.js';
import { posixOnly, project, until } from '../../support/project.mjs';

test('a timeout ends a child that ignores SIGTERM, and the script starts no other', posixOnly, async () => {
  const { output, ended } = await project({
    'a.js': `(function start() { require('child_process').fork('b.js').on('exit', start); })();`,
    'b.js': `process.on('SIGTERM', () => {}); console.log(process.pid); setTimeout(() => {}, 50_000);`,
  }).start(['--timeout', '4s', 'a.js']);
  assert.equal((await ended).status, 124);
  assert.match(output.stdout, /^\d+\n$/);
  await until(() => !isRunning(Number(output.stdout)), 'the child to die');
});

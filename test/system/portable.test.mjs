// The ways that macOS and Windows take, as far as Linux can show them.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { spellingsOf } from '../../dist/system/home.js';
import { isRunning } from '../../dist/system/processes.js';
import { BIN, linuxOnly, pathsOf, posixOnly, project, until } from '../support/project.mjs';

function portable(files) {
  const folder = project(files);
  folder.env.LINETICK_PORTABLE = '1';
  return folder;
}

test('an event queue that looks like a pipe, as on macOS, is handed to no child', linuxOnly, () => {
  const folder = project({
    'queue.cjs': `const fs = require('fs'), { fstatSync } = fs;
      fs.fstatSync = (fd) => {
        const stat = fstatSync(fd);
        return fs.readlinkSync('/proc/self/fd/' + fd).includes('eventpoll') ? Object.assign(stat, { mode: fs.constants.S_IFIFO }) : stat;
      };
      console.log(require(${JSON.stringify(BIN.replace('cli/main', 'supervise/processes/descriptors'))}).EXTRA_DESCRIPTORS.join());`,
  });
  assert.equal(folder.shell('echo | node queue.cjs 3<&0 4<queue.cjs').stdout, '3,4\n');
  assert.equal(folder.shell('LINETICK_PORTABLE=1 node queue.cjs 3<queue.cjs').stdout, '3\n');
});

test('a pipe that an argument names reaches the script', posixOnly, () => {
  const folder = portable({ 'a.js': `console.log(require('fs').readFileSync(process.argv[2], 'utf8'));` });
  assert.equal(
    folder.shell(`echo piped | node ${BIN} -q a.js /dev/fd/3 3<&0 </dev/null`).stdout,
    'piped\n\n',
  );
});

test(
  'with no sentinel, a command is still stopped and reported, and a script dies with linetick',
  posixOnly,
  async () => {
    const folder = portable({
      'a.js': `require('fs').writeSync(1, process.pid + '\\n');\nfor (;;) require('block').block(50);`,
    });
    for (const [words, signal] of [
      [['sh', '-c', 'node a.js; true'], 'SIGTERM'],
      [['a.js'], 'SIGKILL'],
    ]) {
      const { child, output, ended } = await folder.start(words, { cli: [BIN] });
      child.kill(signal);
      assert.equal(/stopped by/.test((await ended).stderr), signal === 'SIGTERM');
      await until(() => !isRunning(Number(output.stdout)), 'the script to die');
    }
  },
);

test('patterns match in any case', () => {
  const folder = portable({ 'a.js': `require('./lib/b.js');`, 'lib/b.js': '1;' });
  assert.deepEqual(pathsOf(folder.profile(['--exclude', 'LIB', 'a.js'])), ['a.js']);
});

test('the home folder is found in any spelling, and a longer name is not', () => {
  const hidden = (home, text) => text.replace(spellingsOf([home], true), '~');
  for (const text of ['c:/users/jo ann', 'C:\\\\Users\\\\Jo Ann', '/c/Users/Jo Ann', 'C%3A/Users/Jo%20Ann']) {
    assert.equal(hidden('C:\\Users\\Jo Ann', `--in=${text}/x`), '--in=~/x');
  }
  assert.equal(hidden('/Users/jo', '/users/JO/a /Users/joe /Users/jo'), '~/a /Users/joe ~');
});

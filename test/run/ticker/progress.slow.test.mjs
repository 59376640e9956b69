// The progress line, on a real terminal.

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { CLI, project, until } from '../../support/project.mjs';

const options = {
  skip: spawnSync('tmux', ['-V']).status !== 0 && 'no tmux, so the progress line is not tested',
};

for (const words of [['a.js'], ['sh', '-c', 'node a.js; true']]) {
  test(
    `a long run of ${words[0]} shows its hottest line, and leaves output and prompts as they are`,
    options,
    async (t) => {
      const source = `const fs = require('fs');
    console.log('first');
    while (!fs.existsSync('go')) require('block').block(50);
    console.log('second');
    process.stdout.write('name? ');
    require('block').block(1200);
    fs.writeFileSync('asked', '');
    process.stdin.once('data', (name) => { console.log('hello ' + String(name).trim()); process.exit(); });`;
      const folder = project({ 'a.js': source, asked: 'not yet' });
      const tmux = (...args) =>
        spawnSync('tmux', ['-S', folder.path('tmux'), ...args], {
          cwd: folder.folder,
          env: folder.env,
          encoding: 'utf8',
        }).stdout;
      const screen = () => tmux('capture-pane', '-p');
      t.after(() => tmux('kill-server'));
      tmux(
        'new-session',
        '-d',
        '-x',
        '80',
        '-y',
        '60',
        'sh',
        '-c',
        '"$@"; sleep 30',
        'sh',
        process.execPath,
        ...CLI,
        ...words,
      );

      await until(
        () => /^first\nlinetick \d+s .* hottest so far a\.js:3/.test(screen()),
        'the progress line',
      );
      folder.write({ go: '' });
      await until(() => folder.read('asked') === '', 'the prompt');
      tmux('send-keys', 'you', 'Enter');
      await until(() => screen().includes('exit 0'), 'the report');
      assert.match(screen(), /^first\nsecond\nname\? you\nhello you\n\na\.js\n/);
    },
  );
}

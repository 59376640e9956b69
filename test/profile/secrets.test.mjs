import assert from 'node:assert/strict';
import { test } from 'node:test';
import { withoutSecrets } from '../../dist/profile/secrets.js';
import { project } from '../support/project.mjs';

test('the value of an option that is named like a secret is masked, and so is the password of a URL', () => {
  for (const words of [
    ['--token=X'],
    ['--api-key', 'X'],
    ['--dbPassword', 'X', 'job.js'],
    ['-Dclient.secret=X'],
    ['env', 'GITHUB_TOKEN=X', 'node'],
    ['--url=postgres://ann:X@db/shop'],
    ['redis://:X@db'],
    ['https://db/path?page=2&access_token=X&all'],
    ['-H', 'Authorization: X'],
    ['--config={"apiKey": X }'],
    ['sh', '-c', 'AUTH_TOKEN=X node a.js --password X --size=3'],
  ]) {
    const typed = (secret) => words.map((word) => word.replaceAll('X', secret));
    assert.deepEqual(withoutSecrets(typed('s3@cr3t')), typed('***'));
    assert.deepEqual(withoutSecrets(typed('***')), typed('***'));
  }
  assert.deepEqual(withoutSecrets(['--token=a b', 'Authorization: Bearer abc', `x --key 'a b' y`]), [
    '--token=***',
    'Authorization: ***',
    'x --key *** y',
  ]);
});

test('other words stay as they were typed', () => {
  const words =
    '--keyword a --max-tokens 9 --monkey=b --no-auth job.js --token --all token.js key c http://db:80/a@b';
  assert.deepEqual(withoutSecrets(words.split(' ')), words.split(' '));
});

test('no output holds a secret, and a path that only ends like the home folder is kept', () => {
  const here = project({ 'a.js': '1;' });
  const env = { HOME: '/home/a', USERPROFILE: '/home/a' };
  const args = ['/srv/home/a/x', '-I/home/a/y', '--token=s3cr3t'];
  for (const start of [['a.js'], ['node', 'a.js']]) {
    const { run } = here.profile(['-o', 'out.html', '-o', 'out.md', ...start, ...args], { env });
    assert.deepEqual(run.command, [...start, '/srv/home/a/x', '-I~/y', '--token=***']);
    for (const name of ['out.json', 'out.html', 'out.md']) assert.doesNotMatch(here.read(name), /s3cr3t/);
  }
  const { stdout } = here.linetick(['growth', '--sizes=1,2', '--runs=1', '-f', 'json', 'a.js', ...args]);
  assert.equal(JSON.parse(stdout).command.at(-1), '--token=***');
});

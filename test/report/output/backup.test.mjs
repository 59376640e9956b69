import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { fileOf, profileOf } from '../../support/profiles.mjs';
import { project } from '../../support/project.mjs';

const backups = ({ folder }) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.bak'))
    .sort();

test('a file that is not ours is kept, and the script still reads it', () => {
  const folder = project({
    'a.js': `require('block').block(300); console.log(require('fs').readFileSync('data.json', 'utf8'));`,
    'data.json': '{"mine":2}',
    'data.json.bak': 'an older one',
  });
  const { stdout, stderr } = folder.linetick(['-q', '-o', 'data.json', 'a.js']);
  assert.deepEqual(
    [stdout, stderr],
    ['{"mine":2}\n', 'linetick: data.json is not a report of ours, so a copy is kept as data.json.2.bak\n'],
  );
  assert.deepEqual(
    backups(folder).map((name) => folder.read(name)),
    ['{"mine":2}', 'an older one'],
  );
  assert.equal(folder.json('data.json').format, 'linetick-profile');
});

test('a comparison of ours is simply replaced too', () => {
  const folder = project({
    'out.json': JSON.stringify(profileOf([fileOf('a.js', '1;', { 1: { selfMs: 1 } })])),
  });
  const words = [
    'diff',
    '-q',
    'out.json',
    'out.json',
    ...['json', 'md', 'txt'].flatMap((end) => ['-o', `d.${end}`]),
  ];
  folder.linetick(words);
  assert.deepEqual([folder.linetick(words).stderr, backups(folder)], ['', []]);
});

test('our own reports, in every format, and empty files are simply replaced', () => {
  const names = ['json', 'txt', 'md', 'html', 'csv', 'cpuprofile', 'speedscope.json', 'pb.gz'].map(
    (suffix) => `out.${suffix}`,
  );
  const outputs = names.flatMap((name) => ['-o', name]);
  const folder = project({ 'a.js': '1;', 'out.txt': '' });
  folder.linetick([...outputs, 'a.js']);
  assert.deepEqual([folder.linetick(['report', '-q', ...outputs]).stderr, backups(folder)], ['', []]);
  folder.write(Object.fromEntries(names.map((name) => [name, 'wall paint · white\n'])));
  folder.linetick(['report', '-q', ...outputs]);
  assert.equal(backups(folder).length, names.length);
});

// Each format is read back by a reader that is not ours.

import { CPUProfileDataModel } from '@paulirish/trace_engine/models/cpu_profile/CPUProfileDataModel.js';
import Ajv from 'ajv';
import { parse as parseCsv } from 'csv-parse/sync';
import { marked } from 'marked';
import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { Profile as Pprof } from 'pprof-format';
import { formatProfile, readProfile } from '../../dist/index.js';
import { MARKUP, fileOf, largeProfile, markupProfile, profileOf } from '../support/profiles.mjs';
import { lineWith, project, root } from '../support/project.mjs';

const folder = project({ 'a.js': `function inner() {\n  require('block').block(200);\n}\ninner();\n` });
const outputs = [
  'out.txt',
  'out.md',
  'out.html',
  'out.csv',
  'out.cpuprofile',
  'out.speedscope.json',
  'out.pb.gz',
];
folder.profile([...outputs.flatMap((name) => ['-o', name]), 'a.js']);
const blockedMs = lineWith(folder.json(), 'block(200)').selfMs;
const saved = readFileSync(folder.path('out.json'));

test('speedscope’s schema accepts the file, and its stacks name lines', () => {
  const file = folder.json('out.speedscope.json');
  const schema = JSON.parse(
    readFileSync(join(root, 'node_modules/speedscope/dist/release/file-format-schema.json'), 'utf8'),
  );
  const validate = new Ajv({ strict: false, validateSchema: false }).compile(schema);
  assert.ok(validate(file), JSON.stringify(validate.errors));
  assert.equal(validate({ ...file, profiles: [{}] }), false);
  const [{ samples, weights }] = file.profiles;
  const heaviest = weights.indexOf(Math.max(...weights));
  assert.deepEqual(
    samples[heaviest].map((frame) => file.shared.frames[frame].line),
    [4, 2],
  );
  assert.equal(weights[heaviest], blockedMs);
});

test('pprof has the innermost line first, in nanoseconds', () => {
  const profile = Pprof.decode(gunzipSync(readFileSync(folder.path('out.pb.gz'))));
  const [heaviest] = profile.sample.toSorted((a, b) => Number(b.value[0]) - Number(a.value[0]));
  const stack = heaviest.locationId.map((id) => {
    const [{ functionId, line }] = profile.location.find((location) => location.id === id).line;
    const { name, filename } = profile.function.find((fn) => fn.id === functionId);
    return `${profile.stringTable.strings[name]} ${profile.stringTable.strings[filename]}:${line}`;
  });
  assert.deepEqual(stack, ['inner a.js:2', '(top level) a.js:4']);
  assert.equal(Number(heaviest.value[0]), Math.round(blockedMs * 1e6));
});

test('pprof keeps functions of one name apart', () => {
  const files = ['a.js', 'b.js'].map((path) => fileOf(path, 'work();', { 1: { selfMs: 5 } }));
  const { function: functions, stringTable } = Pprof.decode(
    gunzipSync(formatProfile(profileOf(files), 'pprof')),
  );
  assert.deepEqual(
    functions.map(({ name }) => stringTable.strings[name]),
    ['(top level) a.js:1', '(top level) b.js:1'],
  );
});

test('DevTools’ own model reads the .cpuprofile, with its times and its line ticks', () => {
  const model = new CPUProfileDataModel(folder.json('out.cpuprofile'));
  const inner = model.nodes().find(({ functionName }) => functionName === 'inner');
  assert.deepEqual(
    [inner.url, inner.lineNumber, inner.parent.functionName],
    [pathToFileURL(folder.path('a.js')).href, 0, '(top level)'],
  );
  assert.ok(
    Math.abs(inner.self - lineWith(folder.json(), 'function inner').selfMs - blockedMs) < blockedMs * 0.02,
  );
  assert.equal(inner.positionTicks.toSorted((a, b) => b.ticks - a.ticks)[0].line, 2);
});

test('a tree 20,000 deep is exported, or refused by a stated limit', () => {
  const profile = profileOf([fileOf('a.js', 'work();', { 1: { selfMs: 20_000 } })]);
  profile.tree = Array.from({ length: 20_000 }, (_, at) => ({
    ...profile.tree[0],
    parent: at - 1,
    selfMs: 1,
  }));
  for (const format of ['speedscope', 'pprof']) {
    assert.throws(() => formatProfile(profile, format), /too deep.*5\.0M frames/);
  }
  assert.ok(JSON.parse(formatProfile(profile, 'cpuprofile')).nodes.length > 20_000);
  for (const node of profile.tree.slice(0, -1)) node.selfMs = 0;
  assert.equal(JSON.parse(formatProfile(profile, 'speedscope')).profiles[0].samples[0].length, 20_000);
});

test('CSV has a row for each line, and no cell is a formula', () => {
  const rows = parseCsv(folder.read('out.csv'), { bom: true, columns: true });
  assert.deepEqual(
    rows.map(({ file, line, hits }) => `${file}:${line} ${hits}`),
    ['a.js:1 1', 'a.js:2 1', 'a.js:4 1'],
  );
  assert.equal(Number(rows[1].self_ms), blockedMs);
  const [row] = parseCsv(formatProfile(markupProfile(), 'csv'), { bom: true, columns: true });
  assert.deepEqual([row.source, row.self_ms, row.wait_ms], [`'${MARKUP.replace('\x1b', '␛')}`, '100', '0']);
  assert.ok(row.file.startsWith("'="));
});

test('Markdown has the facts of the run, and keeps the user’s text as text', () => {
  assert.match(
    folder.read('out.md'),
    /`a\.js`\n\n#### Hottest lines[^]*`a\.js:2`[^]*Node v\d+.*\d{4}-\d\d-\d\dT[\d:.]+Z[^]*█[^]*<details>/,
  );
  const html = marked.parse(formatProfile(markupProfile(), 'markdown'));
  const tags = new Set([...html.matchAll(/<(\w+)/g)].map(([, tag]) => tag));
  assert.deepEqual([...tags].sort(), [
    'blockquote',
    'code',
    'details',
    'h3',
    'h4',
    'p',
    'pre',
    'summary',
    'table',
    'tbody',
    'td',
    'th',
    'thead',
    'tr',
  ]);
  assert.equal(html.match(/<pre>/g).length, 1);
  const cells = html
    .split('<tr>')[2]
    .match(/<td.*?<\/td>/g)
    .map((cell) => cell.replace(/<.*?>/g, '').replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)));
  assert.equal(cells.at(-1), MARKUP.replace('\x1b', '␛'));
});

test('Markdown stays under GitHub’s limit, and closes what it opens', () => {
  const profile = largeProfile(1000, 8);
  profile.notes = Array.from({ length: 500 }, (_, index) => `${index} ${'*'.repeat(2000)}`);
  const report = formatProfile(profile, 'markdown', { all: true, top: 5000 });
  assert.ok(report.length < 65_536 && report.length > 40_000, String(report.length));
  assert.equal(report.match(/^```/gm).length % 2, 0);
  assert.ok(report.endsWith('</details>\n'));
});

test('no report holds the home folder or the environment', () => {
  const home = project({ 'someone/a.js': '1;', 'elsewhere/b.js': '' });
  const env = { HOME: home.path('someone'), USERPROFILE: home.path('someone'), TOKEN: 'not-for-sharing' };
  const names = ['out.json', ...outputs.slice(0, -1)];
  const script = home.path('someone/a.js');
  home.linetick([...names.flatMap((name) => ['-o', home.path(name)]), script, `--in=${script}`], {
    env,
    cwd: home.path('elsewhere'),
  });
  for (const name of names) assert.doesNotMatch(home.read(name), /someone|not-for-sharing/, name);
  assert.equal(home.json().files[0].path, '~/a.js');
});

function reopened(bytes) {
  folder.write({ 'copy.json': bytes });
  return readProfile(folder.path('copy.json'));
}

test('a profile opens with a byte-order mark, or as UTF-16', () => {
  const wide = Buffer.from(`\uFEFF${saved}`, 'utf16le');
  for (const bytes of [saved, `\uFEFF${saved}`, wide, Buffer.from(wide).swap16()]) {
    assert.deepEqual(reopened(bytes), JSON.parse(saved));
  }
  assert.throws(() => reopened(wide.subarray(2)), /it is not JSON/);
});

test('a profile that cannot be used says why', () => {
  const edited = (change) => JSON.stringify({ ...JSON.parse(saved), ...change });
  const [file] = JSON.parse(saved).files;
  const cases = [
    ['', /is empty/],
    [saved.subarray(0, 12), /truncated/],
    [saved.subarray(0, 900), /truncated/],
    ['{"nodes":[]}', /not a linetick profile/],
    [
      edited({ files: [{ ...file, lines: [...file.lines, file.lines[0]] }] }),
      /damaged profile: .* one line twice/,
    ],
    [
      edited({ sections: [{ name: 'a', count: 0, totalMs: 0, minMs: 0, maxMs: 0 }] }),
      /damaged profile: sections\.0\.count/,
    ],
    [edited({ version: 2 }), /newer linetick/],
    [edited({ files: [{ path: 1 }] }), /damaged profile: files\.0\.path/],
    [
      edited({ tree: [{ parent: 0, file: 0, line: 1, function: -1, selfMs: 1 }] }),
      /damaged profile: tree\.0/,
    ],
  ];
  for (const [bytes, message] of cases) assert.throws(() => reopened(bytes), message);
});

const RELEASED = join(import.meta.dirname, '../released');

for (const name of readdirSync(RELEASED).filter((each) => each.endsWith('.json'))) {
  test(`the released profile ${name} opens whole, and renders in every format`, () => {
    const profile = readProfile(join(RELEASED, name));
    assert.deepEqual(profile, JSON.parse(readFileSync(join(RELEASED, name), 'utf8')));
    for (const format of ['text', 'json', 'markdown', 'html', 'csv', 'speedscope', 'cpuprofile']) {
      assert.ok(formatProfile(profile, format).includes(profile.files[0].path), format);
    }
  });
}

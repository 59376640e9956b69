import assert from 'node:assert/strict';
import { readFileSync, readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { hitsByLine, lineWith, pathsOf, posixOnly, project } from '../../support/project.mjs';

const CLEAN = `// note\nlet sum = 0;\nfor (let i = 0; i < 3; i++) {\n  sum += i;\n}\nconsole.log(sum);\n`;
const SAVED = {
  'a byte-order mark': `\uFEFF${CLEAN}`,
  CRLF: CLEAN.replaceAll('\n', '\r\n'),
  CR: CLEAN.replaceAll('\n', '\r'),
  'U+2028 for line ends': CLEAN.replaceAll('\n', '\u2028'),
  'U+2028 in a comment': CLEAN.replace('// note', '/* a\u2028b */'),
  'Latin-1': Buffer.from(CLEAN.replace('note', 'caf\u00e9'), 'latin1'),
  'no final newline': CLEAN.trimEnd(),
};

for (const extension of ['js', 'mjs', 'ts']) {
  test(`.${extension} files give the same lines however they are saved or named`, () => {
    const named = ['with space', 'açcent', 'a#b', '100%', 'a%20b'].map((name) => [`${name}/${name}`, CLEAN]);
    const files = [...Object.entries(SAVED), ...named].map(([name, text]) => [`${name}.${extension}`, text]);
    const load = ([path]) =>
      extension === 'mjs'
        ? `import './${path.split('/').map(encodeURIComponent).join('/')}';`
        : `require('./${path}');`;
    // The script itself has all of the odd names, and is saved as on Windows.
    const entry = `with space/açcent a#b 100% a%20b.${extension}`;
    const imports = files.map(load).join('').replaceAll("'./", "'../");
    const folder = project({
      ...Object.fromEntries(files),
      [entry]: SAVED.CRLF.replace('// note', `\uFEFF${imports}`),
    });
    const profile = folder.profile([entry]);
    assert.equal(profile.stdout, '3\n'.repeat(files.length + 1));
    assert.deepEqual(pathsOf(profile), [entry, ...files.map(([path]) => path)].sort());
    for (const file of profile.files) {
      const hits = { ...(file.path === entry && extension !== 'mjs' && { 1: 1 }), 2: 1, 3: 3, 4: 3, 6: 1 };
      assert.deepEqual(hitsByLine(file), hits, file.path);
    }
  });
}

test('an empty script, and a symlinked one', posixOnly, () => {
  const folder = project({ 'empty.js': '', 'real/a.js': CLEAN });
  assert.equal(folder.linetick(['empty.js']).status, 0);
  symlinkSync('real/a.js', folder.path('link.js'));
  assert.deepEqual(hitsByLine(folder.profile(['link.js']).files[0]), { 2: 1, 3: 3, 4: 3, 6: 1 });
});

test('nesting that node runs is profiled, and a file over the size limit runs with a note', () => {
  const nested = `${'if (1) {'.repeat(600)} console.log(${'1+'.repeat(20_000)}1); ${'}'.repeat(600)}`;
  const folder = project({
    'a.js': `${nested} require('./huge.js');`,
    'huge.js': `console.log(2); //${' '.repeat(32_000_000)}`,
  });
  const { stdout, stderr } = folder.linetick(['-q', '-o', 'out.json', 'a.js']);
  assert.deepEqual([stdout, pathsOf(folder.json())], ['20001\n2\n', ['a.js']]);
  assert.match(stderr, /^linetick: huge\.js ran unprofiled: it is over the limit.*\n$/);
});

test('the cache follows edits, and one that is damaged or unusable only costs time', () => {
  const folder = project({ 'a.ts': 'console.log(1);' });
  const rewrites = join(folder.env.XDG_CACHE_HOME, 'linetick/rewrites');
  folder.profile(['a.ts']);
  folder.profile(['a.ts']);
  assert.equal(readdirSync(rewrites).length, 1);
  folder.write({ 'a.ts': 'console.log(2);' });
  assert.equal(folder.profile(['a.ts']).stdout, '2\n');
  for (const name of readdirSync(rewrites)) {
    writeFileSync(join(rewrites, name), `${'0'.repeat(64)}{"code":"console.log(3)"}`);
  }
  assert.equal(folder.profile(['a.ts']).stdout, '2\n');
  assert.equal(folder.profile(['a.ts'], { env: { XDG_CACHE_HOME: folder.path('a.ts') } }).stdout, '2\n');
});

test("linetick's own compiled code is kept for the next run, and replaced if any byte of it is damaged", () => {
  const folder = project({
    'a.js': `require('child_process').execSync('node b.js');`,
    'b.js': 'String(1); // child',
  });
  folder.env.XDG_CACHE_HOME = folder.path('own-cache');
  const code = join(folder.env.XDG_CACHE_HOME, 'linetick/code');
  const run = () => {
    assert.equal(lineWith(folder.profile(['a.js']), '// child').hits, 1);
    return readdirSync(code).map((name) => statSync(join(code, name)).mtimeMs);
  };
  const first = run();
  assert.deepEqual([first.length, run()], [3, first]);
  const damaged = readdirSync(code).map((name) => {
    const bytes = readFileSync(join(code, name));
    bytes[bytes.length >> 2] ^= 0xff;
    writeFileSync(join(code, name), bytes);
    return [join(code, name), bytes];
  });
  run();
  for (const [path, bytes] of damaged) assert.ok(!readFileSync(path).equals(bytes));
});

test('runs side by side share a cold cache', async () => {
  const folder = project({ 'a.ts': CLEAN });
  const runs = await Promise.all([1, 2, 3, 4].map(() => folder.start(['-q', '-o', 'out.json', 'a.ts'])));
  for (const { ended } of runs) {
    assert.deepEqual(await ended, { stdout: '3\n', stderr: '', status: 0, signal: null });
  }
  assert.deepEqual(hitsByLine(folder.json().files[0]), { 2: 1, 3: 3, 4: 3, 6: 1 });
  assert.match(folder.linetick(['report']).stdout, /sum \+= i/);
});

test('many files share one channel to the ticker, since each open one gets a copy of all later message', () => {
  const files = Array.from({ length: 30 }, (_, index) => [`m${index}.js`, 'exports.a = 1;']);
  const source = `let ports = 0;
    require('async_hooks').createHook({ init: (id, type) => void (ports += type === 'MESSAGEPORT') }).enable();
    for (let index = 0; index < 30; index++) require('./m' + index);
    console.log(ports);`;
  const profile = project({ 'a.js': source, ...Object.fromEntries(files) }).profile(['a.js']);
  assert.deepEqual([profile.files.length, profile.stdout], [31, '0\n']);
});

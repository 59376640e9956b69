import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { advise } from '../../../dist/report/hints/advise.js';
import { hintsFor } from '../../../dist/report/answer/hints.js';
import { viewOf } from '../../../dist/report/measures/view-of.js';
import { fileOf, profileOf } from '../../support/profiles.mjs';
import { RECORDED, cases, projectOfCases } from './cases.mjs';

/** The hints that a file would get if it were the whole run. */
function hintsOf(file) {
  const profile = profileOf([file]);
  profile.run.wallMs += Math.max(...file.lines.map(({ waitMs }) => waitMs));
  return viewOf(profile, {}, hintsFor).hints;
}

test('in a recorded run, every mistake gets its hint, no twin gets one, and a faster form gives the same result', async () => {
  const folder = projectOfCases();
  const files = JSON.parse(readFileSync(RECORDED, 'utf8'));
  let rewritten = 0;
  for (const { cause, kind, path, source } of cases) {
    const file = files.find((each) => each.path === path);
    assert.equal(file?.source, source, `${path} has changed since it was recorded`);
    const hints = hintsOf(file);
    const here = source.split('\n').findIndex((line) => line.endsWith('// here')) + 1;
    const found = hints.map((hint) => `${hint.cause} on line ${hint.line}`);
    assert.deepEqual(found, kind === 'mistakes' ? [`${cause} on line ${here}`] : [], path);

    const { code, start, end } = hints[0]?.faster ?? {};
    if (!code) continue;
    folder.write({ [`faster-${path}`]: source.slice(0, start) + code + source.slice(end) });
    const [slow, fast] = await Promise.all(
      [path, `faster-${path}`].map((name) => import(pathToFileURL(folder.path(name)))),
    );
    assert.notEqual(slow.result, undefined, path);
    assert.deepEqual(fast.result, slow.result, code);
    rewritten++;
  }
  assert.equal(rewritten, 4);
});

test('no faster form is given where some input would change the result', () => {
  for (const line of [
    // A Set keeps NaN, which indexOf never finds.
    'const unique = all.filter((x, i) => all.indexOf(x) === i);',
    // Assigning to a key named __proto__ adds no key.
    'const byName = all.reduce((found, x) => ({ ...found, [x.name]: x }), {});',
  ]) {
    const file = fileOf('a.js', `const all = [1, 2];\n${line}`, { 1: {}, 2: { hits: 5000, selfMs: 300 } });
    file.sites.push([2, line.indexOf('=> ') + 3 + Number(line.includes('({')), 'expression', 5000]);
    assert.deepEqual(
      advise(file, [2], 10, 50).map(({ faster }) => faster),
      [undefined],
      line,
    );
  }
});

const adviceOn = (source, figures) => {
  const file = fileOf('a.js', source, figures);
  return advise(
    file,
    file.lines.map(({ line }) => line),
    10,
    50,
  );
};

test('a hint needs the time to be in the call that it blames, which an older profile shows only for a lone call', () => {
  const source = (line) => `const text = read();\nfor (const id of ids)\n${line}`;
  const hot = (calls) => ({ 1: {}, 2: {}, 3: { hits: 500, selfMs: 300, calls } });
  const split = (parseMs) => [
    { name: 'send', column: 0, endColumn: 22, selfMs: 300 - parseMs },
    { name: 'parse', column: 5, endColumn: 21, selfMs: parseMs },
  ];
  assert.equal(adviceOn(source('send(JSON.parse(text));'), hot(split(290))).length, 1);
  assert.equal(adviceOn(source('send(JSON.parse(text));'), hot(split(2))).length, 0);
  assert.equal(adviceOn(source('send(JSON.parse(text));'), hot()).length, 0);
  assert.match(
    adviceOn(source('JSON.parse(text);'), hot())[0].text,
    /^text is parsed 500 times; if it stays the same, do it once, above line 2/,
  );
});

test('no faster form is given where an earlier copy may be kept', () => {
  const source = `let all = [];\nfor (const id of ids) {\nall = [...all, id];\nhistory.push(all);\n}`;
  const [hint] = adviceOn(source, { 1: {}, 3: { hits: 500, selfMs: 300 } });
  assert.deepEqual([hint.cause, hint.faster], ['copied-accumulator', undefined]);
});

test('of a long file, the hot function is enough', () => {
  const file = fileOf('a.js', `${'filler();\n'.repeat(20_000)}function add() {\n  all = [...all, 1];\n}\n}`, {
    20_002: { hits: 500, selfMs: 300 },
  });
  file.functions = [{ name: 'add', line: 20_001, column: 0 }];
  file.sites = [[20_002, 2, 'statement', 500]];
  assert.equal(advise(file, [20_002], 10, 50)[0].line, 20_002);
});

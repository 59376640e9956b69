import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { advise } from '../../dist/advice/advise.js';
import { hintsFor } from '../../dist/report/answer/hints.js';
import { viewOf } from '../../dist/report/measures/view-of.js';
import { fileOf, profileOf } from '../support/profiles.mjs';
import { project } from '../support/project.mjs';
import { ofTime, timedTest } from '../support/timed.mjs';
import { SCRIPTS } from './scripts.mjs';

const HEAD = `import fs from 'node:fs'; import { setTimeout as sleep } from 'node:timers/promises'; import { range } from './range.mjs';\n`;
const RANGE = `// linetick-ignore-file\nexport const range = (length) => Array.from({ length }, (_, index) => index);`;

const cases = Object.entries(SCRIPTS).flatMap(([cause, kinds]) =>
  Object.entries(kinds).flatMap(([kind, sources]) =>
    sources.map((source, index) => ({
      cause,
      kind,
      path: `${cause}-${kind}-${index}.mjs`,
      source: HEAD + source,
    })),
  ),
);

/** The hints that a file would get if it were the whole run. */
function hintsOf(file) {
  const profile = profileOf([file]);
  profile.run.wallMs += Math.max(...file.lines.map(({ waitMs }) => waitMs));
  return viewOf(profile, {}, hintsFor).hints;
}

timedTest('mistakes get their hint, twins get none, and a faster form gives the same result', async (t) => {
  const folder = project({
    ...Object.fromEntries(cases.map(({ path, source }) => [path, source])),
    'range.mjs': RANGE,
    'all.mjs': cases.map(({ path }) => `await import('./${path}');`).join('\n'),
  });
  const { files } = folder.profile(['all.mjs']);
  const missed = [];
  let rewritten = 0;
  for (const { cause, kind, path, source } of cases) {
    const hints = hintsOf(files.find((file) => file.path === path));
    const here = source.split('\n').findIndex((line) => line.endsWith('// here')) + 1;
    const found = hints.map((hint) => `${hint.cause} on line ${hint.line}`);
    // A wrong hint is never put down to the machine. A missing one may be.
    assert.deepEqual(
      found.filter((each) => each !== `${cause} on line ${here}`),
      [],
      path,
    );
    if (kind === 'mistakes' && found.length === 0) missed.push(path);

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
  const mistakes = cases.filter(({ kind }) => kind === 'mistakes').length;
  t.diagnostic(
    `found ${mistakes - missed.length} of ${mistakes} beside ${cases.length - mistakes} twins; missed: ${missed.join()}`,
  );
  ofTime(() =>
    assert.ok(
      missed.length <= mistakes * 0.15 && rewritten >= 4,
      `${rewritten} rewritten, and missed ${missed.join()}`,
    ),
  );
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
    /^text does not change, and is parsed 500 times; do it once, above line 2/,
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

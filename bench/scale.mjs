// The costs that grow with a project, and those that every process pays.

import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  bin,
  interleaved,
  median,
  megabytes,
  milliseconds,
  node,
  printed,
  releases,
  scratch,
  table,
  target,
  times,
} from './tools.mjs';

const FILES = 5000;

function folderWith(name, files) {
  const cwd = join(scratch, name);
  for (const [path, text] of Object.entries({ 'package.json': '{}', ...files })) {
    mkdirSync(join(cwd, path, '..'), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  return cwd;
}

/** Runs `measure` on each release in turns, and gives the medians of its figures. */
function medians(rounds, measure, others = {}) {
  const runners = Object.entries(releases()).map(([name, linetick]) => [name, () => measure(linetick)]);
  const results = Object.entries(interleaved(rounds, { ...Object.fromEntries(runners), ...others }));
  return Object.fromEntries(
    results.map(([name, all]) => [name, all[0].map((_, at) => median(all.map((each) => each[at])))]),
  );
}

/** The same for a short run, which needs more rounds to tell it from the noise. One round before them fills the caches. */
function whenWarm(rounds, measure, others) {
  medians(1, measure, others);
  return medians(5 * rounds, measure, others);
}

function manyFiles(rounds) {
  const text = (index) =>
    `exports.run = (n) => {\n  let total = ${index};\n  while (n-- > 0) {\n    if (n % 3) total += n;\n    else total--;\n  }\n  return total;\n};\n`;
  const cwd = folderWith('many-files', {
    ...Object.fromEntries(Array.from({ length: FILES }, (_, index) => [`lib/${index}.js`, text(index)])),
    // The report comes as the `exit` event ends, so the peak is read around that event.
    'main.js': `for (let index = 0; index < ${FILES}; index++) require('./lib/' + index).run(100);
      const { emit } = process;
      process.emit = function (event) {
        const result = emit.apply(this, arguments);
        if (event === 'exit') require('fs').writeFileSync('peak', String(process.resourceUsage().maxRSS * 1024));
        return result;
      };`,
  });
  const measure = (linetick) => {
    const env = { XDG_CACHE_HOME: mkdtempSync(join(scratch, 'cache-')) };
    const [cold, warm] = [0, 1].map(() => node([...linetick, 'main.js'], { cwd, env }).ms);
    return [cold, warm, Number(readFileSync(join(cwd, 'peak'), 'utf8'))];
  };
  return medians(rounds, measure, { node: () => measure([]) });
}

function children(rounds) {
  const cwd = folderWith('children', {
    'node_modules/tool/package.json': '{}',
    'node_modules/tool/index.js': 'console.log(1);',
    'parent.js': `const start = performance.now();
      for (let count = 0; count < 10; count++) require('child_process').execFileSync(process.execPath, ['node_modules/tool']);
      console.log((performance.now() - start) / 10);`,
  });
  const measure = (linetick) => [printed([...linetick, 'parent.js'], { cwd })];
  return whenWarm(rounds, measure, { node: () => measure([]) });
}

function typeScript(rounds) {
  const cwd = folderWith('typescript', { 'one.ts': 'console.log(1 as number);' });
  const measure = (tool) => [node([...tool, 'one.ts'], { cwd }).ms];
  return whenWarm(rounds, measure, { tsx: () => measure(bin.tsx) });
}

function generators(rounds) {
  const cwd = folderWith('generators', {
    'walk.js': `function* one(value) { yield value; }
      function* passOn(value) { yield* one(value); }
      function* upTo(end) { for (let value = 0; value < end; value++) yield* passOn(value); }
      function walk() { let total = 0; for (const value of upTo(2e6)) total += value; return total; }
      const start = performance.now();
      walk();
      console.log(performance.now() - start);`,
  });
  const measure = (linetick) => [printed([...linetick, 'walk.js'], { cwd })];
  return whenWarm(rounds, measure, { node: () => measure([]) });
}

export function scale(rounds) {
  const [files, child, start, walk] = [manyFiles, children, typeScript, generators].map((suite) =>
    suite(rounds),
  );
  const names = Object.keys(releases());
  const plainly = (results, at, show) => [
    show(results.node[at]),
    ...names.map((name) => show(results[name][at])),
  ];
  const against = (results, base) => [
    milliseconds(results[base][0]),
    ...names.map((name) => times(results[name][0] / results[base][0])),
  ];
  const seconds = (ms) => `${(ms / 1000).toFixed(1)} s`;
  table(
    ['Cost', 'plain', ...names],
    [
      ['5,000 small files, cold cache', ...plainly(files, 0, seconds)],
      ['The same, warm', ...plainly(files, 1, seconds)],
      ['Its peak memory', ...plainly(files, 2, megabytes)],
      ['A child that runs no file of the project', ...against(child, 'node')],
      ['A warm start of TypeScript, against tsx', ...against(start, 'tsx')],
      ['Generators that delegate', ...against(walk, 'node')],
    ],
  );
  const [coldMs, warmMs, peakBytes] = files.linetick;
  target('5,000 files in 12 s cold', coldMs <= 12_000);
  target('in 3 s warm', warmMs <= 3000);
  target('in 300 MB', peakBytes <= 300e6);
  target('a child at most 1.5×', child.linetick[0] <= 1.5 * child.node[0]);
  target('TypeScript at most 1.1× tsx', start.linetick[0] <= 1.1 * start.tsx[0]);
  target('generators at most 1.7×', walk.linetick[0] <= 1.7 * walk.node[0]);
}

// Rewriting alone, beside istanbul: time and peak memory, and how both grow with a file's size.

import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  interleaved,
  median,
  megabytes,
  milliseconds,
  printed,
  root,
  scratch,
  table,
  target,
} from './tools.mjs';

function measure(name, path, rounds) {
  const runners = ['linetick', 'istanbul'].map((tool) => [
    tool,
    () => printed(['bench/rewrite-once.cjs', tool, path]),
  ]);
  const medians = Object.entries(interleaved(rounds, Object.fromEntries(runners))).map(([tool, runs]) => [
    tool,
    { ms: median(runs.map(({ ms }) => ms)), peakBytes: median(runs.map(({ peakBytes }) => peakBytes)) },
  ]);
  return { name: `${name} (${(statSync(path).size / 1e6).toFixed(1)} MB)`, ...Object.fromEntries(medians) };
}

export function rewriting(rounds) {
  const lodash = join(root, 'node_modules/lodash/lodash.js');
  const tenfold = join(scratch, 'lodash-10.js');
  writeFileSync(tenfold, readFileSync(lodash, 'utf8').repeat(10));
  const files = [
    measure('lodash.js', lodash, rounds),
    measure('lodash.js ten times', tenfold, rounds),
    measure('typescript.js', join(root, 'node_modules/typescript/lib/typescript.js'), Math.min(rounds, 3)),
  ];
  table(
    ['File', 'linetick', 'istanbul', 'linetick memory', 'istanbul memory'],
    files.map(({ name, linetick, istanbul }) => [
      name,
      milliseconds(linetick.ms),
      milliseconds(istanbul.ms),
      megabytes(linetick.peakBytes),
      megabytes(istanbul.peakBytes),
    ]),
  );
  const { linetick, istanbul } = files.at(-1);
  target("typescript.js in at most half of istanbul's time", linetick.ms <= istanbul.ms / 2);
  target('typescript.js in no more memory', linetick.peakBytes <= istanbul.peakBytes);
}

// How much time each way of profiling puts in the wrong phase of a program that mixes kinds of code.
//
// The programs in mixes/ time their own phases. A phase's lines run from its `// phase` comment to the next.

import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import {
  interleaved,
  median,
  misplaced,
  node,
  percent,
  printed,
  root,
  scratch,
  sum,
  table,
  target,
  tools,
} from './tools.mjs';

const WAYS = { default: [], '--clock sample': ['--clock', 'sample'], '--calibrate': ['--calibrate'] };

function measure(file, rounds) {
  const script = `bench/mixes/${file}`;
  const starts = readFileSync(join(root, script), 'utf8')
    .split('\n')
    .flatMap((text, index) => (/\/\/ phase \w+$/.test(text) ? index + 1 : []));
  const profiled = (options) => () => {
    node(
      tools.linetick(script, '--exclude', 'bench/phases.cjs', ...options, '-o', join(scratch, 'last.json')),
    );
    const { lines } = JSON.parse(readFileSync(join(scratch, 'last.json'), 'utf8')).files[0];
    const phaseOf = (line) => starts.findLastIndex((start) => start <= line);
    return starts.map((_, phase) =>
      sum(lines.map(({ line, selfMs }) => (phaseOf(line) === phase ? selfMs : 0))),
    );
  };
  const plain = () => Object.values(printed([script]));
  const ways = Object.entries(WAYS).map(([name, options]) => [name, profiled(options)]);
  const runs = interleaved(rounds, { plain, ...Object.fromEntries(ways), noise: plain });
  // Shares are compared, and not times, since the machine's speed drifts.
  const shares = (all) => starts.map((_, phase) => median(all.map((times) => times[phase] / sum(times))));
  return [...Object.keys(WAYS), 'noise'].map((name) => misplaced(shares(runs[name]), shares(runs.plain)));
}

export function shares(rounds) {
  const files = readdirSync(join(root, 'bench/mixes'));
  const scores = files.map((file) => measure(file, rounds));
  const means = scores[0].map((_, column) => sum(scores.map((row) => row[column])) / scores.length);
  table(
    ['Program', ...Object.keys(WAYS), 'noise'],
    [
      ...scores.map((row, at) => [files[at].replace('.cjs', ''), ...row.map((score) => percent(score))]),
      ['**mean**', ...means.map((score) => `**${percent(score)}**`)],
    ],
  );
  target(
    'it misplaces at most 12% of any program',
    scores.every(([score]) => score <= 0.12),
  );
  target(
    'it misplaces at most 6% of the program of awaits',
    scores[files.indexOf('awaits-and-cloning.cjs')][0] <= 0.06,
  );
  target('--clock sample misplaces at most 6%', means[1] <= 0.06);
  target('--calibrate misplaces at most 6%', means[2] <= 0.06);
}

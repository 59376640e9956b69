// How much longer each program's work takes under each tool.

import { lstatSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import {
  geometricMean,
  interleaved,
  median,
  milliseconds,
  printed,
  releases,
  root,
  table,
  target,
  times,
  tools,
} from './tools.mjs';

export function slowdown(rounds) {
  if (lstatSync(join(root, 'node_modules')).isSymbolicLink()) {
    throw new Error('node_modules is a link, behind which nyc would count no package');
  }
  const rivals = [...Object.keys(releases()), '--clock sample', 'nyc', 'cpu-prof'];
  const programs = readdirSync(join(root, 'bench/programs')).map((file) => {
    const runners = Object.entries(tools).map(([name, argsFor]) => [
      name,
      () => printed(argsFor(`bench/programs/${file}`)),
    ]);
    const results = interleaved(rounds, Object.fromEntries(runners));
    const digests = new Set(Object.values(results).flatMap((runs) => runs.map(({ digest }) => digest)));
    if (digests.size > 1) throw new Error(`${file} gave different results under different tools`);
    const ms = (name) => median(results[name].map((run) => run.ms));
    return {
      name: file.replace('.cjs', ''),
      ms: ms('plain'),
      ...Object.fromEntries(rivals.map((name) => [name, ms(name) / ms('plain')])),
    };
  });

  const mean = (name) => geometricMean(programs.map((program) => program[name]));
  table(
    ['Program', 'plain', ...rivals],
    [
      ...programs.map((program) => [
        program.name,
        milliseconds(program.ms),
        ...rivals.map((name) => times(program[name])),
      ]),
      ['**geometric mean**', '', ...rivals.map((name) => `**${times(mean(name))}**`)],
    ],
  );
  target('geometric mean at most 1.4×', mean('linetick') <= 1.4);
  target('--clock sample at most 1.1×', mean('--clock sample') <= 1.1);
  target(
    'no program above 2×',
    programs.every(({ linetick }) => linetick <= 2),
  );
  target('awaits at most 1.6×', programs.find(({ name }) => name === 'awaits').linetick <= 1.6);
  target(
    'every program faster than under nyc',
    programs.every(({ linetick, nyc }) => linetick < nyc),
  );
}

// How far the time that a profile gives a program's lines is from the time of its plain run.
//
// The programs in held-out/ were not used to tune the probes. With AWFY set to a checkout of smarr/are-we-fast-yet, its
// fourteen programs run too.

import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import {
  geometricMean,
  interleaved,
  median,
  milliseconds,
  printed,
  releases,
  root,
  scratch,
  sum,
  table,
  target,
  times,
  tools,
} from './tools.mjs';

/** For each: the size that it checks its result at, and how often to run that. */
const AWFY = {
  ...{
    bounce: [1500, 10],
    cd: [250, 4],
    deltablue: [12_000, 10],
    havlak: [15, 2],
    json: [100, 6],
    list: [1500, 8],
  },
  ...{
    mandelbrot: [500, 8],
    nbody: [250_000, 15],
    permute: [1000, 8],
    queens: [1000, 10],
    richards: [100, 4],
  },
  ...{ sieve: [3000, 5], storage: [1000, 6], towers: [600, 8] },
};

function outsidePrograms() {
  return Object.entries(process.env.AWFY ? AWFY : {}).map(([name, [size, rounds]]) => {
    const [timed, program] = [
      join(root, 'bench/timed.cjs'),
      resolve(process.env.AWFY, 'benchmarks/JavaScript', name),
    ].map((path) => JSON.stringify(path));
    const path = join(scratch, `${name}.cjs`);
    writeFileSync(
      path,
      `const { timed } = require(${timed}), program = require(${program}).newInstance();\ntimed(${rounds}, () => program.innerBenchmarkLoop(${size}));`,
    );
    return path;
  });
}

/** All lines' time, without the script's top level before the line that starts its work. */
function reportedMs({ files, tree }) {
  const first = files[0].source.split('\n').findIndex((text) => text.startsWith('timed(')) + 1;
  const isSetUp = [];
  return sum(
    tree.map(({ parent, line, function: fn, selfMs }, at) => {
      isSetUp[at] = parent < 0 ? fn < 0 && line < first : isSetUp[parent];
      return isSetUp[at] ? 0 : selfMs;
    }),
  );
}

function measure(script, rounds) {
  const saved = join(scratch, 'last.json');
  const profiled = (name) => () => {
    const { ms } = printed(tools[name](script, '-o', saved));
    return { tookMs: ms, ms: reportedMs(JSON.parse(readFileSync(saved, 'utf8'))) };
  };
  const names = Object.keys(releases());
  const runs = interleaved(rounds, {
    plain: () => printed([script]),
    ...Object.fromEntries(names.map((name) => [name, profiled(name)])),
  });
  const [plainMs] = [median(runs.plain.map(({ ms }) => ms))];
  const ratios = ['ms', 'tookMs'].flatMap((key) =>
    names.map((name) => median(runs[name].map((run) => run[key])) / plainMs),
  );
  return { name: basename(script, '.cjs'), plainMs, ratios };
}

export function reportedTimes(rounds) {
  const inFolder = (folder) =>
    readdirSync(join(root, 'bench', folder)).map((file) => `bench/${folder}/${file}`);
  const sets = Object.entries({
    'tuned on': inFolder('programs'),
    'held out': inFolder('held-out'),
    'Are We Fast Yet': outsidePrograms(),
  })
    .filter(([, scripts]) => scripts.length > 0)
    .map(([title, scripts]) => [title, scripts.map((script) => measure(script, rounds))]);
  const errorOf = (programs, column) =>
    geometricMean(programs.map(({ ratios }) => Math.max(ratios[column], 1 / ratios[column])));
  const summary = (title, programs) => [
    `**off by, ${title}**`,
    '',
    ...programs[0].ratios.map((_, column) => `**${times(errorOf(programs, column))}**`),
  ];
  const all = sets.flatMap(([, programs]) => programs);
  table(
    [
      'Program',
      'plain',
      ...['reported', 'slowdown'].flatMap((what) =>
        Object.keys(releases()).map((name) => `${what}, ${name}`),
      ),
    ],
    [
      ...sets.flatMap(([title, programs]) => [
        ...programs.map(({ name, plainMs, ratios }) => [name, milliseconds(plainMs), ...ratios.map(times)]),
        summary(title, programs),
      ]),
      summary('all', all),
    ],
  );
  target('the reported time is off by at most 1.2×', errorOf(all, 0) <= 1.2);
}

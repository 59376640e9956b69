// How much of a loop's time each profiler puts on the wrong line.
//
// The programs in causes/ have independent lines that end in `// cause`. A line's true cost is the mean of two figures from
// plain runs: what the loop saves without it, and what it costs alone. A line that ends in `// cause helper` also owns
// the time of the lines that end in `// helper`.

import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  interleaved,
  median,
  misplaced,
  node,
  percent,
  printed,
  releases,
  root,
  scratch,
  sum,
  table,
  target,
  tools,
} from './tools.mjs';

/** Noise only ever adds time, so each plain figure is the least of this many short runs. */
const TRUTH_RUNS = 10;
const SHORT = { env: { BENCH_MS: '80' } };

const readJson = (name) => JSON.parse(readFileSync(join(scratch, name), 'utf8'));

/** For each cause, its own line's number and then those of its helper. */
function causesIn(lines) {
  const numbersOf = (test) => lines.flatMap((text, index) => (test(text) ? index + 1 : []));
  return numbersOf((text) => text.includes('// cause')).map((line) => {
    const helper = /\/\/ cause (\w+)$/.exec(lines[line - 1])?.[1];
    return [line, ...numbersOf((text) => helper && text.endsWith(`; // ${helper}`))];
  });
}

/** Each cause's nanoseconds and then those of the bare loop, from all runs and from each half of them. */
function truthsOf(lines, causes) {
  const own = causes.map(([line]) => line);
  const variants = [[], own, ...own.flatMap((line) => [[line], own.filter((other) => other !== line)])];
  const runners = variants.map((removed, index) => {
    const path = join(scratch, `variant-${index}.cjs`);
    const source = lines.filter((_, at) => !removed.includes(at + 1)).join('\n');
    writeFileSync(path, source.replace("'../timed.cjs'", JSON.stringify(join(root, 'bench/timed.cjs'))));
    return () => printed([path], SHORT);
  });
  const runs = Object.values(interleaved(TRUTH_RUNS, runners));
  const truthFrom = (isTaken) => {
    const [whole, bare, ...pairs] = runs.map((each) => Math.min(...each.filter((_, run) => isTaken(run))));
    const costOf = (_, index) => Math.max(0, (whole - pairs[2 * index] + pairs[2 * index + 1] - bare) / 2);
    return [...causes.map(costOf), bare];
  };
  return [() => true, (run) => run % 2 === 0, (run) => run % 2 === 1].map(truthFrom);
}

/** These two give pairs of a line's number and its time. */
function underLinetick(release, script, ...options) {
  node(tools[release](script, ...options, '-o', join(scratch, 'last.json')));
  const { lines } = readJson('last.json').files[0];
  return lines.filter(({ hits }) => hits > 10_000).map(({ line, selfMs }) => [line, selfMs]);
}

function underCpuProf(script) {
  node(['--cpu-prof-interval=250', ...tools['cpu-prof'](script)]);
  return readJson('last.cpuprofile')
    .nodes.filter(({ callFrame }) => callFrame.url.endsWith(script))
    .flatMap(({ positionTicks = [] }) => positionTicks.map(({ line, ticks }) => [line, ticks]));
}

/** Time on any other line counts as the bare loop's. */
function byCause(timed, causes) {
  const timeOf = (isTaken) => sum(timed.map(([line, time]) => (isTaken(line) ? time : 0)));
  return [
    ...causes.map((lines) => timeOf((line) => lines.includes(line))),
    timeOf((line) => !causes.flat().includes(line)),
  ];
}

function measure(file, rounds) {
  const script = `bench/causes/${file}`;
  const lines = readFileSync(join(root, script), 'utf8').split('\n');
  const causes = causesIn(lines);
  const [truth, ...halves] = truthsOf(lines, causes);
  const runs = interleaved(rounds, {
    ...Object.fromEntries(
      Object.keys(releases()).map((name) => [name, () => byCause(underLinetick(name, script), causes)]),
    ),
    '--calibrate': () => byCause(underLinetick('linetick', script, '--calibrate'), causes),
    'cpu-prof': () => byCause(underCpuProf(script), causes),
  });
  const scores = Object.entries(runs).map(([name, each]) => [
    name,
    median(each.map((run) => misplaced(run, truth))),
  ]);
  return { name: file.replace('.cjs', ''), ...Object.fromEntries(scores), noise: misplaced(...halves) };
}

export function accuracy(rounds) {
  const columns = [...Object.keys(releases()), '--calibrate', 'cpu-prof', 'noise'];
  const programs = readdirSync(join(root, 'bench/causes')).map((file) => measure(file, rounds));
  const groups = {
    'tuned on': programs.filter(({ name }) => !name.startsWith('held-out')),
    'held out': programs.filter(({ name }) => name.startsWith('held-out')),
  };
  const mean = (group, column) => sum(group.map((program) => program[column])) / group.length;
  table(
    ['Program', ...columns],
    Object.entries(groups).flatMap(([title, group]) => [
      ...group.map((program) => [program.name, ...columns.map((column) => percent(program[column]))]),
      [`**mean, ${title}**`, ...columns.map((column) => `**${percent(mean(group, column))}**`)],
    ]),
  );
  for (const [title, group] of Object.entries(groups)) {
    target(`at most 10% misplaced, ${title}`, mean(group, 'linetick') <= 0.1);
  }
  target(
    '--calibrate no worse than the default',
    mean(programs, '--calibrate') <= mean(programs, 'linetick'),
  );
  target(
    'no program above 18%',
    programs.every(({ linetick }) => linetick <= 0.18),
  );
}

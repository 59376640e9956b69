// How much of the time each profiler charges to the wrong phase. The truth is each phase's time with no profiler.

import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { interleaved, median, node, printed, root, scratch, table, target, tools } from './tools.mjs';

const sum = (values) => values.reduce((a, b) => a + b, 0);
const shares = (values) => values.map((value) => value / sum(values));
const percent = (share) => `${(share * 100).toFixed(1)}%`;
const readJson = (name) => JSON.parse(readFileSync(join(scratch, name), 'utf8'));

/** Half the sum of the absolute differences in share. */
function misplaced(measured, truth) {
  const expected = shares(truth);
  return sum(shares(measured).map((share, phase) => Math.abs(share - expected[phase]))) / 2;
}

function underLinetick(script, phases) {
  node(tools.linetick(script, '-o', join(scratch, 'last.json')));
  const { functions } = readJson('last.json').files[0];
  return phases.map((phase) => functions.find(({ name }) => name === phase).totalMs);
}

function underCpuProf(script, phases) {
  node(tools['cpu-prof'](script));
  const { nodes, samples, timeDeltas } = readJson('last.cpuprofile');
  const byId = new Map(nodes.map((each) => [each.id, each]));
  const phaseOf = new Map();
  const label = ({ id, callFrame, children = [] }, phase) => {
    if (phase < 0 && callFrame.url.endsWith(script)) phase = phases.indexOf(callFrame.functionName);
    phaseOf.set(id, phase);
    for (const child of children) label(byId.get(child), phase);
  };
  label(nodes[0], -1);
  return phases.map((_, phase) =>
    sum(timeDeltas.filter((_, index) => phaseOf.get(samples[index]) === phase)),
  );
}

function measure(file, rounds) {
  const script = `bench/phases/${file}`;
  const plain = () => printed(tools.plain(script));
  const phases = Object.keys(plain());
  const { truth, ...others } = interleaved(rounds, {
    truth: () => Object.values(plain()),
    tick: () => underLinetick(script, phases),
    'cpu-prof': () => underCpuProf(script, phases),
    noise: () => Object.values(plain()),
  });
  const expected = phases.map((_, phase) => median(truth.map((run) => run[phase])));
  const scores = Object.entries(others).map(([name, runs]) => [
    name,
    median(runs.map((run) => misplaced(run, expected))),
  ]);
  return { name: file.replace('.cjs', ''), ...Object.fromEntries(scores) };
}

export function accuracy(rounds) {
  const columns = ['tick', 'cpu-prof', 'noise'];
  const programs = readdirSync(join(root, 'bench/phases')).map((file) => measure(file, rounds));
  const groups = {
    'tuned on': programs.filter(({ name }) => !name.startsWith('held-out')),
    'held out': programs.filter(({ name }) => name.startsWith('held-out')),
  };
  const mean = (group, column) => sum(group.map((program) => program[column])) / group.length;
  table(
    ['Program', 'linetick', 'cpu-prof', 'another plain run'],
    Object.entries(groups).flatMap(([title, group]) => [
      ...group.map((program) => [program.name, ...columns.map((column) => percent(program[column]))]),
      [`**mean, ${title}**`, ...columns.map((column) => `**${percent(mean(group, column))}**`)],
    ]),
  );
  for (const [title, group] of Object.entries(groups)) {
    target(`at most 10% misplaced, ${title}`, mean(group, 'tick') <= 0.1);
  }
}

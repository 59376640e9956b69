// `--memory`: its bytes by line beside arithmetic, by function beside V8's sampling heap profiler, and its slowdown.

import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { byteStacksOf } from '../dist/report/view/frames.js';
import {
  FLAT_WITHIN,
  bin,
  geometricMean,
  interleaved,
  median,
  megabytes,
  node,
  percent,
  printed,
  root,
  scratch,
  sum,
  table,
  target,
  times,
  tools,
} from './tools.mjs';

/** None has a source map, so that V8's lines are ours. */
const PACKAGES = ['acorn', 'decimal.js', 'js-yaml'];
/** An inlined function would count as its caller. */
const NO_INLINING = ['--no-turbo-inlining', '--no-maglev-inlining'];

const SAMPLER = `
  const session = new (require('node:inspector').Session)();
  session.connect();
  session.post('HeapProfiler.startSampling', {
    samplingInterval: 8192,
    includeObjectsCollectedByMajorGC: true,
    includeObjectsCollectedByMinorGC: true,
  });
  process.on('exit', () => session.post('HeapProfiler.stopSampling', (_, { profile }) =>
    require('node:fs').writeFileSync(process.env.HEAP, JSON.stringify(profile.head))));`;

const add = (map, key, bytes) => map.set(key, (map.get(key) ?? 0) + bytes);
const total = (map) => sum([...map.values()]);

/** By the line that each of the package's functions starts on. */
function sampled(script, name) {
  const [preload, HEAP] = ['sampler.cjs', 'heap.json'].map((file) => join(scratch, file));
  writeFileSync(preload, SAMPLER);
  const flags = NO_INLINING.slice(0, parseInt(process.versions.node) > 20 ? 2 : 1);
  node([...flags, '--require', preload, script], { env: { HEAP } });
  const bytes = new Map();
  const visit = ({ callFrame, selfSize, children }, caller) => {
    const owner = callFrame.url.includes(`node_modules/${name}/`) ? callFrame.lineNumber + 1 : caller;
    if (owner) add(bytes, owner, selfSize);
    for (const child of children) visit(child, owner);
  };
  visit(JSON.parse(readFileSync(HEAP, 'utf8')));
  return bytes;
}

function metered(output, name) {
  const { frames, stacks } = byteStacksOf(JSON.parse(readFileSync(output, 'utf8')));
  const bytes = new Map();
  frames.forEach(({ path, functionLine }, index) => {
    if (path.includes(`node_modules/${name}/`)) add(bytes, functionLine, stacks[index].bytes[1]);
  });
  return bytes;
}

/** In allocations/, each line that allocates ends in a comment with its bytes. */
function againstArithmetic(file, output) {
  node(tools.linetick(`bench/allocations/${file}`, '--memory', '-o', output));
  const [{ source, lines }] = JSON.parse(readFileSync(output, 'utf8')).files;
  const truths = source.split('\n').map((text) => Number(/\/\/ ([\d.]+e6)$/.exec(text)?.[1] ?? 0));
  const errors = lines.map(({ line, allocatedBytes }) => [
    Math.abs(allocatedBytes - truths[line - 1]),
    truths[line - 1],
  ]);
  const worst = Math.max(...errors.map(([error, truth]) => (truth > 0 ? error / truth : 0)));
  const invented = sum(errors.map(([error, truth]) => (truth > 0 ? 0 : error)));
  return [file.replace('.cjs', ''), percent(worst), `${Math.round(invented / 1000)} kB`];
}

/** Peak memory of a script that only makes garbage. */
function peakAfter(passes) {
  const code = `let a; for (let i = 0; i < ${passes}; i++) a = new Array(2000);
    console.log(process.resourceUsage().maxRSS * 1024);`;
  return printed([...bin.linetick, '-q', '--memory', '-e', code]);
}

export function bytes(rounds) {
  const output = join(scratch, 'bytes.json');
  table(
    ['Program', 'largest error of a line', 'on lines that allocate nothing'],
    readdirSync(join(root, 'bench/allocations')).map((file) => againstArithmetic(file, output)),
  );
  const comparisons = [];
  const slowdowns = readdirSync(join(root, 'bench/programs')).map((file) => {
    const [name, script] = [file.replace('.cjs', ''), `bench/programs/${file}`];
    const { plain, memory } = interleaved(rounds, {
      plain: () => printed(tools.plain(script)).ms,
      memory: () => printed(tools.linetick(script, '--memory', '-o', output)).ms,
    });
    if (PACKAGES.includes(name)) {
      const [ours, theirs] = [metered(output, name), sampled(script, name)];
      const functions = [...new Set([...ours.keys(), ...theirs.keys()])];
      const share = (map, key) => (map.get(key) ?? 0) / total(map);
      const apart = sum(functions.map((key) => Math.abs(share(ours, key) - share(theirs, key)) / 2));
      comparisons.push([
        name,
        megabytes(total(ours)),
        megabytes(total(theirs)),
        `${Math.round(100 * apart)}%`,
      ]);
    }
    return [name, median(memory) / median(plain)];
  });
  table(['Package', 'linetick', 'V8', 'placed in another function'], comparisons);
  const mean = geometricMean(slowdowns.map(([, ratio]) => ratio));
  table(
    [...slowdowns.map(([name]) => name), 'geometric mean'],
    [[...slowdowns.map(([, ratio]) => times(ratio)), times(mean)]],
  );
  const [short, long] = [500_000, 5_000_000].map(peakAfter);
  table(['Garbage made', '8 GB', '80 GB'], [['peak memory', megabytes(short), megabytes(long)]]);
  target('geometric mean at most 10×', mean <= 10);
  target('flat over a run ten times as long', long <= short + FLAT_WITHIN);
}

// The whole process's peak memory, report included, on small scripts and on runs ten times as long.

import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FLAT_WITHIN, bin, interleaved, median, megabytes, node, scratch, table, target } from './tools.mjs';

const ALLOWANCE = 40e6;

export function memory(rounds) {
  // Its listener runs after linetick's report, because it wraps the same method from the outside.
  const reporter = join(scratch, 'peak.cjs');
  writeFileSync(
    reporter,
    `const { emit } = process;
     process.emit = function (...args) {
       const result = emit.apply(this, args);
       if (args[0] === 'exit') require('fs').writeSync(1, '\\n' + process.resourceUsage().maxRSS * 1024);
       return result;
     };`,
  );
  const peak = (args, env) => Number(node(args, { env }).stdout.split('\n').at(-1));

  const rows = [
    ['n-body', 'cjs'],
    ['n-body', 'mjs'],
    ['awaits', 'cjs'],
  ].map(([name, extension]) => {
    const script = join(scratch, `${name}.${extension}`);
    const files = [reporter, join(import.meta.dirname, `programs/${name}.cjs`)].map((path) =>
      JSON.stringify(path),
    );
    writeFileSync(
      script,
      files.map((file) => (extension === 'cjs' ? `require(${file});` : `import ${file};`)).join('\n'),
    );
    const profiled = [...bin.linetick, script];
    peak(profiled);
    const results = interleaved(Math.min(rounds, 3), {
      node: () => peak([script]),
      warm: () => peak(profiled),
      cold: () => peak(profiled, { XDG_CACHE_HOME: mkdtempSync(join(scratch, 'cold-')) }),
      longNode: () => peak([script], { BENCH_SCALE: '10' }),
      long: () => peak(profiled, { BENCH_SCALE: '10' }),
    });
    const medians = Object.entries(results).map(([key, values]) => [key, median(values)]);
    return {
      name: `${name}, from ${extension === 'cjs' ? 'CommonJS' : 'an ES module'}`,
      ...Object.fromEntries(medians),
    };
  });

  const above = (bytes, base) => `+${megabytes(bytes - base)}`;
  table(
    ['Script', 'node', 'linetick', 'ten times as long', 'cold cache'],
    rows.map((row) => [
      row.name,
      megabytes(row.node),
      above(row.warm, row.node),
      above(row.long, row.longNode),
      above(row.cold, row.node),
    ]),
  );
  target(
    'at most 40 MB above node, warm',
    rows.every((row) => row.warm - row.node <= ALLOWANCE),
  );
  target(
    'at most 40 MB above node, cold',
    rows.every((row) => row.cold - row.node <= ALLOWANCE),
  );
  target(
    'flat over a run ten times as long',
    rows.every((row) => row.long - row.longNode <= row.warm - row.node + FLAT_WITHIN),
  );
}

// Usage: npm run bench -- [suite...] [--rounds N] [--against commit]. Prints Markdown, and exits with 1 if a target is missed.

import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { accuracy } from './accuracy.mjs';
import { bytes } from './bytes.mjs';
import { checkpoints } from './checkpoints.mjs';
import { compare } from './compare.mjs';
import { costs } from './costs.mjs';
import { fixes, heldOutFixes } from './fixes.mjs';
import { grid } from './grid.mjs';
import { keepers, longRun } from './long-run.mjs';
import { memory } from './memory.mjs';
import { rewriting } from './rewriting.mjs';
import { scale } from './scale.mjs';
import { shares } from './shares.mjs';
import { slowdown } from './slowdown.mjs';
import { startUp } from './start-up.mjs';
import { reportedTimes } from './times.mjs';
import { buildRelease } from './tools.mjs';
import { verdicts } from './verdicts.mjs';
import { waits } from './waits.mjs';

const SUITES = {
  slowdown,
  costs,
  times: reportedTimes,
  shares,
  accuracy,
  grid,
  waits,
  fixes,
  'held-out-fixes': heldOutFixes,
  'start-up': startUp,
  scale,
  checkpoints,
  rewriting,
  memory,
  'long-run': longRun,
  bytes,
  keepers,
  verdicts,
  compare,
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '5' }, against: { type: 'string' } },
});
const rounds = Number(values.rounds);
if (!(rounds >= 1) || !positionals.every((name) => name in SUITES)) {
  console.error(
    `Usage: npm run bench -- [${Object.keys(SUITES).join('|')}]... [--rounds N] [--against commit]`,
  );
  process.exit(2);
}

if (values.against) buildRelease(values.against);
console.log(
  `Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}, medians of ${rounds} rounds`,
);
for (const name of positionals.length > 0 ? positionals : Object.keys(SUITES)) {
  console.log(`\n## ${name}\n`);
  SUITES[name](rounds);
}

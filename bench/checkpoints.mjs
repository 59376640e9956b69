// What the ticker costs on a large program: tsc checks linetick's source, with the compiler's own lines profiled.
// The figures come from Linux, which counts them for each thread.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bin, megabytes, printed, root, scratch, table, target } from './tools.mjs';

/** The ticker is the thread that has slept most often, and checkpoints are saved by the one that has written most. This listener runs before the last save. */
const SCRIPT = `
  const { readFileSync, readdirSync, writeSync } = require('node:fs');
  const start = performance.now();
  function ticker() {
    const read = (task, name) => readFileSync('/proc/self/task/' + task + '/' + name, 'utf8');
    const threads = readdirSync('/proc/self/task').filter((task) => task != process.pid).map((task) => ({
      bytes: Number(/wchar: (\\d+)/.exec(read(task, 'io'))[1]),
      cpuMs: parseInt(read(task, 'schedstat')) / 1e6,
      sleeps: Number(/^voluntary_ctxt_switches:\\s*(\\d+)/m.exec(read(task, 'status'))[1]),
    }));
    const [saver, ticker] = ['bytes', 'sleeps'].map((key) => threads.toSorted((a, b) => b[key] - a[key])[0]);
    return { bytes: saver.bytes, cpuMs: ticker.cpuMs + (saver === ticker ? 0 : saver.cpuMs) };
  }
  process.on('exit', () => writeSync(1, JSON.stringify({ ...ticker(), ms: performance.now() - start })));
  process.argv.push('--noEmit');
  require(${JSON.stringify(join(root, 'node_modules/typescript/lib/_tsc.js'))});`;

export function checkpoints() {
  const script = join(scratch, 'tsc.cjs');
  writeFileSync(script, SCRIPT);
  const run = () => printed([...bin.linetick, '--include', 'typescript', script]);
  // The first run fills the cache.
  const [, { ms, cpuMs, bytes }] = [run(), run()];
  table(
    ['Program', 'run', 'ticks and checkpoints, of one core', 'written'],
    [['tsc', `${Math.round(ms / 1000)} s`, `${((100 * cpuMs) / ms).toFixed(1)}%`, megabytes(bytes)]],
  );
  target('ticks and checkpoints together take at most a tenth of a core', cpuMs <= ms / 10);
}

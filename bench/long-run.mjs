// A program that keeps running: what ten minutes cost beside one, and how long it takes to find what keeps 200 MB.

import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bin, median, megabytes, node, scratch, table, target } from './tools.mjs';

const SERVER = `const server = require('node:http').createServer((request, response) => {
  const rows = Array.from({ length: 2000 }, (_, id) => ({ id, name: 'row ' + id }));
  const sorted = rows.sort((a, b) => (a.name < b.name ? -1 : 1));
  response.end(JSON.stringify(sorted.slice(0, 10)));
});
server.listen(0, '127.0.0.1', () => {
  const options = { host: '127.0.0.1', port: server.address().port };
  setInterval(() => require('node:http').get(options, (response) => response.resume()), 20);
  setTimeout(() => process.exit(), Number(process.argv[2]));
});`;

/** Each keeps about 200 MB. */
const HEAPS = {
  'arrays of 8 kB': 'for (let i = 0; i < 25000; i++) kept.push(new Array(1000).fill(i));',
  'records of 500 bytes': `for (let i = 0; i < 400000; i++) kept.push({ id: i, body: Buffer.alloc(420, 'a').toString(), tags: [i] });`,
  'pages of 200 small objects': `for (let i = 0; i < 9000; i++) kept.push({ rows: Array.from({ length: 200 }, (_, id) => ({ id, i })), text: new Array(1550).fill(i) });`,
  'objects of 40 bytes': 'for (let i = 0; i < 4.1e6; i++) kept.push({ id: i, next: null });',
};

function profiled(source, args, ...flags) {
  const [script, output] = ['long.cjs', 'long.json'].map((name) => join(scratch, name));
  writeFileSync(script, source);
  const { stdout } = node([...bin.linetick, '-q', '-o', output, ...flags, script, ...args]);
  return { ...JSON.parse(readFileSync(output, 'utf8')), size: statSync(output).size, stdout };
}

export function longRun() {
  const [short, long] = [60e3, 600e3].map((ms) => profiled(SERVER, [String(ms)]));
  table(
    ['', 'one minute', 'ten minutes'],
    [
      ['profile', ...[short, long].map(({ size }) => `${(size / 1000).toFixed(1)} kB`)],
      ['peak memory', ...[short, long].map(({ run }) => megabytes(run.peakMemoryBytes))],
    ],
  );
  target('the profile grows by at most 10%', long.size <= 1.1 * short.size);
  target('memory grows by at most 10%', long.run.peakMemoryBytes <= 1.1 * short.run.peakMemoryBytes);
}

export function keepers(rounds) {
  const results = Object.entries(HEAPS).map(([name, fill]) => {
    const source = `const kept = [];\n${fill}\nconsole.log(Date.now());`;
    const runs = Array.from({ length: rounds }, () => {
      const { keepers: found, run, stdout } = profiled(source, [], '--memory');
      return {
        bytes: found?.[0].bytes,
        peak: run.peakMemoryBytes,
        seconds: (Date.now() - Number(stdout)) / 1000,
      };
    });
    return { name, ...runs[0], seconds: median(runs.map(({ seconds }) => seconds)) };
  });
  table(
    ['A heap of', 'kept', 'time', 'peak memory'],
    results.map(({ name, bytes, seconds, peak }) => [
      name,
      bytes ? megabytes(bytes) : 'skipped',
      `${seconds.toFixed(1)} s`,
      megabytes(peak),
    ]),
  );
  target(
    'at most 10 s for 200 MB',
    results.every(({ seconds }) => seconds <= 10),
  );
  target(
    'the keeper of 200 MB is named',
    results.every(({ bytes }) => bytes),
  );
}

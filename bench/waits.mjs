// Judges the ranking of programs that wait, by cause: it removes each marked line, and measures what that saves.

import { spawn } from 'node:child_process';
import { cpSync, readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { installed } from '../test/support/install.mjs';
import { freePort, startPostgres, startRedis } from '../test/support/services.mjs';
import { bin, interleaved, median, node, percent, root, scratch, table, target } from './tools.mjs';

const PACKAGES = { pg: '8', 'drizzle-orm': '0.45', libsql: '0.5', ioredis: '5', fastify: '5' };
const HELPERS = ['keep.mjs', 'peer.mjs'];

function measure(file, rounds, cwd, env) {
  const labels = readFileSync(join(cwd, file), 'utf8')
    .split('\n')
    .map((text) => /\/\/ (\w+)$/.exec(text)?.[1]);
  const plain = (REMOVE) => () => node([file], { cwd, env: { ...env, REMOVE } }).ms;
  const profiled = () => {
    node([...bin.linetick, '-q', '--exclude', 'keep.mjs', '-o', 'last.json', file], { cwd, env });
    const { stdout } = node([...bin.linetick, 'report', '--format', 'quickfix', 'last.json'], { cwd });
    const [, line, share] = /^(?:[^:]+:(\d+):\d+|linetick): (\d+)%/.exec(stdout);
    return { label: labels[line - 1] ?? 'no marked line', share: share / 100 };
  };
  const marked = labels.filter(Boolean);
  const runs = interleaved(rounds, {
    whole: plain(),
    ...Object.fromEntries(marked.map((label) => [label, plain(label)])),
    profiled,
  });
  const saved = (label) => 1 - median(runs[label]) / median(runs.whole);
  const [best] = marked.sort((a, b) => saved(b) - saved(a));
  const firsts = [...new Set(runs.profiled.map(({ label }) => label))].join(', ');
  return { file, best, saved: saved(best), firsts, share: median(runs.profiled.map(({ share }) => share)) };
}

export function waits(rounds) {
  const cwd = join(scratch, 'waits');
  cpSync(join(root, 'bench/waits'), cwd, { recursive: true });
  const files = readdirSync(cwd).filter((file) => !HELPERS.includes(file));
  symlinkSync(join(installed(PACKAGES), 'node_modules'), join(cwd, 'node_modules'), 'junction');
  const env = { ...startPostgres(), ...startRedis(), PEER_PORT: freePort(), SERVER_PORT: freePort() };
  const peer = spawn(process.execPath, ['peer.mjs'], { cwd, env, stdio: 'ignore' });
  peer.unref();
  process.on('exit', () => peer.kill());
  const results = files.map((file) => measure(file, rounds, cwd, env));
  table(
    ['Program', 'the best fix', 'saves', 'the first entry', 'its share'],
    results.map(({ file, best, saved, firsts, share }) => [
      file.replace('.mjs', ''),
      best,
      percent(saved, 0),
      firsts,
      percent(share, 0),
    ]),
  );
  target(
    'the first entry is the line whose removal saves most',
    results.every(({ best, firsts }) => best === firsts),
  );
  target(
    'its share is within 10 points of that saving',
    results.every(({ saved, share }) => Math.abs(saved - share) <= 0.1),
  );
}

// How each tool is started, and what the suites have in common.

import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');
export const scratch = mkdtempSync(join(tmpdir(), 'linetick-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

const UNPROFILED = 'bench/timed.cjs';
const PACKAGES = ['acorn', 'marked', 'js-yaml', 'pako', 'decimal.js', 'lodash', 'csv-parse', 'diff'].map(
  (name) => `node_modules/${name}/**`,
);
const each = (flag, values) => values.flatMap((value) => [flag, value]);

export const bin = {
  linetick: [join(root, 'dist/cli/main.js')],
  nyc: [join(root, 'node_modules/nyc/bin/nyc.js'), '--silent', '--temp-dir', join(scratch, 'nyc')],
  tsx: [join(root, 'node_modules/tsx/dist/cli.mjs')],
};

const builds = { linetick: bin.linetick };

/** Today's linetick, and any commit that `--against` has named. */
export const releases = () => builds;

/** Builds the source that `fill` puts in a folder, with today's packages. Returns the path of its bin. */
function build(fill) {
  const folder = mkdtempSync(join(scratch, 'build-'));
  fill(folder);
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  execFileSync(process.execPath, ['.config/build.mjs'], { cwd: folder });
  return join(folder, 'dist/cli/main.js');
}

const profilingWith =
  (path) =>
  (...args) => [path, ...tools.linetick(...args).slice(1)];

/** Builds another commit, to run in turns with today's. */
export function buildRelease(commit) {
  const input = execFileSync('git', ['archive', commit], { cwd: root, maxBuffer: 1e9 });
  builds[commit] = [build((cwd) => execFileSync('tar', ['-x'], { cwd, input }))];
  tools[commit] = profilingWith(builds[commit][0]);
}

/** Builds today's source with some of its text replaced. Returns a function like those of `tools`. */
export function buildEdited(edits) {
  const path = build((folder) => {
    for (const name of ['src', '.config', 'package.json', 'tsconfig.json']) {
      cpSync(join(root, name), join(folder, name), { recursive: true });
    }
    for (const [name, from, to] of edits) {
      const text = readFileSync(join(folder, 'src', name), 'utf8');
      if (!text.includes(from)) throw new Error(`src/${name} no longer holds "${from}"`);
      writeFileSync(
        join(folder, 'src', name),
        text.replace(from, () => to.split('$&').join(from)),
      );
    }
  });
  return profilingWith(path);
}

/** Node's arguments for running a benchmark under each tool. All see the same files. */
export const tools = {
  plain: (script) => [script],
  linetick: (script, ...options) => [
    ...bin.linetick,
    '-q',
    ...each('--include', PACKAGES),
    '--exclude',
    UNPROFILED,
    ...options,
    script,
  ],
  '--clock sample': (script) => tools.linetick(script, '--clock', 'sample'),
  nyc: (script) => [
    ...bin.nyc,
    ...['--cache-dir', join(scratch, 'nyc-cache'), '--exclude-node-modules=false', '--exclude', UNPROFILED],
    ...each('--include', ['bench/**', ...PACKAGES]),
    process.execPath,
    script,
  ],
  'cpu-prof': (script) => [
    '--cpu-prof',
    '--cpu-prof-dir',
    scratch,
    '--cpu-prof-name',
    'last.cpuprofile',
    script,
  ],
};

/** Runs Node to the end. Returns the time that took, and its output. */
export function node(args, { env, cwd = root } = {}) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd,
    // Node reads extra certificates each time that it starts, which would be in every figure of start-up.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, XDG_CACHE_HOME: scratch, ...env },
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`node ${args.join(' ')} failed:\n${stderr}`);
  return { ms: performance.now() - start, stdout, stderr };
}

export const printed = (args, options) => JSON.parse(node(args, options).stdout);

/** Takes turns, there and back, so that a slow spell of the machine falls on all alike. Returns each one's results. */
export function interleaved(rounds, runners) {
  const results = Object.fromEntries(Object.keys(runners).map((name) => [name, []]));
  const order = Object.entries(runners);
  for (let round = 0; round < rounds; round++) {
    for (const [name, run] of order) results[name].push(run());
    order.reverse();
  }
  return results;
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const sum = (values) => values.reduce((a, b) => a + b, 0);

/** Half the sum of the absolute differences in share. */
export function misplaced(measured, truth) {
  return sum(measured.map((value, index) => Math.abs(value / sum(measured) - truth[index] / sum(truth)))) / 2;
}

export const geometricMean = (values) =>
  values.reduce((product, value) => product * value, 1) ** (1 / values.length);

/** The bytes of peak memory that the garbage collector's timing alone can add. */
export const FLAT_WITHIN = 5e6;

export const times = (ratio) => `${ratio.toFixed(2)}×`;
export const percent = (share, digits = 1) => `${(share * 100).toFixed(digits)}%`;
export const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;
export const milliseconds = (ms) => `${Math.round(ms)} ms`;

export function table(headings, rows) {
  const lines = [headings, headings.map((_, column) => (column === 0 ? '---' : '--:')), ...rows];
  console.log(`${lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}\n`);
}

export function target(description, isMet) {
  console.log(`- ${isMet ? 'met' : 'MISSED'}: ${description}`);
  if (!isMet) process.exitCode = 1;
}

// A scratch folder with some files in it, and ways to run them.

import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isLinux } from '../../dist/system/linux.js';
import { stackFlag } from '../../dist/system/stack-size.js';

export const root = join(import.meta.dirname, '../..');
export const BIN = join(root, 'dist/cli/main.js');
/** With the flag already there, the bin need not start Node again. */
export const CLI = [stackFlag(), BIN];
export const CLOCKS = ['tick', 'exact'];
export const linuxOnly = { skip: !isLinux && 'rests on Linux' };
export const posixOnly = { skip: process.platform === 'win32' && 'needs POSIX signals or paths' };

/**
 * Blocks the thread for a known time, asleep or busy. It is a package, so that its time goes to the line that calls it.
 */
const BLOCK = `const { hrtime } = process, { wait } = Atomics, nobody = new Int32Array(new SharedArrayBuffer(4));
exports.block = (ms) => (wait(nobody, 0, 0, ms), ms);
exports.spin = (ms) => { const end = hrtime.bigint() + BigInt(ms * 1e6); while (hrtime.bigint() < end); return ms; };`;

/** A command's `node` is the one under test. */
const PATH = dirname(process.execPath) + delimiter + process.env.PATH;

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'linetick-test-')));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

const COMPILED = mkdtempSync(join(scratch, 'code-'));

export async function until(condition, what) {
  for (let tries = 0; !condition(); tries++) {
    assert.ok(tries < 1500, `gave up waiting for ${what}`);
    await sleep(20);
  }
}

class Project {
  folder = mkdtempSync(join(scratch, 'p-'));
  env = { ...process.env, XDG_CACHE_HOME: `${this.folder}-cache`, COLUMNS: '100', PATH };

  constructor(files) {
    // Node reads extra certificates each time that it starts, which can take longer than a test's script.
    for (const name of [
      'NODE_TEST_CONTEXT',
      'NODE_OPTIONS',
      'NODE_EXTRA_CA_CERTS',
      'FORCE_COLOR',
      'NO_COLOR',
    ]) {
      delete this.env[name];
    }
    // Each project has a cache of its own, but for linetick's compiled code, which is the same for all.
    mkdirSync(join(this.env.XDG_CACHE_HOME, 'linetick'), { recursive: true, mode: 0o700 });
    symlinkSync(COMPILED, join(this.env.XDG_CACHE_HOME, 'linetick/code'), 'junction');
    this.write({ 'package.json': '{}', 'node_modules/block/index.js': BLOCK, ...files });
    symlinkSync(root, this.path('node_modules/linetick'), 'junction');
  }

  /** Makes some of linetick's own packages the project's too. */
  link(...names) {
    for (const name of names) {
      symlinkSync(join(root, 'node_modules', name), this.path(`node_modules/${name}`), 'junction');
    }
    return this;
  }

  /** The same for all that is installed in another folder. */
  use(other) {
    for (const name of readdirSync(join(other, 'node_modules'))) {
      symlinkSync(join(other, 'node_modules', name), this.path(`node_modules/${name}`), 'junction');
    }
    return this;
  }

  path(name) {
    return join(this.folder, name);
  }

  write(files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), content);
    }
  }

  read(name) {
    return readFileSync(this.path(name), 'utf8');
  }

  json(name = 'out.json') {
    return JSON.parse(this.read(name));
  }

  node(args, options) {
    return this.run(process.execPath, args, options);
  }

  shell(line, options) {
    return this.run('sh', ['-c', line], options);
  }

  run(file, args, { env, ...options } = {}) {
    const defaults = {
      cwd: this.folder,
      encoding: 'utf8',
      timeout: Number(process.env.TEST_TIMEOUT_MS ?? 120_000),
      killSignal: 'SIGKILL',
      maxBuffer: 1 << 28,
    };
    const { stdout, stderr, status, signal } = spawnSync(file, args, {
      ...defaults,
      env: { ...this.env, ...env },
      ...options,
    });
    return { stdout, stderr, status, signal };
  }

  tsx(args) {
    return this.node([join(root, 'node_modules/tsx/dist/cli.mjs'), ...args], {
      env: { NODE_NO_WARNINGS: '1' },
    });
  }

  linetick(args, options) {
    return this.node([...CLI, ...args], options);
  }

  /** Profiles a script that must succeed with nothing on stderr. */
  profile(args, options) {
    const { status, stdout, stderr } = this.linetick(['-q', '-o', 'out.json', ...args], options);
    assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
    return { ...this.json(), stdout };
  }

  /** Starts linetick, and resolves once the script has printed something. */
  async start(args, { cli = CLI, ...options } = {}) {
    const child = spawn(process.execPath, [...cli, ...args], {
      ...options,
      cwd: this.folder,
      env: this.env,
      timeout: 60_000,
      killSignal: 'SIGKILL',
    });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (output[name] += chunk));
    const ended = once(child, 'close').then(([status, signal]) => ({ ...output, status, signal }));
    await until(() => output.stdout !== '', 'the script to start');
    return { child, output, ended };
  }
}

export const project = (files = {}) => new Project(files);

/** The figures of the first line that holds `text`. */
export function lineWith(profile, text) {
  for (const { source, lines } of profile.files) {
    const line = source.split('\n').findIndex((each) => each.includes(text)) + 1;
    if (line > 0) return lines.find((each) => each.line === line) ?? assert.fail(`"${text}" has no site`);
  }
  assert.fail(`no profiled file holds "${text}"`);
}

export const pathsOf = ({ files }) => files.map(({ path }) => path).sort();

export function hitsByLine({ lines }) {
  return Object.fromEntries(lines.map(({ line, hits }) => [line, hits]));
}

export function assertBalanced({ run, threads, files }) {
  for (const { selfMs, idleMs, outsideMs, profilerMs, wallMs, name } of threads) {
    const booked = selfMs + idleMs + outsideMs + profilerMs;
    assert.ok(Math.abs(booked - wallMs) <= wallMs * 0.05, `${name}: ${booked}ms booked, ${wallMs}ms passed`);
  }
  const onLines = files.flatMap(({ lines }) => lines).reduce((ms, { selfMs }) => ms + selfMs, 0);
  assert.ok(Math.abs(onLines - threads.reduce((ms, { selfMs }) => ms + selfMs, 0)) < 0.1);
  assert.equal(run.wallMs, threads[0].wallMs);
}

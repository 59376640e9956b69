// Usage: node test/run.mjs [folder or file in test/...] [flags of node --test]
// Runs the tests with the Node that runs this. Those in suites/ and systems/ install or run large programs, and only run when named.

import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

const words = process.argv.slice(2);
const flags = words.filter((word) => word.startsWith('--'));
const wanted = words.filter((word) => !flags.includes(word));
const isWanted = (name) =>
  wanted.length > 0 ? wanted.some((start) => name.startsWith(start)) : !/^(suites|systems)/.test(name);
const files = readdirSync(import.meta.dirname, { recursive: true })
  .filter((name) => name.endsWith('.test.mjs') && isWanted(name))
  .map((name) => join(import.meta.dirname, name));
if (files.length === 0) throw new Error(`no test file starts with ${wanted.join(' or ')}`);

// One more than there are cores, since many tests spend their time asleep.
const defaults = ['--test', '--test-reporter=spec', `--test-concurrency=${availableParallelism() + 1}`];
process.exitCode =
  spawnSync(process.execPath, [...defaults, ...flags, ...files], { stdio: 'inherit' }).status ?? 1;

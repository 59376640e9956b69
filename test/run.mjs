// Usage: node test/run.mjs [folder or file in test/...] [flags of node --test]
// Runs the tests with the Node that runs this. Those in suites/ and systems/ install or run large programs. A file that is
// named *.slow.test.mjs needs a browser, a terminal, a large heap or seconds of real time. All these only run when named,
// and the word `slow` names the last kind.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { runTests } from './support/runner.mjs';

const words = process.argv.slice(2);
const flags = words.filter((word) => word.startsWith('--'));
const wanted = words.filter((word) => !flags.includes(word));
const isWanted = (name) =>
  wanted.length > 0
    ? wanted.some((start) => name.startsWith(start) || name.endsWith(`.${start}.test.mjs`))
    : !/^(suites|systems)|\.slow\./.test(name);
const files = readdirSync(import.meta.dirname, { recursive: true })
  .filter((name) => name.endsWith('.test.mjs') && isWanted(name))
  .map((name) => join(import.meta.dirname, name));
if (files.length === 0) throw new Error(`no test file starts with ${wanted.join(' or ')}`);

process.exitCode = runTests(files, flags) ? 0 : 1;

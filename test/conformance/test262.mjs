// Usage: npm run test262 -- <path to a tc39/test262 checkout> [--clock exact] [--only <text in path>]
// Every test that passes plain must pass rewritten.

import { fork } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { parseArgs } from 'node:util';

const FILES_PER_PROCESS = 500;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { clock: { type: 'string', default: 'tick' }, only: { type: 'string', default: '' } },
});
const root = resolve(positionals[0] ?? '');
if (!existsSync(join(root, 'harness/sta.js'))) {
  console.error(`${root} is not a checkout of tc39/test262; give the path of one`);
  process.exit(2);
}

const queue = ['test/language', 'test/annexB/language']
  .flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((name) => join(root, folder, name)),
  )
  .filter((path) => path.endsWith('.js') && !path.includes('_FIXTURE') && path.includes(values.only))
  .sort();

/** A test can crash Node itself. Halving the list finds it, and running it plain alone says whose fault it is. */
async function runShard(paths, clock = values.clock) {
  const child = fork(join(import.meta.dirname, 'shard.mjs'), {
    execArgv: ['--experimental-vm-modules', '--no-warnings'],
    stdio: 'ignore',
  });
  child.send({ root, paths, clock });
  const results = await new Promise((done) => child.once('message', done).once('exit', () => done()));
  if (results) return results;
  if (!clock) return [{ path: paths[0], passesPlain: false }];
  if (paths.length === 1) {
    return (await runShard(paths, null)).map((result) => ({ ...result, failure: 'crashed' }));
  }
  const half = paths.length >> 1;
  return [...(await runShard(paths.slice(0, half))), ...(await runShard(paths.slice(half)))];
}

const results = [];
await Promise.all(
  Array.from({ length: availableParallelism() }, async () => {
    while (queue.length > 0) results.push(...(await runShard(queue.splice(0, FILES_PER_PROCESS))));
  }),
);

const passing = results.filter(({ passesPlain }) => passesPlain);
const failures = passing.filter(({ failure }) => failure);
const refused = passing.filter(({ refusal, isNegative }) => refusal && !isNegative);
for (const { path, refusal } of refused) console.log(`unprofiled ${relative(root, path)}: ${refusal}`);
for (const { path, failure } of failures) console.log(`FAIL ${relative(root, path)}: ${failure}`);
console.log(`
Node ${process.version}, ${values.clock} clock. A file runs once for each mode that it allows, strict and sloppy.
${results.length} runs
${passing.length} pass plain, of which ${passing.filter(({ isNegative }) => isNegative).length} expect a syntax error
${passing.length - failures.length} of those pass rewritten
${refused.length} of those hold code that could not be rewritten, and ran unprofiled`);
process.exitCode = failures.length > 0 || passing.length === 0 ? 1 : 0;

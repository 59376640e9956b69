// Installs the dependencies if they are missing and builds if the sources are newer, so that every command in
// the README works in a fresh clone.

import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));
const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
// Stdout belongs to the command that is about to run.
const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

if (modified('node_modules/.package-lock.json') < modified('package-lock.json') - 5000) {
  run('npm ci --ignore-scripts --include=dev --loglevel=error');
}
const sources = readdirSync('src', { recursive: true }).map((name) => join('src', name));
if (sources.some((path) => modified(path) > modified('dist/build-id'))) run('npm run --silent build');

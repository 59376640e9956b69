// Windows' own Node, under Wine. All is on C:, because Z: would show Linux's /proc.

import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { dirname, join } from 'node:path';
import { installed, shelved } from './install.mjs';
import { root } from './project.mjs';

const QUIET = { stdio: ['ignore', 'ignore', 2] };
const wineEnv = (prefix) => ({
  ...{ HOME: process.env.HOME, PATH: process.env.PATH, LANG: 'C.UTF-8' },
  ...{ WINEPREFIX: prefix, WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree=;mshtml=' },
});

const prefix = shelved('wine', (folder) => {
  const options = { env: wineEnv(folder), stdio: 'ignore' };
  execFileSync('wine', ['winecfg', '-v', 'win10'], options);
  execFileSync('wineserver', ['--wait'], options);
});
const onDisk = (path) => join(prefix, 'drive_c', path.slice(2).replaceAll('\\', '/'));

export const HOME = `C:\\users\\${userInfo().username}`;
export const BIN = 'C:\\Program Files\\line tick\\dist\\cli\\main.js';

/** Copies this build, with its dependencies. esbuild.exe does not start under Wine, so its WebAssembly build stands in. */
export function installLinetick() {
  const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const packages = installed({ ...dependencies, esbuild: `npm:esbuild-wasm@${dependencies.esbuild}` });
  const folder = onDisk('C:\\Program Files\\line tick');
  rmSync(folder, { recursive: true, force: true });
  for (const name of ['dist', 'package.json']) {
    cpSync(join(root, name), join(folder, name), { recursive: true });
  }
  cpSync(join(packages, 'node_modules'), join(folder, 'node_modules'), { recursive: true });
}

function installNode(release) {
  const folder = `C:\\node ${release}`;
  if (existsSync(onDisk(`${folder}\\npm.cmd`))) return folder;
  rmSync(onDisk(folder), { recursive: true, force: true });
  const source = shelved(`windows-node-${release}`, (draft) => {
    const from = ['--platform', 'win-64', '--override-channels', '--channel', 'conda-forge', '--no-deps'];
    execFileSync(
      'micromamba',
      ['create', '--yes', '--quiet', '--prefix', join(draft, 'env'), ...from, `nodejs=${release}`],
      QUIET,
    );
  });
  cpSync(join(source, 'env'), onDisk(folder), { recursive: true });
  return folder;
}

const projects = [];
process.on('exit', () => projects.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A project in the home folder, with a space in its path. */
export function windowsProject(release, files) {
  const nodeFolder = installNode(release);
  const folder = mkdtempSync(onDisk(`${HOME}\\my project `));
  projects.push(folder);
  for (const [name, content] of Object.entries({ 'package.json': '{}', ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  const env = { ...wineEnv(prefix), WINEPATH: nodeFolder };
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  return {
    folder,
    env,
    read,
    json: () => JSON.parse(read('out.json')),
    /** Wine cannot use a Unix pipe, so output goes by way of files. */
    linetick(args) {
      const line = 'exec wine node.exe "$@" </dev/null >stdout 2>stderr';
      const { status } = spawnSync('sh', ['-c', line, 'sh', BIN, ...args], {
        cwd: folder,
        env,
        timeout: 120_000,
      });
      return { status, stdout: read('stdout'), stderr: read('stderr') };
    },
  };
}

// Builds dist/ from src/.

import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

process.chdir(join(import.meta.dirname, '..'));
rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
if (spawnSync(process.execPath, [tsc], { stdio: 'inherit' }).status !== 0) process.exit(1);

// What a run waits for is bundled, since each thread and process would otherwise load a hundred files.
const ENTRIES = [
  'cli/program',
  'cli/preloaded',
  'launch/inherit',
  'launch/fresh-process',
  'launch/ticker-thread',
  'parent/relaunch',
  'ticker/thread',
  'rewriter/thread',
  'hooks/thread',
];
buildSync({
  entryPoints: ENTRIES.map((name) => `src/${name}.ts`),
  outdir: 'dist',
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20',
});
chmodSync('dist/cli/main.js', 0o755);

mkdirSync('dist/launch/linetick-path');
copyFileSync('src/launch/node.sh', 'dist/launch/linetick-path/node');
chmodSync('dist/launch/linetick-path/node', 0o755);

const page = 'report/page';
buildSync({
  entryPoints: [`src/${page}/main.ts`, `src/${page}/style.css`, `src/${page}/growth.css`],
  outdir: `dist/${page}`,
  bundle: true,
  minify: true,
});
copyFileSync(`src/${page}/index.html`, `dist/${page}/index.html`);

// The cache is keyed by this, so that no build ever runs another's probes.
const hash = createHash('sha256').update(readFileSync('package.json'));
const sources = readdirSync('src', { recursive: true }).filter((name) => /\.m?ts$/.test(name));
for (const name of sources.sort()) hash.update(readFileSync(join('src', name)));
writeFileSync('dist/build-id', hash.digest('hex'));

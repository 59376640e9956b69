// Builds dist/ from src/. It checks no types, which `npm run typecheck` does.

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
import { join } from 'node:path';
import { buildSync } from 'esbuild';

process.chdir(join(import.meta.dirname, '..'));
rmSync('dist', { recursive: true, force: true });
const sources = readdirSync('src', { recursive: true })
  .filter((name) => /\.m?ts$/.test(name))
  .map((name) => join('src', name))
  .sort();
const forNode = { outdir: 'dist', outbase: 'src', platform: 'node', target: 'node20' };

const page = 'report/page';
const modules = sources.filter((path) => path.endsWith('.ts') && !path.startsWith(join('src', page)));
buildSync({ ...forNode, entryPoints: modules, format: 'cjs' });
buildSync({ ...forNode, entryPoints: ['src/run/hooks/layer.mts'], outExtension: { '.js': '.mjs' } });

// What a run waits for is bundled, since each thread and process would otherwise load a hundred files.
const ENTRIES = [
  'cli/program',
  'cli/preloaded',
  'run/start/join',
  'run/start/fresh-process',
  'run/start/ticker-thread',
  'supervise/processes/relaunch',
  'system/bundles',
  'run/ticker/thread',
  'run/ticker/checkpoint-thread',
  'run/rewriter/thread',
  'run/hooks/thread',
];
buildSync({
  ...forNode,
  entryPoints: ENTRIES.map((name) => `src/${name}.ts`),
  bundle: true,
  packages: 'external',
});
chmodSync('dist/cli/main.js', 0o755);

mkdirSync('dist/run/start/linetick-path');
copyFileSync('src/run/start/node.sh', 'dist/run/start/linetick-path/node');
chmodSync('dist/run/start/linetick-path/node', 0o755);

buildSync({
  entryPoints: [`src/${page}/main.ts`, `src/${page}/style.css`, `src/${page}/growth.css`],
  outdir: `dist/${page}`,
  bundle: true,
  minify: true,
});
copyFileSync(`src/${page}/index.html`, `dist/${page}/index.html`);

// The cache is keyed by this, so that no build ever runs another's probes.
const hash = createHash('sha256').update(readFileSync('package.json'));
for (const path of sources) hash.update(readFileSync(path));
writeFileSync('dist/build-id', hash.digest('hex'));

// The whole life of a one-line script, where cold runs start with an empty cache, and the loading of built-in modules.

import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  bin,
  interleaved,
  median,
  milliseconds,
  node,
  printed,
  scratch,
  table,
  target,
  times,
} from './tools.mjs';

const BUILT_INS = `const start = performance.now();
  for (const name of ['assert', 'dns', 'http', 'http2', 'https', 'node:test', 'readline', 'stream/web', 'zlib']) {
    require(name);
  }
  new Headers();
  console.log(performance.now() - start);`;

function builtIns(rounds, cwd) {
  writeFileSync(join(cwd, 'built-ins.js'), BUILT_INS);
  const results = interleaved(3 * rounds, {
    plain: () => printed(['built-ins.js'], { cwd }),
    profiled: () => printed([...bin.linetick, 'built-ins.js'], { cwd }),
  });
  const [plain, profiled] = Object.values(results).map(median);
  table(
    ['Loading', 'node', 'linetick'],
    [['ten built-in modules', milliseconds(plain), times(profiled / plain)]],
  );
  target('built-in modules load in at most 1.25× the time', profiled <= 1.25 * plain);
}

export function startUp(rounds) {
  const cwd = join(scratch, 'start-up');
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{}');
  writeFileSync(join(cwd, 'one.js'), 'console.log(1);\n');
  writeFileSync(join(cwd, 'one.mjs'), 'console.log(1);\n');
  writeFileSync(join(cwd, 'one.ts'), 'console.log(1 as number);\n');

  const commands = {
    'node one.js': () => ['one.js'],
    'linetick one.js': () => [...bin.linetick, 'one.js'],
    'linetick one.mjs': () => [...bin.linetick, 'one.mjs'],
    'nyc node one.js': (cache) => [...bin.nyc, '--cache-dir', cache, process.execPath, 'one.js'],
    'linetick one.ts': () => [...bin.linetick, 'one.ts'],
    'tsx one.ts': () => [...bin.tsx, 'one.ts'],
  };
  const measure = (cacheFolder) => {
    const runners = Object.entries(commands).map(([name, argsFor]) => {
      const run = (cache = cacheFolder()) =>
        node(argsFor(cache), { cwd, env: { XDG_CACHE_HOME: cache, TMPDIR: cache } }).ms;
      run();
      return [name, run];
    });
    const results = Object.entries(interleaved(3 * rounds, Object.fromEntries(runners)));
    return Object.fromEntries(results.map(([name, times]) => [name, median(times)]));
  };
  const cold = measure(() => mkdtempSync(join(scratch, 'cold-')));
  const warm = measure(() => scratch);

  table(
    ['Command', 'cold', 'warm'],
    Object.keys(commands).map((name) => [`\`${name}\``, milliseconds(cold[name]), milliseconds(warm[name])]),
  );
  target('TypeScript, warm, no slower than tsx', warm['linetick one.ts'] <= warm['tsx one.ts']);
  target('JavaScript, cold, no slower than nyc', cold['linetick one.js'] <= cold['nyc node one.js']);
  builtIns(rounds, cwd);
}

// One generated program has the same hits on every line, however it is compiled. The .mjs file is the oracle.

import { buildSync, transformSync } from 'esbuild';
import fc from 'fast-check';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import ts from 'typescript';
import { programFrom } from '../support/programs.mjs';
import { hitsByLine, lineWith, project } from '../support/project.mjs';

const LIBRARY = `let calls = 0;
  export const log = (line) => { if (++calls % 23 === 0) throw line; return calls; };
  export const note = () => {};
  export const chain = { step: () => chain };
  export function swallow(work) { try { work(); } catch {} }`;

/** Line breaks and parentheses go in at random, where they change nothing but the layout. */
function laidOut(program, tape) {
  let position = 0;
  const choose = (...options) => options[(tape[position++] ?? 0) % options.length];
  return program
    .replace(/^(if \(log\(\d+\) % 3 === 0\)) /gm, (_, head) => head + choose(' ', '\n', '\n  '))
    .replace(/=> log\(/g, () => `=>${choose(' ', '\n')}log(`)
    .replace(/^log\(\d+\);$/gm, (call) =>
      choose(call, `;(${call.slice(0, -1)});`, `;(\n${call.slice(0, -1)});`, `    ${call}`),
    )
    .replace(/^const c/gm, () => choose('const c', '\n// note\nconst c'));
}

const TAIL = `
if (process.argv[9])
  note('never');
note(1);
[1, 2].forEach(() =>
  note(2));
export const first = 1,
  second = chain.step();
export function exported() {
  return chain;
}
export default exported();`;

const tsc = (module, target) => (source, name) =>
  ts.transpileModule(source, {
    fileName: name,
    compilerOptions: { module, target, inlineSourceMap: true, inlineSources: true },
  }).outputText;
const esbuild = (options) => (source, name) =>
  transformSync(source, { loader: 'ts', sourcefile: name, sourcemap: 'inline', ...options }).code;

/** By the name of the file that is run. */
const FORMS = {
  'a.mjs': (source) => source,
  'b.mts': (source) => source,
  'c.cts': (source) => source,
  'd.ts': (source) => source,
  'tsc.cjs': tsc('commonjs', 'es2022'),
  'tsc-module.mjs': tsc('esnext', 'es2022'),
  'esbuild.cjs': esbuild({ format: 'cjs' }),
  'bundle.cjs': (contents, sourcefile, resolveDir) =>
    buildSync({
      stdin: { contents, sourcefile, resolveDir, loader: 'ts' },
      absWorkingDir: resolveDir,
      bundle: true,
      format: 'cjs',
      platform: 'node',
      sourcemap: 'inline',
      write: false,
    }).outputFiles[0].text,
};

test('generated programs have the same hits as .mjs, .mts, .cts and .ts, and after tsc and esbuild', () => {
  const tape = fc.array(fc.nat(255), { maxLength: 300, size: 'max' });
  const samples = fc.sample(fc.tuple(tape, tape), {
    seed: Number(process.env.SEED ?? 2026),
    numRuns: Number(process.env.RUNS ?? 12),
  });
  const folder = project();
  const imports = [];
  samples.forEach(([programTape, layoutTape], sample) => {
    const program = laidOut(programFrom(programTape), layoutTape);
    for (const [name, compile] of Object.entries(FORMS)) {
      // Each form gets a library of its own, which counts its calls from the start.
      const home = `${sample}/${name}`;
      const [library, format] = /\.m[jt]s$/.test(name) ? ['lib.mjs', 'esm'] : ['lib.cjs', 'cjs'];
      const source = `import { chain, log, note, swallow } from './${library}';\n${program}${TAIL}`;
      folder.write({
        [`${home}/${library}`]: `// linetick-ignore-file\n${transformSync(LIBRARY, { format }).code}`,
      });
      folder.write({ [`${home}/${name}`]: compile(source, 'source.ts', folder.path(home)) });
      imports.push(`await import('./${home}/${name}'); await new Promise(setImmediate);`);
    }
  });
  folder.write({ 'all.mts': imports.join('\n') });
  const { files } = folder.profile(['all.mts']);

  samples.forEach((_, sample) => {
    const [oracle, ...others] = Object.keys(FORMS).map((name) =>
      files.find(({ path }) => path.startsWith(`${sample}/${name}/`)),
    );
    for (const file of others) {
      const [expected, actual] = [oracle, file].map(hitsByLine);
      // An import is only a statement once it has become a `require`.
      assert.ok([undefined, 1].includes(actual[1]));
      delete actual[1];
      assert.deepEqual(actual, expected, `${file.path}, of\n${oracle.source}`);
    }
  });
});

test('a line that minifying has lost shows no figures, and the others keep theirs', () => {
  const source = `export function pick(options: any, text: string) {
      const read = options.custom ? options.custom.reader() : Number; // lost
      return [read(text)]; // kept
    }
    function twice() {
      String(process.pid);
      console.error.length && console.error(); // joined
      Math.random.call(0); // last
    }
    for (let i = 0; i < 40; i++) pick({}, '1'), twice();`;
  const built = transformSync(source, {
    loader: 'ts',
    minify: true,
    format: 'esm',
    sourcefile: 'a.ts',
    sourcemap: 'inline',
  });
  const profile = project({ 'a.mjs': built.code }).profile(['a.mjs']);
  assert.deepEqual(new Set(Object.values(hitsByLine(profile.files[0]))), new Set([40]));
  assert.deepEqual(
    ['// kept', '// last'].map((text) => lineWith(profile, text).hits),
    [40, 40],
  );
});

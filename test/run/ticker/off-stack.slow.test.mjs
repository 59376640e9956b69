// Work that belongs to a line which is not on the stack meanwhile: loading modules, and the thread pool.

import assert from 'node:assert/strict';
import { assertBalanced, lineWith, project } from '../../support/project.mjs';
import { assertSays, lastScreen } from '../../support/screen.mjs';
import { assertAbout, ofTime, timedTest } from '../../support/timed.mjs';

const busy = (ms) => `for (const end = Date.now() + ${ms}; Date.now() < end; );`;
const PACKAGES = {
  'node_modules/outer/package.json': '{ "type": "module", "main": "index.js" }',
  'node_modules/outer/index.js': "import 'inner';",
  'node_modules/inner/index.js': "require('./slow.js');",
  'node_modules/inner/slow.js': busy(500),
  'node_modules/other/index.js': busy(250),
};

for (const [name, source, files, ...options] of [
  ['a.mjs', "import 'outer'; // heavy\nimport 'other'; // light\nconsole.log();", 3],
  ['b.mjs', "import 'outer'; // heavy\nimport 'other'; // light\nconsole.log();", 3, '--clock', 'sample'],
  ['c.mjs', "await import('outer'); // heavy\nawait import('other'); // light", 3],
  ['d.cjs', "require('inner'); // heavy\nrequire('other'); // light", 2],
  ['e.ts', "import 'inner'; // heavy\nimport 'other'; // light", 2],
  ['f.ts', "import 'inner'; // heavy\nimport 'other'; // light\nexport const a = 1;", 2],
]) {
  timedTest(`in ${name}, a module and all that it loads belong to the line that asked for it`, () => {
    const profile = project({ ...PACKAGES, [name]: source }).profile([...options, name]);
    assertAbout(lineWith(profile, 'heavy').selfMs, 520);
    assertAbout(lineWith(profile, 'light').selfMs, 260);
    assert.equal(lineWith(profile, 'heavy').loaded.files, files);
    assertSays(lastScreen(profile), new RegExp(`${name}:1 [^%]* loading \\d+ B in ${files} files`));
    assert.doesNotMatch(lastScreen(profile), /ms inside/);
    assertBalanced(profile);
  });
}

timedTest('a file of imports alone has their lines, and a light import has none of a heavy one', () => {
  const big = Array.from({ length: 40000 }, (_, at) => `exports.f${at} = (a) => a + ${at};`).join('\n');
  const files = { 'node_modules/big/index.js': big, 'node_modules/small/index.js': '' };
  const { lines } = project({ ...files, 'a.mjs': "import 'small';\nimport 'big';" }).profile(['a.mjs'])
    .files[0];
  const msOf = (wanted) => lines.find(({ line }) => line === wanted)?.selfMs ?? 0;
  ofTime(() => assert.ok(msOf(2) > 5 * msOf(1) && msOf(2) > 20, `${msOf(1)} and ${msOf(2)}`));
});

for (const [type, each, all] of [
  ['mjs', (at) => `export * from './w${at}.mjs';`, "import './index.mjs';"],
  ['cjs', (at) => `exports.w${at} = require('./w${at}.cjs');`, "require('./index.cjs');"],
]) {
  timedTest(`the import of a barrel of .${type} files owns all that it loads`, () => {
    const numbers = Array.from({ length: 400 }, (_, at) => at);
    const files = Object.fromEntries(numbers.map((at) => [`w${at}.${type}`, `String(${at});`]));
    const here = project({
      ...files,
      [`index.${type}`]: numbers.map(each).join('\n'),
      [`a.${type}`]: `${all} // barrel`,
    });
    const profile = here.profile([`a.${type}`]);
    assertBalanced(profile);
    ofTime(() =>
      assertSays(lastScreen(profile), /Hottest lines[^%]*% \S+ a\..js:1 [^%]*loading [^%]* in 401 files/),
    );
  });
}

for (const [what, source] of Object.entries({
  'a stream': `const text = Array.from({ length: 20000 }, (_, i) => \`row \${i},\${(i * 7919) % 10007}\`).join();
    const packed = zlib.gzipSync(text);
    await pipeline(
      Readable.from([packed]),
      zlib.createGunzip(),
      zlib.createBrotliCompress(), // starts
      new Writable({ write: (chunk, _, done) => done() }),
    );`,
  'a promise that is awaited later': `const key = promisify(pbkdf2)('a', 'b', 1e6, 32, 'sha512'); // starts
    await key;`,
})) {
  timedTest(`work on the thread pool belongs to the line that started it, for ${what}`, () => {
    const imports = `import { pbkdf2 } from 'node:crypto';
      import { Readable, Writable } from 'node:stream';
      import { pipeline } from 'node:stream/promises';
      import { promisify } from 'node:util';
      import zlib from 'node:zlib';`;
    const profile = project({ 'a.mjs': `${imports}\n${source}` }).profile(['a.mjs']);
    assert.ok(lineWith(profile, '// starts').poolMs > 0);
    assertBalanced(profile);
    ofTime(() => {
      assert.match(lastScreen(profile), /Hottest lines[^%]*% \S+ a.mjs:\d+ [^%]*on the thread pool/);
      assert.ok(profile.run.allIdleMs < profile.run.wallMs / 5);
    });
  });
}

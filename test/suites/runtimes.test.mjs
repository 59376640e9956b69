// Profiles that Bun, Deno and Chromium really wrote.

import assert from 'node:assert/strict';
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { launched, options } from '../support/browser.mjs';
import { installed } from '../support/install.mjs';
import { lineWith, project } from '../support/project.mjs';
import { assertAbout, ofTime, timedTest } from '../support/timed.mjs';

const OTHERS = {
  'lib.mjs': `export function heavy(ms) {
  let sum = 0;
  for (const end = Date.now() + ms; Date.now() < end; ) for (let i = 0; i < 1e4; i++) sum += Math.sqrt(i); // heavy
  return sum;
}`,
  'main.mjs': `import { heavy } from './lib.mjs';
await new Promise((done) => setTimeout(done, 600));
heavy(400);
globalThis.isDone = true;`,
};

function assertOpens(here, name, runtime) {
  const profile = JSON.parse(here.linetick(['report', '-f', 'json', name]).stdout);
  assert.equal(profile.run.runtime, runtime);
  assert.ok(profile.files.every(({ path, noSource }) => path in OTHERS && !noSource));
  const { selfMs } = profile.files.find(({ path }) => path === 'lib.mjs').functions[0];
  assertAbout(selfMs, 400);
  ofTime(() => assert.ok(lineWith(profile, '// heavy').selfMs > selfMs / 2 && profile.run.idleMs > 400));
}

for (const [runtime, name, version, ...words] of [
  ['Bun', '@oven/bun-linux-x64', '1.5.0', 'bin/bun'],
  ['Deno', '@deno/linux-x64-glibc', '2.9.6', 'deno', 'run'],
]) {
  timedTest(
    `a profile that ${runtime} took opens with its lines`,
    { skip: `${process.platform}-${process.arch}` !== 'linux-x64' },
    () => {
      const [here, program] = [
        project(OTHERS),
        join(installed({ [name]: version }), 'node_modules', name, words[0]),
      ];
      chmodSync(program, 0o755);
      const env = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
      here.run(program, [...words.slice(1), '--cpu-prof', '--cpu-prof-name=x.cpuprofile', 'main.mjs'], {
        env,
      });
      assertOpens(here, 'x.cpuprofile', runtime);
    },
  );
}

timedTest("Chromium's trace opens with its lines", options, async (t) => {
  const here = project(OTHERS);
  const server = createServer(({ url }, response) => {
    const script = OTHERS[url.slice(1)];
    response.setHeader('content-type', script ? 'text/javascript' : 'text/html');
    response.end(script ?? '<script type="module" src="main.mjs"></script>');
  }).listen(0, '127.0.0.1');
  t.after(() => server.close());
  await once(server, 'listening');
  const browser = await launched();
  const page = await browser.newPage();
  await browser.startTracing(page);
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  await page.waitForFunction('globalThis.isDone', null, { polling: 200 });
  here.write({ 'trace.json.gz': gzipSync(await browser.stopTracing()) });
  await page.close();
  assertOpens(here, 'trace.json.gz', 'the browser');
});

// A real Express server on loopback, under a bounded load, stopped as a process manager would stop it.

import assert from 'node:assert/strict';
import { installed } from '../support/install.mjs';
import { lineWith, posixOnly, project } from '../support/project.mjs';
import { assertSays, lastScreen } from '../support/screen.mjs';
import { ofTime, timedTest } from '../support/timed.mjs';

const SERVER = `const app = require('express')();
const seen = new Map();
for (const end = Date.now() + 500; Date.now() < end; ); // start-up
app.get('/item/:id', (request, response) => {
  seen.set(request.params.id, new Array(5000).fill(1)); // leak
  response.json({ id: request.params.id });
});
app.get('/report', (request, response) => {
  for (const end = Date.now() + 150; Date.now() < end; );
  response.end();
});
const server = app.listen(0, '127.0.0.1', () => console.log(server.address().port));`;
const REQUESTS = 300;

async function underLoad(...flags) {
  const folder = project({ 'server.js': SERVER }).use(installed({ express: '5' }));
  const { child, output, ended } = await folder.start([
    '--from',
    'listening',
    '-q',
    '-o',
    'out.json',
    ...flags,
    'server.js',
  ]);
  const get = async (path) => (await fetch(`http://127.0.0.1:${parseInt(output.stdout)}${path}`)).text();
  for (let id = 0; id < REQUESTS; id++) {
    assert.equal(await get(`/item/${id}`), `{"id":"${id}"}`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  await get('/report');
  child.kill();
  assert.equal((await ended).signal, 'SIGTERM');
  const profile = folder.json();
  assert.deepEqual(
    ['// start-up', '// leak'].map((text) => lineWith(profile, text).hits),
    [0, REQUESTS],
  );
  return profile;
}

timedTest(
  'a server’s report leaves start-up out, and names the request that blocked it',
  posixOnly,
  async () => {
    const screen = lastScreen(await underLoad());
    ofTime(() =>
      assertSays(screen, /Longest blocks of the event loop \S+ server.js:9 /, /server.js:9 .*server.js:9 /),
    );
  },
);

timedTest('under --memory, it ends on the leak', posixOnly, async () => {
  assert.match(
    lastScreen(await underLoad('--memory')),
    /12 MB seen, a Map of 300 entries server.js:2 added to at :5 [^%]*wall /,
  );
});

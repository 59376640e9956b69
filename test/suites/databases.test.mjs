// Round trips to a real PostgreSQL, through real drivers, and components that Vite loads on the server.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatProfile } from '../../dist/index.js';
import { installed } from '../support/install.mjs';
import { assertBalanced, lineWith, posixOnly, project } from '../support/project.mjs';
import { startPostgres } from '../support/services.mjs';
import { ofTime, timedTest } from '../support/timed.mjs';

const PACKAGES = {
  pg: '8',
  'drizzle-orm': '0.45',
  knex: '3',
  graphql: '16',
  vite: '7',
  vue: '3',
  '@vitejs/plugin-vue': '6',
};
let env;

function profileOf(files) {
  const here = project(files).use(installed(PACKAGES));
  const profile = here.profile([Object.keys(files)[0]], { env: (env ??= startPostgres()) });
  assertBalanced(profile);
  return profile;
}

const assertFirst = (profile, pattern) =>
  ofTime(() => assert.match(formatProfile(profile, 'quickfix').split('\n')[0], pattern));

timedTest('a loop of queries through an ORM is first, with its round trips counted across files', () => {
  const profile = profileOf({
    'main.mts': `import { add, pool } from './users.mts';
      await pool.query('create temporary table users (id int primary key)');
      for (let id = 0; id < 3000; id++) await add(id % 2000);
      await pool.end();`,
    'users.mts': `import { eq } from 'drizzle-orm';
      import { drizzle } from 'drizzle-orm/node-postgres';
      import { integer, pgTable } from 'drizzle-orm/pg-core';
      import pg from 'pg';
      export const pool = new pg.Pool({ max: 1 });
      const [db, users] = [drizzle(pool), pgTable('users', { id: integer('id') })];
      const find = (id: number) => db.select().from(users).where(eq(users.id, id)).then((rows) => rows[0]);
      export async function add(id: number) {
        if (await find(id)) return;
        await db.insert(users).values({ id });
      }`,
  });
  assertFirst(
    profile,
    /in the loop at main.mts:3: 5,000 round trips, one by one; of that, .*% in pg.*in batches/,
  );
});

for (const [kind, query] of Object.entries({
  'a query': "knex.raw('select pg_sleep(0.002)')",
  'a promise': "pool.query('select pg_sleep(0.002)')",
})) {
  timedTest(`a resolver that returns ${kind} is first`, () => {
    const profile = profileOf({
      'main.cjs': `const { buildSchema, graphql } = require('graphql');
        const knex = require('knex')({ client: 'pg', connection: {}, pool: { min: 0, max: 1 } });
        const pool = new (require('pg').Pool)({ max: 1 });
        const schema = buildSchema('type Row { command: String } type Item { row: Row } type Query { items: [Item] }');
        const item = { row: () => ${query} }; // resolves
        const rootValue = { items: async () => Array(400).fill(item) };
        (async () => {
          await graphql({ schema, rootValue, source: '{ items { row { command } } }' });
          await Promise.all([knex.destroy(), pool.end()]);
        })();`,
    });
    assert.equal(lineWith(profile, '// resolves').waits.count, 400);
    assertFirst(profile, /^main.cjs:5:.* waiting: 400 waits/);
  });
}

timedTest('a query with a callback is first', () => {
  const profile = profileOf({
    'main.cjs': `const client = new (require('pg').Client)();
      client.connect(() => {
        client.query('select pg_sleep(0.6)', () => {
          client.query('select 1', () => client.end());
        });
      });`,
  });
  assertFirst(profile, /^main.cjs:3:.* waiting: 1 wait/);
});

timedTest('the time after the last line says what kept the process alive', () => {
  const profile = profileOf({
    'main.cjs': "new (require('pg').Pool)({ idleTimeoutMillis: 1500 }).query('select 1');",
  });
  assertFirst(profile, /after your last line; a timer of pg-pool and a socket kept the process alive/);
});

test('a component that Vite loads on the server has its lines', posixOnly, () => {
  const profile = profileOf({
    'main.mjs': `import vue from '@vitejs/plugin-vue';
      import { createServer } from 'vite';
      import { createSSRApp } from 'vue';
      import { renderToString } from 'vue/server-renderer';
      const server = { middlewareMode: true, ws: false };
      const vite = await createServer({ plugins: [vue()], server, appType: 'custom', cacheDir: 'cache', optimizeDeps: { noDiscovery: true } });
      await renderToString(createSSRApp((await vite.ssrLoadModule('/List.vue')).default));
      await vite.close();`,
    'List.vue': `<script setup>
      const double = (n) =>
        2 * n; // doubles
      </script>
      <template>
        <i v-for="n in 7">{{ double(n) }}</i>
      </template>`,
  });
  const { lines } = profile.files.find(({ path }) => path === 'List.vue');
  assert.deepEqual(
    [3, 6].map((wanted) => lines.find(({ line }) => line === wanted).hits),
    [7, 7],
  );
});

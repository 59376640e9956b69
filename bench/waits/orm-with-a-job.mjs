import { setTimeout as sleep } from 'node:timers/promises';
import { eq } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import pg from 'pg';
import { keeps } from './keep.mjs';

const pool = new pg.Pool();
const db = drizzle(pool);
const users = pgTable('users', { id: integer('id').primaryKey(), name: text('name') });
await pool.query('drop table if exists users; create table users (id int primary key, name text)');

let isDone = false;
async function job() {
  while (keeps('job') && !isDone) {
    await pool.query('select pg_sleep(0.03)'); // job
    await sleep(20);
  }
}
async function add(id) {
  const [found] = await db.select().from(users).where(eq(users.id, id));
  if (!found) await db.insert(users).values({ id, name: `user ${id}` });
}
const ended = job();
for (let id = 0; keeps('loop') && id < 8000; id++) await add(id); // loop
isDone = true;
await ended;
await pool.end();

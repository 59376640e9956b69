import pg from 'pg';
import { keeps } from './keep.mjs';

const pool = new pg.Pool({ max: 4 });
async function page(id) {
  if (keeps('rows')) await pool.query('select g, md5(g::text), now() from generate_series(1, 800) g'); // rows
  if (keeps('one')) await pool.query('select $1::int', [id]); // one
}
async function worker() {
  for (let id = 0; id < 400; id++) await Promise.all([page(id)]);
}
await Promise.all([worker(), worker(), worker(), worker()]);
await pool.end();

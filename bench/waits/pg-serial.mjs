import pg from 'pg';
import { keeps } from './keep.mjs';

const pool = new pg.Pool();
const find = (id) => pool.query('select $1::int as id', [id]);
if (keeps('report')) await pool.query('select pg_sleep(0.4)'); // report
for (let id = 0; keeps('loop') && id < 20000; id++) await find(id); // loop
await pool.end();

import Fastify from 'fastify';
import pg from 'pg';
import { keeps } from './keep.mjs';

const pool = new pg.Pool({ max: 8 });
const app = Fastify({ forceCloseConnections: true });
const menu = Array.from({ length: 60 }, (_, id) => ({ id, name: `item ${id}` }));
app.get('/', async () => {
  if (keeps('user')) await pool.query('select 1'); // user
  for (let id = 0; keeps('loop') && id < 6; id++) await pool.query('select $1::int', [id]); // loop
  return menu;
});
app.get('/end', () => process.exit());
await app.listen({ host: '127.0.0.1', port: Number(process.env.SERVER_PORT) });

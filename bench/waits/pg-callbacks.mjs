import pg from 'pg';
import { keeps } from './keep.mjs';

const client = new pg.Client();
const seconds = (name, length) => `select pg_sleep(${keeps(name) ? length : 0})`;
function step(left) {
  if (left === 0) return client.end();
  const quick = () => client.query(seconds('quick', 0.004), again); // quick
  const again = () => step(left - 1);
  client.query(seconds('slow', 0.015), quick); // slow
}
client.connect(() => step(80));

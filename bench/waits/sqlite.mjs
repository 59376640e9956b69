import Database from 'libsql';
import { keeps } from './keep.mjs';

const db = new Database(':memory:');
db.exec(`create table items as
  with recursive n(id) as (select 1 union all select id + 1 from n where id < 20000) select id, id % 500 as shelf from n`);
const count = db.prepare('select count(*) from items where shelf = ?');
const byRow = db.prepare('select shelf from items where rowid = ?');
for (let shelf = 0; shelf < 2500; shelf++) {
  if (keeps('scan')) count.get(shelf); // scan
  for (let id = 0; keeps('rows') && id < 40; id++) byRow.get(id); // rows
}

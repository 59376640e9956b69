import Redis from 'ioredis';
import { keeps } from './keep.mjs';

const [redis, other] = [0, 1].map(() => new Redis(Number(process.env.REDIS_PORT), '127.0.0.1'));
setInterval(async () => {
  if (keeps('beat')) await other.blpop('nothing', 0.02); // beat
}, 200);
for (let id = 0; keeps('loop') && id < 60000; id++) await redis.set(`key ${id}`, id); // loop
const keys = Array.from({ length: 20000 }, (_, id) => `key ${id}`);
if (keeps('together')) await Promise.all(keys.map((key) => redis.get(key))); // together
process.exit();

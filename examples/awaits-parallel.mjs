// Fetches 50 users together. awaits-serial.mjs fetches them one after another.

import { setTimeout as roundTrip } from 'node:timers/promises';

async function fetchUser(id) {
  await roundTrip(20);
  return { id, name: `user ${id}` };
}

async function fetchAll(ids) {
  const users = await Promise.all(ids.map(fetchUser));
  return users;
}

const ids = Array.from({ length: 50 }, (_, index) => index);
const users = await fetchAll(ids);
console.log(`${users.length} users`);

// Fetches 50 users one after another. awaits-parallel.mjs fetches them together.

import { setTimeout as roundTrip } from 'node:timers/promises';

async function fetchUser(id) {
  await roundTrip(20);
  return { id, name: `user ${id}` };
}

async function fetchAll(ids) {
  const users = [];
  for (const id of ids) users.push(await fetchUser(id));
  return users;
}

const ids = Array.from({ length: 50 }, (_, index) => index);
const users = await fetchAll(ids);
console.log(`${users.length} users`);

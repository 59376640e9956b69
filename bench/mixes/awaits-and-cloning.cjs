// Awaits of values that are ready, against structuredClone.
const { phase } = require('../phases.cjs');
const state = Array.from({ length: 500 }, (_, id) => ({ id, done: false }));

async function main() {
  phase('awaits'); // phase awaits
  const next = async (count) => count + 1;
  let count = 0;
  for (let step = 0; step < 3e6; step++) count = await next(count);

  phase('cloning'); // phase cloning
  for (let round = 0; round < 700; round++) structuredClone(state);
  return count;
}
main();

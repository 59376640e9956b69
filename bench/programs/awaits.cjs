// Little else but awaits: a pipeline of async functions and an async generator.
const { timed } = require('../timed.cjs');

async function* records(count) {
  for (let id = 0; id < count; id++) yield { id };
}

async function lookUp(id) {
  await null;
  return id % 7;
}

async function enrich(record) {
  const group = await lookUp(record.id);
  return { ...record, group };
}

timed(4, async () => {
  let total = 0;
  for await (const record of records(80_000)) {
    const enriched = await enrich(record);
    total += enriched.group;
  }
  return total;
});

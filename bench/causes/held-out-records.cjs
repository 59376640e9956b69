// Small allocations, between awaits.
const { passes } = require('../timed.cjs');

const defaults = { kind: 'user', active: true, score: 0, region: 'north' };
const tags = ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'];
const kept = Array.from({ length: 8 }, () => null);

passes(async (count, totals) => {
  for (let i = 0; i < count; i++) {
    if ((i & 1023) === 0) await null;
    kept[0] = Object.assign({}, defaults); // cause
    kept[1] = tags.filter((tag) => tag > 'c'); // cause
    kept[2] = Object.entries(defaults); // cause
    kept[3] = new Set(tags); // cause
    kept[4] = { id: i, next: null }; // cause
    kept[5] = new Date(i * 1000); // cause
    totals[0] += i & 1;
  }
});

// Searches and look-ups, in a function that the loop calls.
const { passes } = require('../timed.cjs');

const list = Array.from({ length: 150 }, (_, i) => i);
const keys = Array.from({ length: 512 }, (_, i) => `key-${i}`);
const prices = new Map(keys.map((key, i) => [key, i]));
const seen = new Set(Array.from({ length: 512 }, (_, i) => i + 0.5));
const shuffled = Int32Array.from({ length: 12 }, (_, i) => (i * 7) % 12);
const words = ['north', 'east', 'south', 'west'];

function visit(i, totals) {
  totals[0] += list.indexOf(-i); // cause
  totals[1] += prices.get(keys[i & 511]); // cause
  totals[2] += seen.has((i & 1023) + 0.5) ? 1 : 0; // cause
  totals[3] += shuffled.toSorted()[3]; // cause
  totals[4] += words.join('-').length; // cause
  totals[5] += i & 7; // cause
}

passes((count, totals) => {
  for (let i = 1; i <= count; i++) visit(i, totals);
});

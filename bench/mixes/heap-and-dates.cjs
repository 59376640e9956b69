// A binary heap of small functions, against formatting dates.
const { phase } = require('../phases.cjs');

phase('heap'); // phase heap
const parentOf = (at) => (at - 1) >> 1;
function swap(items, a, b) {
  const kept = items[a];
  items[a] = items[b];
  items[b] = kept;
}
function insert(items, value) {
  let at = items.push(value) - 1;
  while (at > 0 && items[parentOf(at)] > items[at]) {
    swap(items, at, parentOf(at));
    at = parentOf(at);
  }
}
function fill(count) {
  const items = [];
  for (let value = count; value > 0; value--) insert(items, value);
}
for (let round = 0; round < 150; round++) fill(40_000);

phase('dates'); // phase dates
function stamp(day) {
  return new Date(day * 864e5).toISOString();
}
for (let day = 0; day < 400_000; day++) stamp(day);

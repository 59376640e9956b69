// Generators, against sorting typed arrays.
const { phase } = require('../phases.cjs');
const values = Float64Array.from({ length: 50_000 }, (_, at) => Math.sin(at));

phase('generators'); // phase generators
function* range(count) {
  for (let at = 0; at < count; at++) yield at;
}
function* evens(numbers) {
  for (const number of numbers) if (number % 2 === 0) yield number;
}
function total(numbers) {
  let sum = 0;
  for (const number of numbers) sum += number;
  return sum;
}
for (let round = 0; round < 60; round++) total(evens(range(1e5)));

phase('sorting'); // phase sorting
function middle() {
  return values.toSorted()[25_000];
}
for (let round = 0; round < 80; round++) middle();

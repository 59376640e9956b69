// Recursion, against a regular expression.
const { phase } = require('../phases.cjs');
const log = 'GET /items/42?page=7 200 13ms user=ann@example.org\n'.repeat(2000);

phase('recursion'); // phase recursion
function ways(rows, columns) {
  if (rows === 0 || columns === 0) return 1;
  return ways(rows - 1, columns) + ways(rows, columns - 1);
}
for (let round = 0; round < 10; round++) ways(12, 12);

phase('regexp'); // phase regexp
function mask() {
  return log.replace(/[\w.]+@[\w.]+/g, 'hidden');
}
for (let round = 0; round < 500; round++) mask();

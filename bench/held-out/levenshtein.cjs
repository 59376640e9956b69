// A table of edit distances, filled in tight loops.
const { timed } = require('../timed.cjs');

function distance(a, b) {
  let above = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const change = a[i - 1] === b[j - 1] ? 0 : 1;
      row.push(Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + change));
    }
    above = row;
  }
  return above[b.length];
}

timed(150, () => distance('the quick brown fox '.repeat(30), 'a quiet brown box '.repeat(30)));

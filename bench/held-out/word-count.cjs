// Counts words with a regular expression and a Map.
const { readFileSync } = require('node:fs');
const { timed } = require('../timed.cjs');

const lines = readFileSync(require.resolve('lodash'), 'utf8').split('\n');
timed(40, () => {
  const counts = new Map();
  for (const line of lines) {
    for (const word of line.toLowerCase().split(/\W+/)) {
      if (word.length > 2) counts.set(word, (counts.get(word) ?? 0) + 1);
    }
  }
  return [...counts].sort((a, b) => b[1] - a[1]).slice(0, 10);
});

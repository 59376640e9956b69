// Log lines, read in a generator.
const { passes } = require('../timed.cjs');

const lines = Array.from({ length: 512 }, (_, i) =>
  [`10.0.${i >> 4}.${i & 15}`, 'GET', `/items/${i}?page=${i % 7}`, 200 + (i % 3), i * 13.25].join(' '),
);

function* read(count, totals) {
  for (let i = 0; i < count; i++) {
    const line = lines[i & 511];
    totals[0] += line.includes('POST') ? 1 : 0; // cause
    totals[1] += /page=(\d)/.exec(line).index; // cause
    totals[2] += line.replace('GET', 'get').length; // cause
    totals[3] += Number(line.slice(-4)) || 0; // cause
    totals[4] += line.startsWith('10.') ? 1 : 0; // cause
    totals[5] += encodeURIComponent(line).length; // cause
    if ((i & 127) === 0) yield i;
  }
}

passes((count, totals) => {
  for (const i of read(count, totals)) totals[6] = i;
});

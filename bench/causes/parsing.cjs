// Parsing and formatting, in a callback.
const { passes } = require('../timed.cjs');

const rows = Array.from({ length: 250 }, (_, i) => ({
  amount: String(i * 1234.5678),
  id: (i * 7919).toString(16),
  json: `[${i},${i + 1}]`,
  date: `2026-03-${10 + (i % 18)}`,
  share: i / 7,
}));

passes((count, totals) => {
  for (let done = 0; done < count; done += rows.length) {
    rows.forEach((row, i) => {
      totals[0] += parseFloat(row.amount); // cause
      totals[1] += parseInt(row.id, 16); // cause
      totals[2] += JSON.parse(row.json)[1]; // cause
      totals[3] += Date.parse(row.date); // cause
      totals[4] += row.share.toFixed(2).length; // cause
      totals[5] += i >> 2; // cause
    });
  }
});

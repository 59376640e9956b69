// csv-parse reads a table with quoted cells.
const { parse } = require('csv-parse/sync');
const { timed } = require('../timed.cjs');

const text = Array.from({ length: 10_000 }, (_, at) => `${at},"name, ${at % 97}",${at * 0.25},yes`).join(
  '\n',
);
timed(25, () => parse(text).length);

// decimal.js works out logarithms and sines to 300 digits.
const Decimal = require('decimal.js');
const { timed } = require('../timed.cjs');

Decimal.set({ precision: 300 });
timed(7, () => [2, 3, 5, 7].map((n) => new Decimal(n).ln().sin().sqrt().toString()));

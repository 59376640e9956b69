// pako deflates and inflates lodash.
const { readFileSync } = require('node:fs');
const pako = require('pako');
const { timed } = require('../timed.cjs');

const bytes = readFileSync(require.resolve('lodash'));
timed(20, () => pako.inflate(pako.deflate(bytes), { to: 'string' }));

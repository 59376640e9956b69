// acorn parses lodash.
const { readFileSync } = require('node:fs');
const acorn = require('acorn');
const { timed } = require('../timed.cjs');

const source = readFileSync(require.resolve('lodash'), 'utf8');
timed(30, () => acorn.parse(source, { ecmaVersion: 2022 }));

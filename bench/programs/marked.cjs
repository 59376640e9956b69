// marked renders the READMEs of three packages.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { marked } = require('marked');
const { timed } = require('../timed.cjs');

const files = ['commander/Readme.md', 'picomatch/README.md', 'nyc/README.md'];
const text = files
  .map((file) => readFileSync(join(__dirname, '../../node_modules', file), 'utf8'))
  .join('\n');
timed(40, () => marked.parse(text));

// Real packages beside built-ins. Kept out of tuning.
const { createHash } = require('node:crypto');
const { readFileSync } = require('node:fs');
const { deflateSync } = require('node:zlib');
const { parse } = require('csv-parse/sync');
const { diffWords } = require('diff');
const _ = require('lodash');
const { phases } = require('../timed.cjs');

const text = readFileSync(require.resolve('lodash'), 'utf8');
const table = Array.from({ length: 60_000 }, (_, i) => `${i},"name ${i % 977}",${(i * 31) % 1000}`).join(
  '\n',
);
let rows;

function csv() {
  rows = parse(table, { columns: ['id', 'name', 'score'] });
}

function collections() {
  for (let round = 0; round < 3; round++) {
    _.mapValues(_.groupBy(_.cloneDeep(rows), 'name'), (group) => _.sortBy(group, 'score'));
  }
}

function wordDiff() {
  const sample = text.slice(0, 60_000);
  return diffWords(sample, sample.replaceAll('value', 'item').replaceAll('array', 'list'));
}

function compression() {
  for (let round = 0; round < 10; round++) deflateSync(text);
}

function hashing() {
  for (let round = 0; round < 150; round++) createHash('md5').update(text).digest();
}

function replacing() {
  for (let round = 0; round < 40; round++) text.replace(/\b[a-z]\w+\b/g, '<$&>');
}

phases(csv, collections, wordDiff, compression, hashing, replacing);

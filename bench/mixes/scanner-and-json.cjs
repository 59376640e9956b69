// A scanner of characters, against JSON.
const { phase } = require('../phases.cjs');
const rows = Array.from({ length: 2000 }, (_, id) => ({ id, name: `row ${id}`, tags: ['a', 'b'] }));
const text = JSON.stringify(rows);

phase('scanner'); // phase scanner
const isDigit = (code) => code >= 48 && code <= 57;
function countTokens(source) {
  let tokens = 0;
  let inNumber = false;
  for (let at = 0; at < source.length; at++) {
    const code = source.charCodeAt(at);
    if (isDigit(code) && !inNumber) tokens++;
    inNumber = isDigit(code);
    if (code === 34) tokens++;
  }
  return tokens;
}
for (let round = 0; round < 900; round++) countTokens(text);

phase('json'); // phase json
function copy() {
  return JSON.stringify(JSON.parse(text));
}
for (let round = 0; round < 200; round++) copy();

// A log is made, parsed and summed up: strings, regular expressions, allocation, Map, sorting and JSON.
const { phases } = require('../timed.cjs');

const LINE = /^(\S+) \[(\d+)\] "(\w+) (\S+)" (\d{3}) (\d+)$/;
let lines;
let entries;
let byPath;

function strings() {
  lines = [];
  for (let i = 0; i < 300_000; i++) {
    const path = `/items/${(i * 7919) % 20_011}`;
    lines.push(
      `10.0.${i % 250}.${i % 199} [${1_700_000 + i}] "GET ${path}" ${i % 17 ? 200 : 404} ${(i * 31) % 9000}`,
    );
  }
  lines = lines.join('\n').split('\n');
}

function regularExpressions() {
  entries = lines.map((line) => {
    const [, address, time, method, path, status, bytes] = LINE.exec(line);
    return { address, time: Number(time), method, path, status: Number(status), bytes: Number(bytes) };
  });
}

function characterLoop() {
  let digits = 0;
  for (let round = 0; round < 3; round++) {
    for (const line of lines) {
      for (let i = 0; i < line.length; i++) {
        const code = line.charCodeAt(i);
        if (code >= 48 && code <= 57) digits++;
      }
    }
  }
  return digits;
}

function grouping() {
  for (let round = 0; round < 5; round++) {
    byPath = new Map();
    for (const entry of entries) {
      if (!byPath.has(entry.path)) byPath.set(entry.path, []);
      byPath.get(entry.path).push(entry);
    }
  }
}

function sortWithCallback() {
  return entries.toSorted((a, b) => a.bytes - b.bytes || a.time - b.time);
}

function json() {
  return JSON.stringify([...byPath]).length;
}

phases(strings, regularExpressions, characterLoop, grouping, sortWithCallback, json);

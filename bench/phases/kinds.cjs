// One phase of each basic kind.
const { phases } = require('../timed.cjs');

function integerLoop() {
  let hash = 0;
  for (let i = 0; i < 100_000_000; i++) {
    hash = (hash * 31 + i) | 0;
    hash ^= hash >>> 7;
  }
  return hash;
}

function fibonacci(n) {
  if (n < 2) return n;
  return fibonacci(n - 1) + fibonacci(n - 2);
}

function recursion() {
  return fibonacci(36);
}

class Account {
  constructor(balance) {
    this.balance = balance;
  }
  canPay(amount) {
    return this.balance >= amount;
  }
  add(amount) {
    this.balance += amount;
  }
}

function tinyMethods() {
  const accounts = Array.from({ length: 1024 }, (_, i) => new Account(i));
  for (let i = 0; i < 50_000_000; i++) {
    const from = accounts[i & 1023];
    if (from.canPay(3)) {
      from.add(-3);
      accounts[(i * 7 + 1) & 1023].add(3);
    }
  }
  return accounts;
}

function nativeSort() {
  const values = new Float64Array(400_000).map((_, i) => Math.sin(i));
  for (let round = 0; round < 5; round++) values.slice().sort();
}

function json() {
  const rows = Array.from({ length: 5000 }, (_, id) => ({
    id,
    name: `row ${id}`,
    tags: ['a', 'b'],
    score: id / 7,
  }));
  for (let round = 0; round < 40; round++) JSON.parse(JSON.stringify(rows));
}

function map() {
  const counts = new Map();
  for (let i = 0; i < 6_000_000; i++) {
    const key = (i * 131) % 50_021;
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return counts;
}

phases(integerLoop, recursion, tinyMethods, nativeSort, json, map);

// Graph and table algorithms beside built-ins. Kept out of tuning.
const { phases } = require('../timed.cjs');

const SIZE = 200_000;
let edges;

function allocation() {
  for (let round = 0; round < 4; round++) {
    edges = Array.from({ length: SIZE }, (_, node) =>
      [1, 7, 31].map((step) => ({ to: (node * step + 13) % SIZE, weight: step })),
    );
  }
}

function breadthFirst() {
  for (let start = 0; start < 6; start++) {
    const seen = new Set([start]);
    for (const node of seen) for (const { to } of edges[node]) seen.add(to);
  }
}

function editDistance() {
  const [a, b] = ['kitten', 'sitting'].map((word) => word.repeat(900));
  let row = Int32Array.from({ length: b.length + 1 }, (_, i) => i);
  for (let i = 1; i <= a.length; i++) {
    const next = new Int32Array(row.length);
    next[0] = i;
    for (let j = 1; j <= b.length; j++) {
      const cost = a[i - 1] === b[j - 1] ? 0 : 1;
      next[j] = Math.min(row[j] + 1, next[j - 1] + 1, row[j - 1] + cost);
    }
    row = next;
  }
  return row.at(-1);
}

function countOrders(items, used) {
  if (used.length === items.length) return 1;
  let count = 0;
  for (const item of items) {
    if (used.includes(item)) continue;
    used.push(item);
    count += countOrders(items, used);
    used.pop();
  }
  return count;
}

function recursion() {
  for (let round = 0; round < 3; round++) countOrders([1, 2, 3, 4, 5, 6, 7, 8, 9], []);
}

function stringSort() {
  return edges.map(([, { to }]) => to.toString(36).repeat(3)).sort();
}

function cloning() {
  return structuredClone(edges.slice(0, 80_000));
}

phases(allocation, breadthFirst, editDistance, recursion, stringSort, cloning);

// Recursion and pointer chasing: a treap is built, searched and walked.
const { timed } = require('../timed.cjs');

let seed;
function random() {
  seed = (Math.imul(seed, 1103515245) + 12345) & 0x3fffffff;
  return seed;
}

function rotate(node, up, down) {
  const top = node[up];
  node[up] = top[down];
  top[down] = node;
  return top;
}

function insert(node, key) {
  if (node === null) return { key, priority: random(), left: null, right: null };
  if (key < node.key) {
    node.left = insert(node.left, key);
    return node.left.priority > node.priority ? rotate(node, 'left', 'right') : node;
  }
  node.right = insert(node.right, key);
  return node.right.priority > node.priority ? rotate(node, 'right', 'left') : node;
}

function has(node, key) {
  if (node === null) return false;
  return key === node.key || has(key < node.key ? node.left : node.right, key);
}

function height(node) {
  return node === null ? 0 : 1 + Math.max(height(node.left), height(node.right));
}

timed(30, () => {
  seed = 1;
  let root = null;
  let found = 0;
  for (let i = 0; i < 20_000; i++) root = insert(root, random() % 100_003);
  for (let i = 0; i < 100_000; i++) if (has(root, i)) found++;
  return [found, height(root)];
});

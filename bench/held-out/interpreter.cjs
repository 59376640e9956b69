// Walks a syntax tree, with a switch and recursion.
const { timed } = require('../timed.cjs');

function build(depth, seed) {
  if (depth === 0) {
    return seed % 2 ? { type: 'number', value: seed % 7 } : { type: 'name', name: 'xyz'[seed % 3] };
  }
  return {
    type: ['add', 'max', 'mix'][seed % 3],
    left: build(depth - 1, seed * 3 + 1),
    right: build(depth - 1, seed + 5),
  };
}

function evaluate(node, scope) {
  switch (node.type) {
    case 'number':
      return node.value;
    case 'name':
      return scope[node.name];
    case 'add':
      return evaluate(node.left, scope) + evaluate(node.right, scope);
    case 'max':
      return Math.max(evaluate(node.left, scope), evaluate(node.right, scope));
    default:
      return (evaluate(node.left, scope) * 31 + evaluate(node.right, scope)) % 1009;
  }
}

const tree = build(13, 1);
timed(3000, () => evaluate(tree, { x: 1, y: 2, z: 3 }));

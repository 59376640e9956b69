// Shortest paths over a grid, with a Map and a sorted queue.
const { timed } = require('../timed.cjs');

const SIDE = 120;
const weightOf = (node) => 1 + ((node * 2654435761) % 9);
const neighboursOf = (node) =>
  [node - 1, node + 1, node - SIDE, node + SIDE].filter((each) => each >= 0 && each < SIDE * SIDE);

function farthest() {
  const best = new Map([[0, 0]]);
  const queue = [{ node: 0, cost: 0 }];
  while (queue.length > 0) {
    const { node, cost } = queue.pop();
    for (const next of neighboursOf(node)) {
      const total = cost + weightOf(next);
      if (total >= (best.get(next) ?? Infinity)) continue;
      best.set(next, total);
      let at = queue.length;
      while (at > 0 && queue[at - 1].cost < total) at--;
      queue.splice(at, 0, { node: next, cost: total });
    }
  }
  return best.get(SIDE * SIDE - 1);
}

timed(50, farthest);

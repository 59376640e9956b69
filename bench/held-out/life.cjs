// The game of life, on typed arrays.
const { timed } = require('../timed.cjs');

const SIDE = 128;
let cells = Uint8Array.from({ length: SIDE * SIDE }, (_, at) => Number((at * at) % 7 < 3));
const cellAt = (x, y) => cells[((y + SIDE) % SIDE) * SIDE + ((x + SIDE) % SIDE)];

timed(700, () => {
  const next = new Uint8Array(cells.length);
  for (let y = 0; y < SIDE; y++) {
    for (let x = 0; x < SIDE; x++) {
      let around = -cellAt(x, y);
      for (let step = 0; step < 9; step++) around += cellAt(x + (step % 3) - 1, y + Math.floor(step / 3) - 1);
      if (around === 3 || (around === 2 && cellAt(x, y))) next[y * SIDE + x] = 1;
    }
  }
  cells = next;
  return cells[0];
});

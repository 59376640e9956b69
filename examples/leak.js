// Serves requests, and leaks. Try `linetick --memory leak.js`: `render` allocates most, but `remember` is the leak.

const recent = new Map();

function render(id) {
  const cells = new Array(400).fill(id);
  return cells.length;
}

function remember(id) {
  recent.set(id, new Array(50).fill(id));
}

let served = 0;
for (let id = 0; id < 100_000; id++) {
  served += render(id);
  remember(id);
}
console.log(`${served} cells served, ${recent.size} requests remembered`);

// Steps of 100 kB that only begin once their line is hot, when nothing else allocates.
function step(i) {
  const size = i > 1e6 && i % 4000 === 0 ? 12_500 : 0;
  globalThis.last = size ? new Array(size) : null; // 25e6
}
for (let i = 0; i <= 2e6; i++) step(i);

// Lines that only begin to allocate, or change how much, once they are hot.
function step(i) {
  const size = i > 1e6 && i % 4000 === 0 ? 12_500 : 0;
  globalThis.a = size ? new Array(size) : null; // 25e6
  globalThis.b = i > 1.5e6 ? new Array(4) : null; // 40e6
  globalThis.c = new Array(i > 1e6 ? 10 : 2); // 192e6
}
for (let i = 0; i <= 2e6; i++) step(i);

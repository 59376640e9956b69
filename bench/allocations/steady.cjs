// Hot lines that each allocate the same on every pass. An array has 48 bytes of headers.
let sum = 0;
for (let i = 0; i < 1_000_000; i++) {
  globalThis.a = new Array(10); // 128e6
  sum = (sum + i) & 255;
  if (i % 3 === 0) globalThis.b = new Array(40); // 122.7e6
  globalThis.c = new Array(i % 2 ? 2 : 20); // 136e6
  if (i % 10 === 0) globalThis.d = new Array(400); // 324.8e6
}

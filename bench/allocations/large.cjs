// Objects that leave the end of a page empty, or do not fit in one, and Buffers.
for (let i = 0; i < 1500; i++) {
  globalThis.a = new Array(11_500); // 138.1e6
  globalThis.b = new Array(1000); // 12.07e6
  globalThis.c = new Array(40_000); // 480.1e6
  globalThis.d = Buffer.alloc(20_000); // 30.3e6
  globalThis.e = new Array(300); // 3.67e6
}

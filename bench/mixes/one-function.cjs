// Three kinds of work in one function, in turns.
const { phase } = require('../phases.cjs');
const { deflateSync } = require('node:zlib');

function main() {
  const pixels = new Uint8Array(1 << 18);
  for (let round = 0; round < 40; round++) {
    phase('pixels'); // phase pixels
    for (let pass = 0; pass < 8; pass++) {
      for (let at = 1; at < pixels.length; at++) {
        const left = pixels[at - 1];
        const mixed = (left * 3 + at + pass) >> 2;
        pixels[at] = mixed & 255;
      }
    }
    phase('deflate'); // phase deflate
    deflateSync(pixels, { level: 9 });
    phase('text'); // phase text
    pixels.subarray(0, 1 << 17).join(' ');
  }
}
main();

// Usage: rewrite-once.cjs <linetick|istanbul> <file>. Prints the time and the peak memory of one rewrite.

const { readFileSync } = require('node:fs');

const [tool, path] = process.argv.slice(2);
const source = readFileSync(path, 'utf8');

function prepare() {
  if (tool === 'istanbul') {
    const instrumenter = require('istanbul-lib-instrument').createInstrumenter();
    return () => instrumenter.instrumentSync(source, path);
  }
  const { relocate } = require('../dist/instrument/contract.js');
  const { rewrite } = require('../dist/run/rewriter/rewrite.js');
  return async () => relocate((await rewrite({ path, source, format: 'commonjs', mode: 'tick' })).code, 1);
}

(async () => {
  const run = prepare();
  const start = performance.now();
  const { length } = await run();
  if (length <= source.length) throw new Error('nothing was added');
  console.log(
    JSON.stringify({ ms: performance.now() - start, peakBytes: process.resourceUsage().maxRSS * 1024 }),
  );
})();

// Times a benchmark's work from the inside, so that start-up is left out. This file is never profiled.

const { createHash } = require('node:crypto');

const scale = Number(process.env.BENCH_SCALE ?? 1);

/** Calls `work` `rounds` times, and prints the time taken and a digest of the last result. */
exports.timed = async (rounds, work) => {
  const start = performance.now();
  let result;
  for (let round = 0; round < rounds * scale; round++) result = await work();
  const ms = performance.now() - start;
  const digest = createHash('sha1').update(JSON.stringify(result)).digest('hex');
  console.log(JSON.stringify({ ms, digest, peakBytes: process.resourceUsage().maxRSS * 1024 }));
};

const BATCH = 5000;

/**
 * Calls `work(count, totals)` for BENCH_MS, and prints the nanoseconds of one pass. That is the mean over the later
 * half of the batches, when V8 has compiled the loop.
 */
exports.passes = async (work) => {
  const totals = new Float64Array(8);
  const batches = [];
  const end = performance.now() + Number(process.env.BENCH_MS ?? 1000);
  for (let start; (start = performance.now()) < end; batches.push(performance.now() - start)) {
    await work(BATCH, totals);
  }
  const later = batches.slice(batches.length >> 1);
  console.log(((later.reduce((a, b) => a + b) / later.length) * 1e6) / BATCH);
};

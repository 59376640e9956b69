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

/** Calls each named function in turn, and prints how long each took. */
exports.phases = (...functions) => {
  const times = {};
  for (const phase of functions) {
    const start = performance.now();
    phase();
    times[phase.name] = performance.now() - start;
  }
  console.log(JSON.stringify(times));
};

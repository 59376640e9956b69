// Runs a program's phases, and prints the time of each. This file is never profiled.

const times = {};
let last;

/** Ends the phase that is under way, and begins the next. */
exports.phase = (name) => {
  const now = performance.now();
  if (last) times[last.name] = (times[last.name] ?? 0) + now - last.start;
  last = { name, start: now };
};

process.on('exit', () => {
  exports.phase();
  console.log(JSON.stringify(times));
});

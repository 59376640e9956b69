// Arithmetic whose results are only used at the end of the pass.
const { passes } = require('../timed.cjs');

passes((count, totals) => {
  for (let i = 1; i <= count; i++) {
    let [gain, angle, rest, decay, lane] = [0, 0, 0, 0, 0];
    gain = Math.pow(i * 0.01, 1.7); // cause
    lane = i & 3; // cause
    angle = Math.atan2(i, 77.5); // cause
    rest = (i * 1e30) % 1.7; // cause
    decay = Math.log(i + 0.5); // cause
    if (lane === 1) totals[1]++;
    totals[0] += gain + angle + rest + decay;
  }
});

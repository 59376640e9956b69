// Geometry through small helpers, whose results are used later.
const { passes } = require('../timed.cjs');

const radians = (degrees) => degrees * (Math.PI / 180); // radians
const bearing = (x) => Math.asin(Math.sin(x) * 0.9); // bearing
const falloff = (x) => Math.exp(-x * 1e-6) * Math.cbrt(x); // falloff
const corners = Float64Array.from({ length: 48 }, (_, i) => Math.sin(i));

function highest(limit) {
  let best = -1; // highest
  for (let k = 0; k < corners.length; k++) best = Math.max(best, corners[k] * limit); // highest
  return best; // highest
}

passes((count, totals) => {
  for (let i = 1; i <= count; i++) {
    let [turn, heading, light, length, top, label] = [0, 0, 0, 0, 0, ''];
    turn = radians(i); // cause radians
    heading = bearing(i * 0.001); // cause bearing
    light = falloff(i); // cause falloff
    length = Math.hypot(i, 2.5, 7.5); // cause
    top = highest(i); // cause highest
    label = `point ${i}`; // cause
    totals[0] += turn + heading + light + length + top + label.length;
  }
});

// Small methods, against native hashing.
const { phase } = require('../phases.cjs');
const { pbkdf2Sync } = require('node:crypto');

phase('methods'); // phase methods
class Vector {
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }
  plus(other) {
    return new Vector(this.x + other.x, this.y + other.y);
  }
  scaled(by) {
    return new Vector(this.x * by, this.y * by);
  }
  size() {
    return Math.abs(this.x) + Math.abs(this.y);
  }
}
function drift(steps) {
  let at = new Vector(0.5, 0.5);
  for (let i = 0; i < steps; i++) {
    at = at.plus(new Vector(i & 3, 1.5)).scaled(0.5);
    if (at.size() > 100) break;
  }
  return at;
}
for (let round = 0; round < 200; round++) drift(1e5);

phase('hashing'); // phase hashing
for (let round = 0; round < 20; round++) pbkdf2Sync('word', 'salt', 25_000, 32, 'sha512');

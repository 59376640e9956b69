// Tiny methods and short-lived objects.
const { timed } = require('../timed.cjs');

class Vector {
  constructor(x, y, z) {
    this.x = x;
    this.y = y;
    this.z = z;
  }
  plus(other) {
    return new Vector(this.x + other.x, this.y + other.y, this.z + other.z);
  }
  minus(other) {
    return new Vector(this.x - other.x, this.y - other.y, this.z - other.z);
  }
  times(factor) {
    return new Vector(this.x * factor, this.y * factor, this.z * factor);
  }
  dot(other) {
    return this.x * other.x + this.y * other.y + this.z * other.z;
  }
  unit() {
    return this.times(1 / Math.sqrt(this.dot(this)));
  }
}

const light = new Vector(0.5, 1.5, -0.7).unit();
const spheres = Array.from({ length: 12 }, (_, i) => ({
  centre: new Vector(Math.sin(i) * 3.1, Math.cos(i * 2) * 2.1, 7.5 + (i % 3)),
  radius: 1.1,
}));

function distanceTo(sphere, origin, direction) {
  const offset = sphere.centre.minus(origin);
  const along = offset.dot(direction);
  const inside = sphere.radius ** 2 - offset.dot(offset) + along * along;
  return inside < 0 ? Infinity : along - Math.sqrt(inside);
}

function trace(origin, direction, bounces) {
  let nearest;
  let distance = Infinity;
  for (const sphere of spheres) {
    const candidate = distanceTo(sphere, origin, direction);
    if (candidate > 0.001 && candidate < distance) {
      nearest = sphere;
      distance = candidate;
    }
  }
  if (!nearest) return 0.1;
  const point = origin.plus(direction.times(distance));
  const normal = point.minus(nearest.centre).unit();
  const lit = Math.max(0, normal.dot(light));
  if (bounces === 0) return lit;
  return lit + trace(point, direction.minus(normal.times(2 * normal.dot(direction))), bounces - 1) / 2;
}

timed(25, () => {
  let total = 0;
  for (let y = -150; y < 150; y++) {
    for (let x = -150; x < 150; x++) {
      total += trace(new Vector(0.5, 0.5, 0.5), new Vector(x / 300, y / 300, 1.5).unit(), 3);
    }
  }
  return total;
});

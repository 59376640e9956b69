// Floating-point arithmetic on objects, in nested loops.
const { timed } = require('../timed.cjs');

function step(bodies, dt) {
  for (let i = 0; i < bodies.length; i++) {
    const a = bodies[i];
    for (let j = i + 1; j < bodies.length; j++) {
      const b = bodies[j];
      const dx = a.x - b.x;
      const dy = a.y - b.y;
      const squared = dx * dx + dy * dy + 0.01;
      const pull = dt / (squared * Math.sqrt(squared));
      a.vx -= dx * b.mass * pull;
      a.vy -= dy * b.mass * pull;
      b.vx += dx * a.mass * pull;
      b.vy += dy * a.mass * pull;
    }
  }
  for (const body of bodies) {
    body.x += dt * body.vx;
    body.y += dt * body.vy;
  }
}

timed(20, () => {
  const bodies = Array.from({ length: 20 }, (_, i) => ({
    x: Math.sin(i) * 9.5,
    y: Math.cos(i * 3) * 9.5,
    vx: 0.1,
    vy: 0.1,
    mass: 1.5 + i,
  }));
  for (let i = 0; i < 20_000; i++) step(bodies, 0.001);
  return bodies;
});

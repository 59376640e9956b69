function risky(n) { // 4
  const a = n + 1; // 4
  if (a) { // 4
    JSON.parse(n % 2 ? '{' : '1'); // 4
    n++; // 2
  }
  if (n > 2) throw new Error('late'); // 2
  return n; // 1
}
for (let i = 0; i < 4; i++) { // 4
  try { // 4
    risky(i); // 4
    i += 0; // 1
  } catch {
    i += 0; // 3
  } finally {
    i += 0; // 4
  }
}
function caughtElsewhere() { // 1
  null.x; // 1
  return 1; // 0
}
Promise.resolve().then(caughtElsewhere).catch(leave); // 1
function leave() { // 1
  process.exit(0); // 1
  console.log('never'); // 0
}
function pending() { // 1
  try { // 1
    null.x; // 1
  } finally {
    String(); // 1
    let last = 0; // 1
  }
}
try { // 1
  pending(); // 1
} catch {
  String(); // 1
}

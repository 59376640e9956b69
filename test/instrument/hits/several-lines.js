const rows = [3, 1, 2]; // 1
for (let i = 0; i < 2; i++) { // 2
  rows // 2
    .filter(Boolean) // 2
    .sort() // 2
    .join(); // 2
  const pair = { // 2
    either: i
      ? String(i) // 1
      : Number(i), // 1
    literal: 1,
  };
  const a = 1, // 2
    b = Math.abs(i); // 2
  pair.missing // 2
    ?.trim(); // 0
}

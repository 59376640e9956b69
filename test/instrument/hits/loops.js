let n = 0; // 1
for (let i = 0; i < 5; i++) { // 5
  if (i % 2) continue; // 5
  n++; // 3
}
for (let i = 0; i < 3; i++) // 3
  for (const key in {}) // 3
    n++; // 0
outer: for (const a of [1, 2, 3]) { // 3
  do { // 3
    if (a === 1) continue outer; // 3
    if (a === 3) break outer; // 2
    n++; // 1
  } while (false);
  n++; // 1
}
while (n++ < 9); // 4
block: { // 1
  if (n) break block; // 1
  n++; // 0
}
for (const value of [1, 2, 9]) { // 3
  switch (value) { // 3
    case 1:
      n++; // 1
    case 2:
      n++; // 2
      break; // 2
    default:
      n--; // 1
  }
  n++; // 3
}

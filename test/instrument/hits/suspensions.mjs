function* numbers() { // 2
  yield 1; // 2
  yield 2; // 1
  yield 3; // 1
}
const [first] = numbers(); // 1
async function* slowly() { // 1
  yield* numbers(); // 1
}
for await (const n of slowly()) { // 3
  await n; // 3
}
async function fails(n) { // 2
  await (n ? Promise.reject(first) : 0); // 2
  return n; // 1
}
await Promise.allSettled([fails(0), fails(1)]); // 1
async function stuck() { // 1
  await new Promise(Boolean); // 1
  return 1; // 0
}
stuck(); // 1

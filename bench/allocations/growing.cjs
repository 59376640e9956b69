// Lists that grow in rare, large steps, beside small objects that live long.
const [kept, late] = [[], []];
const point = (i) => ({ x: i, y: i }); // 40e6
for (let i = 0; i < 1_000_000; i++) {
  kept.push(point(i)); // 31.3e6
  if (i >= 500_000) late.push(i); // 13.9e6
}
for (let i = 0; i < 1e6; i++) globalThis.rare = i % 400_000 === 399_999 ? new Array(1e6) : 0; // 16e6

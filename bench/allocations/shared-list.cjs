// Two statements grow one list, so each growth may come from either.
const kept = [];
const point = (i) => ({ x: i, y: i }); // 40e6
const pair = (i) => [i, i]; // 64e6
for (let i = 0; i < 1e6; i++) {
  // prettier-ignore
  { kept.push(point(i)); kept.push(pair(i)); } // 70.4e6
}

// Counts the ways to place n queens. Recursion counts once in a line's total.

function isSafe(queens, column) {
  const row = queens.length;
  for (let other = 0; other < row; other++) {
    const distance = Math.abs(queens[other] - column);
    if (distance === 0 || distance === row - other) return false;
  }
  return true;
}

function solve(queens, size) {
  if (queens.length === size) return 1;
  let ways = 0;
  for (let column = 0; column < size; column++) {
    if (isSafe(queens, column)) {
      ways += solve([...queens, column], size);
    }
  }
  return ways;
}

const size = Number(process.argv[2] ?? 11);
console.log(`${size} queens: ${solve([], size)} solutions`);

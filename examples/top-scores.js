// Answers 300 requests for a leaderboard. One line does all the work, and the report says which of its calls.

const players = Array.from({ length: 3000 }, (_, id) => ({ id, score: (id * 7919) % 3001 }));
const text = JSON.stringify({ rows: players });

let best;
for (let request = 0; request < 300; request++) {
  best = JSON.parse(text).rows.sort((a, b) => b.score - a.score)[0];
}
console.log(best);

// A server that is slow to start, blocks on one route, and leaks. It sends itself requests, until you stop it.

const http = require('node:http');

const prices = new Uint16Array(1e6).map((_, id) => id * 7919).sort();
const sessions = new Map();

function handle(request, response) {
  sessions.set(request.url, new Array(5000).fill(0));
  if (request.url.endsWith('00')) response.write(String(prices.join().length));
  response.end();
}

const server = http.createServer(handle).listen(0, '127.0.0.1', () => {
  const { port } = server.address();
  let id = 0;
  setInterval(() => http.get(`http://127.0.0.1:${port}/user/${++id}`, (answer) => answer.resume()), 10);
});

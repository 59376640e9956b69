// The other side of fetch.mjs and server.mjs. It answers each request after as many milliseconds as its path says, and loads any server
// that listens on SERVER_PORT with a fixed number of requests.

import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

createServer((request, response) =>
  setTimeout(() => response.end('ok'), Number(request.url.slice(1))),
).listen(Number(process.env.PEER_PORT), '127.0.0.1');

async function ask(path, times) {
  const socket = connect(Number(process.env.SERVER_PORT), '127.0.0.1');
  for (let left = times; left > 0; left--) {
    socket.write(`GET ${path} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
    if (path === '/') await once(socket, 'data');
  }
  if (path !== '/') await once(socket.resume(), 'close');
  socket.destroy();
}

for (;;) {
  try {
    await ask('/', 1);
    await Promise.all(Array.from({ length: 8 }, () => ask('/', 1200)));
    await ask('/end', 1);
  } catch {
    await sleep(20);
  }
}

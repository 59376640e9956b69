import { keeps } from './keep.mjs';

const get = (path) =>
  fetch(`http://127.0.0.1:${process.env.PEER_PORT}/${path}`).then((response) => response.text());
await get('0');
for (let id = 0; keeps('loop') && id < 400; id++) await get('3'); // loop
if (keeps('together')) {
  await Promise.all(
    ['300', '300', '300'].map((ms) => fetch(`http://127.0.0.1:${process.env.PEER_PORT}/${ms}`)),
  );
} // together
process.exit();

// Scripts that are run on several systems.

/** All its work is in Node's streams, with none of its own lines on the stack. */
export const NODE_WORK = `const { Readable, PassThrough } = require('node:stream');
  let stream = Readable.from(new Array(200_000).fill('row'));
  for (let stage = 0; stage < 10; stage++) stream = stream.pipe(new PassThrough({ objectMode: true }));
  stream.resume();`;

/** It prints the share of a core that the process used while it slept. */
export const WORK_THEN_SLEEP = `for (const end = Date.now() + 600; Date.now() < end; ); // work
  const before = process.cpuUsage();
  setTimeout(() => {
    const { user, system } = process.cpuUsage(before);
    console.log((user + system) / 1e6);
  }, 1000);`;

// Counts primes on the main thread, or with `primes.mjs 2` on a pool of two workers.

import { once } from 'node:events';
import { Worker, isMainThread, parentPort, workerData } from 'node:worker_threads';

const LIMIT = 4_000_000;

function isPrime(n) {
  for (let divisor = 3; divisor * divisor <= n; divisor += 2) {
    if (n % divisor === 0) return false;
  }
  return true;
}

function countPrimes({ share, shares }) {
  let found = share === 0 ? 1 : 0;
  for (let n = 3 + 2 * share; n < LIMIT; n += 2 * shares) {
    if (isPrime(n)) found++;
  }
  return found;
}

async function onWorker(job) {
  const worker = new Worker(new URL(import.meta.url), { workerData: job });
  const [found] = await once(worker, 'message');
  return found;
}

if (isMainThread) {
  const shares = Number(process.argv[2] ?? 1);
  const jobs = Array.from({ length: shares }, (_, share) => ({ share, shares }));
  const counts = await Promise.all(jobs.map(shares > 1 ? onWorker : countPrimes));
  console.log(`${counts.reduce((a, b) => a + b)} primes below ${LIMIT}`);
} else {
  parentPort.postMessage(countPrimes(workerData));
}

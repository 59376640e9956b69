// Starts Debian's PostgreSQL and Redis on loopback, with data that is thrown away. Each stops when this process ends.

import { execFileSync, spawn } from 'node:child_process';
import { chownSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export function freePort() {
  const script =
    "const s = net.createServer().listen(0, '127.0.0.1', () => (console.log('%s', s.address().port), s.close()))";
  return execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' }).trim();
}

/** Returns the variables by which a client finds it. */
export function startPostgres() {
  const bin = join('/usr/lib/postgresql', readdirSync('/usr/lib/postgresql').at(-1), 'bin');
  const folder = mkdtempSync(join(tmpdir(), 'linetick-postgres-'));
  // It refuses to run as root.
  const idOf = (flag) => Number(execFileSync('id', [flag, 'postgres']));
  const user = process.getuid() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : {};
  if (user.uid) chownSync(folder, user.uid, user.gid);
  const run = (name, ...args) =>
    execFileSync(join(bin, name), ['-D', folder, ...args], { ...user, cwd: folder, stdio: 'ignore' });
  const port = freePort();
  run('initdb', '--auth=trust', '--username=postgres', '--no-sync');
  run('pg_ctl', '-o', `-h 127.0.0.1 -p ${port} -k ${folder} -F`, 'start');
  process.on('exit', () => {
    run('pg_ctl', '-m', 'immediate', 'stop');
    rmSync(folder, { recursive: true });
  });
  return { PGHOST: '127.0.0.1', PGPORT: port, PGUSER: 'postgres', PGDATABASE: 'postgres' };
}

export function startRedis() {
  const port = freePort();
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', ''], {
    cwd: tmpdir(),
    stdio: 'ignore',
  });
  server.unref();
  process.on('exit', () => server.kill());
  return { REDIS_PORT: port };
}

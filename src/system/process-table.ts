// The machine's processes, for finding those that another has started.

import { processRows, type ProcessRow } from './linux.js';
import { liveModule } from './pristine.js';
import { sendSignal } from './processes.js';

/** Runs one of the system's own programs. Undefined if it fails. */
export function outputOf(file: string, ...args: string[]): string | undefined {
  const { stdout, error } = liveModule('node:child_process').spawnSync(file, args, {
    encoding: 'utf8',
    timeout: 10_000,
  });
  return error ? undefined : stdout.trim();
}

const WINDOWS_ROWS = `Get-CimInstance Win32_Process | % { "$($_.ProcessId) $($_.ParentProcessId) $(($_.UserModeTime + $_.KernelModeTime) / 1e7) $($_.Name)" }`;

function portableRows(): ProcessRow[] {
  const text =
    process.platform === 'win32'
      ? outputOf('powershell', '-NoProfile', '-Command', WINDOWS_ROWS)
      : outputOf('ps', '-A', '-o', 'pid=,ppid=,time=,ucomm=');
  return [...(text ?? '').matchAll(/^ *(\d+) +(\d+) +(\S+) +(.*?)\s*$/gm)].map(
    ([, pid, parent, time, name]) => ({
      ...{ pid: Number(pid), parent: Number(parent), name },
      cpuMs: 1000 * time.split(':').reduce((seconds, part) => 60 * seconds + parseFloat(part), 0),
    }),
  );
}

/** Parents come before their children. */
export function descendantsOf(pid: number): ProcessRow[] {
  const rows = processRows() ?? portableRows();
  const found = new Set(rows.filter(({ parent }) => parent === pid));
  for (const above of found) for (const row of rows) if (row.parent === above.pid) found.add(row);
  return [...found];
}

export function killWithDescendants(pid: number): void {
  for (const each of [pid, ...descendantsOf(pid).map((row) => row.pid)]) sendSignal(each, 'SIGKILL');
}

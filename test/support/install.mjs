import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A folder outside the repository that `fill` has set up. It is kept for the next run. */
export function shelved(name, fill) {
  const shelf = join(realpathSync(tmpdir()), 'linetick-test-tools');
  const folder = join(shelf, name);
  if (!existsSync(folder)) {
    mkdirSync(shelf, { recursive: true });
    const draft = mkdtempSync(`${folder}-`);
    fill(draft);
    // Another test file may have been quicker.
    if (!existsSync(folder)) renameSync(draft, folder);
  }
  return folder;
}

/** A folder that has these packages in its node_modules. */
export function installed(dependencies) {
  const manifest = JSON.stringify({ dependencies });
  return shelved(createHash('sha256').update(manifest).digest('hex').slice(0, 16), (folder) => {
    writeFileSync(join(folder, 'package.json'), manifest);
    execSync('npm install --ignore-scripts --no-audit --no-fund --loglevel=error', {
      cwd: folder,
      stdio: ['ignore', 2, 2],
    });
  });
}

/** The path of another release of Node. */
export function nodeBinary(release) {
  const name = `node-${process.platform}-${process.arch}`;
  return join(installed({ [name]: release }), 'node_modules', name, 'bin/node');
}

// Finds the files that should have been profiled and were not, by comparing what V8 compiled with what the loader saw.

import { ignoresFile } from '../../instrument/ignore.js';
import { Selector, type Selection } from '../loader/selection.js';
import type { Note } from '../../profile/notes.js';
import { displayPath, isFile, packageFolderOf, packageOf } from '../../system/paths.js';
import { JSON, readFileSync } from '../../system/pristine.js';

export class Audit {
  readonly seen = new Set<string>();
  readonly loaded = new Set<string>();

  constructor(private readonly selection: Selection) {}

  /** The version of each package that one of these files is in. */
  versions(paths: string[]): Record<string, string> {
    const versions: Record<string, string> = {};
    for (const path of paths) {
      const name = packageOf(path);
      if (!name || Object.hasOwn(versions, name)) continue;
      try {
        const { version } = JSON.parse(readFileSync(`${packageFolderOf(path)}/package.json`, 'utf8')) as {
          version?: unknown;
        };
        if (typeof version === 'string') versions[name] = version;
      } catch {
        // A report is whole without it.
      }
    }
    return versions;
  }

  notes(): Note[] {
    const selector = new Selector(this.selection);
    const isMissed = (path: string): boolean =>
      !this.seen.has(path) &&
      !path.endsWith('.json') &&
      selector.isSelected(path) &&
      isFile(path) &&
      !ignoresFile(readFileSync(path, 'utf8'));
    return [...this.loaded].filter(isMissed).map((path) => ({
      kind: 'unprofiled',
      text: `${displayPath(path, this.selection.cwd)} ran unprofiled: it was loaded before linetick, or in a way that linetick cannot follow`,
    }));
  }
}

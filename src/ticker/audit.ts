// Finds the files that should have been profiled and were not, by comparing what V8 compiled with what the loader saw.

import { readFileSync, statSync } from 'node:fs';
import { ignoresFile } from '../instrument/ignore.js';
import { Selector, type Selection } from '../loader/selection.js';
import type { Note } from '../profile/notes.js';
import { displayPath } from '../system/paths.js';

export class Audit {
  private readonly seen = new Set<string>();
  readonly loaded = new Set<string>();

  constructor(private readonly selection: Selection) {}

  addSeen(path: string): void {
    this.seen.add(path);
  }

  addLoaded(paths: string[]): void {
    for (const path of paths) this.loaded.add(path);
  }

  notes(): Note[] {
    const selector = new Selector(this.selection);
    const isMissed = (path: string): boolean =>
      !this.seen.has(path) &&
      !path.endsWith('.json') &&
      selector.isSelected(path) &&
      statSync(path, { throwIfNoEntry: false })?.isFile() === true &&
      !ignoresFile(readFileSync(path, 'utf8'));
    return [...this.loaded].filter(isMissed).map((path) => ({
      kind: 'unprofiled',
      text: `${displayPath(path, this.selection.cwd)} ran unprofiled: it was loaded before linetick, or in a way that linetick cannot follow`,
    }));
  }
}

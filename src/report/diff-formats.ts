import type { Diff } from '../profile/diff.js';
import { markdownDiff } from './markdown/diff.js';
import { textDiff } from './terminal/diff.js';
import type { ViewOptions } from './view.js';

export type DiffFormat = 'text' | 'markdown' | 'json';

export function renderDiff(diff: Diff, format: DiffFormat, options: ViewOptions): string {
  if (format === 'json') {
    return `${JSON.stringify({ ...diff, lines: diff.lines.slice(0, options.top) }, undefined, 2)}\n`;
  }
  return { text: textDiff, markdown: markdownDiff }[format](diff, options);
}

import type { Diff } from '../../profile/diff.js';
import { markdownDiff } from './diff-markdown.js';
import { textDiff } from './diff-text.js';
import type { ViewOptions } from '../view/view.js';

export type DiffFormat = 'text' | 'markdown' | 'json';

export function renderDiff(diff: Diff, format: DiffFormat, options: ViewOptions): string {
  if (format === 'json') {
    return `${JSON.stringify({ ...diff, lines: diff.lines.slice(0, options.top) }, undefined, 2)}\n`;
  }
  return { text: textDiff, markdown: markdownDiff }[format](diff, options);
}

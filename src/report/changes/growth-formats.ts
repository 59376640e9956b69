import type { Growth } from '../../profile/growth.js';
import { growthPage } from './growth-page.js';
import { growthRemarks, growthTable } from './growth.js';
import { MARKDOWN_LIMIT, code, fittedTable, prose } from '../markdown/syntax.js';
import { commandLine } from '../view/summary.js';
import { plain, wrap } from '../terminal/cells.js';
import { painter } from '../terminal/paint.js';
import { textTable } from '../terminal/table.js';
import { reportWidth } from '../terminal/text.js';
import type { ViewOptions } from '../view/view.js';

export type GrowthFormat = 'text' | 'markdown' | 'json' | 'html';

function text(growth: Growth, options: ViewOptions): string {
  const [width, paint] = [reportWidth(options), painter(options.color)];
  const remarks = growthRemarks(growth).flatMap((remark) => wrap(plain(remark).split(' '), ' ', width));
  return `${[...textTable(growthTable(growth, options.top), width, paint), '', ...remarks.map((line) => paint('warm', line))].join('\n')}\n`;
}

function markdown(growth: Growth, { top }: ViewOptions): string {
  const remarks = growthRemarks(growth)
    .slice(-20)
    .map((remark) => `> ${prose(remark)}`);
  const table = fittedTable(growthTable(growth, top), MARKDOWN_LIMIT / 2);
  return `${[`### linetick growth: ${code(commandLine(growth), 300)}`, table, ...remarks].join('\n\n')}\n`;
}

export function renderGrowth(growth: Growth, format: GrowthFormat, options: ViewOptions): string {
  if (format === 'json') {
    return `${JSON.stringify({ ...growth, lines: growth.lines.slice(0, options.top) }, undefined, 2)}\n`;
  }
  return { text, markdown, html: growthPage }[format](growth, options);
}

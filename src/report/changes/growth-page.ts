// A page with no script: the ranking, and log-log plots, on which each order of growth is a straight line.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Growth, LineGrowth } from '../../profile/changes/growth.js';
import { count, duration } from '../../profile/numbers.js';
import { OWN_CODE } from '../../system/paths.js';
import { growthRemarks, growthTable, reasonOf } from './growth.js';
import { printable } from '../text/printable.js';
import { commandLine } from '../view/summary.js';
import type { ViewOptions } from '../view/view.js';

const [WIDTH, HEIGHT, LEFT, MARGIN] = [360, 250, 48, 26];
/** The room that a size's label needs. */
const LABEL = 42;
const colourOf = (index: number): string => `var(--colour-${index % 6})`;

const escaped = (text: string): string =>
  printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** Each series is of [size, value]. If `projects`, the last point of each is not measured, and the way to it is dashed. */
function plot(
  title: string,
  series: number[][][],
  label: (value: number) => string,
  projects: boolean,
): string {
  const scale = (axis: number, from: number, to: number): [(value: number) => number, number, number] => {
    const logs = series.flat().map((point) => Math.log10(point[axis]));
    const [low, high] =
      axis === 0
        ? [Math.min(...logs), Math.max(...logs)]
        : [Math.floor(Math.min(...logs)), Math.floor(Math.max(...logs)) + 1];
    return [
      (value) => Math.round(from + ((to - from) * (Math.log10(value) - low)) / (high - low || 1)),
      low,
      high,
    ];
  };
  if (series.flat().length === 0) return '';
  const [x] = scale(0, LEFT, WIDTH - MARGIN);
  const [y, low, high] = scale(1, HEIGHT - MARGIN, MARGIN / 2);
  const step = Math.ceil((high - low) / 8);
  const decades = Array.from(
    { length: Math.floor((high - low) / step) + 1 },
    (_, index) => 10 ** (low + index * step),
  );
  const path = (points: number[][]): string =>
    points.map(([size, value]) => `${x(size)},${y(value)}`).join(' ');
  const drawn = series.map((points, index) => {
    const measured = projects ? points.slice(0, -1) : points;
    const dots = measured.map(([size, value]) => `<circle cx="${x(size)}" cy="${y(value)}" r="3"/>`);
    const dashes = projects ? `<polyline class="projected" points="${path(points.slice(-2))}"/>` : '';
    return `<g style="color: ${colourOf(index)}"><polyline points="${path(measured)}"/>${dashes}${dots.join('')}</g>`;
  });
  const labelled: number[] = [];
  for (const size of series
    .flat()
    .map(([each]) => each)
    .sort((a, b) => b - a)) {
    if (labelled.every((other) => x(other) - x(size) >= LABEL)) labelled.push(size);
  }
  const grid = [
    ...decades.map(
      (value) =>
        `<path d="M${LEFT} ${y(value)}H${WIDTH - MARGIN}"/><text x="${LEFT - 6}" y="${y(value) + 4}" text-anchor="end">${escaped(label(value))}</text>`,
    ),
    ...labelled.map(
      (size) => `<text x="${x(size)}" y="${HEIGHT - 10}" text-anchor="middle">${count(size)}</text>`,
    ),
  ];
  return `<figure><figcaption>${title}</figcaption><svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">${[...grid, ...drawn].join('')}</svg></figure>`;
}

export function growthPage(growth: Growth, { top }: ViewOptions): string {
  const { title, columns, items: lines } = growthTable(growth, top);
  const points = (values: number[]): number[][] =>
    growth.sizes.map((size, index) => [size, values[index]]).filter(([, value]) => value > 0);
  const times = ({ ms, projectedMs }: LineGrowth): number[][] => [...points(ms), [growth.at, projectedMs]];
  const items = lines.map((line, index) => {
    const [projected, measured, hits, time, place, code] = columns.map((each) => escaped(each.cell(line)));
    const figures = `${measured} ${columns[1].heading} · hits ${hits} · time ${time}`;
    return `<li class="entry"><span class="figure"><b>${projected}</b></span><div>
<h3><i style="background: ${colourOf(index)}"></i>${place}</h3><code>${code}</code>
<p class="aside">${figures}</p><p>${escaped(reasonOf(line) ?? '')}</p></div></li>`;
  });
  const hits = lines.map((line) => points(line.hits));
  const remarks = growthRemarks(growth).map((remark) => `<p>${escaped(remark)}</p>`);
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="linetick"><link rel="icon" href="data:,"><title>linetick growth</title>
<style>${readFileSync(join(OWN_CODE, 'report/page/growth.css'), 'utf8')}</style></head><body><main>
<h1>linetick growth <code>${escaped(commandLine(growth))}</code></h1><h2>${title}</h2>
<ol>${items.join('\n')}</ol>
<div>${plot('Time by size; dashes are projected', lines.map(times), (ms) => duration(ms, 1), true)}
${plot('Hits by size', hits, count, false)}</div>
${remarks.join('\n')}
</main></body></html>\n`;
}

// The heatmap. Only the lines in sight exist, so a file's length costs nothing.

import { callShares } from '../answer/calls.js';
import { originOf } from '../answer/spot.js';
import { lineColumns } from '../measures/columns.js';
import { highlight } from '../text/highlight.js';
import { printable } from '../text/printable.js';
import type { FileView, LineColumn, Metric } from '../view/view.js';
import { byId, fillSwitch, isTaken } from './dom.js';
import type { Page } from './page.js';
import { gutter, lineNode } from './source-line.js';

const LINE_PX = 20;
/** A line whose calls are marked is taller, to have room for their shares. */
const MARKS_PX = 12;
/** Lines are drawn in batches of this many, a batch ahead of those in sight. */
const BATCH = 8;
/** In characters: the code that the figures leave room for, and the width of a figure. */
const [CODE_WIDTH, FIGURE_WIDTH] = [82, 8];
/** What `n` and `p` stop at, against the hottest line. */
const HOT = 0.05;

class Listing {
  private readonly scroller = byId('source');
  private readonly container = byId('lines');
  private readonly allColumns: LineColumn[];
  private readonly onlyForHeat: LineColumn[];
  private columns: LineColumn[] = [];
  private file?: FileView;
  /** The lines of that file that have marks. */
  private marked: number[] = [];
  private readonly drawn = new Map<number, HTMLElement>();
  private heightPx = 0;

  constructor(private readonly page: Page) {
    const { view } = page;
    const telling = view.measure.columns(view.rows);
    // Whatever the heat can show has its figures, whether or not they say much.
    const more = Object.values(lineColumns(view)).filter(
      ({ heading }) =>
        view.measure.metrics.includes(heading as Metric) && !telling.some((each) => each.heading === heading),
    );
    this.allColumns = [...telling, ...more];
    this.onlyForHeat = more;
    page.on('metric', () => this.layOut());
    page.on('selection', () => this.showSelection());
    page.on('followed', () => this.focus());
    this.scroller.addEventListener('scroll', () => this.fill());
    new ResizeObserver(() => this.resize()).observe(this.scroller);
  }

  focus(): void {
    (this.container.querySelector<HTMLElement>('.selected') ?? this.scroller).focus({ preventScroll: true });
  }

  private topOf(line: number): number {
    return (line - 1) * LINE_PX + MARKS_PX * this.marked.filter((each) => each < line).length;
  }

  /** Whether any of it is. The headings take the room of one line. */
  private isInSight(line: number, heightPx: number): boolean {
    const { scrollTop } = this.scroller;
    return this.topOf(line + 1) > scrollTop && this.topOf(line) + LINE_PX < scrollTop + heightPx;
  }

  private reveal(line: number, isNewFile = false): void {
    const { scroller } = this;
    const [topPx, roomPx] = [this.topOf(line), scroller.clientHeight - LINE_PX];
    const nearest = Math.min(topPx, Math.max(scroller.scrollTop, this.topOf(line + 1) - roomPx));
    const isNear = !isNewFile && Math.abs(nearest - scroller.scrollTop) <= 2 * LINE_PX;
    scroller.scrollTop = isNear ? nearest : topPx - (roomPx - LINE_PX) / 2;
  }

  private showSelection(): void {
    const { file, line } = this.page.selection!;
    const isNewFile = file !== this.file;
    if (isNewFile) {
      this.file = file;
      this.marked = file.rows
        .filter((row) => callShares(this.page.view, row).length > 0)
        .map((row) => row.line);
      this.container.style.height = `${this.topOf(file.lines.length + 1)}px`;
      byId('path').textContent = byId('path').title = printable(file.path) + originOf(file);
    }
    this.reveal(line, isNewFile);
    if (isNewFile) this.layOut();
    else this.fill();
    // A deep indent would push the line's code out of a narrow window.
    const indent = file.lines[line - 1]?.replaceAll('\t', '    ').search(/\S/) ?? 0;
    const indentPx = indent * this.characterPx();
    this.scroller.scrollLeft = indentPx > this.scroller.clientWidth / 3 ? indentPx - LINE_PX : 0;
  }

  /** A line that was in sight stays so when a panel or the window takes its room. */
  private resize(): void {
    const line = this.page.selection?.line;
    if (line && this.isInSight(line, this.heightPx)) this.reveal(line);
    this.layOut();
  }

  private characterPx(): number {
    return byId('ruler').getBoundingClientRect().width;
  }

  /** Figures give way to code. The one that the heat shows always stays, and the panel below has them all. */
  private layOut(): void {
    if (!this.file) return;
    const { allColumns, scroller } = this;
    const numberWidth = Math.max(4, String(this.file.lines.length).length) + 1;
    const spare = scroller.clientWidth / this.characterPx() - numberWidth - CODE_WIDTH;
    const { metric } = this.page.choices;
    const isHeat = ({ heading }: LineColumn): number =>
      Number(heading === (metric === 'allocated' ? 'bytes' : metric));
    const kept = allColumns
      .filter((column) => isHeat(column) || !this.onlyForHeat.includes(column))
      .toSorted((a, b) => isHeat(b) - isHeat(a))
      .slice(0, Math.max(1, Math.floor(spare / FIGURE_WIDTH)));
    this.columns = allColumns.filter((column) => kept.includes(column));
    scroller.style.setProperty('--number-width', `${numberWidth}ch`);
    scroller.style.setProperty('--figure-width', `${FIGURE_WIDTH}ch`);
    byId('headings').replaceChildren(
      gutter(
        'line',
        this.columns.map(({ heading }) => heading),
      ),
    );
    this.heightPx = scroller.clientHeight;
    byId('sheet').style.minWidth = '';
    this.fill(true);
  }

  /** Draws the lines around those in sight, and takes the others away. */
  private fill(isAfresh = false): void {
    const { file, scroller, container, drawn } = this;
    if (!file) return;
    const batchAt = (px: number): number => BATCH * Math.floor(px / LINE_PX / BATCH);
    const from = Math.max(1, batchAt(scroller.scrollTop - MARKS_PX * this.marked.length) - BATCH);
    const to = Math.min(file.lines.length, batchAt(scroller.scrollTop + scroller.clientHeight) + 2 * BATCH);
    const hadFocus = container.contains(document.activeElement);
    // If the longest line went, the code would jump sideways.
    if (scroller.scrollLeft > 0 && !isAfresh) byId('sheet').style.minWidth = `${scroller.scrollWidth}px`;
    for (const [line, node] of drawn) {
      if (!isAfresh && line >= from && line <= to) continue;
      node.remove();
      drawn.delete(line);
    }
    const [first, last] =
      drawn.size > 0 ? [Math.min(...drawn.keys()), Math.max(...drawn.keys())] : [to + 1, to];
    container.prepend(...this.draw(file, from, first - 1));
    container.append(...this.draw(file, last + 1, to));
    container.style.paddingTop = `${this.topOf(from)}px`;
    for (const [line, node] of drawn) {
      if (node.classList.toggle('selected', line === this.page.selection?.line)) node.tabIndex = -1;
    }
    if (hadFocus) this.focus();
  }

  private draw(file: FileView, from: number, to: number): HTMLElement[] {
    return (from > to ? [] : highlight(file.lines, from, to)).map((tokens, offset) => {
      const line = from + offset;
      const node = lineNode(this.page, { file, line }, tokens, this.columns);
      node.style.height = `${this.topOf(line + 1) - this.topOf(line)}px`;
      this.drawn.set(line, node);
      return node;
    });
  }
}

export function showSource(page: Page): void {
  const listing = new Listing(page);
  const press = fillSwitch(byId('metrics'), page.view.measure.metrics, (metric) =>
    page.choose({ metric, sort: undefined }),
  );
  page.on('metric', () => press(page.choices.metric));

  addEventListener('keydown', (event) => {
    const isInSource = event.target === document.body || byId('source').contains(event.target as Node);
    if (!page.selection || isTaken(event) || (event.key.startsWith('Arrow') && !isInSource)) return;
    const { file, line } = page.selection;
    const hot = (): number[] => file.rows.filter((row) => page.heatOf(row) >= HOT).map((row) => row.line);
    const targets: Record<string, (() => number | undefined) | undefined> = {
      ArrowDown: () => Math.min(file.lines.length, line + 1),
      ArrowUp: () => Math.max(1, line - 1),
      n: () => hot().find((each) => each > line) ?? hot()[0],
      p: () => hot().findLast((each) => each < line) ?? hot().at(-1),
    };
    const target = targets[event.key]?.();
    if (!target) return;
    event.preventDefault();
    page.moveTo({ file, line: target });
    listing.focus();
  });
}

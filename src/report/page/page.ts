import { bytes, count } from '../../profile/numbers.js';
import { printable } from '../text/printable.js';
import { shortPaths } from './short-paths.js';
import { METRICS, type FileView, type Metric, type Row, type View } from '../view/view.js';
import { element } from './dom.js';

export interface Selection {
  file: FileView;
  line: number;
}

/** What the parts of the page share. The selected line is kept in the address, so every line has a link. */
export class Page extends EventTarget {
  metric: Metric = 'self';
  selection?: Selection;
  private peak = 0;
  private readonly names: Map<string, string>;

  constructor(readonly view: View) {
    super();
    this.names = shortPaths(view.files.map(({ path }) => path));
    addEventListener('hashchange', () => this.followAddress());
  }

  on(event: 'metric' | 'selection', listener: () => void): void {
    this.addEventListener(event, listener);
  }

  setMetric(metric: Metric): void {
    this.metric = metric;
    this.peak = this.view.rows.reduce((peak, row) => Math.max(peak, this.figureOf(row)), 0);
    document.body.dataset.metric = metric;
    this.dispatchEvent(new Event('metric'));
  }

  figureOf(row?: Row): number {
    return row?.[METRICS[this.metric]] ?? 0;
  }

  /** From 0 to 1, against the hottest line. */
  heatOf(row?: Row): number {
    return this.peak > 0 ? this.figureOf(row) / this.peak : 0;
  }

  format(value: number): string {
    if (this.metric === 'allocated') return bytes(value);
    return this.metric === 'hits' ? count(value) : this.view.time(value);
  }

  select(selection: Selection): void {
    this.selection = selection;
    this.dispatchEvent(new Event('selection'));
  }

  /** Selects a line and puts it in the address, without adding to the history. */
  moveTo(selection: Selection): void {
    history.replaceState(null, '', addressOf(selection));
    this.select(selection);
  }

  /** The shortest path that tells a file from the others. */
  nameOf({ path }: FileView): string {
    return this.names.get(path)!;
  }

  link(selection: Selection, text = `${this.nameOf(selection.file)}:${selection.line}`): HTMLAnchorElement {
    const anchor = element('a', '', printable(text));
    anchor.title = selection.file.path;
    anchor.href = addressOf(selection);
    // Following a link to the present address changes nothing, but the line may have been scrolled away.
    anchor.addEventListener('click', () => this.select(selection));
    return anchor;
  }

  /** False if the address names no line. */
  followAddress(): boolean {
    const [, path, line] = /^(#.*):(\d+)$/.exec(location.hash) ?? [];
    const file = this.view.files.find((each) => `${path}:1` === addressOf({ file: each, line: 1 }));
    if (file) this.select({ file, line: Math.max(1, Math.min(Number(line), file.lines.length)) });
    return file !== undefined;
  }
}

function addressOf({ file, line }: Selection): string {
  return `#${encodeURIComponent(file.path.toWellFormed()).replaceAll('%2F', '/')}:${line}`;
}

import type { Place } from '../../profile/types.js';
import { printable } from '../text/printable.js';
import { METRICS, type FileView, type Metric, type Row, type View } from '../view/view.js';
import { addressOf, readAddress, type Selection } from './address.js';
import { byId, element } from './dom.js';
import { shortPaths } from './short-paths.js';

/** What the reader has chosen, other than a line. */
export interface Choices {
  metric: Metric;
  panel?: string;
  /** The node of the call tree that the flame graph is zoomed to. */
  zoom?: number;
  /** The stretches of the timeline at which a selection began and ended. */
  stretch?: [number, number];
  sort?: { heading: string; isAscending: boolean };
}

/** `followed` comes after `selection`, if the reader followed a link to it. */
type Change = keyof Choices | 'selection' | 'followed';

const CHOICES = ['metric', 'panel', 'zoom', 'stretch', 'sort'] as const;

/**
 * What the parts of the page share. The selected line is kept in the address, so every line has a link. The other choices
 * are kept in the browser's history, so Back and a reload restore them.
 */
export class Page extends EventTarget {
  choices: Choices;
  selection?: Selection;
  /** The hottest line's figure. */
  private peak = 0;
  private readonly names: Map<string, string>;

  /** `home` is shown when the address names no line. */
  constructor(
    readonly view: View,
    private readonly home: Selection | undefined,
    metric: Metric,
  ) {
    super();
    this.choices = { metric };
    this.names = shortPaths(view.files.map(({ path }) => path));
    this.on('metric', () => {
      this.peak = view.rows.reduce((peak, row) => Math.max(peak, this.figureOf(row)), 0);
      document.body.dataset.metric = this.choices.metric;
    });
  }

  on(changes: Change | Change[], listener: () => void): void {
    for (const change of [changes].flat()) this.addEventListener(change, listener);
  }

  /** Draws everything for the first time. */
  open(): void {
    const restore = (isFirst: boolean): void => {
      this.adopt((history.state as Choices | null) ?? this.choices, isFirst);
      const { selection = this.home, trouble } = readAddress(location.hash, this.view.files);
      if (selection) this.select(selection, trouble);
      this.remember('replaceState');
    };
    restore(true);
    addEventListener('popstate', () => restore(false));
  }

  choose(changes: Partial<Choices>): void {
    this.adopt({ ...this.choices, ...changes });
    this.remember('replaceState');
  }

  /** Selects a line without adding to the history. */
  moveTo(selection: Selection): void {
    this.select(selection);
    this.remember('replaceState', selection);
  }

  /** Goes to a place from which Back returns. */
  goTo(selection: Selection | undefined, changes: Partial<Choices> = {}): void {
    const place = (): string => JSON.stringify([this.selection && addressOf(this.selection), this.choices]);
    const before = place();
    this.adopt({ ...this.choices, ...changes });
    if (selection) this.select(selection);
    this.remember(place() === before ? 'replaceState' : 'pushState', selection);
  }

  follow(selection: Selection): void {
    this.goTo(selection);
    this.dispatchEvent(new Event('followed'));
  }

  figureOf(row?: Row): number {
    return row?.[METRICS[this.choices.metric]] ?? 0;
  }

  /** From 0 to 1, against the hottest line. */
  heatOf(row?: Row): number {
    return this.figureOf(row) / (this.peak || 1);
  }

  /** The shortest path that tells a file from the others. */
  nameOf({ path }: FileView): string {
    return this.names.get(path)!;
  }

  link(selection: Selection, text = `${this.nameOf(selection.file)}:${selection.line}`): HTMLAnchorElement {
    const anchor = element('a', '', printable(text));
    anchor.title = selection.file.path;
    anchor.href = addressOf(selection);
    anchor.addEventListener('click', (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      this.follow(selection);
    });
    return anchor;
  }

  /** It is only text if the profile has no such file. */
  linkTo({ path, line }: Place): HTMLElement | string {
    const file = this.view.files.find((each) => each.path === path);
    return file ? this.link({ file, line }) : printable(`${path}:${line}`);
  }

  private select(selection: Selection, notice = ''): void {
    this.selection = selection;
    byId('notice').textContent = printable(notice);
    this.dispatchEvent(new Event('selection'));
  }

  /** The history may hold the choices of another report that had this file's name. */
  private adopt(choices: Choices, isFirst = false): void {
    const { metrics } = this.view.measure;
    const before = this.choices;
    this.choices = { ...choices, metric: metrics.includes(choices.metric) ? choices.metric : metrics[0] };
    for (const key of CHOICES) {
      if (isFirst || this.choices[key] !== before[key]) this.dispatchEvent(new Event(key));
    }
  }

  private remember(how: 'pushState' | 'replaceState', selection?: Selection): void {
    try {
      history[how](this.choices, '', selection && addressOf(selection));
    } catch {
      // A page in a sandbox has no history, and Safari refuses changes that come too quickly.
    }
  }
}

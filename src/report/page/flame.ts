import { percent } from '../../profile/numbers.js';
import { pushTo, sum } from '../../profile/statistics.js';
import { totalsBy } from '../../profile/tree-totals.js';
import { frameOf } from '../view/frames.js';
import { printable } from '../text/printable.js';
import { button, byId, element, styled } from './dom.js';
import type { Page } from './page.js';
import type { Panel } from './panels.js';

/** It stands for everything. */
const ROOT = -1;
const ROW_PX = 22;
/** Narrower and deeper frames are left out until they are zoomed to. */
const NARROWEST = 0.004;
const DEEPEST = 300;
/** Of the frames above the one that is zoomed to, only the root and this many callers are drawn. */
const CALLERS = 1;

export function showFlameGraph(page: Page): Panel {
  const { view } = page;
  const { tree } = view.profile;
  const totals = totalsBy(tree, (index) => index).set(ROOT, sum(tree.map(({ selfMs }) => selfMs)));
  const totalMs = (index: number): number => totals.get(index) ?? 0;
  const children = new Map<number, number[]>();
  tree.forEach(({ parent }, index) => pushTo(children, parent, index));
  const container = byId('flame');
  const frames = new Map<number, HTMLElement>();

  function frame(index: number, depth: number, left: number, width: number): HTMLElement {
    const node = index === ROOT ? undefined : tree[index];
    const ms = totalMs(index);
    const { name, line } = node ? frameOf(view.profile, node) : { name: 'all', line: 0 };
    const place = node ? ` ${printable(page.nameOf(view.files[node.file]))}:${line}` : '';
    const choose = (): void => {
      page.goTo(node && { file: view.files[node.file], line }, { zoom: index });
      focus(index);
    };
    const box = button('frame', choose, `${printable(name)}${place} ${view.time(ms)}`);
    box.tabIndex = -1;
    box.title = `${printable(name)}${place}\n${view.time(ms)} (${percent(view.share(ms))}), self ${view.time(node?.selfMs ?? 0)}`;
    frames.set(index, box);
    // Deeper colour means more of the frame's time is its own.
    const heat = (node?.selfMs ?? 0) / ms;
    return styled(box, {
      '--heat': heat,
      top: `${depth * ROW_PX}px`,
      left: `${left * 100}%`,
      width: `${width * 100}%`,
    });
  }

  function draw(zoomed: number): void {
    frames.clear();
    const above: number[] = [];
    for (let at = zoomed; at !== ROOT;) above.unshift((at = tree[at].parent));
    above.splice(1, Math.max(0, above.length - 1 - CALLERS));
    above.forEach((index, depth) => frame(index, depth, 0, 1).classList.add('above'));
    if (zoomed !== ROOT) frames.get(ROOT)!.prepend('← Zoom out to ');
    let deepest = 0;
    const descend = (index: number, depth: number, left: number): void => {
      const width = totalMs(index) / totalMs(zoomed);
      if (width < NARROWEST || depth > above.length + DEEPEST) return;
      frame(index, depth, left, width);
      deepest = Math.max(deepest, depth);
      for (const child of (children.get(index) ?? []).sort((a, b) => totalMs(b) - totalMs(a))) {
        descend(child, depth + 1, left);
        left += totalMs(child) / totalMs(zoomed);
      }
    };
    descend(zoomed, above.length, 0);
    container.style.height = `${(deepest + 1) * ROW_PX}px`;
    container.replaceChildren(...frames.values());
    frames.get(zoomed)!.tabIndex = 0;
    if (!container.hidden) byId('panel').scrollTo(0, 0);
  }

  /** The graph is one stop for the Tab key. */
  function focus(index: number | undefined): void {
    if (!frames.has(index!)) return;
    for (const [each, box] of frames) box.tabIndex = each === index ? 0 : -1;
    frames.get(index!)!.focus();
  }

  container.addEventListener('keydown', (event) => {
    const drawn = [...frames.keys()];
    const at = drawn.findIndex((index) => frames.get(index) === event.target);
    const topOf = (index?: number): number => parseInt(frames.get(index!)?.style.top ?? '');
    const [before, after, top] = [drawn.slice(0, at), drawn.slice(at + 1), topOf(drawn[at])];
    const moves: Record<string, (() => void) | undefined> = {
      ArrowUp: () => focus(before.findLast((index) => topOf(index) < top)),
      ArrowDown: () => focus(topOf(after[0]) > top ? after[0] : undefined),
      ArrowLeft: () => focus(before.findLast((index) => topOf(index) === top)),
      ArrowRight: () => focus(after.find((index) => topOf(index) === top)),
      Escape: () => frames.get(ROOT)!.click(),
    };
    if (moves[event.key]) event.preventDefault();
    moves[event.key]?.();
  });

  page.on('zoom', () => {
    const zoomed = [page.choices.zoom ?? ROOT, ROOT].find((index) => totalMs(index) > 0);
    if (zoomed !== undefined) draw(zoomed);
    else container.replaceChildren(element('p', 'aside', 'No line ran for long enough to be timed.'));
  });
  return () => container;
}

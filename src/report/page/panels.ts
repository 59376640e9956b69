// The tabs under the source. In a narrow window the ranking has no room beside the source, and is one of them.

import { button, byId, fillSwitch } from './dom.js';
import type { Page } from './page.js';

/** Returns the element to show. It is called whenever its tab is chosen, and whenever the metric or the order changes. */
export type Panel = () => HTMLElement;

export const RANKING = 'Ranking';

/** The style sheets have the same width. */
export const narrow = matchMedia('(max-width: 799px)');

export function offerPanels(page: Page, panels: Record<string, Panel | undefined>): void {
  const names = [RANKING, ...Object.keys(panels).filter((name) => panels[name])];
  const press = fillSwitch(byId('tabs'), names, (panel) => page.choose({ panel, sort: undefined }));
  const enlarge = button(
    'enlarge',
    () => (enlarge.ariaPressed = String(document.body.classList.toggle('enlarged'))),
    'Enlarge',
  );
  enlarge.ariaPressed = 'false';
  byId('tabs').append(enlarge);
  const draw = (): void => {
    const offered = names.slice(narrow.matches ? 0 : 1);
    const name = offered.find((each) => each === page.choices.panel) ?? offered[0];
    press(name);
    document.body.dataset.panel = name;
    const shown = panels[name]?.();
    for (const child of byId('panel').children) child.toggleAttribute('hidden', child !== shown);
  };
  page.on(['panel', 'metric', 'sort'], draw);
  page.on(['panel', 'sort'], () => byId('panel').scrollTo(0, 0));
  narrow.addEventListener('change', draw);
}

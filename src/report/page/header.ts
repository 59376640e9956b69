// What the page says of the run as a whole, and the choice of theme.

import { remarks } from '../measures/remarks.js';
import { printable } from '../text/printable.js';
import { commandLine, headline, resources } from '../view/summary.js';
import type { View } from '../view/view.js';
import { byId, element } from './dom.js';
import { Settings } from './settings.js';

function offerThemes(): void {
  const toggle = byId('theme');
  const settings = new Settings('linetick', { isDark: matchMedia('(prefers-color-scheme: dark)').matches });
  const apply = (): void => {
    document.documentElement.style.colorScheme = settings.values.isDark ? 'dark' : 'light';
    toggle.textContent = settings.values.isDark ? 'Light' : 'Dark';
  };
  apply();
  toggle.addEventListener('click', () => {
    settings.keep({ isDark: !settings.values.isDark });
    apply();
  });
}

export function showHeader(view: View): void {
  const { run } = view.profile;
  const command = printable(commandLine(run));
  const fill = (id: string, tag: 'span' | 'li', texts: string[]): void =>
    byId(id).append(...texts.map((text) => element(tag, '', printable(text))));
  document.title = `${command} · linetick`;
  byId('command').textContent = command;
  fill('facts', 'span', headline(view));
  fill('remarks', 'li', remarks(view));
  fill('run', 'li', [
    command,
    `started ${run.startedAt}`,
    `Node ${run.node} on ${run.platform}`,
    `${run.clock} clock`,
    ...resources(view.profile),
  ]);
  offerThemes();
}

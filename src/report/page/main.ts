// The script of the HTML report.

import type { Hint } from '../../advice/hint.js';
import type { Profile } from '../../profile/types.js';
import { printable } from '../text/printable.js';
import { ranking } from '../answer/ranking.js';
import { remarks } from '../measures/remarks.js';
import { commandLine, headline, resources } from '../view/summary.js';
import { viewOf } from '../measures/view-of.js';
import type { Measure, Row, View, ViewOptions } from '../view/view.js';
import { showAnswer } from './answer.js';
import { CallGraph } from './call-graph.js';
import { showDetails } from './details.js';
import { byId, element, fillSwitch } from './dom.js';
import { showFiles } from './files.js';
import { showFlameGraph } from './flame.js';
import { showAllocations } from './memory.js';
import { Page } from './page.js';
import { showRanking } from './ranking.js';
import { offerSearch } from './search.js';
import { showSource } from './source.js';
import { showTimeline } from './timeline.js';

function showHeader(view: View): void {
  const { run } = view.profile;
  const command = printable(commandLine(run));
  document.title = `${command} · linetick`;
  byId('command').textContent = command;
  const facts = [...headline(view), `Node ${run.node}`, `${run.clock} clock`, run.startedAt];
  byId('facts').append(...facts.map((fact) => element('span', '', printable(fact))));
  byId('facts').title = resources(view.profile).join(' · ');
  byId('remarks').append(...remarks(view).map((remark) => element('li', '', printable(remark))));
}

function offerThemes(): void {
  const toggle = byId('theme');
  const apply = (isDark: boolean): void => {
    document.documentElement.dataset.theme = isDark ? 'dark' : 'light';
    toggle.textContent = isDark ? 'Light' : 'Dark';
  };
  apply(matchMedia('(prefers-color-scheme: dark)').matches);
  toggle.addEventListener('click', () => apply(document.documentElement.dataset.theme === 'light'));
}

/** Each fills the panels that suit its unit, and returns the line to open on, if it has one of its own. */
const PANELS: Record<Measure['unit'], () => { row?: Row; kind: string } | undefined> = {
  ms() {
    showAnswer(page);
    showRanking(page);
    showFlameGraph(page, graph);
    return ranking(view).find(({ row }) => row);
  },
  bytes() {
    showAllocations(page);
    return { kind: 'line', row: view.sorted()[0] };
  },
};

const { profile, options, hints } = JSON.parse(byId('data').textContent) as {
  profile: Profile;
  options: ViewOptions;
  hints: Hint[];
};
const view = viewOf(profile, options, () => hints);
const page = new Page(view);
const graph = new CallGraph(profile.tree);

offerThemes();
showHeader(view);
document.body.dataset.unit = view.measure.unit;
const first = PANELS[view.measure.unit]();
showTimeline(page);
showFiles(page);
offerSearch(page);
showSource(page);
showDetails(page, graph);

const { metrics } = view.measure;
const wanted = options.sort ?? (first?.kind === 'wait' ? 'wait' : 'self');
const metric = metrics.includes(wanted) ? wanted : metrics[0];
fillSwitch(byId('metrics'), metrics, metric, (chosen) => page.setMetric(chosen));
page.setMetric(metric);
if (!page.followAddress() && view.files.length > 0) {
  page.select((options.sort ? view.sorted()[0] : first?.row) ?? { file: view.files[0], line: 1 });
}

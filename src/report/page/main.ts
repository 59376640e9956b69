// The script of the HTML report.

import type { Hint } from '../hints/hint.js';
import type { Profile } from '../../profile/types.js';
import { ranking } from '../answer/ranking.js';
import { MUCH_KEPT_BYTES } from '../measures/byte-measure.js';
import { viewOf } from '../measures/view-of.js';
import type { ViewOptions } from '../view/view.js';
import { showAnswer } from './answer.js';
import { showDetails } from './details.js';
import { byId } from './dom.js';
import { showFiles } from './files.js';
import { showFlameGraph } from './flame.js';
import { showHeader } from './header.js';
import { showAllocations } from './memory.js';
import { Page } from './page.js';
import { offerPanels } from './panels.js';
import { offerSearch } from './search.js';
import { showSource } from './source.js';
import { tablePanels } from './tables.js';
import { showTimeline } from './timeline.js';

const { profile, options, hints } = JSON.parse(byId('data').textContent) as {
  profile: Profile;
  options: ViewOptions;
  hints: Hint[];
};
const view = viewOf(profile, options, () => hints);
const isTime = view.measure.unit === 'ms';
const first = isTime && !options.sort ? ranking(view).find(({ row }) => row) : undefined;
const [keeper] = isTime || options.sort ? [] : (profile.keepers ?? []);
const leak = keeper?.bytes >= MUCH_KEPT_BYTES ? view.rowAt(keeper.addedAt ?? keeper) : undefined;
const home = first?.row ?? leak ?? view.sorted().at(0) ?? (view.files[0] && { file: view.files[0], line: 1 });
const page = new Page(view, home, first?.kind === 'wait' ? 'wait' : view.sort);

showHeader(view);
if (isTime) showAnswer(page);
else showAllocations(page);
showFiles(page);
offerSearch(page);
offerPanels(page, {
  Line: showDetails(page),
  Timeline: showTimeline(page),
  'Flame graph': isTime ? showFlameGraph(page) : undefined,
  ...tablePanels(page),
  Run: () => byId('run'),
});
showSource(page);
page.open();

// The scripts of scripts.mjs as files, and a run of them all.
//
// `node test/report/hints/cases.mjs` records that run in recorded.json, which causes.test.mjs replays. Do that after changing a script.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { project } from '../../support/project.mjs';
import { SCRIPTS } from './scripts.mjs';

const HEAD = `import fs from 'node:fs'; import { setTimeout as sleep } from 'node:timers/promises'; import { range } from './range.mjs';\n`;
const RANGE = `// linetick-ignore-file\nexport const range = (length) => Array.from({ length }, (_, index) => index);`;

export const cases = Object.entries(SCRIPTS).flatMap(([cause, kinds]) =>
  Object.entries(kinds).flatMap(([kind, sources]) =>
    sources.map((source, index) => ({
      cause,
      kind,
      path: `${cause}-${kind}-${index}.mjs`,
      source: HEAD + source,
    })),
  ),
);

export const RECORDED = join(import.meta.dirname, 'recorded.json');

export const projectOfCases = () =>
  project({
    ...Object.fromEntries(cases.map(({ path, source }) => [path, source])),
    'range.mjs': RANGE,
    'all.mjs': cases.map(({ path }) => `await import('./${path}');`).join('\n'),
  });

if (process.argv[1] === import.meta.filename) {
  const files = projectOfCases()
    .profile(['all.mjs'])
    .files.filter(({ path }) => path !== 'all.mjs');
  const short = (_, value) => (typeof value === 'number' ? Math.round(value * 100) / 100 : value);
  writeFileSync(RECORDED, `[\n${files.map((file) => JSON.stringify(file, short)).join(',\n')}\n]\n`);
}

// How often `linetick diff` is wrong, on a quiet machine and on a loaded one.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { meanProfile } from '../dist/profile/combine.js';
import { diffProfiles } from '../dist/profile/changes/diff.js';
import { underLoad } from './compare.mjs';
import { bin, node, scratch, table, target } from './tools.mjs';

/** SIZE scales each one's time. Only the first shows that in its hits. */
const PROGRAMS = {
  loops: `let sum = 0;\nfor (let i = 0; i < 1500 * size; i++) {\n  for (let j = 0; j < 40_000; j++) sum += Math.sqrt(j);\n}`,
  'built-in': `require('crypto').pbkdf2Sync('a', 'b', Math.round(500_000 * size), 32, 'sha512');`,
  waits: `(async () => {\n  for (let i = 0; i < 5; i++) await new Promise((done) => setTimeout(done, 50 * size));\n})();`,
};
const RUNS = 5;

function batch(name, size) {
  const [script, output] = [`${name}.cjs`, 'verdict.json'].map((file) => join(scratch, file));
  writeFileSync(script, `const size = Number(process.env.SIZE);\n${PROGRAMS[name]}`);
  return Array.from({ length: RUNS }, () => {
    node([...bin.linetick, '-q', '-o', output, script], { env: { SIZE: size } });
    return JSON.parse(readFileSync(output, 'utf8'));
  });
}

/** Every batch is compared with every other of its program, as a user's before and after may be minutes apart. */
function tally(rounds) {
  const counts = { single: [], repeated: [], found: [] };
  for (const name of Object.keys(PROGRAMS)) {
    const batches = Array.from({ length: rounds }, () => [1, 1.2].map((size) => batch(name, size)));
    const changed = (a, b) => diffProfiles(a, b).verdict === 'changed';
    batches.forEach((first, index) =>
      batches.forEach((second, other) => {
        const { verdict, changeMs } = diffProfiles(meanProfile(first[0]), meanProfile(second[1]));
        counts.found.push(verdict === 'changed' && changeMs > 0);
        for (const size of other > index ? [0, 1] : []) {
          counts.repeated.push(changed(meanProfile(first[size]), meanProfile(second[size])));
          counts.single.push(...first[size].map((profile, run) => changed(profile, second[size][run])));
        }
      }),
    );
  }
  return counts;
}

const share = (outcomes) => outcomes.filter(Boolean).length / outcomes.length;

export function verdicts(rounds) {
  const quiet = tally(Math.max(2, rounds));
  const loaded = underLoad(() => tally(Math.max(2, rounds)));
  const cell = (outcomes) => `${(100 * share(outcomes)).toFixed(1)}% of ${outcomes.length}`;
  table(
    ['Machine', 'false alarms, one run', 'false alarms, five runs', '20% found, five runs'],
    Object.entries({ quiet, loaded }).map(([name, { single, repeated, found }]) => [
      name,
      ...[single, repeated, found].map(cell),
    ]),
  );
  target(
    'false alarms at most 5%',
    [quiet, loaded].every(({ single, repeated }) => share(single) <= 0.05 && share(repeated) <= 0.05),
  );
  target('a 20% change found at least 90% of the time when quiet', share(quiet.found) >= 0.9);
}

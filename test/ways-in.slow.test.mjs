// One program of several files, in each form that people run, by every way in. Its lines take known times by the clock.

import { buildSync } from 'esbuild';
import assert from 'node:assert/strict';
import { accountOf } from '../dist/profile/account.js';
import { freePort } from './support/ports.mjs';
import { assertBalanced, lineWith, project } from './support/project.mjs';
import { assertAbout, ofTime, timedTest } from './support/timed.mjs';

const STEPS = { parse: 24, score: 12, print: 4 };
const [ROUND_MS, ROUNDS] = [40, 12];

const step = (name, above) => `${'\n'.repeat(above)}export function ${name}(sum: number): number {
  for (const end = Date.now() + ${STEPS[name]}; Date.now() < end; ) sum += Math.random(); // ${name}s
  return sum;
}`;

const SOURCES = {
  'src/main.ts': `import { round } from './round.js';
    const rounds: number = Number(process.argv[2]);
    console.log('ready');
    for (let turn = 0; turn < rounds; turn++) round();`,
  'src/round.ts': `import { parse } from './steps/parse.js';
    import { print } from './steps/print.js';
    import { score } from './steps/score.js';
    export function round(): void {
      const parsed = parse(0); // calls parse
      const scored = score(parsed);
      print(scored);
    }`,
  ...Object.fromEntries(
    Object.keys(STEPS).map((name, at) => [`src/steps/${name}.ts`, step(name, 10 * at + 10)]),
  ),
};

const each = { entryPoints: Object.keys(SOURCES) };
/** How each form is built for plain Node, where its lines are reported, and what linetick itself runs. */
const FORMS = {
  CommonJS: [{ ...each, format: 'cjs' }, 'out'],
  'ES modules': [{ ...each, format: 'esm' }, 'out'],
  TypeScript: [{ ...each, format: 'cjs', sourcemap: true }, 'src', 'src/main.ts'],
  'a bundle with a map': [{ entryPoints: ['src/main.ts'], bundle: true, sourcemap: true }, 'src'],
};

for (const [form, [options, shown, script = 'out/main.js']] of Object.entries(FORMS)) {
  timedTest(`ticks, samples, a .cpuprofile and attach agree on ${form}`, async (t) => {
    const here = project({
      ...SOURCES,
      'out/package.json': options.format === 'esm' ? '{ "type": "module" }' : '{}',
    });
    buildSync({ ...options, absWorkingDir: here.folder, outdir: 'out', platform: 'node' });
    const printed = (...args) => {
      const { status, stdout, stderr } = here.linetick([...args, '-f', 'json']);
      assert.equal(status, 0, stderr);
      return JSON.parse(stdout);
    };
    here.node(['--cpu-prof', '--cpu-prof-name=x.cpuprofile', 'out/main.js', ROUNDS]);
    const answers = {
      ticks: here.profile([script, ROUNDS]),
      samples: here.profile(['--clock', 'sample', script, ROUNDS]),
      cpuprofile: printed('report', 'x.cpuprofile'),
    };
    const { child } = await here.start(['out/main.js', 1e4], { cli: [`--inspect-port=${await freePort()}`] });
    t.after(() => child.kill('SIGKILL'));
    answers.attach = printed('attach', child.pid, '--timeout', ROUND_MS * ROUNDS);

    for (const [way, profile] of Object.entries(answers)) {
      assertBalanced(profile);
      assert.deepEqual(profile.notes, [], way);
      const { selfMs, wholeMs, runMs } = accountOf(profile);
      const { noCoreMs = 0 } = profile.run;
      assert.ok(Math.abs(wholeMs + noCoreMs - runMs) < 0.02 * runMs, `${way}: ${wholeMs}ms of ${runMs}ms`);
      assertAbout(selfMs + noCoreMs, ROUND_MS * ROUNDS, `the lines' time by ${way}`);
      for (const [name, ms] of Object.entries(STEPS)) {
        const file = profile.files.find(({ path }) => path.startsWith(`${shown}/steps/${name}.`));
        const share = lineWith({ files: [file] }, 'Date.now()').selfMs / selfMs;
        ofTime(() => assert.ok(Math.abs(share - ms / ROUND_MS) < 0.08, `${name} has ${share} by ${way}`));
      }
      const round = profile.files.find(({ path }) => path.startsWith(`${shown}/round.`));
      assertAbout(
        lineWith({ files: [round] }, 'const parsed').totalMs / selfMs,
        STEPS.parse / ROUND_MS,
        `a total by ${way}`,
      );
    }
  });
}

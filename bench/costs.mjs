// What each part of linetick adds to the slowdown. Copies of the source are built with parts taken out, and run in turns.
// Their profiles are wrong, and only their speed is of use.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import {
  buildEdited,
  geometricMean,
  interleaved,
  median,
  node,
  percent,
  root,
  table,
  tools,
} from './tools.mjs';

/** Each step keeps the edits of those before it. An edit is a file of src/, a text in it, and what that becomes. */
const WATCHING = {
  'nothing, which shows the noise': [],
  "V8's flags set from the start": [['run/ticker/optimizer.ts', 'HOT_HITS = 500', 'HOT_HITS = 0']],
  'no checkpoints': [['run/ticker/checkpoints.ts', '!owner.wantsCheckpoints', 'true']],
  'no samples from V8': [
    ['run/recorder/watched-thread.ts', 'this.sampling.isWorthwhile(this.workMs)', 'false'],
  ],
  'a tick only every 50 ms': [['run/ticker/pace.ts', 'frames * MS_PER_FRAME', '50']],
};

/** A function with no call, loop or function in it keeps its site, and saves its caller's in a fixed cell. */
const NO_LEAF_FRAME = String.raw`
  const isBusy = (each) => (isCall(each) && each.callee.object?.name !== 'Math') || /^For|While|Function|Class/.test(each.type);
  const isLeaf = kind === 'plain' && !(body.type === 'BlockStatement' ? body.body : [body]).some(function has(each) {
    return evaluates(each, (inner) => isBusy(inner) || [inner.consequent, inner.alternate].some((part) => part?.body?.some?.(has)));
  });
  for (const each of isLeaf ? walk.insertions.slice(insertionCount) : []) {
    each.text = each.text
      .replace(/,lt\$\$b\[1\]\);/, ');')
      .replace(/lt\$\$b\[1\]=lt\$\$d\+1;|,lt\$\$b\[1\]=lt\$\$d/g, '')
      .replace(/\[lt\$\$d\]/, '[2]')
      .replace(/\(lt\$\$d/g, () => '(lt$$b[1]');
  }
  if (position) return;`;

/** Each of these is made by itself, on top of all the steps above. */
const PROBES = {
  'no frame in a leaf function': [['instrument/functions.ts', 'if (position) return;', NO_LEAF_FRAME]],
  'no counter after a jump, or in an `else`': [
    ['instrument/statements.ts', 'reachesNext && scope.finalizers === 0', 'true'],
    ['instrument/statements.ts', 'branch(walk, node.alternate', 'walk.isElse = !!node.alternate; $&'],
    ['instrument/statements.ts', 'const leadsIn', 'if (walk.isElse) [run, walk.isElse] = [site, false]; $&'],
  ],
  'no counters': [
    ['instrument/probes.ts', 'const { buffer, running } = this;', 'return this.begin(site); $&'],
  ],
  'only counters, and the frames that suspend': [
    ['instrument/probes.ts', "if (this.mode !== 'tick') return `${SUPPORT}.begin", 'return literal; $&'],
    ['instrument/probes.ts', 'const { buffer, running } = this;', 'return this.count(site); $&'],
    [
      'instrument/probes.ts',
      'const $ = LOCAL_BUFFER;',
      'return `const ${LOCAL_BUFFER}=${BUFFER},${SLOT}=0;${count}`; $&',
    ],
    ['instrument/probes.ts', "if (this.mode !== 'tick') return `${SUPPORT}.leave", "return '0'; $&"],
  ],
};

function workMs(args) {
  const { stdout, stderr } = node(args);
  // An edit that broke the probes would have the program run without them.
  if (stderr) throw new Error(stderr);
  return JSON.parse(stdout).ms;
}

export function costs(rounds) {
  const steps = Object.values(WATCHING);
  const watched = [tools.linetick, ...steps.map((_, at) => buildEdited(steps.slice(0, at + 1).flat()))];
  const unwatched = watched.at(-1);
  const probed = Object.values(PROBES).map((edits) => buildEdited([...steps.flat(), ...edits]));
  // A shared machine's speed changes within seconds, so each build is set against one that runs close to it.
  const turns = [...watched.slice(0, -1), ...probed.slice(0, 2), unwatched, ...probed.slice(2)];
  const pairs = [
    ...steps.map((_, at) => [watched[at], watched[at + 1]]),
    ...probed.map((build) => [unwatched, build]),
  ];
  const files = readdirSync(join(root, 'bench/programs'));
  const ratios = files.map((file) => {
    const runs = interleaved(
      rounds,
      turns.map((argsFor) => () => workMs(argsFor(`bench/programs/${file}`))),
    );
    return pairs.map((pair) => {
      const [before, after] = pair.map((build) => runs[turns.indexOf(build)]);
      return median(after.map((ms, round) => ms / before[round]));
    });
  });
  const change = (ratio) => `${ratio > 1 ? '+' : ''}${percent(ratio - 1, 0)}`;
  table(
    ['Change', ...files.map((file) => file.replace('.cjs', '')), 'geometric mean'],
    Object.keys({ ...WATCHING, ...PROBES }).map((name, at) => {
      const own = ratios.map((all) => all[at]);
      return [name, ...own.map(change), `**${change(geometricMean(own))}**`];
    }),
  );
}

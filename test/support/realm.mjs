// A fresh JavaScript realm with linetick's runtime in it, for running thousands of programs in one process.

import { buildSync } from 'esbuild';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import vm from 'node:vm';

const dist = join(import.meta.dirname, '../../dist');
const require = createRequire(join(dist, 'index.js'));
const { Cell, relocate } = require('./instrument/contract.js');
const { instrument } = require('./instrument/instrument.js');
const { claimSites } = require('./run/runtime/claim.js');
const { Counters } = require('./run/recorder/counters.js');
const { StackReader } = require('./run/recorder/stack-reader.js');
const { STACK_BASE, allocate, view } = require('./run/runtime/layout.js');

const contents = `
  import { TimedStack } from './run/runtime/stacks.js';
  import { Support } from './run/runtime/support.js';
  import { hideProbesFromToString } from './run/script/function-text.js';
  new Support(memory, clock === 'exact' ? new TimedStack(memory) : undefined).install();
  hideProbesFromToString();`;
const bundle = buildSync({
  stdin: { contents, resolveDir: dist },
  bundle: true,
  platform: 'node',
  write: false,
});
const runtime = new vm.Script(
  `(function (require, process, memory, clock) {"use strict";${bundle.outputFiles[0].text}})`,
);

const memory = view(allocate());
const stack = new StackReader(memory);

export function createRealm(clock, globals = {}) {
  const context = vm.createContext(vm.constants.DONT_CONTEXTIFY);
  Object.assign(context, globals);
  if (!clock) return context;
  const modules = {
    'node:vm': { runInThisContext: (code) => vm.runInContext(code, context) },
  };
  memory.probes[Cell.Running] = 0;
  memory.probes[Cell.Top] = STACK_BASE;
  context.queueMicrotask = queueMicrotask;
  runtime.runInContext(context)((name) => modules[name] ?? require(name), process, memory, clock);
  delete context.queueMicrotask;
  return context;
}

/** Code for a realm, with functions that give each site's hits so far, and the line that is running. */
export function rewrite(source, options) {
  const { code, sites } = instrument(source, options);
  const base = claimSites(memory, sites);
  const read = (hits = new Counters(memory, stack).read()) =>
    sites.line.map((line, site) => ({
      line,
      column: sites.column[site],
      kind: sites.kind[site],
      hits: hits[base + site],
    }));
  const currentLine = () => sites.line[stack.allSites().at(-1) - base];
  return { code: relocate(code, base), read, currentLine };
}

export function stackDepth() {
  return memory.probes[Cell.Top] - STACK_BASE;
}

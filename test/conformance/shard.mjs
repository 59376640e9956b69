// Runs a list of test262 files plain and rewritten, and sends back what happened to each.

import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import vm from 'node:vm';
import yaml from 'js-yaml';
import { createRealm, rewrite, stackDepth } from '../support/realm.mjs';

process.on('unhandledRejection', () => {});

const harness = new Map();
function harnessScript(root, name) {
  if (!harness.has(name)) harness.set(name, new vm.Script(readFileSync(join(root, 'harness', name), 'utf8')));
  return harness.get(name);
}

/** The host functions that INTERPRETING.md asks for. */
function createHost(clock, print) {
  const context = createRealm(clock, { print });
  context.$262 = {
    global: vm.runInContext('globalThis', context),
    evalScript: (code) => vm.runInContext(code, context),
    createRealm: () => createHost(undefined, print).$262,
    detachArrayBuffer: (buffer) => void structuredClone(buffer, { transfer: [buffer] }),
  };
  return context;
}

function moduleLoader(context, prepare) {
  const modules = new Map();
  const evaluations = new Map();
  const load = (path) => {
    if (modules.has(path)) return modules.get(path);
    const text = readFileSync(path, 'utf8');
    const options = { context, identifier: path, importModuleDynamically: (name) => importFrom(path, name) };
    const module = path.endsWith('.json')
      ? new vm.SyntheticModule(
          ['default'],
          () => module.setExport('default', context.JSON.parse(text)),
          options,
        )
      : new vm.SourceTextModule(prepare(text, 'module'), options);
    modules.set(path, module);
    return module;
  };
  const link = (module) => module.link((name, { identifier }) => load(resolve(dirname(identifier), name)));
  const evaluate = async (module) => {
    if (module.status === 'unlinked') await link(module);
    await module.evaluate();
    return module;
  };
  const importFrom = (importer, name) => {
    const module = load(resolve(dirname(importer), name));
    if (!evaluations.has(module)) evaluations.set(module, evaluate(module));
    return evaluations.get(module);
  };
  return importFrom;
}

/** Returns why the test failed, or undefined. */
async function attempt({ root, path, source, meta }, clock, onRefusal) {
  const { flags = [], includes = [], negative } = meta;
  let printed;
  const context = createHost(clock, (text) => (printed ??= String(text)));
  const prepare = (text, format) => {
    try {
      return clock ? rewrite(text, { mode: clock, format }).code : text;
    } catch (error) {
      onRefusal(error);
      return text;
    }
  };
  const importFrom = moduleLoader(context, prepare);
  const helpers = flags.includes('raw')
    ? []
    : ['assert.js', 'sta.js', ...(flags.includes('async') ? ['doneprintHandle.js'] : []), ...includes];

  let outcome;
  const run = async () => {
    for (const name of helpers) harnessScript(root, name).runInContext(context);
    if (flags.includes('module')) await importFrom(path, path);
    else {
      vm.runInContext(prepare(source, 'commonjs'), context, {
        importModuleDynamically: (name) => importFrom(path, name),
      });
    }
  };
  run().then(
    () => (outcome = {}),
    (error) => (outcome = { threw: true, error }),
  );
  const isPending = () => !outcome || (flags.includes('async') && !outcome.threw && printed === undefined);
  for (let turn = 0; turn < 50 && isPending(); turn++) await nextTurn();

  if (isPending()) return 'never finished';
  if (negative) return outcome.error?.constructor?.name === negative.type ? undefined : `no ${negative.type}`;
  if (outcome.threw) return `threw ${outcome.error?.message}`;
  if (flags.includes('async') && printed !== 'Test262:AsyncTestComplete') return printed;
  return clock && stackDepth() !== 0 ? 'left a frame on the shadow stack' : undefined;
}

process.once('message', async ({ root, paths, clock }) => {
  const results = [];
  for (const path of paths) {
    const text = readFileSync(path, 'utf8');
    const meta = yaml.load(/\/\*---([^]*?)---\*\//.exec(text)[1].replaceAll('\r', '\n'));
    const has = (...names) => names.some((name) => meta.flags?.includes(name));
    const modes = has('module', 'raw', 'noStrict')
      ? ['']
      : has('onlyStrict')
        ? ['"use strict";\n']
        : ['', '"use strict";\n'];
    for (const prologue of modes) {
      const test = { root, path, source: prologue + text, meta };
      const result = {
        path,
        isNegative: /parse|resolution/.test(meta.negative?.phase),
        passesPlain: !(await attempt(test)),
      };
      if (result.passesPlain) {
        result.failure = await attempt(test, clock, (error) => (result.refusal = error.message));
      }
      results.push(result);
    }
  }
  process.send(results, () => process.exit());
});

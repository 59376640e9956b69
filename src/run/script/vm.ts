// Adds probes to code that is given to `vm` under a file's name. Test runners read and compile files by themselves and
// run them that way, so the module hooks never see them. Vite does the same with `new AsyncFunction`.

import type { Context, Script } from 'node:vm';
import { hasProbes } from '../../instrument/contract.js';
import type { Wrapper } from '../../instrument/origins.js';
import { sourceMapComment } from '../loader/find-source-map.js';
import type { Loader } from '../loader/loader.js';
import type { Support } from '../runtime/support.js';
import { originals, patch, type AnyFunction } from '../../system/patch.js';
import { pathOfScript } from '../../system/paths.js';
import { Reflect, liveModule, threadId } from '../../system/pristine.js';
import { ChangedFiles } from './positions.js';
import { regainCtrlC } from './signals.js';

interface Options {
  filename?: string;
  identifier?: string;
  lineOffset?: number;
  columnOffset?: number;
  breakOnSigint?: boolean;
  parsingContext?: Context;
  context?: Context;
}

/** A function's body is rewritten inside a function, which gives it a frame that is popped however it ends. */
const OPENINGS = { script: '', module: '', function: '(function(){', async: '(async function(){' };
/** V8 puts a function's parameters on two lines before its body, and a source map allows for those. */
const HEADER_LINES = '\n\n';

/** What stands around a file in `code`. Undefined if that is neither the file's text nor compiled from it. */
function wrapperOf(code: string, written: string): Wrapper | undefined {
  const comment = sourceMapComment(code);
  if (!comment) {
    // A runner that wraps a file has to get rid of its first line's `#!`.
    const before = code.indexOf(written.replace(/^#!/, '')) - (written.startsWith('#!') ? 2 : 0);
    return before < 0 ? undefined : { before, after: code.length - before - written.length };
  }
  const closing = code.slice(comment.end);
  if (!/^[\s});]*$/.test(closing)) return undefined;
  // The wrapper opened each brace that it closes.
  let before = 0;
  for (let braces = closing.split('}').length - 1; braces > 0; braces--) {
    before = code.indexOf('{', before) + 1;
  }
  return { before, after: before > 0 ? closing.length : 0 };
}

/** `prepare` makes a context ready for probes. */
export function followVm(
  loader: Loader,
  files: ChangedFiles,
  support: Support,
  prepare: (context: Context) => void,
): void {
  const vm = liveModule('node:vm');
  const prepared = new WeakSet<Context>();
  const scripts = new WeakSet<Script>();
  /** Set by the functions that make a script of their own and run it at once. */
  let isNextScriptOurs = false;

  const prepareOnce = (context: Context | undefined): void => {
    if (!context || prepared.has(context) || !vm.isContext(context)) return;
    prepared.add(context);
    loader.uncharged(() => prepare(context));
  };

  /** The code with probes, or undefined if it is to run as it is. */
  function rewritten(code: unknown, given: unknown, kind: keyof typeof OPENINGS): string | undefined {
    const options = (typeof given === 'string' ? { filename: given } : (given ?? {})) as Options;
    const path = pathOfScript(options.filename ?? options.identifier);
    // A test runner's own `require` ends here.
    if (support.stack.running !== 0) loader.noteLoad(path);
    if (typeof code !== 'string' || !path || !loader.isWanted(path) || hasProbes(code)) return undefined;
    const written = loader.uncharged(() => loader.typeScript.readIfThere(path));
    const wrapper = written === undefined ? undefined : wrapperOf(code, written);
    if (!wrapper) return undefined;
    const [opening, closing] = [OPENINGS[kind], OPENINGS[kind] && '\n})'];
    const body = opening ? code.replace(/^#!/, '//') : code;
    const around = { before: opening.length + wrapper.before, after: wrapper.after + closing.length };
    const loaded = loader.load({
      path,
      source: opening + body + closing,
      ...(kind === 'module' ? { format: 'module' } : { format: 'commonjs', wrapper: around }),
    });
    if (!loaded.unit) return undefined;
    const result = opening ? loaded.code.slice(opening.length, -'})'.length) : loaded.code;
    files.add({ ...loaded, code: result }, options);
    return result;
  }

  const replaceClass = (name: string, kind: 'script' | 'module'): void => {
    const owner = vm as unknown as Record<string, (new (...args: unknown[]) => object) | undefined>;
    if (!owner[name]) return;
    owner[name] = new Proxy(owner[name], {
      construct(Original, [code, options, ...rest]: [unknown, Options?], newTarget) {
        const probed = rewritten(code, options, kind);
        if (probed) prepareOnce(options?.context);
        const made = Reflect.construct(Original, [probed ?? code, options, ...rest], newTarget) as Script;
        if (probed) scripts.add(made);
        return made;
      },
    });
    (owner[name].prototype as object).constructor = owner[name];
  };
  replaceClass('Script', 'script');
  replaceClass('SourceTextModule', 'module');

  const asyncFunctions = Reflect.getPrototypeOf(async () => {})!;
  const AsyncFunction = new Proxy(asyncFunctions.constructor, {
    construct(Original, args: unknown[], newTarget): object {
      const body = args.at(-1);
      const name = typeof body === 'string' ? /^\/\/# sourceURL=([^?\n]+)/m.exec(body)?.[1] : undefined;
      const probed = name && rewritten(HEADER_LINES + String(body), name, 'async')?.replace(HEADER_LINES, '');
      return Reflect.construct(Original, probed ? args.with(-1, probed) : args, newTarget) as object;
    },
  });
  originals.set(AsyncFunction, asyncFunctions.constructor as AnyFunction);
  Object.defineProperty(asyncFunctions, 'constructor', { value: AsyncFunction });

  patch(vm, 'compileFunction', (compile) => (code: unknown, params: unknown, options?: Options) => {
    const probed = rewritten(code, options, 'function');
    if (probed) prepareOnce(options?.parsingContext);
    return compile(probed ?? code, params, options) as unknown;
  });

  for (const [name, optionsAt] of Object.entries({
    runInThisContext: 0,
    runInContext: 1,
    runInNewContext: 1,
  })) {
    patch(vm, name, (run) => (code: unknown, ...rest: unknown[]) => {
      const probed = rewritten(code, rest[optionsAt], 'script');
      isNextScriptOurs = probed !== undefined;
      try {
        return run(probed ?? code, ...rest) as unknown;
      } finally {
        isNextScriptOurs = false;
      }
    });
  }

  // Every way to run a script ends in one of these.
  for (const name of ['runInThisContext', 'runInContext']) {
    patch(
      vm.Script.prototype,
      name,
      (run) =>
        function (this: Script, ...args: unknown[]) {
          const isOurs = isNextScriptOurs || scripts.has(this);
          isNextScriptOurs = false;
          if (isOurs && name === 'runInContext') prepareOnce(args[0] as Context);
          const { top } = support.stack;
          const outer = support.scriptSlot;
          if (isOurs) support.scriptSlot = support.enter(0);
          try {
            const value = Reflect.apply(run, this, args) as unknown;
            if (isOurs) support.leave(top);
            return value;
          } finally {
            // A script's timeout stops the functions that it called without running their `catch`.
            if (support.stack.top > top) support.unwindTo(top);
            support.scriptSlot = outer;
            const options = args[name === 'runInContext' ? 1 : 0] as Options | undefined;
            if (options?.breakOnSigint && threadId === 0) regainCtrlC(loader.config.recording!.ticker);
          }
        },
    );
  }
}

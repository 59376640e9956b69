// Puts the loader into `require`, at its last step, so that a compiler of the program's own goes first.

import { hasProbes } from '../../instrument/contract.js';
import type { Support } from '../runtime/support.js';
import { CommonJs, hooksSeeRequiredImports, type CommonJsModule } from '../../system/node-features.js';
import { readFileSync } from '../../system/pristine.js';
import { isLoadingPrivately } from '../../system/privacy.js';
import { hasModuleSyntax } from './dialects.js';
import type { Arrival } from './job.js';
import type { Loader } from './loader.js';
import { formatForNode, fromNode } from './node-formats.js';
import { interceptRequiredImports } from './required-imports.js';
import { recoverImport, resolveImport } from './resolve.js';
import { withoutMark } from './typescript.js';

export function hookCommonJs(loader: Loader, hookModules: () => void, support?: Support): void {
  const { _compile } = CommonJs.prototype;
  const { _resolveFilename, _extensions } = CommonJs;
  const { typeScript } = loader;
  const { given, lowers } = loader.config;
  /** The files that we lowered. If another compiler took a file, that compiler also resolves the file's imports. */
  const lowered = new Set<string>();
  /** The file whose top level is running. */
  let running: string | undefined;

  function arrivalOf(
    text: string,
    path: string,
    declared: string | undefined,
    isEntry: boolean,
  ): Arrival | undefined {
    if (hasProbes(text)) return undefined;
    if (path === given?.path) return given;
    if (typeScript.dialectOf(path) && withoutMark(text) === typeScript.readIfThere(path)) {
      lowered.add(path);
      const written = typeScript.asWritten(path);
      // As with tsx, `require` gets CommonJS whatever the package's type.
      return isEntry ? written : { ...written, format: undefined };
    }
    // The entry point, if it is an ES module, is loaded again by `import`.
    const isImported = isEntry && declared?.startsWith('module');
    return !isImported && loader.isWanted(path) ? fromNode(path, text, declared) : undefined;
  }

  CommonJs.prototype._compile = function (text, path, declared) {
    if (isLoadingPrivately()) return _compile.call(this, text, path, declared);
    const arrival = arrivalOf(text, path, declared, this.id === '.');
    const loaded = arrival && loader.load(arrival);
    const format = loaded ? formatForNode(loaded, arrival, declared) : declared;
    const mayBeModule = format?.startsWith('module') || (format !== 'commonjs' && hasModuleSyntax(text));
    if (mayBeModule || /\bimport\s*\(/.test(text)) hookModules();

    // A file's own frame is not in a `try`, and it may leave by a throw or a top-level `return`.
    const top = support?.stack.top;
    const restore = mayBeModule && !hooksSeeRequiredImports ? interceptRequiredImports(loader) : undefined;
    const parent = running;
    loader.noteLoad(path, parent);
    running = path;
    try {
      return _compile.call(this, loaded?.code ?? text, path, format);
    } finally {
      running = parent;
      restore?.();
      support?.unwindTo(top!);
    }
  };

  // Early releases of Node hand a required .mjs file straight to the ES module loader, past `_compile`. Our handler is
  // not enumerable, so that `require` does not start to try .mjs on paths with no extension.
  if (_extensions['.mjs']?.name === 'loadESMFromCJS') {
    const value = (module: CommonJsModule, path: string): unknown =>
      module._compile(readFileSync(path, 'utf8'), path, 'module');
    Object.defineProperty(_extensions, '.mjs', { value, enumerable: false });
  }

  if (given) {
    const loadJavaScript = _extensions['.js'];
    _extensions['.js'] = (module, path) =>
      path === given.path ? void module._compile(given.source, path) : loadJavaScript(module, path);
  }

  if (lowers === 'never') return;
  CommonJs._resolveFilename = function (request, parent, ...rest) {
    if (request === given?.path) return request;
    const importer = isLoadingPrivately() ? undefined : parent?.filename;
    const isOurs =
      importer && (lowers === 'always' ? typeScript.importsAsTypeScript(importer) : lowered.has(importer));
    if (!isOurs) return _resolveFilename.call(this, request, parent, ...rest);
    const lookUp = (specifier: string): string => _resolveFilename.call(this, specifier, parent, ...rest);
    try {
      return lookUp(resolveImport(request, importer, typeScript.tsconfigs) ?? request);
    } catch (error) {
      // Asking again has Node throw, so that an uncaught error is not shown at a line of ours.
      return recoverImport(error, request, lookUp) ?? lookUp(request);
    }
  };
}

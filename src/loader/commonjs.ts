// Puts the loader into `require`.

import { hasProbes } from '../instrument/contract.js';
import type { Support } from '../runtime/support.js';
import { CommonJs, type CommonJsModule } from '../system/node-features.js';
import { isLoadingPrivately } from '../system/privacy.js';
import { DIALECTS, hasModuleSyntax } from './dialects.js';
import type { Loader } from './loader.js';
import { recoverImport, resolveImport } from './resolve.js';

export function hookCommonJs(loader: Loader, hookModules: () => void, support?: Support): void {
  const { _compile } = CommonJs.prototype;
  const { _resolveFilename, _extensions } = CommonJs;
  const { given } = loader.config;
  /** The code that `loadDialect` last made, which needs nothing more. */
  let lowered: string | undefined;

  CommonJs.prototype._compile = function (text, path, declared) {
    if (isLoadingPrivately()) return _compile.call(this, text, path, declared);
    let code = text;
    let format = declared;
    const isKnown = declared === undefined || declared === 'commonjs' || declared === 'module';
    // The entry point, if it is an ES module, is loaded again by `import`.
    const isImported = declared === 'module' && this.id === '.';
    if (isKnown && !isImported && text !== lowered && loader.isSelected(path) && !hasProbes(text)) {
      ({ code, format } = loader.load(path, text, declared));
    }
    if (format === 'module' || /\bimport\s*\(/.test(text) || hasModuleSyntax(text)) hookModules();

    // A file's own frame is not in a `try`, and it may leave by a throw or a top-level `return`.
    const top = support?.stack.top;
    try {
      return _compile.call(this, code, path, format);
    } finally {
      support?.unwindTo(top!);
    }
  };

  function loadDialect(module: CommonJsModule, path: string): void {
    // As with tsx, `require` gets CommonJS whatever the package's type.
    const wanted = module.id === '.' || loader.stripsTypesAsNode ? loader.formatOf(path) : undefined;
    const { code, format } = loader.load(path, loader.read(path), wanted, loader.dialectOf(path));
    lowered = code;
    module._compile(code, path, format);
  }

  // Not enumerable, so that `require('./a')` finds no a.ts where Node would find none.
  for (const extension of Object.keys(DIALECTS)) {
    if (!_extensions[extension]) {
      Object.defineProperty(_extensions, extension, {
        value: loadDialect,
        writable: true,
        configurable: true,
      });
    }
  }

  if (given || loader.config.resolvesAsTypeScript) {
    const loadJavaScript = _extensions['.js'];
    _extensions['.js'] = (module, path) =>
      (path === given?.path || (!isLoadingPrivately() && loader.dialectOf(path))
        ? loadDialect
        : loadJavaScript)(module, path);
  }

  CommonJs._resolveFilename = function (request, parent, ...rest) {
    if (request === given?.path) return request;
    const importer = isLoadingPrivately() ? undefined : parent?.filename;
    if (!importer || !loader.importsAsTypeScript(importer)) {
      return _resolveFilename.call(this, request, parent, ...rest);
    }
    const lookUp = (specifier: string): string => _resolveFilename.call(this, specifier, parent, ...rest);
    try {
      return lookUp(resolveImport(request, importer) ?? request);
    } catch (error) {
      // Asking again has Node throw, so that an uncaught error is not shown at a line of ours.
      return recoverImport(error, request, lookUp) ?? lookUp(request);
    }
  };
}

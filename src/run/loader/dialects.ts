import type { ModuleFormat } from '../../instrument/instrument.js';
import { remembered } from '../../profile/remembered.js';
import { JSON, dirname, extname, join, readFileSync } from '../../system/pristine.js';

/**
 * A syntax that must be lowered before it can run. `js` is an ES module that tsx would run as CommonJS, and
 * `erasable` is TypeScript that Node itself would run.
 */
export type Dialect = 'ts' | 'tsx' | 'jsx' | 'js' | 'erasable';

const DIALECTS: Record<string, Dialect | undefined> = {
  '.ts': 'ts',
  '.cts': 'ts',
  '.mts': 'ts',
  '.tsx': 'tsx',
  '.jsx': 'jsx',
};

export function dialectOf(path: string): Dialect | undefined {
  return DIALECTS[extname(path)];
}

/** A quick test that errs towards yes. */
export function hasModuleSyntax(source: string): boolean {
  return /(^|[;}]|\*\/)[ \t]*(import|export)\b[ \t]*[\w{*'"]|\bimport\.meta\b/m.test(source);
}

const packageType = remembered((folder: string): ModuleFormat | undefined => {
  try {
    const manifest = readFileSync(join(folder, 'package.json'), 'utf8');
    const { type } = JSON.parse(manifest.trim()) as { type?: string };
    return type === 'module' || type === 'commonjs' ? type : undefined;
  } catch {
    return dirname(folder) === folder ? undefined : packageType(dirname(folder));
  }
});

/** What a file's extension or package says it is, if either does. */
export function declaredFormat(path: string): ModuleFormat | undefined {
  if (/\.m[jt]s$/.test(path)) return 'module';
  if (/\.c[jt]s$/.test(path)) return 'commonjs';
  return packageType(dirname(path));
}

// What the rewriter thread is asked, and what it answers.

import type { SiteTable } from '../instrument/contract.js';
import type { ModuleFormat } from '../instrument/instrument.js';
import type { Clock } from '../profile/types.js';
import type { Dialect } from './dialects.js';

export interface Job {
  path: string;
  source: string;
  format?: ModuleFormat;
  /** Left out, the file is only lowered. */
  clock?: Clock;
  dialect?: Dialect;
  compilerOptions?: object;
  /** Whether `import()` is to treat compiled modules as tsx does. */
  unwrapsImports?: boolean;
  /** The source map that a built file names, and the URL that its sources are relative to. */
  sourceMap?: { text: string; url: string };
}

export interface Rewrite {
  /** Left out if the source is to run as it is. */
  code?: string;
  format?: ModuleFormat;
  sites?: SiteTable;
  /** The sources behind a built file. Without them, sites are in the job's own source. */
  sources?: { path: string; source: string }[];
  /** The source map of the lowering, and what a file lowered to CommonJS exports. */
  loweringMap?: string;
  exports?: { names: string[]; from: string[] };
  /** Why the file is not profiled, or why its source map is not used. */
  unprofiled?: string;
  unmapped?: string;
  syntaxError?: SyntaxProblem;
}

export type Answer = { rewrite: Rewrite } | { failure: string };

export interface SyntaxProblem {
  message: string;
  line: number;
  column: number;
}

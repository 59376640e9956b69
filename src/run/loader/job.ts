// What the rewriter thread is asked, and what it answers.

import type { SiteTable } from '../../instrument/contract.js';
import type { ModuleFormat } from '../../instrument/instrument.js';
import type { Wrapper } from '../../instrument/origins.js';
import type { NoteKind } from '../../profile/notes.js';
import type { Mode } from '../../profile/types.js';
import type { Unit } from '../runtime/messages.js';
import type { Dialect } from './dialects.js';
import type { Selection } from './selection.js';

/** Code that is about to run under a file's name. */
export interface Arrival {
  path: string;
  source: string;
  format?: ModuleFormat;
  /** Left out, the text is JavaScript, whatever the file is called. */
  dialect?: Dialect;
  /** Present if `vm` runs the code as a script. */
  wrapper?: Wrapper;
  /** Whether Node will look for CommonJS exports in the rewritten text. */
  isLexed?: boolean;
}

export interface Job extends Arrival {
  /** Left out, the file is only lowered. */
  mode?: Mode;
  lowering?: Lowering;
  /** The source map that compiled code names. */
  sourceMap?: SourceMap;
  /** The file's text on disk, if a compiler only blanked parts of it out, so that all positions still match. */
  written?: string;
  /** Whether Node would compile TypeScript whose types cannot simply be erased. The rewriter's thread has other flags. */
  transformsTypes?: boolean;
  /** For TypeScript that has run already, with its types blanked out. */
  hasTypes?: boolean;
}

export interface Lowering {
  compilerOptions?: { emitDecoratorMetadata?: boolean; experimentalDecorators?: boolean };
  /** The project's TypeScript, if it has one and needs it. */
  compiler?: { path: string; version: string };
  /** Whether `import()` is to treat compiled modules as tsx does. */
  unwrapsImports: boolean;
  isEntry: boolean;
}

export interface SourceMap {
  text: string;
  /** What its sources are relative to. */
  url: string;
  selection: Selection;
  /** Whether it comes from a compiler that has just turned the file itself into the code. */
  isFresh: boolean;
  /** If only some of the files that it names may be read. */
  mayRead?: (path: string) => boolean;
}

export interface Rewrite {
  /** Left out if the source is to run as it is. */
  code?: string;
  format?: ModuleFormat;
  sites?: SiteTable;
  /** The texts that the sites are in. Without them, that is the job's own source. */
  sources?: { path: string; source: string; onlyInMap?: boolean }[];
  packages?: Unit['packages'];
  /** The source map of the lowering, and what a file lowered to CommonJS exports. */
  loweringMap?: string;
  exports?: { names: string[]; from: string[] };
  /** What the user must be told. The words follow the file's name. */
  notes?: [kind: NoteKind, words: string][];
  syntaxError?: SyntaxProblem;
}

export type Answer = { rewrite: Rewrite } | { failure: string };

export interface SyntaxProblem {
  message: string;
  line: number;
  column: number;
}

type Notes = NonNullable<Rewrite['notes']>;

export const unprofiled = (cause: string): Notes => [['unprofiled', `ran unprofiled: ${cause}`]];

export const unmapped = (cause: string): Notes => [
  ['unmapped', `is shown as built, because its source map cannot be used: ${cause}`],
];

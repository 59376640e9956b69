// Where the sites of the code being rewritten are in the text that the user wrote.

import type { Node } from '@babel/types';
import { ENGINE_LINE_BREAK } from '../profile/source-lines.js';
import type { SiteKind } from '../profile/types.js';
import type { CallPlace } from './contract.js';
import { callPlace, calleeName, type Call } from './syntax.js';
import type { Title } from './titles.js';

/** Lines start at 1 and columns at 0. */
export interface Position {
  source: number;
  line: number;
  column: number;
  /** What a function is called there, if that may differ. */
  name?: string;
  title?: Title;
  /** For a line call. */
  call?: CallPlace;
}

export type Purpose = SiteKind | 'line call';

export interface Origins {
  /** Undefined for code that a tool added. `within` is the function around `node`. */
  siteOf(node: Node, kind: Purpose, within?: Node): Position | undefined;
}

/** The text that a program such as a test runner puts around a file: its length before, and after. */
export interface Wrapper {
  before: number;
  after: number;
}

/** A place in `code`, as a place in the file that `wrapper` is around. Undefined inside the wrapper. */
export function unwrapper(
  code: string,
  { before, after }: Wrapper = { before: 0, after: 0 },
): (offset: number, line: number, column: number) => Position | undefined {
  const lead = code.slice(0, before).split(ENGINE_LINE_BREAK);
  return (offset, line, column) =>
    offset < before || offset >= code.length - after
      ? undefined
      : {
          source: 0,
          line: line - lead.length + 1,
          column: line === lead.length ? column - lead.at(-1)!.length : column,
        };
}

/** For code that no compiler has touched. */
export function asWritten(code: string, wrapper?: Wrapper): Origins {
  const unwrap = unwrapper(code, wrapper);
  const place = ({ start, loc }: Node): Position | undefined =>
    unwrap(start!, loc!.start.line, loc!.start.column);
  return {
    siteOf(node, kind) {
      if (kind !== 'line call') return place(node);
      const named = calleeName(node as Call);
      const position = place(named);
      if (!position) return undefined;
      const { name, column, endColumn } = callPlace(node as Call);
      const shift = position.column - named.loc!.start.column;
      return { ...position, call: { name, column: column + shift, endColumn: endColumn + shift } };
    },
  };
}

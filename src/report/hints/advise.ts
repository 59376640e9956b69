// From a profile to hints. This needs nothing but the profile, which holds its sources.

import type * as Traverse from '@babel/traverse';
import type * as t from '@babel/types';
import { forEachChild } from '../../instrument/syntax.js';
import { parseWritten } from '../../instrument/written.js';
import { functionAround, lineStarts, sourceLines } from '../../profile/source-lines.js';
import type { FileProfile } from '../../profile/types.js';
import type { Cause } from './cause.js';
import { backtracking } from './causes/backtracking.js';
import { copiedAccumulator } from './causes/copied-accumulator.js';
import { flattenedString } from './causes/flattened-string.js';
import { jsonClone } from './causes/json-clone.js';
import { loggedLines } from './causes/logged-lines.js';
import { nestedScan } from './causes/nested-scan.js';
import { rebuiltObject } from './causes/rebuilt-object.js';
import { repeatedRecursion } from './causes/repeated-recursion.js';
import { repeatedScan } from './causes/repeated-scan.js';
import { repeatedWork } from './causes/repeated-work.js';
import { serialAwaits } from './causes/serial-awaits.js';
import { shiftedArray } from './causes/shifted-array.js';
import { slowReads } from './causes/slow-reads.js';
import { thrownErrors } from './causes/thrown-errors.js';
import { Figures, type RunFacts } from './figures.js';
import type { Hint } from './hint.js';
import { lineOf } from './shapes.js';

/** Of two that explain the same line, the first is given. */
const CAUSES: Cause[] = [
  jsonClone,
  copiedAccumulator,
  repeatedScan,
  nestedScan,
  shiftedArray,
  repeatedWork,
  rebuiltObject,
  repeatedRecursion,
  backtracking,
  thrownErrors,
  loggedLines,
  serialAwaits,
  flattenedString,
  slowReads,
];

/** Of a longer file, only the functions that hold hot lines are parsed. */
const WHOLE_UP_TO_CHARACTERS = 100_000;

/** The first and last line of the function around a line. Its indentation shows where it closes. */
function linesAround(file: FileProfile, lines: string[], line: number): [number, number] {
  const indent = (at: number): number => (lines[at - 1] ?? '').search(/\S/);
  const first = functionAround(file.functions, line)?.line ?? line;
  let last = line;
  while (last < lines.length && (indent(last) < 0 || indent(last) > indent(first))) last++;
  return [first, last];
}

function hotCode(file: FileProfile, hot: number[]): t.Program[] {
  const { source, path } = file;
  // Lines that end in U+2028 are the one case in which Babel's numbers are not a profile's.
  if (/[\u2028\u2029]/.test(source)) return [];
  const options = { createParenthesizedExpressions: false, allowReturnOutsideFunction: true };
  if (source.length <= WHOLE_UP_TO_CHARACTERS) return [parseWritten(source, path, options) ?? []].flat();
  const [lines, starts] = [sourceLines(source), lineStarts(source)];
  return [...new Map(hot.map((line) => linesAround(file, lines, line)))].flatMap(([first, last]) => {
    const text = source.slice(starts[first - 1], starts[last]);
    const where = { startLine: first, startIndex: starts[first - 1], startColumn: 0 };
    return (
      (text.length <= WHOLE_UP_TO_CHARACTERS && parseWritten(text, path, { ...options, ...where })) || []
    );
  });
}

function hintsIn(program: t.Program, file: FileProfile, hot: number[], figures: Figures): Hint[] {
  const candidates = new Set<t.Node>();
  const look = (node: t.Node): void => {
    if (!hot.some((line) => line >= node.loc!.start.line - 1 && line <= node.loc!.end.line)) return;
    if (CAUSES.some((cause) => cause.mayApply(node, figures))) candidates.add(node);
    forEachChild(node, look);
  };
  look(program);
  if (candidates.size === 0) return [];

  const { default: traverse } = require('@babel/traverse') as typeof Traverse;
  const paths: Traverse.NodePath[] = [];
  traverse(
    { type: 'File', program },
    { enter: (path) => void (candidates.has(path.node) && paths.push(path)) },
  );
  return CAUSES.flatMap((cause) =>
    paths.flatMap((path): Hint | [] => {
      const finding = cause.mayApply(path.node, figures) && cause.examine(path, figures);
      if (!finding) return [];
      const { text, at = path.node, covers = path.getStatementParent()!.node, faster } = finding;
      const [from, to] = [covers.loc!.start.line, covers.loc!.end.line];
      const replaced = faster && {
        code: faster.code,
        start: faster.replaces.start!,
        end: faster.replaces.end!,
      };
      return { path: file.path, line: lineOf(at), cause: cause.name, text, from, to, faster: replaced };
    }),
  );
}

/** `hot` are the lines to look at. Code must take `leastMs` to get a hint, and a wait `leastWaitMs`. */
export function advise(
  file: FileProfile,
  hot: number[],
  leastMs: number,
  leastWaitMs: number,
  run?: RunFacts,
): Hint[] {
  const figures = new Figures(file, leastMs, leastWaitMs, run);
  try {
    const hints = hotCode(file, hot).flatMap((program) => hintsIn(program, file, hot, figures));
    return hints.filter((hint, index) => hints.findIndex(({ line }) => line === hint.line) === index);
  } catch {
    // Babel refuses some code that runs, such as a name that is declared twice. A report is whole without hints.
    return [];
  }
}

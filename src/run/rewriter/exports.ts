// Node finds what a CommonJS file exports by reading its text.

import { parse } from 'cjs-module-lexer';
import { fence, stripProbes } from '../../instrument/contract.js';
import type { Rewrite } from '../loader/job.js';

export function exportsOf(code: string): NonNullable<Rewrite['exports']> {
  const { exports, reexports } = parse(code);
  return { names: exports, from: reexports };
}

/**
 * Node does not recognise an export whose getter holds probes. For each name that is lost that way, we hide its
 * `Object.defineProperty` from Node's lexer, and append a dead `exports[name]=0` that the lexer does recognise.
 */
export function keepingExports(code: string): string {
  const kept = new Set(exportsOf(code).names);
  const lost = new Set(exportsOf(stripProbes(code)).names.filter((name) => !kept.has(name)));
  if (lost.size === 0) return code;
  const hidden = code.replace(
    /(?<=Object\.defineProperty\()(?=(?:module\.)?exports,\s*['"](.*?)['"])/g,
    (_, name: string) => (lost.has(name) ? fence('0||') : ''),
  );
  return `${hidden}\n${fence([...lost].map((name) => `;0&&(exports[${JSON.stringify(name)}]=0)`).join(''))}`;
}

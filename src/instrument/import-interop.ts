import type { Node } from '@babel/types';
import { fence } from './contract.js';
import { parseAs, type ModuleFormat } from './instrument.js';
import { forEachChild } from './syntax.js';

const UNWRAP = fence('.then(m=>m.default&&m.default.__esModule?m.default:m)');

/** As under tsx, `import()` of a module that was compiled to CommonJS gives its exports, not `{ default: exports }`. */
export function unwrapDynamicImports(code: string, format: ModuleFormat): string {
  if (!code.includes('import(')) return code;
  const ends: number[] = [];
  const visit = (node: Node): void => {
    forEachChild(node, visit);
    if (node.type === 'ImportExpression') ends.push(node.end!);
  };
  visit(parseAs(code, format).program);
  return [0, ...ends.sort((a, b) => a - b)]
    .map((start, index) => code.slice(start, ends[index]))
    .join(UNWRAP);
}

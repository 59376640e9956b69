// Lists the modules that a file asks for. No probe can stand before an `import`, so analysis/imports.ts works out its cost.

import type * as t from '@babel/types';
import { NO_SITE } from './contract.js';
import { forEachChild, type Call } from './syntax.js';
import type { Step, Walk } from './walk.js';

function noteAtSite({ site, sites: { table } }: Walk, argument: t.Node | undefined): void {
  if (argument?.type !== 'StringLiteral' || site === NO_SITE) return;
  table.imports.push([argument.value, table.source[site], table.line[site]]);
}

export function noteRequire(walk: Walk, { callee, arguments: args }: Call): void {
  if (callee.type === 'Identifier' && callee.name === 'require') noteAtSite(walk, args[0]);
}

export const importExpression: Step<t.ImportExpression> = (walk, node) => {
  noteAtSite(walk, node.source);
  forEachChild(node, walk.visit);
};

type Declaration = t.ImportDeclaration | t.ExportAllDeclaration | t.ExportNamedDeclaration;

export const importDeclaration: Step<Declaration> = (walk, node) => {
  const position = node.source && walk.positionOf(node, 'statement');
  if (position) walk.sites.table.imports.push([node.source!.value, position.source, position.line]);
  forEachChild(node, walk.visit);
};

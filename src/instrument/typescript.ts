// TypeScript and JSX are lowered before they are rewritten. This reads them as written, to tell the user's
// code from the scaffolding that lowering adds for enums, decorators and modules.

import { parse, type ParserPlugin } from '@babel/parser';
import type { Node } from '@babel/types';
import type { SiteKind } from '../profile/types.js';
import type { IsWritten } from './sites.js';
import { forEachChild, isFunctionExpression } from './syntax.js';

export interface Outline {
  isWritten: IsWritten;
  /** The names that functions and classes take. */
  functionNames: Set<string>;
}

const HELPER = /^__(name|decorate\w+|runInitializers)$/;
const RUNS = /Statement$|^(Variable|Class|Import|TSEnum|TSModule|TSImportEquals)Declaration$|^TSEnumMember$/;
const ALSO_RUNS = /^Class\w*Property$|^TSExportAssignment$/;

function kindOf(node: Node): SiteKind | undefined {
  if ('params' in node && 'body' in node && node.body) return 'function';
  if (/^((Optional)?Call|New|TaggedTemplate)Expression$|^JSX(Element|Fragment)$/.test(node.type)) {
    return 'call';
  }
  if (node.type === 'BlockStatement') return undefined;
  if (node.type === 'ExportDefaultDeclaration') {
    return node.declaration.type.endsWith('Declaration') ? undefined : 'statement';
  }
  const reexports = node.type.startsWith('Export') && 'source' in node && node.source;
  return reexports || RUNS.test(node.type) || ALSO_RUNS.test(node.type) ? 'statement' : undefined;
}

/** The nodes whose line lowered code may be mapped to. Decorators push a name below the node's own start. */
function anchors(node: Node): (Node | null | undefined)[] {
  const callee = 'callee' in node ? node.callee : undefined;
  return [
    node,
    'key' in node ? node.key : undefined,
    'id' in node ? node.id : undefined,
    callee && 'property' in callee ? callee.property : undefined,
  ];
}

function isScaffolding(node: Node): boolean {
  if (node.type === 'VariableDeclaration') {
    return node.declarations.every(
      ({ id, init }) =>
        id.type === 'Identifier' &&
        (init ? id.name.includes('import_meta') : /^_.*(_dec|_decorators|init)$/.test(id.name)),
    );
  }
  const call = node.type === 'ExpressionStatement' ? node.expression : node;
  return call.type === 'CallExpression' && call.callee.type === 'Identifier' && HELPER.test(call.callee.name);
}

function parseWritten(source: string, hasTypes: boolean, hasJsx: boolean): Node | undefined {
  for (const decorators of ['decorators-legacy', 'decorators'] as const) {
    const plugins: ParserPlugin[] = [decorators, 'decoratorAutoAccessors', 'deprecatedImportAssert'];
    if (hasTypes) plugins.push('typescript');
    if (hasJsx) plugins.push('jsx');
    try {
      return parse(source, { sourceType: 'unambiguous', errorRecovery: true, attachComment: false, plugins })
        .program;
    } catch {
      // Try the other syntax for decorators.
    }
  }
  return undefined;
}

/** If Babel cannot read the source, every mapped node counts as written. */
export function outline(source: string, hasTypes: boolean, hasJsx: boolean): Outline {
  const lines: Partial<Record<SiteKind, Set<number>>> = {
    statement: new Set(),
    function: new Set(),
    call: new Set(),
  };
  const functionNames = new Set<string>();
  const visit = (node: Node, parent: Node): void => {
    const kind = kindOf(node);
    if (kind) for (const anchor of anchors(node)) if (anchor) lines[kind]!.add(anchor.loc!.start.line);
    if (
      isFunctionExpression(node) ||
      /^(FunctionDeclaration|Class(Declaration|Expression))$/.test(node.type)
    ) {
      const id = ('id' in node && node.id) || (parent.type === 'VariableDeclarator' && parent.id);
      if (id && id.type === 'Identifier') functionNames.add(id.name);
    }
    forEachChild(node, visit);
  };
  const root = parseWritten(source, hasTypes, hasJsx);
  if (root) visit(root, root);
  return {
    functionNames,
    isWritten: (node, kind, { line }) => !isScaffolding(node) && (!root || (lines[kind]?.has(line) ?? true)),
  };
}

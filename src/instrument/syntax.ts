// Questions about Babel's nodes that need no context.

import type { CallExpression, NewExpression, Node, OptionalCallExpression } from '@babel/types';
import type { CallPlace } from './contract.js';

export type Call = CallExpression | OptionalCallExpression | NewExpression;

export function forEachChild(node: Node, visit: (child: Node, parent: Node) => void): void {
  for (const key in node) {
    const value = node[key as keyof Node] as unknown;
    if (typeof value !== 'object' || value === null) continue;
    if (Array.isArray(value)) {
      for (const item of value as (Node | null)[]) if (item) visit(item, node);
    } else if ('type' in value) {
      visit(value as Node, node);
    }
  }
}

/** Whether a node, or any below it, passes `test`. */
export function holds(node: Node, test: (inner: Node) => boolean): boolean {
  let found = test(node);
  forEachChild(node, (child) => void (found ||= holds(child, test)));
  return found;
}

export function unparenthesized(node: Node): Node {
  while (node.type === 'ParenthesizedExpression') node = node.expression;
  return node;
}

export function unlabelled(node: Node): Node {
  while (node.type === 'LabeledStatement') node = node.body;
  return node;
}

export function isCall(node: Node): node is Call {
  return (
    node.type === 'CallExpression' || node.type === 'OptionalCallExpression' || node.type === 'NewExpression'
  );
}

/** The node whose line is the call's line: `sort` in `rows.sort()`. */
export function calleeName(node: Call): Node {
  const { callee } = node;
  const isMethod = callee.type === 'MemberExpression' || callee.type === 'OptionalMemberExpression';
  return isMethod && node.type !== 'NewExpression' ? callee.property : node;
}

/** The last identifier of a call's callee. Compilers write the call of an import as `(0, lib.name)()`. */
export function calledName(node: Call): string {
  const inner = unparenthesized(node.callee);
  const callee = inner.type === 'SequenceExpression' ? inner.expressions.at(-1)! : inner;
  const named = 'property' in callee ? callee.property : callee;
  const last = named.type === 'PrivateName' ? named.id : named;
  return last.type === 'Identifier' ? last.name : last.type === 'Super' ? 'super' : '(anonymous)';
}

export function isSuspension(node: Node): boolean {
  return node.type === 'AwaitExpression' || node.type === 'YieldExpression';
}

export function isFunctionExpression(node: Node): boolean {
  return node.type === 'FunctionExpression' || node.type === 'ArrowFunctionExpression';
}

/** Whether evaluating `node` can evaluate a node that passes `test`. Function bodies do not count. */
export function evaluates(node: Node, test: (node: Node) => boolean): boolean {
  if (test(node)) return true;
  if (isFunctionExpression(node)) return false;
  let found = false;
  forEachChild(node, (child) => {
    found ||= child.type !== 'BlockStatement' && evaluates(child, test);
  });
  return found;
}

/** Whether a statement does nothing at the place where it stands, so that it is no site. */
export function isInert(statement: Node): boolean {
  switch (statement.type) {
    case 'FunctionDeclaration':
    case 'EmptyStatement':
    case 'ImportDeclaration':
    case 'ExportAllDeclaration':
      return true;
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return !statement.declaration || statement.declaration.type === 'FunctionDeclaration';
    case 'LabeledStatement':
      return unlabelled(statement).type === 'FunctionDeclaration';
    default:
      return false;
  }
}

function isConstant(node: Node | null | undefined): boolean {
  return !node || /^(Numeric|String|Boolean|Null)Literal$/.test(node.type);
}

/** Whether a statement can neither throw nor take time, so that its site need not be stored. */
export function isInstant(statement: Node): boolean {
  if (statement.type === 'ReturnStatement') return isConstant(statement.argument);
  if (statement.type !== 'VariableDeclaration') return false;
  return (
    !statement.kind.endsWith('using') &&
    statement.declarations.every(({ id, init }) => id.type === 'Identifier' && isConstant(init))
  );
}

/** Whether evaluating an expression runs no other code. */
export function isAtHand(node: Node): boolean {
  return (
    isConstant(node) ||
    node.type === 'Identifier' ||
    node.type === 'ThisExpression' ||
    isFunctionExpression(node)
  );
}

/** Adds the names that a parameter or a declaration's pattern binds. */
export function collectBindings(pattern: Node | null, names: string[]): void {
  if (pattern?.type === 'Identifier') names.push(pattern.name);
  else if (pattern?.type === 'AssignmentPattern') collectBindings(pattern.left, names);
  else if (pattern?.type === 'ObjectProperty') collectBindings(pattern.value, names);
  else if (pattern) forEachChild(pattern, (child) => collectBindings(child, names));
}

export function isMath({ callee }: Call): boolean {
  return (
    callee.type === 'MemberExpression' && callee.object.type === 'Identifier' && callee.object.name === 'Math'
  );
}

/** Arithmetic costs less than a probe, and other tools look for `require(` and `eval(` as they are written. */
export function isWorthTiming(node: Call): boolean {
  const { callee } = node;
  return callee.type === 'Identifier' ? callee.name !== 'require' && callee.name !== 'eval' : !isMath(node);
}

/** In `a.b(c).d(e)`, the two calls stand at `a.b(c)` and at `d(e)`. */
export function callPlace(node: Call): CallPlace {
  const named = calleeName(node).loc!.start;
  const { start, end } = node.loc!;
  const isFirst = start.line === named.line && !evaluates(node.callee, isCall);
  const endOnLine = [end, node.callee.loc!.end].find(({ line }) => line === named.line);
  return {
    name: calledName(node),
    column: isFirst ? start.column : named.column,
    endColumn: endOnLine?.column ?? named.column + 1,
  };
}

import type * as t from '@babel/types';
import { isCall } from './syntax.js';

const ANONYMOUS = '(anonymous)';

/** What a reader would call this function or class: `parse`, `Lexer.next`, `(filter callback)`. */
export function functionName(node: t.Function | t.Class, parent: t.Node, className: string): string {
  if ('id' in node && node.id) return nameOf(node.id) ?? ANONYMOUS;
  const holder = 'key' in node ? node : parent;
  if ('key' in holder) {
    const key = nameOf(holder.key) ?? '[computed]';
    const accessor =
      'kind' in holder && (holder.kind === 'get' || holder.kind === 'set') ? `${holder.kind} ` : '';
    const owner = holder.type.startsWith('Class') && className !== ANONYMOUS ? `${className}.` : '';
    return accessor + owner + key;
  }
  if (parent.type === 'VariableDeclarator') return nameOf(parent.id) ?? ANONYMOUS;
  if (parent.type === 'AssignmentExpression' || parent.type === 'AssignmentPattern') {
    return nameOf(parent.left) ?? ANONYMOUS;
  }
  if (parent.type === 'ExportDefaultDeclaration') return 'default';
  const callee = isCall(parent) ? nameOf(parent.callee) : undefined;
  return callee ? `(${callee} callback)` : ANONYMOUS;
}

function nameOf(node: t.Node): string | undefined {
  switch (node.type) {
    case 'Identifier':
      return node.name;
    case 'PrivateName':
      return `#${node.id.name}`;
    case 'StringLiteral':
    case 'NumericLiteral':
      return String(node.value);
    case 'MemberExpression':
    case 'OptionalMemberExpression':
      return nameOf(node.property);
    default:
      return undefined;
  }
}

// Which work V8's optimizer may move to another line.
//
// Most slow operations keep their place among the probes, because V8 treats them as reading or writing memory. Those
// that it treats as pure (`kNoProperties` in its simplified-operator.cc) go wherever its scheduler likes. These are the
// pure ones that can take more than a few nanoseconds. `npm run bench -- grid` checks them on any release of Node.

import type * as t from '@babel/types';
import { evaluates, unparenthesized } from './syntax.js';

const MATH = 'a?(sin|cos|tan)h?|atan2|cbrt|exp|expm1|log(2|10|1p)?|pow';
const TEXT = 'concat|includes|indexOf|toLowerCase|toUpperCase';
const CONVERSIONS = 'Number|String|isFinite|isNaN|toString';
const MOVABLE_FUNCTION = new RegExp(`^(${MATH}|${TEXT}|${CONVERSIONS})$`);

const isText = ({ type }: t.Node): boolean => type === 'StringLiteral' || type === 'TemplateLiteral';

/** V8 turns a square into a multiplication. */
const isTwo = (node: t.Node): boolean => node.type === 'NumericLiteral' && node.value === 2;

/**
 * Comparing long strings is slow. In a condition, the result is used at once, so V8 cannot move the work. If the result
 * is stored in a variable, it can.
 */
function isComparison(value: t.Node | null | undefined): boolean {
  const node = value && unparenthesized(value);
  if (node?.type !== 'BinaryExpression' || !/^([=!]==?|[<>]=?)$/.test(node.operator)) return false;
  return !node.left.type.endsWith('Literal') && !node.right.type.endsWith('Literal');
}

export class Movable {
  /** The names that this file has given to such functions, as in `const power = Math.pow`. */
  private readonly aliases = new Set<string>();

  noteBinding(name: t.Node, value: t.Node | null | undefined): void {
    if (name.type === 'Identifier' && value && this.isMovableFunction(value)) this.aliases.add(name.name);
  }

  isIn(node: t.Node | null | undefined): boolean {
    return !!node && evaluates(node, this.isMovable);
  }

  private readonly isMovable = (node: t.Node): boolean => {
    switch (node.type) {
      case 'BinaryExpression':
      case 'AssignmentExpression':
        if (node.operator === '=') return isComparison(node.right);
        if (node.operator.startsWith('+')) return isText(node.left) !== isText(node.right);
        return node.operator.startsWith('%') || (node.operator.startsWith('**') && !isTwo(node.right));
      case 'UnaryExpression':
        return node.operator === '+';
      case 'VariableDeclarator':
        return isComparison(node.init);
      case 'TemplateLiteral':
        return node.expressions.length > 0;
      case 'CallExpression':
      case 'OptionalCallExpression':
        return this.isMovableFunction(node.callee);
      default:
        return false;
    }
  };

  private isMovableFunction(node: t.Node): boolean {
    if (node.type === 'Identifier' && this.aliases.has(node.name)) return true;
    const name = 'property' in node ? node.property : node;
    return name.type === 'Identifier' && MOVABLE_FUNCTION.test(name.name);
  }
}

// A function that calls itself with the same arguments again and again, as the plain Fibonacci does.

import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { isCall, isFunctionExpression } from '../../../instrument/syntax.js';
import { count } from '../../../profile/numbers.js';
import { sum } from '../../../profile/statistics.js';
import type { Cause } from '../cause.js';
import { callsOf, nameOfFunction, pathsIn } from '../functions.js';
import { outerTargets } from '../effects.js';
import { calleeOf, dotted, holds } from '../shapes.js';
import { argumentsOf } from '../values.js';

/** Calls for each one from outside. */
const LEAST_CALLS = 1000;

const isFunction = (node: t.Node): boolean =>
  isFunctionExpression(node) || /^(FunctionDeclaration|(Class|ClassPrivate|Object)Method)$/.test(node.type);

/** `n - 1`, `i + 1`, `amount - coin` and `text.slice(1)`: steps that reach one value by many ways. */
function isSmallStep(node: t.Node, param: string): boolean {
  if (node.type === 'CallExpression') {
    return (
      calleeOf(node) === `${param}.slice` &&
      node.arguments.every((each) => /^(NumericLiteral|UnaryExpression)$/.test(each.type))
    );
  }
  if (node.type !== 'BinaryExpression' || dotted(node.left) !== param) return false;
  return node.operator === '-' || (node.operator === '+' && node.right.type === 'NumericLiteral');
}

/** Whether it only computes: it changes nothing outside it, makes nothing, and calls nothing else but arithmetic. */
function isPure(fn: NodePath, calls: NodePath[]): boolean {
  const isArithmetic = (call: t.Node): boolean =>
    /^(Math\.(?!random)\w+|BigInt|.*\.(slice|charAt|charCodeAt|at))$/.test(calleeOf(call));
  const doesMore = (at: NodePath): boolean =>
    isCall(at.node)
      ? !calls.includes(at) && !isArithmetic(at.node)
      : /^(Object|Array|Await|Yield)Expression$/.test(at.type);
  return outerTargets(fn).length === 0 && !pathsIn(fn).some(doesMore);
}

export const repeatedRecursion: Cause = {
  name: 'repeated-recursion',
  mayApply: (node) =>
    isFunction(node) &&
    holds(
      node,
      (inner) => isCall(inner) && inner.arguments.some(({ type }) => /^(Binary|Call)Expression$/.test(type)),
    ),
  examine(path, figures) {
    const fn = path.node as t.Function;
    const all = callsOf(path);
    const own = all.filter((call) => call.isDescendant(path));
    const params = fn.params.map((param) => dotted(param.type === 'AssignmentPattern' ? param.left : param));
    const branches =
      own.length > 1 || own.some((call) => call.findParent((at) => at.isLoop() && at.isDescendant(path)));
    // A method that is called on another object, such as a child in a tree, is not asked the same question.
    const meets = own.every(
      (call) =>
        /^(this\.|[A-Z]\w*\.)?#?[\w$]+$/.test(calleeOf(call.node)) &&
        argumentsOf(call).every(
          ({ node }, index) => dotted(node) === params[index] || isSmallStep(node, params[index]),
        ),
    );
    const calls = figures.hitsOf(fn, 'function') ?? 0;
    const started = Math.max(
      1,
      sum(all.filter((call) => !own.includes(call)).map((call) => figures.runs(call))),
    );
    if (!branches || !meets || calls < started * LEAST_CALLS || figures.spanMs(fn) < figures.leastMs) {
      return undefined;
    }
    // If each call is all of a `return`, only one of them is made each time.
    const isLinear = own.every((call) => call.parentPath!.isReturnStatement());
    if (isLinear || !isPure(path, own)) return undefined;
    return {
      text: `The recursion in ${nameOfFunction(path)} repeats itself, in ${count(calls)} calls; memoize each result by its arguments.`,
      at: own[0].node,
      covers: fn,
    };
  },
};

// A loop that waits for each of its independent results before it asks for the next.

import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { isCall } from '../../instrument/syntax.js';
import { count } from '../../profile/numbers.js';
import type { Cause } from '../cause.js';
import { writesIn } from '../effects.js';
import { dotted, holds, isMember, lineOf, methodOf } from '../shapes.js';
import { argumentsOf, bare, madeFrom, resolved } from '../values.js';

const LEAST_WAITS = 5;
/** A loop that sleeps is keeping to a pace. */
const SLEEPS = /sleep|delay|timeout|wait|throttle|pause|^Promise$/i;

/** Whether code changes a variable that outlives it, other than by adding to a list or a sum. */
function changed(path: NodePath): Set<string> {
  const names = new Set<string>();
  const note = (target: t.Node, at: NodePath): void => {
    let root = target;
    while (isMember(root)) root = root.object;
    const binding = at.scope.getBinding(dotted(root));
    if (!binding?.path.isDescendant(path)) names.add(dotted(root));
  };
  path.traverse({
    AssignmentExpression: (at) => note(at.node.left, at),
    UpdateExpression: (at) => note(at.node.argument, at),
    CallExpression: (at) => void (/^(push|add|set)$/.test(methodOf(at.node)) && note(at.node.callee, at)),
  });
  return names;
}

/** Whether an expression uses one of `names`, itself or through the loop's own constants. */
function uses(path: NodePath, names: Set<string>, body: NodePath): boolean {
  return holds(path.node, (node) => {
    if (node.type !== 'Identifier') return false;
    const value = madeFrom(path.scope.getBinding(node.name));
    return (
      names.has(node.name) ||
      Boolean(
        value?.isDescendant(body) && !path.isDescendant(value) && value !== path && uses(value, names, body),
      )
    );
  });
}

/** Whether a function writes to a file or a store that its arguments do not choose. */
function writesToOnePlace(fn: NodePath<t.Function>): boolean {
  const params = new Set(fn.get('params').flatMap((param) => Object.keys(param.getBindingIdentifiers())));
  return writesIn(fn).some(
    (write) =>
      !argumentsOf(write)
        .slice(0, 1)
        .some((place) => uses(place, params, fn)),
  );
}

export const serialAwaits: Cause = {
  name: 'serial-awaits',
  mayApply: ({ type }) => type === 'AwaitExpression',
  examine(path, figures) {
    const waits = figures.lineOf(path.node)?.waits;
    const loop = path.findParent((at) => at.isLoop() || at.isFunction());
    const call = bare(path.get('argument') as NodePath);
    if (
      !waits ||
      waits.peak > 1 ||
      waits.count < LEAST_WAITS ||
      (waits.idleMs ?? waits.spanMs) < figures.leastWaitMs
    ) {
      return undefined;
    }
    // If nothing is done with the result, the calls are made for their effects, whose order may matter.
    if (
      !loop?.isFor() ||
      (loop.node as t.ForOfStatement).await ||
      !isCall(call.node) ||
      path.parentPath!.isExpressionStatement()
    ) {
      return undefined;
    }

    const body = loop.get('body') as NodePath;
    const isPaced = (node: t.Node): boolean =>
      /^(Break|Return|Throw)Statement$/.test(node.type) ||
      (node.type === 'AwaitExpression' && SLEEPS.test(methodOf(node.argument)));
    const items = new Set(Object.keys(loop.scope.bindings));
    const carried = changed(body);
    const test = loop.isForStatement() && loop.node.test ? (loop.get('test') as NodePath) : undefined;
    const callee = resolved(call.get('callee'));
    const isIndependent =
      !holds(body.node, isPaced) &&
      argumentsOf(call).some((each) => uses(each, items, body)) &&
      ![call, test].some((each) => each && uses(each, carried, body)) &&
      !(callee.isFunction() && (changed(callee).size > 0 || writesToOnePlace(callee)));
    if (!isIndependent) return undefined;
    return {
      text: `The loop on line ${lineOf(loop.node)} awaits ${count(waits.count)} results one by one, and none needs the last; start them together, with Promise.all.`,
      covers: loop.node,
    };
  },
};

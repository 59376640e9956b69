// A loop that waits for each of its independent results before it asks for the next.

import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { isCall } from '../../instrument/syntax.js';
import { count } from '../../profile/numbers.js';
import type { Cause } from '../cause.js';
import { effectsOfCalls, outerTargets } from '../independence.js';
import { dotted, holds, lineOf, methodOf } from '../shapes.js';
import { argumentsOf, bare, madeFrom } from '../values.js';

const LEAST_WAITS = 5;
/** A loop that sleeps is keeping to a pace. */
const SLEEPS = /sleep|delay|timeout|wait|throttle|pause|^Promise$/i;

/** Whether an expression uses one of `names`, itself or through the loop's own constants. */
function uses(path: NodePath, names: Set<string>, body: NodePath): boolean {
  return holds(path.node, (node) => {
    if (node.type !== 'Identifier') return node.type === 'ThisExpression' && names.has('this');
    const value = madeFrom(path.scope.getBinding(node.name));
    return (
      names.has(node.name) ||
      Boolean(
        value?.isDescendant(body) && !path.isDescendant(value) && value !== path && uses(value, names, body),
      )
    );
  });
}

/** What decides whether a call is made: the loop's header, and the conditions around the call. */
function steering(call: NodePath, loop: NodePath): NodePath[] {
  const around = call.getAncestry().filter((at) => at === loop || at.isDescendant(loop));
  return around
    .flatMap((at) =>
      ['test', 'update', 'discriminant', at.isLogicalExpression() ? 'left' : 'right'].map((key) =>
        at.isAssignmentExpression() ? [] : at.get(key),
      ),
    )
    .flat()
    .filter(({ node }) => node);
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
    const carried = new Set(outerTargets(body).map(({ node }) => dotted(node)));
    const effects = effectsOfCalls(body, carried);
    const isDependent =
      effects === 'writes' ||
      holds(body.node, isPaced) ||
      !argumentsOf(call).some((each) => uses(each, items, body)) ||
      [call, ...steering(call, loop)].some((each) => uses(each, carried, body));
    if (isDependent) return undefined;
    const fact = `The loop on line ${lineOf(loop.node)} awaits ${count(waits.count)} results one by one`;
    const isProven = effects === 'none' && !holds(body.node, (node) => node.type === 'ContinueStatement');
    return {
      text: isProven
        ? `${fact}, and none needs the last; start them together, with Promise.all.`
        : `${fact}.`,
      covers: loop.node,
    };
  },
};

// A loop that waits for each of its independent results before it asks for the next.

import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { isCall } from '../../../instrument/syntax.js';
import { count } from '../../../profile/numbers.js';
import type { Cause } from '../cause.js';
import { isWrite, outerTargets } from '../effects.js';
import { calledFunction, pathsIn } from '../functions.js';
import { dotted, holds, lineOf, methodOf } from '../shapes.js';
import { bare } from '../values.js';

const LEAST_WAITS = 5;
/** A loop that sleeps is keeping to a pace. */
const SLEEPS = /sleep|delay|timeout|wait|throttle|pause|^Promise$/i;

/** Whether a call goes to a function of this file that writes, or that changes something outside it. */
function hasEffects(call: NodePath): boolean {
  const fn = calledFunction(call);
  return isWrite(call) || (fn !== undefined && (outerTargets(fn).length > 0 || pathsIn(fn).some(isWrite)));
}

export const serialAwaits: Cause = {
  name: 'serial-awaits',
  mayApply: ({ type }) => type === 'AwaitExpression',
  examine(path, figures) {
    const waits = figures.lineOf(path.node)?.waits;
    const loop = path.findParent((at) => at.isLoop() || at.isFunction());
    const call = bare(path.get('argument') as NodePath);
    if (!waits || waits.peak > 1 || waits.count < LEAST_WAITS || waits.spanMs < figures.leastWaitMs) {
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
    const carried = new Set(outerTargets(body));
    if (
      holds(body.node, isPaced) ||
      hasEffects(call) ||
      holds(call.node, (node) => carried.has(dotted(node)))
    ) {
      return undefined;
    }
    return {
      text: `The loop on line ${lineOf(loop.node)} awaits ${count(waits.count)} results one by one; if none needs the last, start them together, with Promise.all.`,
      covers: loop.node,
    };
  },
};

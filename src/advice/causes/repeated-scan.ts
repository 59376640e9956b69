// `users.find(…)` or `seen.includes(…)`, again and again on one collection.

import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { count, duration } from '../../profile/numbers.js';
import type { Cause, Finding } from '../cause.js';
import { printed } from '../print.js';
import { calleeOf, dotted, holds, methodOf } from '../shapes.js';
import { MANY, isSteady } from '../steadiness.js';
import { argumentsOf, isArray, nameOf, receiverOf, resolved } from '../values.js';

const WITH_CALLBACK = /^(filter|find(Last)?(Index)?|some|every)$/;
const BY_VALUE = /^(includes|indexOf|lastIndexOf)$/;
/** A scan that is quicker than this is of a handful of items. */
const LONG_SCAN_MS = 0.0005;

/** Only a test for equality can be looked up. */
const isEquality = (node: t.Node): boolean =>
  node.type === 'BinaryExpression' && /^[=!]==?$/.test(node.operator);

/** `all.filter((x, i) => all.indexOf(x) === i)` */
function asSet(path: NodePath): Finding['faster'] {
  const test = path.parent;
  const fn = path.parentPath!.parentPath!;
  if (
    test.type !== 'BinaryExpression' ||
    test.operator !== '===' ||
    !fn.isArrowFunctionExpression() ||
    methodOf(fn.parent) !== 'filter'
  ) {
    return undefined;
  }
  const [item, index, all] = fn.node.params.map(dotted);
  const source = receiverOf(fn.parentPath)!.node;
  const { arguments: args } = path.node as t.CallExpression;
  const isDedupe =
    [all, dotted(source)].some((name) => name && calleeOf(path.node) === `${name}.indexOf`) &&
    args.length === 1 &&
    dotted(args[0]) === item &&
    [test.left, test.right].some((side) => index && dotted(side) === index);
  return isDedupe ? { replaces: fn.parent, code: `[...new Set(${printed(source)})]` } : undefined;
}

export const repeatedScan: Cause = {
  name: 'repeated-scan',
  mayApply: (node) => WITH_CALLBACK.test(methodOf(node)) || BY_VALUE.test(methodOf(node)),
  examine(path, figures) {
    const [method, receiver] = [methodOf(path.node), receiverOf(path)];
    const [runs, ms] = [figures.runs(path), figures.callMs(path)];
    if (!receiver || runs < 2 * MANY || ms < figures.leastMs || ms / runs < LONG_SCAN_MS) return undefined;
    if (!isSteady(receiver, { figures, runs, mayGrow: true })) return undefined;
    const name = nameOf(receiver, 'a whole array');
    if (BY_VALUE.test(method)) {
      const text = `${method} scans ${name} on each of ${count(runs)} passes, ${duration(ms / runs, 2)} each; a Set or a Map would look it up.`;
      return isArray(receiver) ? { text, faster: asSet(path) } : undefined;
    }
    const [callback] = argumentsOf(path).map(resolved);
    const visits =
      callback?.isFunction() && holds(callback.node, isEquality)
        ? figures.hitsOf(callback.node, 'function')
        : 0;
    if (!visits || visits < runs * MANY) return undefined;
    return {
      text: `${count(runs)} calls to ${method} scan ${name}, and ran the callback ${count(visits)} times; a Map, or a list kept up to date, would avoid the scan.`,
    };
  },
};

// `users.find(…)` or `seen.includes(…)`, again and again on one collection.

import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { count, duration } from '../../../profile/numbers.js';
import type { Cause } from '../cause.js';
import type { Figures } from '../figures.js';
import { calleeOf, holds, isMember, methodOf } from '../shapes.js';
import { MANY, isSteady } from '../steadiness.js';
import {
  argumentsOf,
  bindingOf,
  givenTo,
  isArray,
  isIterated,
  madeFrom,
  nameOf,
  receiverOf,
  resolved,
} from '../values.js';

const WITH_CALLBACK = /^(filter|find(Last)?(Index)?|some|every)$/;
const BY_VALUE = /^(includes|indexOf|lastIndexOf)$/;
/** A scan that is quicker than this is of a handful of items. */
const LONG_SCAN_MS = 0.0005;

/** Only a test for equality can be looked up. */
const isEquality = (node: t.Node): boolean =>
  node.type === 'BinaryExpression' && /^[=!]==?$/.test(node.operator);

/** Whether a callback holds such a test, or calls a function of this file that does. */
function testsEquality(callback: NodePath): boolean {
  const callsOne = (node: t.Node): boolean => {
    const helper = madeFrom(callback.scope.getBinding(calleeOf(node)));
    return helper !== undefined && holds(helper.node, isEquality);
  };
  return holds(callback.node, (node) => isEquality(node) || callsOne(node));
}

/** The time of the functions that a callback on the scan's own line calls, if the line calls no others. */
function helperMs(scan: NodePath, figures: Figures): number {
  const { calls = [], totalMs = 0, selfMs = 0 } = figures.lineOf(scan.node) ?? {};
  const { start, end } = scan.node.loc!;
  const isAlone =
    calls.length > 0 && calls.every(({ column }) => column >= start.column && column < end.column);
  return start.line === end.line && isAlone ? totalMs - selfMs : 0;
}

/** This file cannot show whether a field of a parameter is the same each time, nor a parameter that only other files give a value. */
function comesFromOutside(path: NodePath): boolean {
  let root = path;
  while (isMember(root.node) && !root.node.computed) root = root.get('object');
  const binding = bindingOf(root);
  return (
    binding?.kind === 'param' && !isIterated(binding) && (root !== path || givenTo(binding).length === 0)
  );
}

export const repeatedScan: Cause = {
  name: 'repeated-scan',
  mayApply: (node) => WITH_CALLBACK.test(methodOf(node)) || BY_VALUE.test(methodOf(node)),
  examine(path, figures) {
    const [method, receiver] = [methodOf(path.node), receiverOf(path)];
    const [runs, ms] = [figures.runs(path), figures.callMs(path) + helperMs(path, figures)];
    if (!receiver || runs < 2 * MANY || ms < figures.leastMs || ms / runs < LONG_SCAN_MS) return undefined;
    const isSame = isSteady(receiver, { figures, runs, mayGrow: true });
    if (!isSame && (BY_VALUE.test(method) || !comesFromOutside(receiver))) return undefined;
    const name = nameOf(receiver, 'a whole array');
    if (BY_VALUE.test(method)) {
      const text = `${method} scans ${name} on each of ${count(runs)} passes, ${duration(ms / runs, 2)} each; a Set or a Map would look it up.`;
      return isArray(receiver) ? { text } : undefined;
    }
    const [callback] = argumentsOf(path).map(resolved);
    const visits =
      callback?.isFunction() && testsEquality(callback) ? figures.hitsOf(callback.node, 'function') : 0;
    if (!visits || visits < runs * MANY) return undefined;
    return {
      text: `${count(runs)} calls to ${method} scan ${name}, and ran the callback ${count(visits)} times; ${isSame ? '' : 'if it is mostly the same list, '}a Map, or a list kept up to date, would avoid the scan.`,
    };
  },
};

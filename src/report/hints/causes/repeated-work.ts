// Sorting, parsing, reading a file or listing keys again on every pass.

import type { NodePath } from '@babel/traverse';
import { count } from '../../../profile/numbers.js';
import type { Cause } from '../cause.js';
import { isChanged, isWrite } from '../effects.js';
import { allPaths, pathsIn } from '../functions.js';
import { calleeOf, dotted, holds, methodOf } from '../shapes.js';
import { MANY, isSteady, type Steadiness } from '../steadiness.js';
import { argumentsOf, bindingOf, nameOf, outside, receiverOf } from '../values.js';

const SORTS = /^(sort|toSorted)$/;
const LISTS = /^Object\.(keys|values|entries)$/;
/** Listing a handful of keys takes less. */
const LONG_LIST_MS = 0.002;

/** Whether all that a function takes from outside it is steady. */
function usesOnlySteady(fn: NodePath, steadiness: Steadiness): boolean {
  return pathsIn(fn).every(
    (at) => !at.isReferencedIdentifier() || bindingOf(at)?.path.isDescendant(fn) || isSteady(at, steadiness),
  );
}

function sorted(path: NodePath, steadiness: Steadiness): string | undefined {
  const receiver = receiverOf(path);
  const [order] = argumentsOf(path);
  if (!receiver || !isSteady(receiver, { ...steadiness, mayGrow: true })) return undefined;
  if (order && !(order.isFunction() ? usesOnlySteady(order, steadiness) : isSteady(order, steadiness))) {
    return undefined;
  }
  // If its items are written over, each sort is of new data.
  const name = dotted(receiver.node);
  const isRefilled = bindingOf(receiver)?.referencePaths.some(
    (use) =>
      (use.parentPath!.key === 'left' ||
        use.listKey === 'arguments' ||
        methodOf(use.parentPath!.parent) === 'fill') &&
      steadiness.figures.runs(use) >= steadiness.runs,
  );
  return isRefilled
    ? undefined
    : `${name || 'A whole array'} is sorted on each of ${count(steadiness.runs)} passes; keep it in order between passes, or use a heap.`;
}

function advice(path: NodePath, steadiness: Steadiness, ms: number): string | undefined {
  const { node } = path;
  const times = `${count(steadiness.runs)} times`;
  if (SORTS.test(methodOf(node))) return sorted(path, steadiness);
  const [input] = argumentsOf(path);
  if (!input) return undefined;
  if (LISTS.test(calleeOf(node))) {
    const text = `${calleeOf(node)} lists all of ${nameOf(input, 'an object')} ${times}; keep a count or a list up to date, or use a Map.`;
    return ms / steadiness.runs >= LONG_LIST_MS && isSteady(input, steadiness) ? text : undefined;
  }
  // If its result is changed, each pass needs a copy of its own.
  if (!isSteady(input, steadiness) || isChanged(path)) return undefined;
  const remedy = `if it stays the same, do it once, ${outside(path)}.`;
  const isRead = methodOf(node) === 'readFileSync';
  if (!isRead && !holds(input.node, (inner) => methodOf(inner) === 'readFileSync')) {
    return `${nameOf(input, 'A text')} is parsed ${times}; ${remedy}`;
  }
  const isRewritten = allPaths(path).some(
    (each) => isWrite(each) && steadiness.figures.runs(each) * MANY > steadiness.runs,
  );
  return isRewritten ? undefined : `A file is read${isRead ? '' : ' and parsed'} ${times}; ${remedy}`;
}

export const repeatedWork: Cause = {
  name: 'repeated-work',
  mayApply: (node) =>
    SORTS.test(methodOf(node)) ||
    LISTS.test(calleeOf(node)) ||
    calleeOf(node) === 'JSON.parse' ||
    methodOf(node) === 'readFileSync',
  examine(path, figures) {
    const [runs, ms] = [figures.runs(path), figures.callMs(path)];
    const text = runs >= MANY && ms >= figures.leastMs && advice(path, { figures, runs }, ms);
    return text ? { text } : undefined;
  },
};

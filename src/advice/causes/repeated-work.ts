// Sorting, parsing, reading a file or listing keys again on every pass.

import type { NodePath } from '@babel/traverse';
import { count } from '../../profile/numbers.js';
import type { Cause } from '../cause.js';
import { isChanged } from '../effects.js';
import { isFixed } from '../fixed.js';
import { calledFunction, onlyResultOf, pathsIn } from '../functions.js';
import { calleeOf, dotted, methodOf } from '../shapes.js';
import { MANY, isSteady, type Steadiness } from '../steadiness.js';
import { argumentsOf, bindingOf, givenTo, nameOf, outside, receiverOf, resolved } from '../values.js';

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

/** The `readFileSync` that a value comes from, by way of constants, helpers and other calls. */
function fileReadBy(given: NodePath | undefined, depth = 0): NodePath | undefined {
  const path = given && resolved(given);
  if (!path || depth > 12) return undefined;
  if (methodOf(path.node) === 'readFileSync') return path;
  const fn = path.isCallExpression() && calledFunction(path);
  const binding = bindingOf(path);
  const sources = [fn ? onlyResultOf(fn) : undefined, ...(binding ? givenTo(binding) : [])];
  if (path.isCallExpression()) sources.push(receiverOf(path), ...argumentsOf(path));
  return sources.map((each) => fileReadBy(each, depth + 1)).find(Boolean);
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
  const isRead = methodOf(node) === 'readFileSync';
  if (!isFixed(isRead ? path : input, 'text', steadiness.figures, steadiness.runs)) return undefined;
  // Each pass then needs a copy of its own.
  if (isChanged(path)) return undefined;
  const read = fileReadBy(path);
  if (read && steadiness.figures.runs(read) * MANY > steadiness.runs) {
    return `The same file is read${read === path ? '' : ' and parsed'} ${times}; do it once, ${outside(path)}.`;
  }
  return `${nameOf(input, 'The text')} does not change, and is parsed ${times}; do it once, ${outside(path)}.`;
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

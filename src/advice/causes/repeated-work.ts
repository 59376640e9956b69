// Sorting, parsing, reading a file or listing keys again on every pass.

import type { NodePath } from '@babel/traverse';
import { count } from '../../profile/numbers.js';
import type { Cause } from '../cause.js';
import { isChanged, writesIn } from '../effects.js';
import { printed } from '../print.js';
import { calleeOf, dotted, methodOf } from '../shapes.js';
import { MANY, isSteady, type Steadiness } from '../steadiness.js';
import { argumentsOf, bindingOf, givenTo, nameOf, outside, receiverOf, resolved } from '../values.js';

const SORTS = /^(sort|toSorted)$/;
const LISTS = /^Object\.(keys|values|entries)$/;
/** Listing a handful of keys takes less. */
const LONG_LIST_MS = 0.002;

/** Whether all that a function takes from outside it is steady. */
function usesOnlySteady(fn: NodePath, steadiness: Steadiness): boolean {
  let isSteadySoFar = true;
  fn.traverse({
    ReferencedIdentifier(use) {
      if (!bindingOf(use)?.path.isDescendant(fn)) isSteadySoFar &&= isSteady(use, steadiness);
    },
  });
  return isSteadySoFar;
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
    : `${name || 'The same array'} is sorted on each of ${count(steadiness.runs)} passes; sort it once, or keep it in order with a heap.`;
}

/** Whether this file's code writes to `file` about as often as it is read. */
function isWrittenToo(file: NodePath, { figures, runs }: Steadiness): boolean {
  const names = (path: NodePath): string[] =>
    [path, ...(bindingOf(path) ? givenTo(bindingOf(path)!) : [])].map((each) => printed(resolved(each).node));
  return writesIn(file.scope.getProgramParent().path).some(
    (write) =>
      figures.runs(write) * MANY > runs &&
      argumentsOf(write).some((each) => names(each).some((name) => names(file).includes(name))),
  );
}

function advice(path: NodePath, steadiness: Steadiness, ms: number): string | undefined {
  const { node } = path;
  const times = `${count(steadiness.runs)} times`;
  if (SORTS.test(methodOf(node))) return sorted(path, steadiness);
  const [input] = argumentsOf(path);
  if (!input || !isSteady(input, steadiness)) return undefined;
  if (LISTS.test(calleeOf(node))) {
    const text = `${calleeOf(node)} lists all of ${nameOf(input, 'the same object')} ${times}; list it once, or keep a count or a Map.`;
    return ms / steadiness.runs >= LONG_LIST_MS ? text : undefined;
  }
  const read = [path, resolved(input)].find((each) => methodOf(each.node) === 'readFileSync');
  if (read && isWrittenToo(argumentsOf(read)[0], steadiness)) return undefined;
  // Each pass then needs a copy of its own.
  if (isChanged(path)) return undefined;
  if (read) {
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

// `all = [...all, item]`, in a loop, a reduce or a handler.

import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { count } from '../../../profile/numbers.js';
import type { Cause, Finding } from '../cause.js';
import { callsOf, returnedFrom } from '../functions.js';
import { printed } from '../print.js';
import { calleeOf, dotted, isMember, methodOf, withoutTypes } from '../shapes.js';
import { MANY } from '../steadiness.js';
import { argumentsOf, madeFrom } from '../values.js';

/** A copy that is quicker than this is of a handful of items. */
const LONG_COPY_MS = 0.001;

/** What a node copies and then adds to. */
function copiedBy(node: t.Node): t.Node[] {
  if (node.type === 'ArrayExpression' || node.type === 'ObjectExpression') {
    const items = node.type === 'ArrayExpression' ? node.elements : node.properties;
    const spreads = items.filter((item) => item?.type === 'SpreadElement');
    // An object whose keys are all written out does not grow.
    const grows =
      node.type === 'ArrayExpression' ||
      spreads.length > 1 ||
      items.some((item) => item && 'computed' in item && item.computed);
    return items.length > 1 && grows ? spreads.map(({ argument }) => argument) : [];
  }
  if (node.type !== 'CallExpression') return [];
  const [first, ...rest] = node.arguments;
  if (calleeOf(node) === 'Buffer.concat') {
    return first?.type === 'ArrayExpression' ? first.elements.flatMap((item) => item ?? []) : [];
  }
  if (calleeOf(node) === 'Object.assign') {
    return first?.type === 'ObjectExpression' && rest.length > 1 ? rest : [];
  }
  return methodOf(node) === 'concat' && isMember(node.callee) ? [node.callee.object, ...node.arguments] : [];
}

/** Whether the copy takes the place of `name`, at once or by way of a function's result. */
function replaces(copy: NodePath, name: string): boolean {
  let path = copy;
  while (/^(Conditional|New|TS\w+)Expression$/.test(path.parent.type)) path = path.parentPath!;
  if (path.parent.type === 'AssignmentExpression') return dotted(path.parent.left) === name;
  const fn = returnedFrom(path);
  const index = fn?.node.params.findIndex((param) => dotted(param) === name) ?? -1;
  if (!fn || index < 0) return false;
  if (methodOf(fn.parent) === 'reduce') return index === 0;
  return callsOf(fn).some(
    (call) =>
      call.parent.type === 'AssignmentExpression' &&
      dotted(call.parent.left) !== '' &&
      dotted(call.parent.left) === dotted(argumentsOf(call)[index]?.node),
  );
}

/** The statement that adds in place, for `[...all, a, b]`. An object has none: assigning to `__proto__` adds no key. */
function inPlace({ node }: NodePath, name: string): string | undefined {
  const [first, ...rest] = node.type === 'ArrayExpression' ? node.elements : [];
  if (first?.type !== 'SpreadElement' || dotted(first.argument) !== name) return undefined;
  if (rest.some((item) => !item || item.type === 'SpreadElement')) return undefined;
  return `${name}.push(${rest.map((item) => printed(item!)).join(', ')})`;
}

/** Changing it in place is only safe if it began as a literal, and nobody can be holding an earlier version. */
function fasterForm(path: NodePath, name: string): Finding['faster'] {
  const binding = path.scope.getBinding(name);
  const code = binding && inPlace(path, name);
  if (!code) return undefined;
  const fn = returnedFrom(path);
  const loop = fn ?? path.findParent((at) => at.isLoop() || at.isFunction());
  const start = fn ? (fn.parent as t.CallExpression).arguments?.[1] : madeFrom(binding)?.node;
  const isOnlyRead = (use: NodePath): boolean =>
    use.parentPath!.isSpreadElement() ||
    (use.key === 'object' &&
      !/^(forEach|values|entries|keys)$/.test(dotted((use.parent as t.MemberExpression).property))) ||
    (loop!.isLoop() && use.node.start! > loop.node.end! && loop.parentPath.scope === binding.scope);
  const isSafe =
    start &&
    withoutTypes(start).type === path.node.type &&
    binding.constantViolations.length === Number(!fn) &&
    binding.referencePaths.every(isOnlyRead);
  if (!isSafe) return undefined;
  if (fn) {
    return methodOf(fn.parent) === 'reduce' ? { replaces: path.node, code: `(${code}, ${name})` } : undefined;
  }
  return path.parentPath!.parentPath!.isExpressionStatement() ? { replaces: path.parent, code } : undefined;
}

export const copiedAccumulator: Cause = {
  name: 'copied-accumulator',
  mayApply: (node) => copiedBy(node).length > 0,
  examine(path, figures) {
    const name = copiedBy(path.node)
      .map(dotted)
      .find((each) => each && replaces(path, each));
    const runs = figures.runs(path);
    const ms = path.isCallExpression()
      ? figures.callMs(path)
      : figures.literalMs(path) + (path.parentPath!.isNewExpression() ? figures.callMs(path.parentPath) : 0);
    if (!name || runs < MANY || ms < figures.leastMs || ms / runs < LONG_COPY_MS) return undefined;
    const fix =
      calleeOf(path.node) === 'Buffer.concat'
        ? 'collect the pieces, and join them once'
        : 'add to it in place';
    return {
      text: `All of ${name} is copied on each of ${count(runs)} passes; ${fix}.`,
      faster: fasterForm(path, name),
    };
  },
};

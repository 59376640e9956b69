// Whether the passes of a loop could run at the same time: whether any of them changes what another one reads.

import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { isCall } from '../instrument/syntax.js';
import { isTarget, isWrite } from './effects.js';
import { calledFunction, moduleOf, pathsIn, returnedFrom } from './functions.js';
import { calleeOf, dotted, isMember, methodOf } from './shapes.js';
import { argumentsOf, bare, bindingOf, madeFrom, receiverOf } from './values.js';

/** `unknown` is code that calls something that this file does not show, such as a database. */
type Effects = 'none' | 'unknown' | 'writes';

const PURE_GLOBALS =
  /^(Math\.\w+|JSON\.\w+|Promise(\.\w+)?|setTimeout|String|Number|Boolean|Array(\.\w+)?|Error|URL|encodeURI\w*|parse(Int|Float))$/;
const PURE_METHODS =
  /^(toString|toFixed|slice|split|join|trim|to(Lower|Upper)Case|includes|startsWith|endsWith|map|filter)$/;
const READS_FILES = /^(readFile|readdir|stat|lstat|access|realpath)(Sync)?$/;
const COLLECTS = /^(push|add|set)$/;

function rootOf(given: NodePath): NodePath {
  const path = bare(given);
  return isMember(path.node) ? rootOf(path.get('object')) : path;
}

/** Whether a target is a variable of `code`, or a part of an object that `code` has just made. */
function isOwn(target: NodePath, code: NodePath): boolean {
  const root = rootOf(target);
  const binding = bindingOf(root);
  if (!binding?.path.isDescendant(code)) return false;
  return (
    root === target ||
    (root.parentPath === target && /^(Array|Object)Expression$/.test(madeFrom(binding)?.type ?? ''))
  );
}

/** What `code` assigns to, or adds to with `push` and the like, that outlives it. */
export function outerTargets(code: NodePath): NodePath[] {
  return pathsIn(code).flatMap((at) => {
    const isName =
      at.isIdentifier() &&
      !at.findParent((up) => !up.isPattern() && !up.isObjectProperty())!.isVariableDeclarator();
    const isSet = (isName || isMember(at.node)) && isTarget(at);
    const isAddedTo = at.key === 'callee' && isMember(at.node) && COLLECTS.test(methodOf(at.parent));
    return (isSet || isAddedTo) && !isOwn(at, code) ? rootOf(at) : [];
  });
}

function isHarmless(call: NodePath): boolean {
  const receiver = receiverOf(call);
  const root = rootOf(call.get('callee'));
  const [method, from] = [methodOf(call.node), moduleOf(root)];
  if (from) return /^(timers|path)\b/.test(from) || (/^fs\b/.test(from) && READS_FILES.test(method));
  const binding = bindingOf(root);
  if (root.isIdentifier() && !binding) {
    return (
      PURE_GLOBALS.test(calleeOf(call.node)) ||
      (calleeOf(call.node) === 'fetch' && argumentsOf(call).length === 1)
    );
  }
  const isResolver = binding?.kind === 'param' && calleeOf(binding.path.parentPath!.parent) === 'Promise';
  // A string's or an array's method gives no promise, so one that is awaited or returned may be something else's.
  const mayBePromise = call.parentPath!.isAwaitExpression() || returnedFrom(call) !== null;
  const isBuiltIn = !mayBePromise && (PURE_METHODS.test(method) || COLLECTS.test(method));
  return isResolver || (receiver !== undefined && (isBuiltIn || /^(json|text)$/.test(method)));
}

/**
 * The effects of all that `code` calls, however deep. `carried` are the variables that the loop itself changes, so a
 * function that reads one depends on the passes before.
 */
export function effectsOfCalls(code: NodePath, carried: Set<string>, seen = new Set<t.Node>()): Effects {
  const found = new Set<Effects>();
  const follow = (fn: NodePath): void => {
    if (seen.has(fn.node)) return;
    seen.add(fn.node);
    const readsCarried = pathsIn(fn).some(
      (at) =>
        carried.has(dotted(at.node)) &&
        (at.isThisExpression() || (at.isReferencedIdentifier() && !isOwn(at, fn))),
    );
    found.add(readsCarried || outerTargets(fn).length > 0 ? 'writes' : effectsOfCalls(fn, carried, seen));
  };
  for (const at of pathsIn(code)) {
    if (at.isTaggedTemplateExpression()) found.add('unknown');
    // A function that is handed on, as to `map`, is as good as called.
    const handed = at.listKey === 'arguments' ? madeFrom(bindingOf(at)) : undefined;
    if (handed?.isFunction()) follow(handed);
    if (!isCall(at.node)) continue;
    const fn = calledFunction(at);
    if (fn) follow(fn);
    else found.add(isWrite(at) ? 'writes' : isHarmless(at) ? 'none' : 'unknown');
  }
  return (['writes', 'unknown'] as const).find((each) => found.has(each)) ?? 'none';
}

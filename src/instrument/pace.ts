// Finds code that runs to a clock, such as a heartbeat or a background job. Its waits seldom hold anything else up.

import type * as t from '@babel/types';
import { NO_SITE, Pace } from './contract.js';
import { calledName, evaluates, holds, isCall, unparenthesized, type Call } from './syntax.js';
import { keyOf, type Walk } from './walk.js';

const SLEEPS = /^(sleep|delay|wait|pause|nap|setTimeout|timeout)(Ms|For)?$/;

function mentions(node: t.Node, name: string | undefined): boolean {
  return holds(node, (inner) => inner.type === 'Identifier' && inner.name === name);
}

/** Whether the operand of an `await` only lets time pass, as `sleep(ms)` does. */
export function isSleep(operand: t.Node): boolean {
  const node = unparenthesized(operand);
  return (
    isCall(node) &&
    (node.type === 'NewExpression' ? mentions(node, 'setTimeout') : SLEEPS.test(calledName(node)))
  );
}

/** A loop with no fixed length, which sleeps in each pass. */
export function isPacedLoop(node: t.Loop): boolean {
  const isOpenEnded = node.type === 'ForStatement' ? !node.update : node.type.endsWith('WhileStatement');
  const sleeps = (inner: t.Node): boolean =>
    inner.type === 'BlockStatement'
      ? inner.body.some(sleeps)
      : evaluates(inner, (each) => each.type === 'AwaitExpression' && isSleep(each.argument));
  return isOpenEnded && sleeps(node.body);
}

export function noteTimer({ scope, sites, repeated }: Walk, node: Call, site: number): void {
  const [name, [callback]] = [calledName(node), node.arguments];
  if (!callback || site === NO_SITE) return;
  if (name === 'setInterval') repeated.set(keyOf(callback), Pace.Interval);
  if (name !== 'setTimeout') return;
  // Within `new Promise`, the wait belongs to whoever awaits that promise.
  if (!scope.isInExecutor) sites.table.timers.push(site);
  if (mentions(callback, sites.table.names[scope.owner]?.split('.').at(-1))) {
    repeated.set(scope.node, Pace.Loop);
  }
}

/** Lists the functions that a timer runs again and again. */
export function placeRepeated({ repeated, functions, sites }: Walk): void {
  for (const [key, pace] of repeated) {
    for (const { entry, last } of functions.get(key) ?? []) sites.table.paced.push([entry, last, pace]);
  }
}

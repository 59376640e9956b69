// The steps for `break`, `continue` and `return`.

import type * as t from '@babel/types';
import { mayBePending } from './callbacks.js';
import { NO_SITE, SUPPORT, siteLiteral } from './contract.js';
import { FRAME, RESULT } from './probes.js';
import { isAtHand } from './syntax.js';
import type { Step, Walk } from './walk.js';

export const breakStatement: Step<t.BreakStatement> = (walk, { label }) => {
  const { targets } = walk.scope;
  walk.exitTo(
    targets.findLastIndex(({ kind, labels }) => (label ? labels.includes(label.name) : kind !== 'label')),
  );
};

/** The `next()` of a `for…of` has no place for a probe, so its header is stored on the way there. */
export const continueStatement: Step<t.ContinueStatement> = (walk, node, parent) => {
  const { label } = node;
  const { targets } = walk.scope;
  const index = targets.findLastIndex(
    ({ kind, labels }) => kind === 'loop' && (!label || labels.includes(label.name)),
  );
  const { header } = targets[index];
  if (header !== NO_SITE && parent.type !== 'LabeledStatement') {
    walk.before(node, walk.probes.stated(walk.probes.store(header)));
  }
  walk.exitTo(index);
};

/**
 * `return a + b` becomes `return v=(0,a + b),LEAVE,v`, and `return a` becomes `LEAVE;return a`.
 * The text is filled in at the function's end, because some functions turn out to need a `finally` instead.
 */
export const returnStatement: Step<t.ReturnStatement> = (walk, node, parent) => {
  const { argument } = node;
  const { site, scope, probes } = walk;
  walk.breakRuns();
  if (scope.finalizers > 0 || parent.type === 'LabeledStatement') scope.needsFinally = true;

  if (argument && probes.kind === 'asyncGenerator') {
    // It awaits what it returns.
    walk.before(argument, `${FRAME}.wait((`);
    walk.visit(argument, node);
    walk.after(argument, `),${siteLiteral(site)})`);
  } else if (!argument || isAtHand(argument)) {
    scope.pops.push([walk.before(node), `${probes.leave()};`]);
    walk.visit(argument, node);
  } else {
    scope.pops.push([walk.before(argument), `${RESULT}=(0,`]);
    const leave = visitReturned(walk, argument, node);
    scope.pops.push([walk.after(argument), `),${leave},${RESULT}`]);
  }
};

/** Visits what a function returns, and shows it to the runtime if it may be pending. Returns the probe that then pops the frame. */
export function visitReturned(walk: Walk, node: t.Node, parent: t.Node): string {
  const { probes, site } = walk;
  const isShown = mayBePending(walk, node);
  const isAsync = isShown && probes.kind === 'async';
  if (isAsync) walk.before(node, `${SUPPORT}.returned.fromAsync((`);
  walk.visitResult(node, parent);
  if (isAsync) walk.after(node, `),${siteLiteral(site)})`);
  return isShown && probes.kind === 'plain' ? `${probes.leave()},${probes.returned(site)}` : probes.leave();
}

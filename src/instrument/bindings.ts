// The steps for declarations, assignments and spreads. V8 quotes parts of these in error messages, as it does a callee,
// so probes must keep out of those parts.

import type * as t from '@babel/types';
import { NO_SITE } from './contract.js';
import { FRAME } from './probes.js';
import { isAsyncHelper } from './promises.js';
import { awaitUsing } from './suspensions.js';
import { collectBindings, isSuspension, unparenthesized } from './syntax.js';
import type { Step, Walk } from './walk.js';

export const declaration: Step<t.VariableDeclaration> = (walk, node, parent) => {
  const visit = (item: t.VariableDeclarator, index = 0): void => declarator(walk, item, node, index);
  if (node.kind.endsWith('using')) {
    // Disposal runs after the last statement, as a `finally` does. The count stays up for the rest of the function.
    walk.scope.finalizers++;
    walk.breakRuns();
  }
  if (node.kind === 'await using' && parent.type !== 'ForOfStatement') awaitUsing(walk, node, visit);
  else node.declarations.forEach(visit);
};

/**
 * A later declarator on its own line is a site. An empty pattern carries the probe, so that the initializer
 * is untouched and still names its function: `let a = 1, b = f()` becomes `let a = 1, {}=$[$[0]=8]++,b = f()`.
 */
function declarator(
  walk: Walk,
  node: t.VariableDeclarator,
  parent: t.VariableDeclaration,
  index: number,
): void {
  if (parent.kind === 'var') collectBindings(node.id, walk.scope.hoisted);
  walk.movable.noteBinding(node.id, node.init);
  walk.titles.noteDeclarator(node, parent);
  if (index === parent.declarations.length - 1) walk.lastDeclarator = node;
  const takesPatterns = !parent.kind.endsWith('using');
  const site = index > 0 && node.init && takesPatterns ? walk.addSiteOnNewLine(node, 'expression') : NO_SITE;
  if (site !== NO_SITE) {
    walk.before(node, `{}=${walk.probes.hit(site)},`);
    walk.site = site;
  }
  const { scope } = walk;
  const { isInAsyncHelper } = scope;
  scope.isInAsyncHelper ||= node.id.type === 'Identifier' && isAsyncHelper(node.id.name);
  const leftSuspended = destructure(walk, node, node.id, node.init);
  scope.isInAsyncHelper = isInAsyncHelper;
  if (leftSuspended) walk.after(node, `,{}=${FRAME}.resume(0)`);
}

export const assignment: Step<t.AssignmentExpression> = (walk, node) => {
  if (node.left.type !== 'ArrayPattern') return void destructure(walk, node, node.left, node.right);
  const opening = walk.before(node);
  if (!destructure(walk, node, node.left, node.right)) return;
  opening.text = `${FRAME}.resume(`;
  walk.after(node, ')');
};

export const defaultValue: Step<t.AssignmentPattern> = (walk, node) => {
  walk.visit(node.left, node);
  walk.visitQuoted(node.right, node, node.left.type !== 'Identifier');
};

export const quotedChildren: Step<t.SpreadElement | t.UpdateExpression> = (walk, node) => {
  walk.visitQuoted(node.argument, node);
};

/** Visits `target = value`. True if the caller must put the frame back, as in `[a] = await b`. */
function destructure(walk: Walk, node: t.Node, target: t.Node, value: t.Node | null | undefined): boolean {
  walk.visitQuoted(target, node);
  if (!value) return false;
  const inner = unparenthesized(value);
  const leavesSuspended = target.type === 'ArrayPattern' && isSuspension(inner);
  if (leavesSuspended) walk.unwrapped.add(inner);
  walk.visitQuoted(value, node, walk.quoted || target.type.endsWith('Pattern'));
  return leavesSuspended;
}

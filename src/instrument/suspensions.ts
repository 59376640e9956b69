// `await` and `yield` take the frame off the stack and put it back, with no extra promise or microtask.

import type * as t from '@babel/types';
import { call } from './calls.js';
import { NO_SITE, SUPPORT, siteLiteral } from './contract.js';
import { isSleep } from './pace.js';
import { FRAME } from './probes.js';
import { calledName, evaluates, isCall, isSuspension, unparenthesized } from './syntax.js';
import type { Step, Walk } from './walk.js';

/** V8 quotes an optional call as it quotes an `await`: "(intermediate value).x is not a function". */
function resumed(walk: Walk, node: t.Node, visit: () => void): void {
  const wraps = !walk.unwrapped.delete(node);
  walk.breakRuns();
  if (wraps) walk.before(node, `(${FRAME}?.resume(`);
  visit();
  if (wraps) walk.after(node, '))');
}

/** Whether awaiting this starts one piece of work, and waits for it. */
function isRoundTrip(operand: t.Node): boolean {
  const node = unparenthesized(operand);
  if (!isCall(node)) return node.type === 'TaggedTemplateExpression';
  return !isSleep(node) && !/^(all|allSettled|race|any)$/.test(calledName(node));
}

/** `await x` becomes `(f?.resume(await f.wait(x,7)))` */
export const awaitExpression: Step<t.AwaitExpression | t.YieldExpression> = (walk, node) => {
  const argument = node.argument!;
  const { site: outer, awaitSite } = walk;
  const own = walk.addSiteOnNewLine(node, 'await');
  const goesBack = own !== NO_SITE && !walk.unwrapped.has(node);
  if (own !== NO_SITE) walk.site = own;
  const { loop = NO_SITE } = walk.scope;
  if (walk.site !== NO_SITE) {
    walk.sites.table.awaits.push([walk.site, isRoundTrip(argument) ? loop : NO_SITE]);
  }
  if (goesBack) walk.before(node, `(${SUPPORT}?.pass(`);
  resumed(walk, node, () => {
    walk.before(argument, `${FRAME}.wait((${own === NO_SITE ? '' : `${walk.probes.hit(own)},`}`);
    walk.awaitSite = walk.site;
    walk.visitQuoted(argument, node, false);
    walk.awaitSite = awaitSite;
    walk.after(argument, `),${siteLiteral(walk.site)})`);
  });
  if (goesBack) walk.after(node, `,${walk.probes.store(outer)}))`);
  walk.site = outer;
};

/** `yield x` becomes `(f?.resume(yield f.pause(x)))` */
export const yieldExpression: Step<t.YieldExpression> = (walk, node, parent) => {
  const { argument } = node;
  const { yieldsAreAwaits, probes } = walk.scope;
  const mayBeAwait = probes.kind === 'async' && argument && !node.delegate;
  if (mayBeAwait && (yieldsAreAwaits || walk.positionOf(node, 'await'))) {
    return awaitExpression(walk, node, parent);
  }
  if (walk.site !== NO_SITE) walk.sites.table.yields.push(walk.site);
  resumed(walk, node, () => {
    if (!argument) return void walk.after(node, `${FRAME}.pause()`);
    if (node.delegate && !evaluates(argument, (child) => isCall(child) || isSuspension(child))) {
      // The operand stays bare, because a wrapper would change the message for one that is not iterable.
      walk.before(node, `(${FRAME}.pause(),`);
      walk.visitQuoted(argument, node);
      return void walk.after(node, ')');
    }
    walk.before(argument, `${FRAME}.${node.delegate ? 'delegate' : 'pause'}(`);
    walk.visitQuoted(argument, node, false);
    walk.after(argument, ')');
  });
};

/**
 * Visits the source of a `for await`, and runs `wait` as late in it as can be done without changing how V8
 * quotes it. False if `wait` must come before the loop instead.
 */
export function suspendAfter(walk: Walk, source: t.Node, parent: t.Node, wait: string): boolean {
  const inner = unparenthesized(source);
  if (inner.type === 'CallExpression' && inner.arguments.at(-1)?.type !== 'SpreadElement') {
    walk.quoted = true;
    call(walk, inner, undefined, wait);
    walk.quoted = false;
    return true;
  }
  const wraps = evaluates(source, isSuspension);
  if (wraps) walk.before(source, `${SUPPORT}.pass(`);
  walk.visitQuoted(source, parent);
  if (wraps) walk.after(source, `,${wait})`);
  return wraps;
}

/**
 * `await using` suspends at the end of its block. Resources are disposed of in reverse, so one of ours
 * declared after it runs just before that wait, and one declared before it runs just after. A later declarator
 * may throw, so each becomes a declaration of its own, and the comma a comment.
 */
export function awaitUsing(
  walk: Walk,
  node: t.VariableDeclaration,
  visit: (declarator: t.VariableDeclarator) => void,
): void {
  const site = siteLiteral(walk.site);
  walk.before(node, `using ${FRAME}${node.start!}=${FRAME}.resumeOnDispose();`);
  node.declarations.forEach((declarator, index) => {
    if (index > 0) walk.before(declarator, 'await using ');
    visit(declarator);
    walk.after(declarator, `;using ${FRAME}${declarator.end!}=${FRAME}.waitOnDispose(${site})`);
    if (index === node.declarations.length - 1) return;
    const comma =
      declarator.end! + /^(?:\s|\/\/.*|\/\*[^]*?\*\/)*/.exec(walk.code.slice(declarator.end!))![0].length;
    walk.insert(comma, ';/*');
    walk.insert(comma + 1, '*/');
  });
}

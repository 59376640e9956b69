import type * as t from '@babel/types';
import { BUFFER, NO_SITE, SUPPORT, siteLiteral } from './contract.js';
import { FRAME } from './probes.js';
import { isInert } from './syntax.js';
import type { Step, Walk } from './walk.js';

/**
 * Makes the site of the statement that runs first in `body`, and returns it. Whatever leads into the body
 * (a call, a loop's pass, a `try`) begins exactly as often, so it needs no counter of its own.
 * `probed` says that the caller will place that statement's probe.
 */
export function prepareFirst(walk: Walk, body: t.Node[], probed = false): number {
  const first = body.find((statement) => !isInert(statement));
  if (!first) return NO_SITE;
  if (first.type === 'BlockStatement') return prepareFirst(walk, first.body, probed);
  const site = siteOf(walk, first);
  walk.prepared.set(first, { site, probed });
  return site;
}

/** The site that a statement's probe counts. Labels and `try` take no time, and share the next one's. */
function siteOf(walk: Walk, statement: t.Node): number {
  const own = walk.addSite(statement, 'statement');
  let inner = NO_SITE;
  if (statement.type === 'TryStatement') inner = prepareFirst(walk, statement.block.body, true);
  if (statement.type === 'LabeledStatement') inner = prepareFirst(walk, [statement.body], true);
  if (inner === NO_SITE) return own;
  walk.sites.share(own, inner);
  return inner;
}

/** `a();` becomes `$[$[d]=7]++;a();` */
export function statement(walk: Walk, node: t.Node, parent: t.Node): void {
  if (!isInert(node) && node.type !== 'BlockStatement') {
    const { site, probed } = walk.prepared.get(node) ?? { site: siteOf(walk, node), probed: false };
    walk.prepared.delete(node);
    if (site !== NO_SITE && !probed) walk.before(node, `${walk.probes.hit(site)};`);
    walk.site = site;
  }
  walk.visit(node, parent);
}

/** A statement that stands alone gets braces: `if (x) a();` becomes `if (x) {$[$[d]=7]++;a();}` */
export function branch(walk: Walk, node: t.Statement | null | undefined, parent: t.Node): void {
  if (!node) return;
  const needsBraces = node.type !== 'BlockStatement' && !isInert(node);
  if (needsBraces) walk.before(node, '{');
  statement(walk, node, parent);
  if (needsBraces) walk.after(node, '}');
}

export const block: Step<t.BlockStatement> = (walk, node) => {
  for (const child of node.body) statement(walk, child, node);
};

export const ifStatement: Step<t.IfStatement> = (walk, node) => {
  walk.visit(node.test, node);
  branch(walk, node.consequent, node);
  branch(walk, node.alternate, node);
};

export const switchStatement: Step<t.SwitchStatement> = (walk, node) => {
  const { site } = walk;
  walk.visit(node.discriminant, node);
  for (const clause of node.cases) {
    walk.site = site;
    walk.visit(clause.test, clause);
    for (const child of clause.consequent) statement(walk, child, clause);
  }
};

/** A throw may arrive while the frame is suspended, or from a callee that could not pop its own. */
export const tryStatement: Step<t.TryStatement> = (walk, node) => {
  const { handler, finalizer } = node;
  const regain = `${walk.probes.regain()};`;
  walk.visit(node.block, node);
  if (handler) {
    walk.within({ ...walk.scope, framed: false }, () => walk.visit(handler.param, handler));
    walk.insert(handler.body.start! + 1, regain);
    walk.visit(handler.body, handler);
  }
  if (finalizer && walk.probes.kind !== 'plain') walk.insert(finalizer.start! + 1, regain);
  walk.visit(finalizer, node);
};

/** `throw e` becomes `throw r.thrown((e),7)`, so that an uncaught error can be shown at its `throw`. */
export const throwStatement: Step<t.ThrowStatement> = (walk, node) => {
  const { site } = walk;
  walk.before(node.argument, `${SUPPORT}.thrown((`);
  walk.visit(node.argument, node);
  walk.after(node.argument, `),${siteLiteral(site)})`);
};

/** An async generator awaits what it returns. */
export const returnStatement: Step<t.ReturnStatement> = (walk, node) => {
  const { site } = walk;
  if (!node.argument || walk.probes.kind !== 'asyncGenerator') return walk.visit(node.argument, node);
  walk.before(node.argument, `${FRAME}.wait((`);
  walk.visit(node.argument, node);
  walk.after(node.argument, `),${siteLiteral(site)})`);
};

/**
 * The object of a `with` sees every name that is looked up in its body, and may claim any of them. So the
 * body declares the probes' names again, from values that it fetches without using a name.
 */
export const withStatement: Step<t.WithStatement> = (walk, node) => {
  const { local } = walk.probes;
  walk.before(node.object, `${SUPPORT}.lend((`);
  walk.visit(node.object, node);
  walk.after(node.object, `),${local})`);
  const names = `{buffer:${BUFFER},support:${SUPPORT},frame:${local}}`;
  walk.before(node.body, `{const ${names}=(function(){return this})().${SUPPORT}();`);
  statement(walk, node.body, node);
  walk.after(node.body, '}');
};

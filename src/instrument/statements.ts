// Statements in a row share one counter, as long as each can only end by reaching the next or by throwing.
// Every statement still stores its site, so the runtime knows where a throw cut such a run short, and takes
// that hit away from the statements after it.

import type * as t from '@babel/types';
import { BUFFER, NO_SITE, SUPPORT, siteLiteral } from './contract.js';
import { PIN_AFTER, PIN_BEFORE } from './pins.js';
import { isInert, isInstant } from './syntax.js';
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

/** Makes a statement's site, places its probe, and returns the site whose counter it uses. */
function probe(walk: Walk, node: t.Node, run: number): number {
  const { probes } = walk;
  const prepared = walk.prepared.get(node);
  const site = (walk.site = prepared?.site ?? siteOf(walk, node));
  walk.prepared.delete(node);
  if (site === NO_SITE || prepared?.probed) return site;

  const leadsIn = node.type === 'TryStatement' || node.type === 'LabeledStatement';
  if (run === NO_SITE || leadsIn) {
    const isTimed = walk.options.mode !== 'tick' || !isInstant(node);
    walk.before(node, probes.stated(isTimed ? probes.hit(site) : probes.count(site)));
    return site;
  }
  walk.sites.share(site, run);
  // Even a statement that takes no time stores its site. Otherwise a later throw, as from a `finally`, would seem to
  // have cut the run short before this statement.
  walk.before(node, probes.stated(probes.begin(site)));
  return run;
}

/** The work that a statement does itself, apart from the statements in it. A `return` pins its own. */
function ownWork(node: t.Node): (t.Node | null | undefined)[] {
  switch (node.type) {
    case 'ExpressionStatement':
    case 'VariableDeclaration':
      return [node];
    case 'SwitchStatement':
      return [node.discriminant];
    case 'ForStatement':
      return [node.init, node.test, node.update];
    default:
      return 'test' in node ? [node.test] : [];
  }
}

function visitPinned(walk: Walk, node: t.Node, parent: t.Node): void {
  const work = ownWork(node);
  const pins = (walk.isPinned = work.some((each) => walk.needsPins(each)));
  // A label must stay next to its statement.
  const hasRoom = pins && parent.type !== 'LabeledStatement';
  if (hasRoom) walk.before(node, walk.probes.stated(PIN_BEFORE));
  walk.visit(node, parent);
  // A test needs no pin after it, because its branch uses it at once.
  if (hasRoom && work[0] === node) walk.after(node, `;${walk.probes.stated(PIN_AFTER)}`);
}

/**
 * `a(); b();` becomes `$[$[0]=7]++;a(); $[0]=8;b();`
 * `run` is the counter that this statement may share, and the result is the one that the next may.
 */
export function statement(walk: Walk, node: t.Node, parent: t.Node, run = NO_SITE): number {
  const { scope, isPinned } = walk;
  walk.isPinned = false;
  const isSite = !isInert(node) && node.type !== 'BlockStatement';
  const counter = isSite ? probe(walk, node, run) : isInert(node) ? run : NO_SITE;
  const outerExit = scope.outermostExit;
  scope.outermostExit = Infinity;
  if (isSite && counter === NO_SITE) walk.breakRuns();
  visitPinned(walk, node, parent);
  walk.isPinned = isPinned;
  const reachesNext = scope.outermostExit >= scope.targets.length && node.type !== 'LabeledStatement';
  scope.outermostExit = Math.min(outerExit, scope.outermostExit);
  return reachesNext && scope.finalizers === 0 ? counter : NO_SITE;
}

export function statements(walk: Walk, nodes: t.Node[], parent: t.Node): void {
  let run = NO_SITE;
  for (const node of nodes) run = statement(walk, node, parent, run);
}

/** A statement that stands alone gets braces: `if (x) a();` becomes `if (x) {$[$[0]=7]++;a();}` */
function branch(walk: Walk, node: t.Statement | null | undefined, parent: t.Node): void {
  if (!node) return;
  const needsBraces = node.type !== 'BlockStatement' && !isInert(node);
  if (needsBraces) walk.before(node, '{');
  statement(walk, node, parent);
  if (needsBraces) walk.after(node, '}');
}

export const block: Step<t.BlockStatement> = (walk, node) => statements(walk, node.body, node);

export const ifStatement: Step<t.IfStatement> = (walk, node) => {
  walk.visit(node.test, node);
  branch(walk, node.consequent, node);
  branch(walk, node.alternate, node);
};

export const switchStatement: Step<t.SwitchStatement> = (walk, node) => {
  const { site } = walk;
  walk.visit(node.discriminant, node);
  walk.scope.targets.push({ kind: 'switch', labels: [], header: NO_SITE });
  for (const clause of node.cases) {
    walk.site = site;
    walk.visit(clause.test, clause);
    statements(walk, clause.consequent, clause);
  }
  walk.scope.targets.pop();
};

/** A `finally` overwrites the site that a throw left, so the statements that it guards each keep a counter. */
export const tryStatement: Step<t.TryStatement> = (walk, node) => {
  const { handler, finalizer } = node;
  const { scope, probes } = walk;
  if (finalizer) scope.finalizers++;
  walk.visit(node.block, node);
  if (handler) {
    walk.within({ ...scope, framed: false }, () => walk.visit(handler.param, handler));
    walk.insert(handler.body.start! + 1, probes.caught());
    walk.visit(handler.body, handler);
  }
  if (finalizer) {
    scope.finalizers--;
    walk.insert(finalizer.start! + 1, `${probes.regain()};`);
    walk.visit(finalizer, node);
  }
  walk.breakRuns();
};

/** `throw e` becomes `throw r.thrown((e),7)`, so that an uncaught error can be shown at its `throw`. */
export const throwStatement: Step<t.ThrowStatement> = (walk, node) => {
  const { site } = walk;
  walk.before(node.argument, `${SUPPORT}.thrown((`);
  walk.visit(node.argument, node);
  walk.after(node.argument, `),${siteLiteral(site)})`);
};

const GLOBAL = '(function(){return this})()';

/**
 * The object of a `with` sees every name that is looked up in its body, and may claim any of them. So the
 * body declares the probes' names again, from values that it fetches without using a name.
 */
export const withStatement: Step<t.WithStatement> = (walk, node) => {
  const { local, kind } = walk.probes;
  const isScript = kind === 'script';
  walk.scope.needsFinally = true;
  walk.before(node.object, `${SUPPORT}.lend((`);
  walk.visit(node.object, node);
  walk.after(node.object, `),${isScript ? 0 : local},${GLOBAL})`);
  const names = `{buffer:${BUFFER},support:${SUPPORT},frame:${local}}`;
  walk.before(node.body, `{const ${names}=${GLOBAL}.${SUPPORT}();`);
  walk.withGlobalProbes(() => statement(walk, node.body, node));
  walk.after(node.body, '}');
};

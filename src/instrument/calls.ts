// In a statement over several lines, each call that is not on the statement's line is a site of its own.

import type * as t from '@babel/types';
import { visitLastArgument } from './callbacks.js';
import { NO_SITE, SUPPORT } from './contract.js';
import { noteRequire } from './imports.js';
import { beginLineCall, endingLineCall, lineCallAroundArgument, lineCallAroundCall } from './line-calls.js';
import { noteTimer } from './pace.js';
import { LINK_OPENING, linkArguments } from './promises.js';
import { calledName, calleeName, evaluates, isCall, type Call } from './syntax.js';
import { visitTestArguments } from './test-runs.js';
import type { PendingLineCall, Step, Walk } from './walk.js';
import { passesOn } from './wrappers.js';

const OFF_HEAP = /^(\w+\d(Clamped)?Array|ArrayBuffer)$/;

/** Under `--memory`, `new Uint8Array(n)` becomes `r.made(new Uint8Array(n))`. */
export const callExpression: Step<Call> = (walk, node, parent) => {
  const made = node.type === 'NewExpression' && node.callee.type === 'Identifier' ? node.callee.name : '';
  const tells = walk.options.mode === 'memory' && !walk.quoted && walk.scope.framed && OFF_HEAP.test(made);
  if (tells) walk.before(node, `${SUPPORT}.made(`);
  call(walk, node, parent);
  if (tells) walk.after(node, ')');
};

/** `last`, if given, is a probe to run between the arguments and the call. */
export function call(walk: Walk, node: Call, parent: t.Node | undefined, last?: string): void {
  const { callee } = node;
  if (callee.type === 'Identifier' && callee.name === 'eval') walk.scope.callsEval = true;
  walk.titles.noteCall(node);
  noteRequire(walk, node);
  const outer = walk.site;
  const own = walk.addSiteOnNewLine(calleeName(node), 'call');
  const standsAlone =
    own !== NO_SITE && !walk.quoted && node.type !== 'OptionalCallExpression' && !evaluates(callee, isCall);

  if (standsAlone) {
    wrapped(walk, node, own, () => visitCall(walk, node, undefined, own));
  } else if (own === NO_SITE) {
    visitCall(walk, node, parent, outer, undefined, last);
  } else {
    visitCall(walk, node, parent, own, walk.probes.hit(own), last);
  }
  walk.site = outer;
}

export const taggedTemplate: Step<t.TaggedTemplateExpression> = (walk, node) => {
  const own = walk.quoted ? NO_SITE : walk.addSiteOnNewLine(node, 'call');
  const visit = (): void => {
    walk.visitQuoted(node.tag, node);
    walk.visit(node.quasi, node);
  };
  if (own === NO_SITE) visit();
  else wrapped(walk, node, own, visit);
};

/** `f()` becomes `r.pass(($[$[0]=8]++,f()),$[0]=7)`, where 7 is the statement. */
function wrapped(walk: Walk, node: t.Node, site: number, visit: () => void): void {
  const outer = walk.site;
  walk.before(node, `${SUPPORT}.pass((${walk.probes.hit(site)},`);
  walk.site = site;
  visit();
  walk.site = outer;
  walk.after(node, `),${walk.probes.store(outer)})`);
}

/**
 * V8 quotes a callee in "a.b(...).c is not a function", but never arguments, so a chain's probes go there:
 * `.sort(f)` becomes `.sort(($[$[0]=8]++,f))`, and `.sort()` becomes `.sort(...($[$[0]=8]++,[]))`.
 * There is no `parent` if a probe already follows the call.
 */
function visitCall(
  walk: Walk,
  node: Call,
  parent: t.Node | undefined,
  site: number,
  first?: string,
  last?: string,
): void {
  if (node.type === 'CallExpression' && walk.quoted) walk.callSites.set(node, site);
  noteTimer(walk, node, site);
  if (site !== NO_SITE) walk.sites.table.callees.push([site, calledName(node)]);
  if (site !== NO_SITE && passesOn(walk.scope, node, parent)) walk.sites.table.passing.push(site);
  const lineCall = last ? undefined : beginLineCall(walk, node, site);
  const visit = (): void => {
    const isWrapped =
      lineCall && !first && lineCallAroundCall(walk, lineCall, node, () => visitOperands(walk, node, site));
    if (!isWrapped) visitOperands(walk, node, site, first, last, lineCall);
  };
  if (lineCall && parent) endingLineCall(walk, lineCall, node, parent, visit);
  else visit();
}

function visitOperands(
  walk: Walk,
  node: Call,
  site: number,
  first?: string,
  last?: string,
  lineCall?: PendingLineCall,
): void {
  const args = node.arguments;
  const { moves, site: outer } = walk;
  walk.visitQuoted(node.callee, node);
  walk.site = site;
  if (!first && walk.moves !== moves) first = walk.probes.store(site);

  if (args.length === 0) {
    const hasParentheses = node.end !== node.callee.end;
    const spread = (store?: string): string => {
      const probes = [first, last, store].filter(Boolean).join();
      return probes && (hasParentheses ? `...(${probes},[])` : `(...(${probes},[]))`);
    };
    const insertion = walk.insert(node.end! - Number(hasParentheses), spread());
    lineCall?.insertions.push([insertion, spread]);
    return;
  }

  const movesBeforeArguments = walk.moves;
  const link = linkArguments(walk, node, site, outer);
  const visitArgument = (argument: t.Node, index: number): void => {
    const isSpread = argument.type === 'SpreadElement';
    const lead = index === 0 ? first : undefined;
    const opening = index === args.length - 1 ? walk.before(argument) : undefined;
    if (lead) walk.before(argument, isSpread ? `...(${lead},[]),` : `(${lead},`);
    if (link) walk.before(argument, LINK_OPENING);
    const visit = (): void => walk.visitQuoted(argument, node, false);
    if (opening) visitLastArgument(walk, node, site, visit);
    else visit();
    if (link) walk.after(argument, link(index));
    if (lead && !isSpread) walk.after(argument, ')');

    const trail = last ?? (walk.moves === movesBeforeArguments ? undefined : walk.probes.store(site));
    if (!opening || !trail) return;
    opening.text = isSpread ? '' : `${SUPPORT}.pass(`;
    walk.after(argument, isSpread ? `,...(${trail},[])` : `,${trail})`);
  };
  visitTestArguments(walk, node, (argument, index) => {
    if (!lineCall || index < args.length - 1) return visitArgument(argument, index);
    const hasProbes = (index === 0 && first !== undefined) || walk.moves !== movesBeforeArguments;
    lineCallAroundArgument(walk, lineCall, argument, hasProbes, () => visitArgument(argument, index));
  });
}

// Finds waits that are not written as `await`: `.then` chains, and async functions that were compiled to generators.

import type * as t from '@babel/types';
import { NO_SITE, SUPPORT, siteLiteral } from './contract.js';
import { unparenthesized, type Call } from './syntax.js';
import type { Walk } from './walk.js';

/** What TypeScript, Babel and esbuild call the helpers that run an async function as a generator. */
const ASYNC_HELPER = /^_*(awaiter|async|async_?[tT]o_?[gG]enerator|asyncGeneratorStep)\d*$/;

export function isAsyncHelper(name: string | undefined): boolean {
  return name !== undefined && ASYNC_HELPER.test(name);
}

/** Whether each `yield` of a generator that stands in `parent` was written as `await`. */
export function isRunAsAsync(parent: t.Node): boolean {
  if (parent.type !== 'CallExpression') return false;
  const callee = unparenthesized(parent.callee);
  const last = callee.type === 'SequenceExpression' ? callee.expressions.at(-1)! : callee;
  const parts = last.type === 'MemberExpression' ? [last.property, last.object] : [last];
  return parts.some((part) => part.type === 'Identifier' && isAsyncHelper(part.name));
}

export function isExecutor(parent: t.Node): boolean {
  return (
    parent.type === 'NewExpression' && parent.callee.type === 'Identifier' && parent.callee.name === 'Promise'
  );
}

function linkName(node: t.Node): string | undefined {
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression' || node.callee.computed) {
    return undefined;
  }
  const { name } = node.callee.property as t.Identifier;
  const most = name === 'then' ? 2 : name === 'catch' || name === 'finally' ? 1 : 0;
  const isPlain = node.arguments.every(({ type }) => type !== 'SpreadElement');
  return isPlain && node.arguments.length > 0 && node.arguments.length <= most ? name : undefined;
}

/**
 * `a().then(b).then(c)` becomes `a().then(r.link(b,8,7,0,1)).then(r.link(c,9,0,8,1))`, with the link's site, the head's,
 * the previous link's, and whether the handler is sure to run. Returns what follows each handler, if `node` is a link.
 */
export function linkArguments(
  walk: Walk,
  node: Call,
  site: number,
  outer: number,
): ((index: number) => string) | undefined {
  const name = linkName(node);
  if (!name || site === NO_SITE || !walk.scope.framed || walk.scope.isInAsyncHelper) return undefined;
  // An `await` on this line has the same wait.
  const isAwaited = walk.awaitSite !== NO_SITE;
  if (isAwaited && site === walk.awaitSite) return undefined;
  const receiver = (node.callee as t.MemberExpression).object;
  const previous = linkName(receiver) ? walk.callSites.get(receiver) : undefined;
  const isFollowing = previous !== undefined && previous !== walk.awaitSite;
  if (!isFollowing && name === 'catch') return undefined;
  const head = isAwaited ? NO_SITE : outer;
  return (index) => {
    const before = index > 0 ? site : isFollowing ? previous : NO_SITE;
    const isSure = index === 0 && name !== 'catch';
    return `,${[site, head, before].map(siteLiteral).join()},${Number(isSure)})`;
  };
}

export const LINK_OPENING = `${SUPPORT}.link(`;

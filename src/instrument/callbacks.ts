// Finds the lines that wait without an `await`: those that hand a callback over, and those that return a promise to a package.
// Most candidates turn out not to wait, which run/runtime/callbacks.ts and returned.ts find out.

import type * as t from '@babel/types';
import { BUFFER, Cell, NO_SITE, SUPPORT, siteLiteral } from './contract.js';
import { calledName, isCall, unparenthesized, type Call } from './syntax.js';
import { keyOf, type Walk } from './walk.js';

const anyOf = (words: string): Set<string> => new Set(words.split(/\s+/));

/** These finish before they return, and give no promise. */
const AT_ONCE =
  anyOf(`map filter forEach reduce reduceRight some every findIndex findLast findLastIndex flatMap sort toSorted
  replace replaceAll slice join concat push includes indexOf toString has test parse stringify keys values entries`);
/** Their callbacks are listeners or hooks, or are followed in another way. */
const NO_WAITS =
  anyOf(`on once addListener prependListener addEventListener off removeListener removeEventListener subscribe
  before after beforeEach afterEach beforeAll afterAll setInterval setTimeout setImmediate nextTick queueMicrotask
  then catch finally`);

/** Visits a call's last argument. */
export function visitLastArgument(walk: Walk, call: Call, site: number, visit: () => void): void {
  const argument = call.arguments.at(-1)!;
  const key = keyOf(argument);
  const name = calledName(call);
  const mayWait = call.type !== 'NewExpression' && !AT_ONCE.has(name) && !NO_WAITS.has(name);
  // Within `new Promise`, the wait belongs to whoever awaits that promise.
  if (!key || !mayWait || site === NO_SITE || walk.scope.isInExecutor) {
    return visit();
  }
  const opening = walk.before(argument);
  visit();
  walk.handed.push({ key, site, opening, closing: walk.after(argument) });
}

/** `read(path, () => {…})` becomes `read(path, r.callbacks.hand(() => {$[0]||r.callbacks.came(8);…},7,8))`. */
export function placeCallbacks({ handed, functions, sites }: Walk): void {
  for (const { key, site, opening, closing } of handed) {
    const [found, namesake] = functions.get(key) ?? [];
    if (!found?.arrival || namesake || sites.table.titles[found.entry]?.role) continue;
    const entry = siteLiteral(found.entry);
    opening.text = `${SUPPORT}.callbacks.hand(`;
    closing.text = `,${siteLiteral(site)},${entry})`;
    found.arrival.text = `;${BUFFER}[${Cell.Running}]||${SUPPORT}.callbacks.came(${entry});`;
  }
}

/** Whether what a function returns may be a promise or a query that nothing of the project waits for. */
export function mayBePending(walk: Walk, returned: t.Node): boolean {
  const node = unparenthesized(returned);
  if (node.type === 'ConditionalExpression') {
    return mayBePending(walk, node.consequent) || mayBePending(walk, node.alternate);
  }
  if (node.type === 'LogicalExpression') return mayBePending(walk, node.right);
  const name = isCall(node) ? calledName(node) : '';
  const isFitting =
    node.type === 'NewExpression'
      ? name === 'Promise'
      : node.type === 'TaggedTemplateExpression' || (isCall(node) && !AT_ONCE.has(name));
  return isFitting && walk.site !== NO_SITE && !walk.scope.isInAsyncHelper;
}

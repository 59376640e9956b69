import type * as t from '@babel/types';
import { SUPPORT, siteLiteral } from './contract.js';
import { isFunctionExpression, unparenthesized, type Call } from './syntax.js';
import type { Walk } from './walk.js';

/**
 * Visits a call's arguments. If it is a test whose title is worked out, `test(title, () => {})` becomes
 * `test(r.testRuns.titled(title), r.testRuns.timed(() => {},8,0))`.
 */
export function visitTestArguments(
  walk: Walk,
  { callee, arguments: args }: Call,
  visit: (argument: t.Node, index: number) => void,
): void {
  const isTable = /^(Call|TaggedTemplate)Expression$/.test(unparenthesized(callee).type);
  const body = args.slice(1).find(isFunctionExpression);
  if (!body || args[0].type === 'SpreadElement' || (args[0].type === 'StringLiteral' && !isTable)) {
    return args.forEach(visit);
  }
  const around = args.map((argument, index) => {
    const opening = walk.before(argument);
    visit(argument, index);
    return [opening, walk.after(argument)];
  });
  const [found] = walk.functions.get(body) ?? [];
  if (!found?.arrival || walk.sites.table.titles[found.entry]?.role !== 'test') return;
  const texts = [
    `${SUPPORT}.testRuns.titled(`,
    ')',
    `${SUPPORT}.testRuns.timed(`,
    `,${siteLiteral(found.entry)},${Number(isTable)})`,
  ];
  [...around[0], ...around[args.indexOf(body)]].forEach((insertion, at) => (insertion.text = texts[at]));
}

// A string that is read while it is being built. V8 keeps the pieces of `a += b` apart, and must copy them all into one to read any.

import type * as t from '@babel/types';
import { count, duration } from '../../../profile/numbers.js';
import type { Cause } from '../cause.js';
import { allPaths } from '../functions.js';
import { dotted, holds, isMember, lineOf, methodOf } from '../shapes.js';
import { MANY } from '../steadiness.js';

/** These take next to no time on a string that is in one piece. */
const READS = /^(charAt|charCodeAt|codePointAt|at|endsWith|startsWith|slice|substring|substr)$/;
const JOINS = /^(BinaryExpression|TemplateLiteral)$/;
const FLATTENING_MS = 0.001;

/** The name of the string that a node reads, if it may be one. */
function readFrom(node: t.Node): string {
  const member = READS.test(methodOf(node)) ? (node as t.CallExpression).callee : node;
  return isMember(member) && (member !== node || member.computed) ? dotted(member.object) : '';
}

export const flattenedString: Cause = {
  name: 'flattened-string',
  mayApply(node, figures) {
    const { selfMs = 0, hits = 0 } = figures.lineOf(node) ?? {};
    return readFrom(node) !== '' && selfMs >= FLATTENING_MS * hits;
  },
  examine(path, figures) {
    const [name, runs] = [readFrom(path.node), figures.runs(path)];
    const ms = isMember(path.node) ? figures.literalMs(path) : figures.callMs(path);
    if (runs < 10 * MANY || ms < figures.leastMs || ms / runs < FLATTENING_MS) return undefined;
    const growing = allPaths(path).find(
      (each) =>
        each.isAssignmentExpression() &&
        dotted(each.node.left) === name &&
        (each.node.operator === '+=' ||
          (JOINS.test(each.node.right.type) && holds(each.node.right, (part) => dotted(part) === name))) &&
        each.scope.getBinding(name) === path.scope.getBinding(name) &&
        figures.runs(each) * MANY >= runs,
    );
    if (!growing) return undefined;
    return {
      text: `${name} is read while line ${lineOf(growing.node)} builds it, so V8 flattens it on each of ${count(runs)} passes, at ${duration(ms / runs, 2)} a pass; keep what you need of it in a variable of its own.`,
    };
  },
};

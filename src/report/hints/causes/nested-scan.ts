// A search that is written out as a loop, inside another loop.

import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { count } from '../../../profile/numbers.js';
import type { Cause } from '../cause.js';
import { dotted, isMember } from '../shapes.js';
import { MANY, isSteady } from '../steadiness.js';
import { isArray, nameOf } from '../values.js';

function onlyStatement(node: t.Node): t.Node {
  return node.type === 'BlockStatement' && node.body.length === 1 ? onlyStatement(node.body[0]) : node;
}

/** The collection that a loop goes through. */
function scannedBy(loop: NodePath): NodePath | undefined {
  if (loop.isForOfStatement()) return loop.get('right');
  const bound =
    loop.isForStatement() &&
    loop.node.test?.type === 'BinaryExpression' &&
    (loop.get('test.right') as NodePath);
  return bound && dotted(bound.node).endsWith('.length') ? bound.get('object') : undefined;
}

export const nestedScan: Cause = {
  name: 'repeated-scan',
  mayApply(node) {
    const test = (node.type === 'ForOfStatement' || node.type === 'ForStatement') && onlyStatement(node.body);
    const condition = test && test.type === 'IfStatement' && !test.alternate && test.test;
    return condition && condition.type === 'BinaryExpression' && /^===?$/.test(condition.operator);
  },
  examine(path, figures) {
    const loop = path.node as t.ForOfStatement;
    const collection = scannedBy(path);
    const [runs, passes = 0] = [figures.runs(path), figures.hitsOf(loop, 'pass')];
    const { left, right } = (onlyStatement(loop.body) as t.IfStatement).test as t.BinaryExpression;
    // Two values are compared as they are, with no arithmetic that would tie one to the other.
    const isLookUp = [left, right].every((side) => side.type === 'Identifier' || isMember(side));
    if (
      !collection ||
      !isLookUp ||
      runs < 2 * MANY ||
      passes < runs * MANY ||
      figures.spanMs(loop) < figures.leastMs
    ) {
      return undefined;
    }
    if (!isSteady(collection, { figures, runs, mayGrow: true }) || !isArray(collection)) return undefined;
    const name = nameOf(collection, 'a whole array');
    return {
      text: `This loop scans ${name} ${count(runs)} times, in ${count(passes)} passes; a Map would look it up.`,
      covers: loop,
    };
  },
};

// Errors by the thousand, each of which captures a stack.

import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { count } from '../../../profile/numbers.js';
import type { Cause } from '../cause.js';
import { calleeOf, holds } from '../shapes.js';

const LEAST_ERRORS = 1000;

export const thrownErrors: Cause = {
  name: 'thrown-errors',
  mayApply: ({ type }) => type === 'ThrowStatement' || type === 'TryStatement',
  examine(path, figures) {
    const node = path.node as t.ThrowStatement | t.TryStatement;
    const text = (errors: number): string =>
      `${count(errors)} errors are thrown here, and each captures a stack; check first, or return a value instead.`;
    const runs = figures.runs(path);
    if (node.type === 'ThrowStatement') {
      // On a line with an `if`, the time may be the test's.
      const ms =
        node.argument.type === 'NewExpression' ? figures.callMs(path.get('argument') as NodePath) : 0;
      return runs >= LEAST_ERRORS && ms >= figures.leastMs ? { text: text(runs) } : undefined;
    }
    // A built-in, such as JSON.parse, throws with no `throw` in sight.
    const [first] = node.handler?.body.body ?? [];
    const errors = (first && figures.hitsOf(first, 'statement')) ?? 0;
    const [only, ...others] = node.block.body;
    const isMostly =
      errors >= LEAST_ERRORS &&
      errors >= runs / 5 &&
      others.length === 0 &&
      !holds(only, ({ type }) => type === 'ThrowStatement');
    const callsOwnCode =
      isMostly && holds(only, (inner) => path.scope.getBinding(calleeOf(inner)) !== undefined);
    return isMostly && !callsOwnCode && figures.spanMs(only) >= figures.leastMs
      ? { text: text(errors), at: only, covers: only }
      : undefined;
  },
};

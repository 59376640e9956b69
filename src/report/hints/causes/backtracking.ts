// A regular expression that can match the same text in exponentially many ways.

import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';

import type * as Scslre from 'scslre';
import { duration } from '../../../profile/numbers.js';
import type { Cause } from '../cause.js';
import { calleeOf, methodOf } from '../shapes.js';
import { argumentsOf, receiverOf, resolved } from '../values.js';

const ON_PATTERN = /^(test|exec)$/;
const ON_TEXT = /^(match|matchAll|replace|replaceAll|search|split)$/;
/** One call must be this slow. Many quick ones are not backtracking. */
const SLOW_CALL_MS = 5;

function patternOf({ node }: NodePath): { source: string; flags: string } | undefined {
  if (node.type === 'RegExpLiteral') return { source: node.pattern, flags: node.flags };
  const [source, flags] = calleeOf(node) === 'RegExp' ? (node as t.NewExpression).arguments : [];
  return source?.type === 'StringLiteral'
    ? { source: source.value, flags: flags?.type === 'StringLiteral' ? flags.value : '' }
    : undefined;
}

export const backtracking: Cause = {
  name: 'backtracking',
  mayApply: (node) => ON_PATTERN.test(methodOf(node)) || ON_TEXT.test(methodOf(node)),
  examine(path, figures) {
    const given = ON_PATTERN.test(methodOf(path.node)) ? receiverOf(path) : argumentsOf(path)[0];
    const pattern = given && patternOf(resolved(given));
    const ms = figures.callMs(path);
    const slowestMs = Math.min(ms, figures.lineOf(path.node)?.maxMs ?? 0);
    if (!pattern || ms < figures.leastMs || slowestMs < SLOW_CALL_MS) return undefined;
    const { analyse } = require('scslre') as typeof Scslre;
    const fault = analyse(pattern, { reportTypes: { Move: false } }).reports.find(
      ({ exponential }) => exponential,
    );
    if (!fault) return undefined;
    const part = fault.type === 'Self' ? fault.parentQuant.raw : pattern.source;
    return {
      text: `This regular expression backtracks: ${part} can match the same text in many ways, and it took ${duration(ms, 2)}; leave only one.`,
    };
  },
};

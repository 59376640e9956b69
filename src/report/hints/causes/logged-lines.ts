// Output that is written a line at a time.

import { count } from '../../../profile/numbers.js';
import type { Cause } from '../cause.js';
import { calleeOf } from '../shapes.js';
import { isSteady } from '../steadiness.js';
import { argumentsOf } from '../values.js';

const WRITES =
  /^(console\.(log|info|debug|warn|error)|process\.std(out|err)\.write|(.*\.)?(appendFileSync|writeSync))$/;
const LEAST_LINES = 1000;

export const loggedLines: Cause = {
  name: 'logged-lines',
  mayApply: (node) => WRITES.test(calleeOf(node)),
  examine(path, figures) {
    const [callee, runs] = [calleeOf(path.node), figures.runs(path)];
    if (runs < LEAST_LINES || figures.callMs(path) < figures.leastMs) return undefined;
    if (callee.endsWith('Sync') && !isSteady(argumentsOf(path)[0], { figures, runs })) return undefined;
    return {
      text: `${callee} writes ${count(runs)} times, one by one; log less, or collect the lines and write them together.`,
    };
  },
};

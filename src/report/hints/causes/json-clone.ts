// `JSON.parse(JSON.stringify(state))`

import { count } from '../../../profile/numbers.js';
import type { Cause } from '../cause.js';
import { calleeOf } from '../shapes.js';
import { MANY } from '../steadiness.js';
import { argumentsOf, bindingOf, nameOf, resolved } from '../values.js';

export const jsonClone: Cause = {
  name: 'json-clone',
  mayApply: (node) => calleeOf(node) === 'JSON.parse',
  examine(path, figures) {
    const [input] = argumentsOf(path);
    const text = input && resolved(input);
    if (!text || calleeOf(text.node) !== 'JSON.stringify') return undefined;
    const runs = figures.runs(path);
    // Text that is also used for something else was not made for the copy.
    const isOnlyForThis =
      (bindingOf(input)?.references ?? 1) === 1 &&
      figures.runs(text) === runs &&
      argumentsOf(text).length === 1;
    const ms = figures.callMs(path, text.node) + figures.callMs(text);
    if (!isOnlyForThis || runs < MANY || ms < figures.leastMs) return undefined;
    const name = nameOf(argumentsOf(text)[0], 'a value');
    return {
      text: `All of ${name} is cloned through JSON ${count(runs)} times; copy only the part that changes.`,
    };
  },
};

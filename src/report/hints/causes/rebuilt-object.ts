// A RegExp or an Intl object that is built again and again, also behind `toLocaleString` and `localeCompare`.

import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { count } from '../../../profile/numbers.js';
import type { Cause, Finding } from '../cause.js';
import { printed } from '../print.js';
import { calleeOf, dotted, methodOf } from '../shapes.js';
import { MANY, isSteady } from '../steadiness.js';
import { argumentsOf, outside } from '../values.js';

const BUILDS = /^(RegExp|Intl\.[A-Z]\w+)$/;
/** When V8 can reuse the object behind these, a call takes far less. */
const REBUILT_MS = 0.001;

const BEHIND: Record<string, string | undefined> = {
  localeCompare: 'Intl.Collator',
  toLocaleString: 'Intl.NumberFormat or Intl.DateTimeFormat',
  toLocaleDateString: 'Intl.DateTimeFormat',
  toLocaleTimeString: 'Intl.DateTimeFormat',
};

const isLiteral = (node: t.Node): boolean =>
  node.type === 'ObjectExpression'
    ? node.properties.every(
        (each) => each.type === 'ObjectProperty' && !each.computed && isLiteral(each.value),
      )
    : /^(String|Numeric|Boolean)Literal$/.test(node.type) || dotted(node) === 'undefined';

/** `(a, b) => a.localeCompare(b, locale, options)`, handed to `sort` */
function asCollator({ node, parent, parentPath }: NodePath): Finding['faster'] {
  if (parent.type !== 'ArrowFunctionExpression' || !/^(sort|toSorted)$/.test(methodOf(parentPath!.parent))) {
    return undefined;
  }
  const [other, ...settings] = (node as t.CallExpression).arguments;
  const [a, b] = parent.params.map(dotted);
  const isPlain = a && b && calleeOf(node) === `${a}.localeCompare` && dotted(other) === b;
  return isPlain
    ? { replaces: parent, code: `new Intl.Collator(${settings.map(printed).join(', ')}).compare` }
    : undefined;
}

export const rebuiltObject: Cause = {
  name: 'rebuilt-object',
  mayApply: (node) => BUILDS.test(calleeOf(node)) || Object.hasOwn(BEHIND, methodOf(node)),
  examine(path, figures) {
    const [method, runs, ms] = [methodOf(path.node), figures.runs(path), figures.callMs(path)];
    const settings = argumentsOf(path).slice(Number(method === 'localeCompare'));
    if (runs < 2 * MANY || ms < figures.leastMs) return undefined;
    const built = calleeOf(path.node);
    if (BUILDS.test(built)) {
      const areSame = (isTrusting?: true): boolean =>
        settings.every((each) => isSteady(each, { figures, runs, isTrusting }));
      const lead = `This ${built} is built ${count(runs)} times; if its arguments`;
      if (areSame()) return { text: `${lead} stay the same, build it once, ${outside(path)}, and reuse it.` };
      // There are only so many locales and time zones.
      return built !== 'RegExp' || areSame(true)
        ? { text: `${lead} often repeat, keep one for each in a Map.` }
        : undefined;
    }
    if (settings.length < 2 || ms / runs < REBUILT_MS) return undefined;
    const text = `${method} builds an ${BEHIND[method]} on each of ${count(runs)} calls; keep one for each set of options, and reuse it.`;
    return { text, faster: settings.every(({ node }) => isLiteral(node)) ? asCollator(path) : undefined };
  },
};

// Whether code goes back to the same collection again and again. Scopes say where a value is set, and hits say how often.
// This is evidence, not proof.

import type { Binding, NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { assignmentsTo } from './effects.js';
import type { Figures } from './figures.js';
import { calledFunction, onlyResultOf } from './functions.js';
import { dotted, holds, methodOf } from './shapes.js';
import { bare, bindingOf, givenTo, isIterated, madeFrom } from './values.js';

/** Work is repeated if it is done this many times as often as its input is made. */
export const MANY = 20;

export interface Steadiness {
  figures: Figures;
  /** How often the value is used. */
  runs: number;
  /** Whether a value that is only ever made from its own last one counts as the same. */
  mayGrow?: boolean;
  /** Whether what the file cannot show counts as the same: a request, a caller's argument, or the result of a call. */
  isTrusting?: boolean;
  depth?: number;
}

function isSeldomSet(name: string, changes: NodePath[], { figures, runs, mayGrow }: Steadiness): boolean {
  const grows = ({ node }: NodePath): boolean =>
    Boolean(mayGrow) &&
    node.type === 'AssignmentExpression' &&
    holds(node.right, (inner) => dotted(inner) === name);
  return changes.every((change) => figures.runs(change) * MANY <= runs || grows(change));
}

function isSteadyName(path: NodePath, binding: Binding, steadiness: Steadiness): boolean {
  const { figures, runs, depth = 0 } = steadiness;
  if (!isSeldomSet(binding.identifier.name, binding.constantViolations, steadiness)) return false;
  if (binding.kind === 'module' || figures.runs(binding.path) * MANY <= runs) return true;
  const sources = binding.kind === 'param' ? givenTo(binding) : [madeFrom(binding) ?? []].flat();
  if (steadiness.isTrusting && binding.kind === 'param' && sources.length === 0) return !isIterated(binding);
  return (
    depth < 4 &&
    sources.length > 0 &&
    !sources.includes(path) &&
    sources.every((source) => isSteady(source, { ...steadiness, depth: depth + 1 }))
  );
}

function isSteadyThis(path: NodePath, { figures, runs }: Steadiness): boolean {
  const owner = path.findParent((at) => at.isClassBody())?.node as t.ClassBody | undefined;
  const made = owner?.body.map((member) =>
    member.type === 'ClassMethod' && member.kind === 'constructor'
      ? figures.hitsOf(member, 'function')
      : 'value' in member && member.value
        ? figures.hitsOf(member.value, 'expression')
        : undefined,
  );
  const instances = made?.find((hits) => hits !== undefined);
  return instances !== undefined && instances * MANY <= runs;
}

/** Whether an expression gives the same value, or the same object, nearly every time. */
export function isSteady(given: NodePath, steadiness: Steadiness): boolean {
  const path = bare(given);
  const all = (...keys: string[]): boolean =>
    keys.flatMap((key) => path.get(key)).every((child) => isSteady(child, steadiness));
  const { node } = path;
  switch (node.type) {
    case 'Identifier':
      return !bindingOf(path) || isSteadyName(path, bindingOf(path)!, steadiness);
    case 'ThisExpression':
      return steadiness.isTrusting ?? isSteadyThis(path, steadiness);
    case 'ArrowFunctionExpression':
      return steadiness.isTrusting ?? false;
    case 'MemberExpression':
    case 'OptionalMemberExpression':
      return node.computed
        ? all('object', 'property')
        : all('object') &&
            isSeldomSet(
              dotted(node.property),
              assignmentsTo(dotted(node.property), path).map((each) => each.parentPath!),
              steadiness,
            );
    case 'TemplateLiteral':
      return all('expressions');
    case 'BinaryExpression':
      return all('left', 'right');
    case 'ArrayExpression':
      return node.elements.length > 0 && all('elements');
    case 'ObjectExpression':
      return node.properties.length > 0 && all('properties');
    case 'ObjectProperty':
      return !node.computed && all('value');
    case 'SpreadElement':
      return all('argument');
    case 'CallExpression': {
      const { depth = 0 } = steadiness;
      const fn = calledFunction(path);
      if (steadiness.isTrusting && !/^(random|now|next|shift|pop)$/.test(methodOf(node))) {
        return all('arguments', 'callee');
      }
      const result = fn && depth < 4 && onlyResultOf(fn);
      if (result) return isSteady(result, { ...steadiness, depth: depth + 1 });
      // These only copy, combine or read what they are given.
      return (
        /^(slice|join|resolve|keys|values|entries|from|toString|readFileSync)$/.test(methodOf(node)) &&
        all('arguments', 'callee')
      );
    }
    default:
      return /Literal$|^MetaProperty$/.test(node.type);
  }
}

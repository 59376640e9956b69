// What a name was made from, and what does not change. Scopes say where a value is set, and hits say how often.

import type { Binding, NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import type { Figures } from './figures.js';
import { calleeOf, dotted, holds, isMember, methodOf, withoutTypes } from './shapes.js';

/** Work is repeated if it is done this many times as often as its input is made. */
export const MANY = 20;

const ITERATES = /^(map|filter|forEach|some|every|find(Last)?(Index)?|flatMap)$/;
const MAKES_ARRAY =
  /^(map|filter|flatMap|flat|split|from|of|fill|keys|values|entries|sort|toSorted|reverse|Array|readdirSync)$/;
const ONLY_ARRAYS = /^(push|pop|shift|unshift|splice|sort|map|filter|forEach|find|some|every|reduce)$/;

export function bare(path: NodePath): NodePath {
  return withoutTypes(path.node) === path.node ? path : bare(path.get('expression'));
}

export const receiverOf = (call: NodePath): NodePath | undefined =>
  isMember((call.node as t.CallExpression).callee) ? bare(call.get('callee.object')) : undefined;

export const argumentsOf = (call: NodePath): NodePath[] => (call.get('arguments') as NodePath[]).map(bare);

export const bindingOf = (path: NodePath): Binding | undefined =>
  path.isIdentifier() ? path.scope.getBinding(path.node.name) : undefined;

/** The first value of a variable, or the declaration of a function. */
export function madeFrom(binding: Binding | undefined): NodePath | undefined {
  const path = binding?.path;
  if (!path?.isVariableDeclarator()) return path?.isFunctionDeclaration() ? path : undefined;
  return path.node.init && path.node.id.type === 'Identifier'
    ? bare(path.get('init') as NodePath)
    : undefined;
}

/** An expression, or what it stands for if it names a constant. */
export function resolved(path: NodePath): NodePath {
  const binding = bindingOf(path);
  const value = binding?.constant ? madeFrom(binding) : undefined;
  return value && value !== path && !value.isIdentifier() ? value : path;
}

/** The name that a function is called by. */
export function bindingOfFunction(fn: NodePath): Binding | undefined {
  const id = fn.isFunctionDeclaration()
    ? fn.node.id
    : fn.parentPath!.isVariableDeclarator() && fn.parentPath.node.id;
  return id && id.type === 'Identifier' ? fn.parentPath!.scope.getBinding(id.name) : undefined;
}

export function callsOf(fn: NodePath): NodePath[] {
  return (bindingOfFunction(fn)?.referencePaths ?? []).flatMap((reference) =>
    reference.key === 'callee' ? reference.parentPath! : [],
  );
}

/** What a parameter is given: by each call in this file, or as the third argument of a callback such as `filter`'s. */
export function givenTo(binding: Binding): NodePath[] {
  if (binding.kind !== 'param' || binding.path.listKey !== 'params' || binding.path.isPattern()) return [];
  const fn = binding.path.parentPath!;
  const index = binding.path.key as number;
  if (fn.listKey === 'arguments') {
    return index === 2 && ITERATES.test(methodOf(fn.parent)) ? [receiverOf(fn.parentPath!) ?? []].flat() : [];
  }
  return callsOf(fn).flatMap((call) => (call.isDescendant(fn) ? [] : (argumentsOf(call)[index] ?? [])));
}

export interface Steadiness {
  figures: Figures;
  /** How often the value is used. */
  runs: number;
  /** Whether a value that is only ever made from its own last one counts as the same. */
  mayGrow?: boolean;
  depth?: number;
}

function isSteadyName(path: NodePath, binding: Binding, steadiness: Steadiness): boolean {
  const { figures, runs, mayGrow, depth = 0 } = steadiness;
  const isRare = (at: NodePath): boolean => figures.runs(at) * MANY <= runs;
  const grows = ({ node }: NodePath): boolean =>
    Boolean(mayGrow) &&
    node.type === 'AssignmentExpression' &&
    holds(node.right, (inner) => dotted(inner) === binding.identifier.name);
  if (!binding.constantViolations.every((change) => isRare(change) || grows(change))) return false;
  if (binding.kind === 'module' || isRare(binding.path)) return true;
  const sources = binding.kind === 'param' ? givenTo(binding) : [madeFrom(binding) ?? []].flat();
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
      return isSteadyThis(path, steadiness);
    case 'MemberExpression':
    case 'OptionalMemberExpression':
      return node.computed ? all('object', 'property') : all('object');
    case 'TemplateLiteral':
      return all('expressions');
    case 'BinaryExpression':
      return all('left', 'right');
    case 'ObjectExpression':
      return node.properties.length > 0 && all('properties');
    case 'ObjectProperty':
      return !node.computed && all('value');
    case 'ArrayExpression':
      return node.elements.length > 0 && all('elements');
    case 'SpreadElement':
      return all('argument');
    case 'CallExpression':
      // These only copy or combine what they are given.
      return (
        /^(slice|join|resolve|keys|values|entries|from|toString|readFileSync)$/.test(methodOf(node)) &&
        all('arguments', 'callee')
      );
    default:
      return /Literal$|^MetaProperty$/.test(node.type);
  }
}

/** Whether the code shows that this is an array, and not a string, which has methods of the same names. */
export function isArray(path: NodePath, depth = 0): boolean {
  const { node } = path;
  if (node.type === 'ArrayExpression' || MAKES_ARRAY.test(methodOf(node))) return true;
  const name = dotted(node);
  const binding = bindingOf(path);
  const type = (binding?.identifier.typeAnnotation as t.TSTypeAnnotation | undefined)?.typeAnnotation;
  if (type?.type === 'TSArrayType') return true;
  const scope = binding?.scope.block ?? path.findParent((at) => at.isClass() || at.isProgram())!.node;
  const isUsedAsOne =
    name !== '' &&
    holds(
      scope,
      (inner) => ONLY_ARRAYS.test(methodOf(inner)) && calleeOf(inner) === `${name}.${methodOf(inner)}`,
    );
  const sources = binding ? [...givenTo(binding), madeFrom(binding) ?? []].flat() : [];
  return isUsedAsOne || (depth < 3 && sources.some((source) => isArray(source, depth + 1)));
}

/** A short name for a value in a sentence. */
export function nameOf(path: NodePath, otherwise: string): string {
  return dotted(path.node) || otherwise;
}

/** The line of the loop around a node, for a sentence that says where to move it. */
export function outside(path: NodePath): string {
  const loop = path.findParent((at) => at.isLoop() || at.isFunction());
  return loop ? `above line ${loop.node.loc!.start.line}` : 'beforehand';
}

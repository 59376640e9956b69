// Traces a variable back to the expression that gave it its value.

import type { Binding, NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { callsOf } from './functions.js';
import { calleeOf, dotted, holds, isMember, methodOf, withoutTypes } from './shapes.js';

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

const isPlainParameter = (path: NodePath): boolean =>
  path.listKey === 'params' && (path.isAssignmentPattern() ? path.get('left') : path).isIdentifier();

const defaultOf = ({ path }: Binding): NodePath | undefined =>
  path.isAssignmentPattern() ? bare(path.get('right')) : undefined;

/** Whether a parameter is that of a callback such as `map`'s. */
export const isIterated = ({ scope: { path } }: Binding): boolean =>
  path.listKey === 'arguments' && ITERATES.test(methodOf(path.parent));

/** What a parameter is given: by each call in this file, or as the third argument of a callback such as `filter`'s. */
export function givenTo(binding: Binding): NodePath[] {
  if (binding.kind !== 'param' || !isPlainParameter(binding.path)) return [];
  const fn = binding.path.parentPath!;
  const index = binding.path.key as number;
  if (fn.listKey === 'arguments') {
    return index === 2 && ITERATES.test(methodOf(fn.parent)) ? [receiverOf(fn.parentPath!) ?? []].flat() : [];
  }
  return callsOf(fn).flatMap((call) =>
    call.isDescendant(fn) ? [] : (argumentsOf(call)[index] ?? defaultOf(binding) ?? []),
  );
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

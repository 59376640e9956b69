// Ties functions and methods to their calls, as far as one file shows.

import type { Binding, NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { isCall } from '../../instrument/syntax.js';
import { dotted, isMember, methodOf } from './shapes.js';

const everything = new WeakMap<t.Node, NodePath[]>();

/** Every node below a path. */
export function pathsIn(code: NodePath): NodePath[] {
  if (!everything.has(code.node)) {
    const paths: NodePath[] = [];
    code.traverse({ enter: (each) => void paths.push(each) });
    everything.set(code.node, paths);
  }
  return everything.get(code.node)!;
}

/** Every node of the file that a path is in. */
export const allPaths = (path: NodePath): NodePath[] => pathsIn(path.scope.getProgramParent().path);

function bindingOfFunction(fn: NodePath): Binding | undefined {
  const id = fn.isFunctionDeclaration()
    ? fn.node.id
    : fn.parentPath!.isVariableDeclarator() && fn.parentPath.node.id;
  return id && id.type === 'Identifier' ? fn.parentPath!.scope.getBinding(id.name) : undefined;
}

/** The name of the property that holds a function, or an empty string. */
function propertyOf({ node, parent, key }: NodePath): string {
  const holder = 'key' in node ? node : key === 'value' ? parent : undefined;
  if (holder && 'key' in holder) return 'computed' in holder && holder.computed ? '' : dotted(holder.key);
  const target = parent.type === 'AssignmentExpression' && parent.left;
  return target && isMember(target) && !target.computed ? dotted(target.property) : '';
}

export function nameOfFunction(fn: NodePath): string {
  return bindingOfFunction(fn)?.identifier.name ?? propertyOf(fn);
}

/** A method is only known by its name, so there is none if the file has several of that name. */
function methodNamed(name: string, near: NodePath): NodePath | undefined {
  const found = name ? allPaths(near).filter((each) => each.isFunction() && propertyOf(each) === name) : [];
  return found.length === 1 ? found[0] : undefined;
}

const callsTo = (binding: Binding | undefined): NodePath[] =>
  (binding?.referencePaths ?? []).flatMap((use) => (use.key === 'callee' ? use.parentPath! : []));

export function callsOf(fn: NodePath): NodePath[] {
  const name = propertyOf(fn);
  if (name === 'constructor') {
    const owner = fn.parentPath!.parentPath!;
    return callsTo(owner.parentPath!.scope.getBinding(dotted((owner.node as t.Class).id)));
  }
  if (methodNamed(name, fn) !== fn) return callsTo(bindingOfFunction(fn));
  return allPaths(fn).filter(({ node }) => isCall(node) && isMember(node.callee) && methodOf(node) === name);
}

/** The function of this file that a call goes to. */
export function calledFunction(call: NodePath): NodePath<t.Function> | undefined {
  const { callee } = call.node as t.CallExpression;
  const binding = callee.type === 'Identifier' ? call.scope.getBinding(callee.name) : undefined;
  const declared = binding?.constant ? binding.path : undefined;
  const fn = isMember(callee)
    ? methodNamed(methodOf(call.node), call)
    : declared?.isVariableDeclarator()
      ? (declared.get('init') as NodePath)
      : declared;
  return fn?.isFunction() ? fn : undefined;
}

/** The function that has this expression as its result. */
export function returnedFrom(path: NodePath): NodePath<t.Function> | null {
  const isResult =
    path.parentPath!.isReturnStatement() || (path.key === 'body' && path.parentPath!.isFunction());
  return isResult ? path.getFunctionParent() : null;
}

/** The result of a function that does nothing but return one. */
export function onlyResultOf(fn: NodePath<t.Function>): NodePath | undefined {
  const body = fn.get('body');
  if (fn.node.async || fn.node.generator) return undefined;
  if (!body.isBlockStatement()) return body;
  const [only, ...rest] = body.get('body');
  return rest.length === 0 && only?.isReturnStatement() && only.node.argument
    ? (only.get('argument') as NodePath)
    : undefined;
}

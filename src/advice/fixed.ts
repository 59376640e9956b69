// Proves that an expression has the same value each time that it runs. A hint that tells the reader to do some work once
// breaks the program if that is not so. So whatever this file does not know of counts as a change.

import type { Binding, NodePath } from '@babel/traverse';
import { isCall } from '../instrument/syntax.js';
import { sum } from '../profile/statistics.js';
import { assignmentsTo, isTarget, isWrite } from './effects.js';
import type { Figures } from './figures.js';
import { allPaths, calledFunction, callsOf, moduleOf, onlyResultOf } from './functions.js';
import { calleeOf, dotted, isMember, methodOf, withoutTypes } from './shapes.js';
import { MANY } from './steadiness.js';
import { argumentsOf, bare, bindingOf, defaultOf, isPlainParameter, madeFrom, receiverOf } from './values.js';

/** A text is taken to be a string or a Buffer, whoever made it. An object must be a literal that nothing else can reach. */
export type Use = 'text' | 'object';

interface Proof {
  figures: Figures;
  /** How often the value is used. */
  runs: number;
  use: Use;
  depth: number;
}

const DEEPEST = 12;
/** These neither change their arguments nor keep them. */
const READERS = /^(JSON\.(parse|stringify)|RegExp|String|Intl\.\w+|Object\.keys|console\.log)$/;
const READING_METHODS = /^((read|write)FileSync|toLocale\w+|localeCompare)$/;
const STRING_METHODS =
  /^(toString|trim|toLowerCase|toUpperCase|join|repeat|includes|startsWith|endsWith|split)$/;
/** With any of these, a file can set a property without spelling out its name. */
const REFLECTS =
  /^(Reflect\.\w+|Object\.(assign|definePropert\w+|setPrototypeOf|create)|.*\.(call|apply|bind))$/;

const isGlobal = (call: NodePath): boolean => !call.scope.getBinding(calleeOf(call.node).split('.')[0]);

function propertyIn(literal: NodePath | undefined, name: string): NodePath | undefined {
  const properties = name && literal?.isObjectExpression() ? literal.get('properties') : [];
  const found = properties.findLast((each) => each.isObjectProperty() && dotted(each.node.key) === name);
  return found && bare(found.get('value'));
}

/** Whether a use of a value leaves it as it is, and hands it to nobody who might change it later. */
function onlyReads(use: NodePath, value?: NodePath, depth = 0): boolean {
  const parent = use.parentPath!;
  const { node } = parent;
  if (withoutTypes(node) !== node) return onlyReads(parent, value, depth);
  if (isMember(node)) {
    if (use.key === 'property') return true;
    if (parent.key === 'callee') return STRING_METHODS.test(methodOf(parent.parent));
    const name = node.computed ? '' : dotted(node.property);
    const part = propertyIn(value, name);
    return !isTarget(parent) && (name === 'length' || isPrimitive(part) || onlyReads(parent, part, depth));
  }
  if (parent.isObjectProperty() && use.key === 'value') return onlyReads(parent.parentPath, undefined, depth);
  if (use.listKey !== 'arguments') {
    return (
      /^(TemplateLiteral|(Binary|Unary)Expression)$/.test(node.type) &&
      !parent.parentPath!.isTaggedTemplateExpression()
    );
  }
  const fn = calledFunction(parent);
  if (!fn) return (READERS.test(calleeOf(node)) && isGlobal(parent)) || READING_METHODS.test(methodOf(node));
  const parameter = fn.get('params')[use.key as number] as NodePath | undefined;
  const name = parameter && isPlainParameter(parameter) && Object.keys(parameter.getBindingIdentifiers())[0];
  return (
    Boolean(name) &&
    depth < DEEPEST &&
    fn.scope.getBinding(name as string)!.referencePaths.every((each) => onlyReads(each, value, depth + 1))
  );
}

/** Whether a value is one that cannot be changed in place. */
function isPrimitive(path: NodePath | undefined, depth = 0): boolean {
  if (!path || depth > DEEPEST) return false;
  const binding = bindingOf(path);
  if (binding) return binding.constant && isPrimitive(madeFrom(binding), depth + 1);
  if (path.isCallExpression()) {
    const isDecoded = methodOf(path.node) === 'readFileSync' && argumentsOf(path)[1]?.isStringLiteral();
    return isDecoded || /^(stringify|join|toString|repeat|String)$/.test(methodOf(path.node));
  }
  return /^((String|Numeric|Boolean|Null|BigInt|Template)Literal|(Binary|Unary)Expression)$/.test(path.type);
}

/** What a parameter is always given. The calls in this file must account for all of the function's measured calls. */
function onlyArgument(binding: Binding, { figures }: Proof): NodePath | undefined {
  if (!isPlainParameter(binding.path)) return undefined;
  const fn = binding.path.parentPath!;
  const calls = callsOf(fn).filter((call) => figures.runs(call) > 0);
  if (sum(calls.map((call) => figures.runs(call))) !== figures.hitsOf(fn.node, 'function')) return undefined;
  if (calls.some((call) => argumentsOf(call).some((each) => each.isSpreadElement()))) return undefined;
  const [first, ...rest] = calls.map(
    (call) => argumentsOf(call)[binding.path.key as number] ?? defaultOf(binding),
  );
  const isSame = (other: NodePath | undefined): boolean =>
    other === first ||
    (other?.isStringLiteral() && first?.isStringLiteral({ value: other.node.value })) ||
    (other !== undefined &&
      bindingOf(other) !== undefined &&
      bindingOf(other) === (first && bindingOf(first)));
  return rest.every(isSame) ? first : undefined;
}

/** Whether the value that a name or a field was given is still the same. `setter` is the code that gave it. */
function staysAsSet(value: NodePath | undefined, setter: NodePath, uses: NodePath[], proof: Proof): boolean {
  if (!isPrimitive(value) && !uses.every((use) => onlyReads(use, value))) return false;
  const isSetSeldom = proof.figures.runs(setter) * MANY <= proof.runs;
  // A value that is worked out once, before all the uses, may be worked out from anything.
  const isOwn =
    isPrimitive(value) ||
    (proof.use === 'text' && (!value || isCall(value.node) || value.isAwaitExpression()));
  return (isSetSeldom && isOwn) || (value !== undefined && proves(value, proof));
}

function isFixedName(path: NodePath, proof: Proof): boolean {
  const binding = bindingOf(path);
  if (!binding) return /^(undefined|__dirname|__filename)$/.test(dotted(path.node));
  if (!binding.constant || binding.kind === 'module') return false;
  const value = binding.kind === 'param' ? onlyArgument(binding, proof) : madeFrom(binding);
  const loop = path.findParent((at) => at.isLoop());
  const outlastsLoop = isPlainParameter(binding.path) && loop?.isDescendant(binding.path.parentPath!);
  // A name that runs through a list, or is picked out of something, has no one value that we could check.
  if (!value && !outlastsLoop) return false;
  return staysAsSet(value, binding.path, binding.referencePaths, proof);
}

/** Whether no other file can reach this one's objects, and this one only sets properties by name. */
function isClosed(near: NodePath): boolean {
  return allPaths(near).every((each) => {
    const { node } = each;
    const source =
      node.type === 'ImportDeclaration'
        ? node.source
        : calleeOf(node) === 'require' && argumentsOf(each)[0]?.node;
    if (source) return source.type === 'StringLiteral' && /^(node:|fs$|path$)/.test(source.value);
    if (isMember(node) && node.computed) return !isTarget(each);
    return (
      !/^(Export|Import$|ImportExpression|Decorator)/.test(node.type) &&
      !/^(exports|module|global|globalThis)$/.test(dotted(node)) &&
      !REFLECTS.test(calleeOf(node))
    );
  });
}

/** `this.name`, if the file gives a property of that name a value in one place: this class's field or its constructor. */
function isFixedField(path: NodePath, name: string, proof: Proof): boolean {
  const defines = ({ node }: NodePath): boolean =>
    'key' in node && dotted(node.key) === name && ('value' in node ? node.value !== null : true);
  const setters = [...allPaths(path).filter(defines), ...assignmentsTo(name, path)];
  const owner = (at: NodePath): NodePath | null => at.findParent((up) => up.isClassBody());
  const [setter] = setters;
  if (setters.length !== 1 || !owner(path) || owner(setter) !== owner(path)) return false;
  const isInConstructor =
    setter.parentPath!.isAssignmentExpression({ operator: '=' }) &&
    setter.getFunctionParent()?.isClassMethod({ kind: 'constructor' });
  if (!isInConstructor && !setter.isProperty()) return false;
  const value = bare(isInConstructor ? setter.parentPath!.get('right') : (setter.get('value') as NodePath));
  const uses = allPaths(path).filter(
    (each) => each !== setter && isMember(each.node) && dotted(each.node.property) === name,
  );
  // Each instance has a field of its own, so a value that differs between them must have been set only once.
  const runs = proof.figures.runs(value) === 1 ? proof.runs : 0;
  return (name.startsWith('#') || isClosed(path)) && staysAsSet(value, value, uses, { ...proof, runs });
}

function isFixedCall(path: NodePath, proof: Proof): boolean {
  const fn = calledFunction(path);
  const receiver = receiverOf(path);
  if (fn) {
    const result = (!receiver || isClosed(path)) && onlyResultOf(fn);
    return Boolean(result) && proves(result as NodePath, proof);
  }
  if (!argumentsOf(path).every((each) => proves(each, { ...proof, use: 'text' }))) return false;
  const from = moduleOf(receiver ?? path.get('callee'));
  if (from === 'path') return true;
  if (from === 'fs' && methodOf(path.node) === 'readFileSync') {
    // Two names may lead to one file, so any frequent write counts.
    return allPaths(path).every((each) => !isWrite(each) || proof.figures.runs(each) * MANY <= proof.runs);
  }
  const use = methodOf(path.node) === 'join' ? 'object' : 'text';
  return (
    receiver !== undefined && STRING_METHODS.test(methodOf(path.node)) && proves(receiver, { ...proof, use })
  );
}

function proves(given: NodePath, outer: Proof): boolean {
  const path = bare(given);
  const proof = { ...outer, depth: outer.depth + 1 };
  const all = (use: Use, ...keys: string[]): boolean =>
    keys.flatMap((key) => path.get(key)).every((child) => proves(child, { ...proof, use }));
  const { node } = path;
  if (proof.depth > DEEPEST) return false;
  switch (node.type) {
    case 'Identifier':
      return isFixedName(path, proof);
    case 'MemberExpression':
      if (node.object.type === 'ThisExpression') {
        return !node.computed && isFixedField(path, dotted(node.property), proof);
      }
      return all('object', 'object') && (!node.computed || all('text', 'property'));
    case 'CallExpression':
      return isFixedCall(path, proof);
    case 'TemplateLiteral':
      return all('text', 'expressions');
    case 'BinaryExpression':
      return all('text', 'left', 'right');
    case 'ObjectExpression':
      return all('object', 'properties');
    case 'ObjectProperty':
      return !node.computed && all('object', 'value');
    case 'ArrayExpression':
      return !node.elements.includes(null) && all('object', 'elements');
    default:
      return /Literal$/.test(node.type);
  }
}

export function isFixed(path: NodePath, use: Use, figures: Figures, runs: number): boolean {
  // These can reach a variable without naming it in the syntax tree.
  const isOpaque = ({ node }: NodePath): boolean =>
    node.type === 'WithStatement' || /^(eval|arguments)$/.test(dotted(node));
  return !allPaths(path).some(isOpaque) && proves(path, { figures, runs, use, depth: 0 });
}

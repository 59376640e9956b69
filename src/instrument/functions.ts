// Everything that gets a frame on the shadow stack: functions, static blocks, class fields and modules.

import type * as t from '@babel/types';
import { addTo, pushTo } from '../profile/statistics.js';
import { NO_SITE, SUPPORT, siteLiteral } from './contract.js';
import { visitReturned } from './jumps.js';
import { functionName } from './names.js';
import { RESULT, type FrameKind } from './probes.js';
import { isAsyncHelper, isExecutor, isRunAsAsync } from './promises.js';
import { prepareFirst, statement, statements } from './statements.js';
import {
  collectBindings,
  evaluates,
  isAtHand,
  isCall,
  isFunctionExpression,
  isInert,
  unlabelled,
  unparenthesized,
} from './syntax.js';
import type { Insertion, Step, Walk } from './walk.js';

/**
 * `function f() {a()}` becomes `function f() {const d=…;try{a();$[0]=s,$[1]=d}catch(e){throw r.unwind(d,e)}}`
 *
 * A `finally` would be shorter, but it sends results and errors down one path, and then V8 must allocate
 * every number and object that an inlined function returns.
 */
export const anyFunction: Step<t.Function> = (walk, node, parent) => {
  const { body } = node;
  if (node.type === 'FunctionDeclaration' && node.id) walk.scope.hoisted.push(node.id.name);
  if ('key' in node) walk.visit(node.key, node);
  const position = walk.positionOf(node, 'function');
  const directives = body.type === 'BlockStatement' ? body.directives : [];
  const isAsmJs = directives.some(({ value }) => value.value === 'use asm');
  if (isAsmJs || (position && walk.options.isIgnored(position))) return;

  const entry = walk.addSite(node, 'function');
  if (position) {
    const { name = functionName(node, parent, walk.className) } = position;
    const handed = position.name === undefined ? walk.titles.of(node) : position.title;
    const isTitled = handed && (handed.role || name.startsWith('('));
    walk.sites.table.names[entry] = isTitled ? handed.name : name;
    if (isTitled) walk.sites.table.titles[entry] = { title: handed.title, role: handed.role };
  }
  const {
    insertionCount,
    sites: { count: siteCount },
  } = walk;
  const yieldsAreAwaits = node.generator && !node.async && isRunAsAsync(parent);
  // A generator that a compiler added may stand for an async function, so it gets an async frame. The source map then
  // tells, for each `yield`, whether it was written as `await`.
  const kind = node.generator && !node.async && (yieldsAreAwaits || !position) ? 'async' : frameKind(node);
  const scope = {
    ...walk.newScope(kind, position ? entry : walk.scope.owner),
    node,
    outer: walk.scope,
    yieldsAreAwaits,
    isInExecutor: walk.scope.isInExecutor || isExecutor(parent),
  };
  scope.isInAsyncHelper ||= isAsyncHelper(walk.sites.table.names[entry]);

  walk.within({ ...scope, framed: false }, () => node.params.forEach((param) => walk.visit(param, node)));
  walk.within(scope, () => {
    if (body.type !== 'BlockStatement') return expressionBody(walk, node, body, entry);
    for (const param of node.params) collectBindings(param, scope.hoisted);
    const start = directives.at(-1)?.end ?? body.start! + 1;
    scope.arrival = walk.insert(start);
    framedBody(walk, body, start, entry);
  });
  if (position) {
    const found = { entry, last: walk.sites.count - 1, arrival: node.generator ? undefined : scope.arrival };
    for (const key of [node, walk.sites.table.names[entry]]) pushTo(walk.functions, key, found);
    return;
  }
  // This function was added by a tool. Its sites count as the enclosing function's, though it has a frame of its own.
  // If it has no sites, it needs no probes.
  if (walk.sites.count > siteCount) walk.breakRuns();
  else walk.discardInsertionsFrom(insertionCount);
};

function frameKind({ async, generator }: t.Function): FrameKind {
  if (generator) return async ? 'asyncGenerator' : 'generator';
  return async ? 'async' : 'plain';
}

/** An arrow's expression is put in a block, and then treated as a `return` would be. */
function expressionBody(walk: Walk, node: t.Function, body: t.Expression, entry: number): void {
  const { probes } = walk;
  const site = walk.addSite(unparenthesized(body), 'expression');
  if (site !== NO_SITE) walk.sites.share(entry, site);
  walk.site = site === NO_SITE ? entry : site;
  const enter = probes.enter(walk.site);
  walk.before(body, '{');
  walk.scope.arrival = walk.before(body);
  const opening = walk.before(body);
  const leave = visitReturned(walk, body, node);

  const [before, after] =
    probes.kind !== 'plain'
      ? ['try{return(', `)}finally{${leave}}`]
      : isAtHand(body)
        ? [`${leave};return(`, ')']
        : [`try{const ${RESULT}=(0,`, `);${leave};return ${RESULT}}${probes.rethrow()}`];
  opening.text = enter + before;
  walk.after(body, `${after}}`);
}

/** A declaration that may have to stand outside the `try`. */
interface Cut {
  start: Insertion;
  end: Insertion;
  /** Its site, if it is the first statement, whose site is made ahead. Its other sites are those in the range. */
  own: number;
  from: number;
  to: number;
}

function framedBody(walk: Walk, node: t.BlockStatement | t.StaticBlock, start: number, entry: number): void {
  const { probes, scope } = walk;
  const first = prepareFirst(walk, node.body, true);
  if (first !== NO_SITE) walk.sites.share(entry, first);
  if (node.body.length === 0) {
    if (entry !== NO_SITE) walk.insert(start, `;${probes.count(entry)}`);
    return;
  }

  const opening = walk.insert(start);
  const functions = node.body.map(unlabelled).filter((child) => child.type === 'FunctionDeclaration');
  const cuts: Cut[] = [];
  let run = NO_SITE;
  for (const child of node.body) {
    const start = functions.length > 0 && isBlockScoped(child) ? walk.before(child) : undefined;
    const own = walk.prepared.get(child)?.site ?? NO_SITE;
    const from = walk.sites.count;
    run = statement(walk, child, node, run);
    if (!start) continue;
    cuts.push({ start, end: walk.after(child), own, from, to: isInert(child) ? from : walk.sites.count });
    // It may end up outside the `try`, where a throw goes unseen.
    if (!isInert(child)) run = NO_SITE;
  }

  const { needsFinally, pops } = scope;
  const variable = needsFinally || pops.length === 0 ? '' : `let ${RESULT};`;
  const handlers = `}${probes.rethrow()}${needsFinally ? `finally{${probes.leave()}}` : ''}`;
  opening.text = `;${probes.enter(first === NO_SITE ? entry : first)}${variable}try{`;
  walk.insert(node.end! - 1, needsFinally ? handlers : `;${probes.leave()}${handlers}`);
  if (!needsFinally) for (const [insertion, text] of pops) insertion.text = text;

  if (!mindsBlockScope(walk, functions)) return;
  for (const { start, end, own, from, to } of cuts) {
    const regain = needsFinally ? `${probes.regain()},${probes.store(own)};` : '';
    start.text = `${handlers}${regain}${probes.unguard()};`;
    end.text = `;${probes.guard()};try{`;
    if (own !== NO_SITE) walk.sites.table.unguarded.push(own);
    for (let site = from; site < to; site++) walk.sites.table.unguarded.push(site);
  }
}

function isBlockScoped(node: t.Node): boolean {
  if (node.type === 'VariableDeclaration') return node.kind !== 'var';
  return node.type === 'ClassDeclaration' || unlabelled(node).type === 'FunctionDeclaration';
}

/**
 * Inside `try`, a body's function declarations are block-scoped. That only shows when something else
 * declares the same name; then the `try` is cut into pieces, and the declarations stand between them.
 */
function mindsBlockScope(walk: Walk, functions: t.FunctionDeclaration[]): boolean {
  if (functions.length === 0) return false;
  if (walk.scope.callsEval) return true;
  const declared = new Map<string, number>([['arguments', 1]]);
  for (const name of walk.scope.hoisted) addTo(declared, name, 1);
  return functions.some(({ id }) => declared.get(id!.name)! > 1);
}

export const staticBlock: Step<t.StaticBlock> = (walk, node) => {
  if (node.body.length === 0) return;
  const scope = walk.newScope('plain', walk.scope.owner);
  walk.within(scope, () => framedBody(walk, node, node.body[0].start!, NO_SITE));
};

export const anyClass: Step<t.Class> = (walk, node, parent) => {
  const { className } = walk;
  walk.visitQuoted(node.superClass, node);
  walk.className = functionName(node, parent, className);
  walk.visitQuoted(node.body, node, false);
  walk.className = className;
  // Fields and static blocks have frames of their own, but their sites count as this function's.
  if (node.body.body.some(({ type }) => !type.endsWith('Method'))) walk.breakRuns();
};

const takesTime = (node: t.Node): boolean =>
  isCall(node) || node.type === 'SpreadElement' || node.type === 'TaggedTemplateExpression';

/** `x = f()` becomes `x = r.leaveField(r.enterField(7),f())`. A function stays bare, to keep its name. */
export const classField: Step<t.ClassProperty | t.ClassPrivateProperty> = (walk, node) => {
  const { value } = node;
  walk.visit(node.key, node);
  if (!value) return;
  const inner = unparenthesized(value);
  const isNamed = isFunctionExpression(inner) || inner.type === 'ClassExpression';
  const site = isNamed ? NO_SITE : walk.addSite(inner, 'expression');
  if (site !== NO_SITE) {
    const timed = `${SUPPORT}.leaveField(${SUPPORT}.enterField(${siteLiteral(site)}),`;
    walk.before(
      value,
      evaluates(value, takesTime) || walk.movable.isIn(value) ? timed : `(${walk.probes.count(site)},`,
    );
    walk.sites.table.unguarded.push(site);
  }
  walk.within({ ...walk.newScope('plain', NO_SITE), framed: false }, () =>
    site === NO_SITE ? walk.visit(value, node) : walk.visitResult(value, node),
  );
  if (site !== NO_SITE) walk.after(value, ')');
};

/** Top-level names that may hold on to things. Others are left out, since a closure makes V8 box a changing number. */
function holdersIn({ body }: t.Program): string[] {
  return body
    .map((child) => (child.type === 'ExportNamedDeclaration' ? child.declaration : child))
    .filter((child) => child?.type === 'VariableDeclaration')
    .flatMap(({ kind, declarations }) =>
      declarations.flatMap(({ id, init }) =>
        id.type === 'Identifier' &&
        (kind === 'const' || /^(Array|Object|New)Expression$/.test(init?.type ?? ''))
          ? id.name
          : [],
      ),
    );
}

/** Imports and exports cannot stand in a `try`, so the runtime pops the frame of a module that throws. */
export const program: Step<t.Program> = (walk, node) => {
  if (walk.options.isScript) {
    walk.scope = walk.newScope('script', NO_SITE);
    return statements(walk, node.body, node);
  }
  const first = node.body.find((child) => !isInert(child));
  walk.scope = walk.newScope(node.extra?.topLevelAwait ? 'async' : 'plain', NO_SITE);
  if (first) {
    const guard = node.sourceType === 'module' ? `${SUPPORT}.guardModule();` : '';
    const site = prepareFirst(walk, node.body, true);
    // There is always one closure, or V8 could free the module's script, and with it the names in its heap samples.
    const keep =
      walk.options.mode === 'memory'
        ? `${SUPPORT}.keepScope(${siteLiteral(0)},{_:()=>0,${holdersIn(node)
            .map((name) => `${name}:()=>${name}`)
            .join()}});`
        : '';
    walk.before(first, `;${guard}${keep}${walk.probes.enter(site)}`);
  }
  statements(walk, node.body, node);
  if (first) walk.after(node.body.at(-1)!, `;${walk.probes.leave()};`);
};

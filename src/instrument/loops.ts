// A loop has two sites on its header: the statement, which counts entries, and one that counts passes.
// The second is stored again before each test, update or `next()`, so that their time is the header's.

import type * as t from '@babel/types';
import { NO_SITE, Pace, siteLiteral } from './contract.js';
import { isPacedLoop } from './pace.js';
import { FRAME } from './probes.js';
import { prepareFirst, statement } from './statements.js';
import { suspendAfter } from './suspensions.js';
import { isSuspension, unlabelled, unparenthesized } from './syntax.js';
import type { Step, Walk } from './walk.js';

/** Labels must stay next to their loop, so whatever wraps the loop goes around `outer`, the first label. */
interface Labelled {
  labels: string[];
  outer: t.Node;
}

export const labelled: Step<t.LabeledStatement> = (walk, node) => {
  const labels: string[] = [];
  for (let at: t.Statement = node; at.type === 'LabeledStatement'; at = at.body) labels.push(at.label.name);
  const inner = unlabelled(node);
  if (isLoop(inner)) return walk.withGlobalProbes(() => visitLoop(walk, inner, { labels, outer: node }));
  walk.scope.targets.push({ kind: 'label', labels, header: NO_SITE });
  walk.visit(inner, node);
  walk.scope.targets.pop();
};

export const loop: Step<t.Loop> = (walk, node) =>
  walk.withGlobalProbes(() => visitLoop(walk, node, { labels: [], outer: node }));

function isLoop(node: t.Node): node is t.Loop {
  return /^(For|ForIn|ForOf|While|DoWhile)Statement$/.test(node.type);
}

function visitLoop(walk: Walk, node: t.Loop, labelled: Labelled): void {
  const { scope, sites } = walk;
  const outer = scope.loop;
  const header = (scope.loop = walk.addSite(node, 'pass'));
  if (node.type === 'ForInStatement' || node.type === 'ForOfStatement') {
    iteration(walk, node, header, labelled);
  } else repetition(walk, node, header, labelled);
  scope.loop = outer;
  if (header === NO_SITE) return;
  sites.table.loops.push([header, sites.count - 1]);
  if (scope.probes.kind === 'async' && isPacedLoop(node)) {
    sites.table.paced.push([header, sites.count - 1, Pace.Loop]);
  }
}

function repetition(walk: Walk, node: t.ForStatement | t.While, header: number, labelled: Labelled): void {
  const update = node.type === 'ForStatement' ? node.update : null;
  const repeated = update ?? node.test;
  const init = node.type === 'ForStatement' ? node.init : null;
  // `for (await using a = b;;)` becomes `{/*for (*/await using a = b;for(;;)}`, which has room for probes.
  const disposes = init?.type === 'VariableDeclaration' && init.kind === 'await using';
  if (disposes) {
    walk.before(labelled.outer, '{/*');
    walk.before(init, '*/');
  }
  walk.visit(init, node);
  if (disposes) walk.after(init, `;${labelled.labels.map((label) => `${label}:`).join('')}for(`);
  if (repeated && header !== NO_SITE) walk.before(repeated, `${walk.probes.store(header)},`);
  walk.site = header;
  walk.visit(node.test, node);
  walk.visit(update, node);
  walk.scope.targets.push({ kind: 'loop', labels: labelled.labels, header: NO_SITE });
  body(walk, node, header, '', '');
  if (disposes) walk.after(node, '}');
  walk.scope.targets.pop();
}

function iteration(walk: Walk, node: t.ForXStatement, header: number, { labels, outer }: Labelled): void {
  const { probes } = walk;
  const awaits = node.type === 'ForOfStatement' && node.await;
  const disposes = node.left.type === 'VariableDeclaration' && node.left.kind === 'await using';
  const source = unparenthesized(node.right);
  const suspends = awaits || disposes || isSuspension(source);
  const wait = `${FRAME}.waitForNext(${siteLiteral(header)})`;

  const opening = walk.before(outer, suspends ? 'try{' : '');
  walk.visitQuoted(node.left, node);
  if (isSuspension(source)) walk.unwrapped.add(source);
  if (!awaits || isSuspension(source)) walk.visitQuoted(node.right, node);
  else if (!suspendAfter(walk, node.right, node, wait)) opening.text += `${wait};`;

  const resume = suspends ? `${probes.regain()};` : '';
  const goesBack = !awaits && !disposes && header !== NO_SITE;
  walk.scope.targets.push({ kind: 'loop', labels, header: goesBack ? header : NO_SITE });
  if (awaits || disposes) {
    walk.scope.finalizers++;
    body(walk, node, header, `${resume}try{`, `}finally{${wait}}`);
    walk.scope.finalizers--;
  } else {
    body(walk, node, header, resume, goesBack ? `;${probes.stated(probes.store(header))}` : '');
  }
  walk.scope.targets.pop();
  if (!suspends) return;
  walk.after(node, `}finally{${resume}}`);
  walk.breakRuns();
}

function body(walk: Walk, node: t.Loop, header: number, opening: string, closing: string): void {
  const first = prepareFirst(walk, [node.body]);
  if (first !== NO_SITE) walk.sites.share(header, first);
  else if (header !== NO_SITE) opening += walk.probes.stated(walk.probes.count(header));
  walk.before(node.body, `{${opening}`);
  statement(walk, node.body, node);
  walk.after(node.body, `${closing}}`);
}

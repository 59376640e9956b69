// People know a callback by the text that was handed over with it: a route, an event, or a test's title.

import type * as t from '@babel/types';
import { isCall, isFunctionExpression, unparenthesized, type Call } from './syntax.js';

export interface Title {
  /** As in `get '/search'`. */
  name: string;
  title: string;
  role?: 'test' | 'suite';
}

const LONGEST = 200;
const TEST = /^([fx]?it|test|specify)$/;
const SUITE = /^([fx]?describe|suite|context)$/;
const MODIFIER =
  /^(only|skip|todo|each|for|skipIf|runIf|concurrent|sequential|serial|parallel|failing|fails)$/;

function bare(given: t.Node): t.Node {
  const node = unparenthesized(given);
  return /^TS(As|Satisfies|NonNull|Instantiation)Expression$/.test(node.type)
    ? bare((node as t.TSAsExpression).expression)
    : node;
}

/** The last name of a callee that says what it does: `test` in `test.concurrent.each(rows)`. */
function verbOf(given: t.Node): string | undefined {
  const node = bare(given);
  if (node.type === 'Identifier') return node.name;
  if (isCall(node)) return verbOf(node.callee);
  if (node.type === 'TaggedTemplateExpression') return verbOf(node.tag);
  if (!('property' in node) || !('object' in node) || node.property.type !== 'Identifier') return undefined;
  const before = MODIFIER.test(node.property.name) ? (verbOf(node.object) ?? '') : '';
  return TEST.test(before) || SUITE.test(before) ? before : node.property.name;
}

/** It must be shown each declarator and each call, in the order of the source. */
export class Titles {
  private readonly constants = new Map<string, string | undefined>();
  private readonly titles = new Map<t.Node, Title>();

  constructor(private readonly code: string) {}

  of(fn: t.Node): Title | undefined {
    return this.titles.get(fn);
  }

  noteDeclarator({ id, init }: t.VariableDeclarator, { kind }: t.VariableDeclaration): void {
    if (id.type !== 'Identifier') return;
    const text = kind === 'const' && init ? this.textOf(init) : undefined;
    if (text !== undefined || this.constants.has(id.name)) this.constants.set(id.name, text);
  }

  noteCall({ callee, arguments: args }: Call): void {
    const verb = args.length > 1 && verbOf(callee);
    if (!verb) return;
    const role = TEST.test(verb) ? 'test' : SUITE.test(verb) ? 'suite' : undefined;
    // A test's title that is worked out is shown as it is written.
    const isWorkedOut = role && args[0].type !== 'ObjectExpression' && !isFunctionExpression(args[0]);
    const text = this.textOf(args[0]) ?? (isWorkedOut ? this.code.slice(args[0].start!, args[0].end!) : '');
    if (!text) return;
    const title = text.slice(0, LONGEST);
    for (const argument of args.slice(1).map(bare)) {
      // A handler is often wrapped, as in `get('/', guarded(() => …))`.
      const isWrapped = isCall(argument) && argument.callee.type === 'Identifier';
      for (const fn of isWrapped ? argument.arguments : [argument]) {
        if (isFunctionExpression(fn)) this.titles.set(fn, { name: `${verb} '${title}'`, title, role });
      }
    }
  }

  private textOf(given: t.Node): string | undefined {
    const node = bare(given);
    if (node.type === 'StringLiteral') return node.value;
    if (node.type === 'TemplateLiteral') return this.code.slice(node.start! + 1, node.end! - 1);
    return node.type === 'Identifier' ? this.constants.get(node.name) : undefined;
  }
}

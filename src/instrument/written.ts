// A source as its author wrote it, indexed by offset. Compiled code is matched against this, so that it gets the
// sites that the source would have had, and a compiler's scaffolding gets none.

import { parse, type ParserOptions, type ParserPlugin } from '@babel/parser';
import type * as t from '@babel/types';
import { firstIndex } from '../profile/sorted.js';
import { functionName } from './names.js';
import {
  calleeName,
  forEachChild,
  isCall,
  isFunctionExpression,
  isInert,
  unparenthesized,
} from './syntax.js';
import { Titles, type Title } from './titles.js';

/** A `step` is what is counted as one: a statement, an arrow's expression, a field or a later declarator. */
export type Role = 'step' | 'function' | 'call' | 'await' | 'inert';

export interface Span {
  role: Role;
  node: t.Node;
  start: number;
  end: number;
  /** The node whose start is the site's place. */
  anchor: t.Node;
  /** For a step, the expression that is all that it does. */
  whole?: t.Node | null;
  /** For a function. */
  name?: string;
  title?: Title;
  parent?: Span;
}

const STEP = /Statement$|^(Variable|Class|Import|TSEnum|TSModule|TSImportEquals)Declaration$/;
const OTHER_STEP = /^(TSEnumMember|TSExportAssignment|ExportAllDeclaration)$/;
const OTHER_CALL = /^(TaggedTemplateExpression|JSXElement|JSXFragment)$/;

function isStep(node: t.Node, parent: t.Node): boolean {
  if (node.type === 'BlockStatement' || node.type === 'EmptyStatement') return false;
  const { importKind, exportKind, declare } = node as {
    importKind?: string;
    exportKind?: string;
    declare?: boolean;
  };
  if (importKind === 'type' || exportKind === 'type' || declare) return false;
  if (node.type === 'ExportNamedDeclaration' && node.source) return true;
  if (/^Export(Named|Default)/.test(node.type)) return !isInert(node);
  // These are a part of their parent's step.
  const isHead = /^For/.test(parent.type) && 'body' in parent && parent.body !== node;
  if (isHead || parent.type.startsWith('Export')) return false;
  return STEP.test(node.type) || OTHER_STEP.test(node.type);
}

function wholeOf(node: t.Node): t.Node | null | undefined {
  if (node.type === 'ExpressionStatement') return node.expression;
  if (node.type === 'ReturnStatement') return node.argument;
  return node.type === 'VariableDeclaration' ? node.declarations[0].init : undefined;
}

/** Decorators push a declaration's first line below its start. */
function undecorated(node: t.Node): t.Node {
  const inner = ('declaration' in node && node.declaration) || node;
  if (!('decorators' in inner) || !inner.decorators?.length) return node;
  return ('key' in inner && inner.key) || ('id' in inner && inner.id) || node;
}

export function parseWritten(source: string, path: string, more?: ParserOptions): t.Program | undefined {
  const plugins: ParserPlugin[] = /\.[cm]?ts$/.test(path)
    ? ['typescript']
    : ['jsx', /\.[cm]?jsx?$/.test(path) ? 'flow' : 'typescript'];
  for (const decorators of ['decorators-legacy', 'decorators'] as const) {
    try {
      return parse(source, {
        sourceType: 'unambiguous',
        errorRecovery: true,
        attachComment: false,
        createParenthesizedExpressions: true,
        plugins: [...plugins, decorators, 'decoratorAutoAccessors', 'deprecatedImportAssert'],
        ...more,
      }).program;
    } catch {
      // Try the other syntax for decorators.
    }
  }
  return undefined;
}

export class Written {
  /** The names that functions and classes take. */
  readonly functionNames = new Set<string>();
  hasDecorators = false;
  private readonly spans: Span[] = [];
  private className = '';

  /** Undefined if Babel cannot read the source, as for another language. */
  static read(source: string, path: string): Written | undefined {
    const root = parseWritten(source, path);
    return root && new Written(root, new Titles(source));
  }

  private constructor(
    root: t.Program,
    private readonly titles: Titles,
  ) {
    this.visit(root, root);
    // The sort is stable, so of two with one extent, the step stays outside.
    this.spans.sort((a, b) => a.start - b.start || b.end - a.end);
    this.spans.forEach((span, index) => (span.parent = enclosing(this.spans[index - 1], span.start)));
  }

  /** The innermost span that holds `offset`. */
  at(offset: number): Span | undefined {
    return enclosing(this.spans[firstIndex(this.spans, ({ start }) => start > offset) - 1], offset);
  }

  private add(role: Role, node: t.Node, more?: Partial<Span>): void {
    this.spans.push({ role, node, start: node.start!, end: node.end!, anchor: undecorated(node), ...more });
  }

  private readonly visit = (node: t.Node, parent: t.Node): void => {
    const { className } = this;
    const isClass = node.type === 'ClassDeclaration' || node.type === 'ClassExpression';
    if (isClass) this.className = functionName(node, parent, className);
    if (isClass || isFunctionExpression(node) || node.type === 'FunctionDeclaration') {
      const id = ('id' in node && node.id) || (parent.type === 'VariableDeclarator' && parent.id);
      if (id && id.type === 'Identifier') this.functionNames.add(id.name);
    }
    this.hasDecorators ||= node.type === 'Decorator';
    if (isCall(node)) this.titles.noteCall(node);
    if (node.type === 'VariableDeclarator') this.titles.noteDeclarator(node, parent as t.VariableDeclaration);
    this.index(node, parent);
    forEachChild(node, this.visit);
    this.className = className;
  };

  private index(node: t.Node, parent: t.Node): void {
    if (parent.type === 'ArrowFunctionExpression' && parent.body === node && node.type !== 'BlockStatement') {
      this.add('step', node, { anchor: unparenthesized(node), whole: node });
    }
    if (isStep(node, parent)) {
      this.add('step', node, { whole: wholeOf(node) });
    } else if (node.type === 'VariableDeclarator') {
      const isLater = node.init && (parent as t.VariableDeclaration).declarations[0] !== node;
      if (isLater) this.add('step', node, { whole: node.init });
    } else if (/^Class\w*Property$/.test(node.type)) {
      const { value } = node as t.ClassProperty;
      const inner = value && unparenthesized(value);
      const runs = inner && !isFunctionExpression(inner) && inner.type !== 'ClassExpression';
      this.add(runs ? 'step' : 'inert', node, runs ? { anchor: inner, whole: inner } : {});
    } else if ('params' in node && 'body' in node && node.body) {
      const start = (parent.type.startsWith('Export') && isInert(parent) ? parent : node).start!;
      this.add('function', node, {
        start,
        name: functionName(node, parent, this.className),
        title: this.titles.of(node),
      });
    } else if (isCall(node) || OTHER_CALL.test(node.type)) {
      this.add('call', node, { anchor: isCall(node) ? calleeName(node) : node });
    } else if (node.type === 'AwaitExpression') {
      this.add('await', node);
    }
  }
}

function enclosing(span: Span | undefined, offset: number): Span | undefined {
  while (span && span.end <= offset) span = span.parent;
  return span;
}

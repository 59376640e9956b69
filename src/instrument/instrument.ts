import { parse, type ParserOptions } from '@babel/parser';
import type { Mode } from '../profile/types.js';
import { expressionStatement } from './assertions.js';
import { assignment, declaration, defaultValue, quotedChildren } from './bindings.js';
import { placeCallbacks } from './callbacks.js';
import { callExpression, taggedTemplate } from './calls.js';
import { BUFFER, MARK, type SiteTable } from './contract.js';
import { anyClass, anyFunction, classField, program, staticBlock } from './functions.js';
import { importDeclaration, importExpression } from './imports.js';
import { breakStatement, continueStatement, returnStatement } from './jumps.js';
import { placeLineCalls } from './line-calls.js';
import { labelled, loop } from './loops.js';
import { outlineOf } from './outline.js';
import { asWritten } from './origins.js';
import { placeRepeated } from './pace.js';
import {
  block,
  ifStatement,
  switchStatement,
  throwStatement,
  tryStatement,
  withStatement,
} from './statements.js';
import { awaitExpression, yieldExpression } from './suspensions.js';
import { Walk, type Step, type Steps, type WalkOptions } from './walk.js';

export type ModuleFormat = 'commonjs' | 'module';

export interface InstrumentOptions extends Partial<WalkOptions> {
  mode: Mode;
  /** Left out, the syntax decides, as it does in Node. */
  format?: ModuleFormat;
  /** For TypeScript that is only read for its sites, and not run. */
  hasTypes?: boolean;
}

export interface Instrumented {
  /** Needs `relocate` before it can run. */
  code: string;
  format: ModuleFormat;
  sites: SiteTable;
}

const leaf: Step = () => {};

const identifier: Steps['Identifier'] = (_, { name }) => {
  if (name.startsWith(BUFFER)) throw new Error(`it uses the name ${name}, which is reserved for probes`);
};

/** The whole rewrite. A node that is not listed only has its children visited. */
const STEPS: Steps = {
  Program: program,
  FunctionDeclaration: anyFunction,
  FunctionExpression: anyFunction,
  ArrowFunctionExpression: anyFunction,
  ObjectMethod: anyFunction,
  ClassMethod: anyFunction,
  ClassPrivateMethod: anyFunction,
  ClassDeclaration: anyClass,
  ClassExpression: anyClass,
  ClassProperty: classField,
  ClassPrivateProperty: classField,
  StaticBlock: staticBlock,

  BlockStatement: block,
  ExpressionStatement: expressionStatement,
  IfStatement: ifStatement,
  SwitchStatement: switchStatement,
  TryStatement: tryStatement,
  ThrowStatement: throwStatement,
  WithStatement: withStatement,

  LabeledStatement: labelled,
  ForStatement: loop,
  ForInStatement: loop,
  ForOfStatement: loop,
  WhileStatement: loop,
  DoWhileStatement: loop,

  BreakStatement: breakStatement,
  ContinueStatement: continueStatement,
  ReturnStatement: returnStatement,

  AwaitExpression: awaitExpression,
  YieldExpression: yieldExpression,

  CallExpression: callExpression,
  OptionalCallExpression: callExpression,
  NewExpression: callExpression,
  TaggedTemplateExpression: taggedTemplate,

  ImportDeclaration: importDeclaration,
  ExportAllDeclaration: importDeclaration,
  ExportNamedDeclaration: importDeclaration,
  ImportExpression: importExpression,

  VariableDeclaration: declaration,
  AssignmentExpression: assignment,
  AssignmentPattern: defaultValue,
  SpreadElement: quotedChildren,
  UpdateExpression: quotedChildren,

  Identifier: identifier,
  StringLiteral: leaf,
  NumericLiteral: leaf,
};

const PARSER: ParserOptions = {
  attachComment: false,
  createParenthesizedExpressions: true,
  createImportExpressions: true,
  plugins: ['deprecatedImportAssert', 'sourcePhaseImports', 'deferredImportEvaluation'],
};

export function parseAs(
  code: string,
  format: ModuleFormat | undefined,
  hasTypes = false,
): ReturnType<typeof parse> {
  const plugins = [...PARSER.plugins!, ...(hasTypes ? ['typescript' as const] : [])];
  if (format) return parse(code, { ...PARSER, plugins, sourceType: format });
  try {
    return parseAs(code, 'commonjs', hasTypes);
  } catch (error) {
    try {
      return parseAs(code, 'module', hasTypes);
    } catch (moduleError) {
      // The reading that got further is the one that the author meant.
      throw (moduleError as { pos: number }).pos > (error as { pos: number }).pos ? moduleError : error;
    }
  }
}

/** Adds probes to JavaScript. Throws Babel's error if the code does not parse. */
export function instrument(code: string, options: InstrumentOptions): Instrumented {
  if (code.includes(MARK)) throw new Error('it holds two vertical tabs in a row, which mark probes');
  const { program: root } = parseAs(code, options.format, options.hasTypes);
  const defaults = { origins: asWritten(code), isIgnored: () => false, isScript: false };
  const walk = new Walk(code, { ...defaults, ...options }, STEPS);
  walk.visit(root, root);
  placeLineCalls(walk);
  placeCallbacks(walk);
  placeRepeated(walk);
  if (options.mode === 'sample') walk.sites.table.outline = outlineOf(root);
  const format = root.sourceType === 'module' ? 'module' : 'commonjs';
  return { code: walk.output(), format, sites: walk.sites.table };
}

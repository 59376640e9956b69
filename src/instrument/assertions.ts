// A failed `assert(x)` quotes its own source, which Node finds by the column of the call. Probes shift that column, so
// we wrap the statement in a `try` that passes the original text to run/runtime/assertions.ts.

import type * as t from '@babel/types';
import { BUFFER, SUPPORT } from './contract.js';
import type { Step } from './walk.js';

const ASSERT = /^\W*(0, *)?[\w$.]*(assert|\bok\b|\bstrict\b)[\w$.]*\W*$/i;

/** `assert(x);` becomes `try{assert(x);}catch(e){throw r.mendAssertion(e,"assert(x)")}` */
export const expressionStatement: Step<t.ExpressionStatement> = (walk, node) => {
  const { expression: call } = node;
  const textOf = ({ start, end }: t.Node): string => walk.code.slice(start!, end!);
  const isShort = ({ start, end }: t.Node): boolean => end! - start! < 60;
  if (
    call.type !== 'CallExpression' ||
    call.arguments.length !== 1 ||
    !isShort(call.callee) ||
    !ASSERT.test(textOf(call.callee))
  ) {
    return walk.visit(call, node);
  }
  const indentation = new RegExp(`\\r?\\n[ \\t]{0,${call.loc!.start.column}}`, 'g');
  const text = JSON.stringify(
    textOf(call)
      .replace(indentation, '\n  ')
      .replace(/[\u2028\u2029]/g, ' '),
  );
  walk.before(node, 'try{');
  walk.visit(call, node);
  walk.after(node, `}catch(${BUFFER}e){throw ${SUPPORT}.mendAssertion(${BUFFER}e,${text})}`);
};

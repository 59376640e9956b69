// On the sample clock, V8 says where a function starts and which lines it was on. The outline says what is really there, so
// that a sample can be checked against the source.

import type { Node, Program } from '@babel/types';
import type { Outline } from './contract.js';
import { forEachChild, isCall, isMath } from './syntax.js';

/** Nodes that only hold others, or that cost nothing to evaluate. */
const RESTING =
  /^(Identifier|ThisExpression|(String|Numeric|Boolean|Null)Literal|Variable\w+|(Block|Empty|Expression)Statement|ClassBody|TS\w+)$/;

const HEAVY = /^((For\w*|While|DoWhile)Statement|(Optional)?CallExpression|NewExpression|SpreadElement)$/;

/** The top level comes first, and then each function and class in the order of their starts. */
export function outlineOf(program: Program): Outline[] {
  const all: Outline[] = [];
  const enter = (node: Node, body: Node): void => {
    const [{ start, end }, bodyStart] = [node.loc!, body.loc!.start];
    const outline: Outline = {
      start: [start.line, start.column],
      bodyStart: [bodyStart.line, bodyStart.column],
      lastLine: end.line,
      working: [],
      heavy: [],
      hasCalls: false,
    };
    all.push(outline);
    const working = new Set(node === program ? [] : [start.line, bodyStart.line, end.line]);
    const heavy: [number, number][] = [];
    const visit = (child: Node): void => {
      if (HEAVY.test(child.type)) heavy.push([child.loc!.start.line, child.loc!.end.line]);
      if (!RESTING.test(child.type)) working.add(child.loc!.start.line).add(child.loc!.end.line);
      outline.hasCalls ||= isCall(child) && !isMath(child);
      if ('body' in child && /Function|Method|^Class(Decl|Expr)/.test(child.type) && child.body) {
        enter(child, child.body as Node);
      } else {
        forEachChild(child, visit);
      }
    };
    forEachChild(node, visit);
    outline.working = [...working].sort((a, b) => a - b);
    // The ranges come in the order of their starts.
    let [next, until] = [0, 0];
    outline.heavy = outline.working.filter((line) => {
      for (; heavy[next]?.[0] <= line; next++) until = Math.max(until, heavy[next][1]);
      return line <= until;
    });
  };
  enter(program, program);
  const [top, ...rest] = all;
  return [top, ...rest.sort((a, b) => a.start[0] - b.start[0] || a.start[1] - b.start[1])];
}

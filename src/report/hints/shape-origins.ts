// Looks through a run's files for the code that makes objects with some keys, and for what spoils their shapes there.

import type * as t from '@babel/types';
import { forEachChild } from '../../instrument/syntax.js';
import { parseWritten } from '../../instrument/written.js';
import type { FileProfile } from '../../profile/types.js';
import type { Figures } from './figures.js';
import { calleeOf, dotted, holds, isMember } from './shapes.js';

const MOST_FILES = 30;
const MOST_CHARACTERS = 200_000;
/** V8 copes with up to four shapes in one place. */
const MANY_SHAPES = 5;

export interface Origins {
  /** A sentence that names the likely origin. */
  origin?: string;
  /** Whether each key is seen to be given a number, and nothing else, in an object that no other code wraps. */
  arePlain: boolean;
  /** Whether a getter or a proxy may stand behind one. */
  haveGetters: boolean;
}

const nameOf = (key: t.Node): string => (key.type === 'StringLiteral' ? key.value : dotted(key));

/** The keys that a node gives values to. A template may be the text of JSON. */
function keysSetBy(node: t.Node): string[] {
  if (node.type === 'ObjectProperty' || node.type === 'ClassProperty') {
    return node.computed ? [] : [nameOf(node.key)];
  }
  if (node.type === 'TemplateElement') return [...node.value.raw.matchAll(/"(\w+)":/g)].map(([, key]) => key);
  const target = node.type === 'AssignmentExpression' && node.operator === '=' && node.left;
  return target && isMember(target) && !target.computed ? [dotted(target.property)] : [];
}

/** Whether a part of a computed key shows that this is a name, and not an index. */
const isText = (node: t.Node): boolean =>
  node.type === 'StringLiteral' ||
  node.type === 'TemplateLiteral' ||
  /key|name|field|prop|^k$/i.test(dotted(node));

function hasVaryingKey(node: t.Node): boolean {
  if (node.type === 'ObjectProperty') return node.computed;
  const target = node.type === 'AssignmentExpression' && node.left;
  if (target && isMember(target) && target.computed) return holds(target.property, isText);
  return (
    node.type === 'TemplateLiteral' && node.quasis.slice(1).some(({ value }) => /^\w*":/.test(value.raw))
  );
}

/** Arithmetic on anything but a number is slow for reasons of its own. */
const mayBeNoNumber = (node: t.Node): boolean =>
  /^(StringLiteral|TemplateLiteral|BigIntLiteral|NewExpression|CallExpression)$/.test(node.type) &&
  !calleeOf(node).startsWith('Math.');

/** As `reactive({…})` may, which gives a proxy. */
const isWrapping = (node: t.Node): boolean =>
  node.type === 'CallExpression' &&
  node.arguments[0]?.type === 'ObjectExpression' &&
  !/^Object\.|\.push$/.test(calleeOf(node));

export function originsOf(keys: Set<string>, { file: home, run }: Figures): Origins {
  const found: Origins = { arePlain: false, haveGetters: false };
  const unset = new Set(keys);
  let mayBeOther = false;
  const setsOne = (node: t.Node): boolean =>
    holds(node, (inner) => keysSetBy(inner).some((key) => keys.has(key)));

  function search({ path, source, sites }: FileProfile): void {
    const program = parseWritten(source, path, {
      createParenthesizedExpressions: false,
      allowReturnOutsideFunction: true,
    });
    const isMadeWithOne = (key: string): boolean =>
      holds(
        program!,
        (node) =>
          /^(ObjectExpression|ClassBody)$/.test(node.type) &&
          holds(node, (inner) => keysSetBy(inner).includes(key)) &&
          setsOne(node),
      );

    /** `around` is the innermost function, or else the statement at the top level. `outerRuns` is how often the nearest site above ran. */
    function look(node: t.Node, around: t.Node, outerRuns: number): void {
      const { line, column } = node.loc!.start;
      const runs = /Statement|Declaration|Function/.test(node.type)
        ? (sites.find((site) => site[0] === line && site[1] === column)?.[3] ?? outerRuns)
        : outerRuns;
      const place = path === home.path ? `Line ${line}` : `${path}:${line}`;
      for (const key of keysSetBy(node)) unset.delete(key);
      mayBeOther ||=
        (keysSetBy(node).some((key) => keys.has(key)) && holds(node, mayBeNoNumber)) ||
        (isWrapping(node) && setsOne(node));
      found.haveGetters ||=
        ('kind' in node && node.kind === 'get' && 'key' in node && keys.has(nameOf(node.key))) ||
        (calleeOf(node) === 'Object.defineProperty' &&
          holds(node, (inner) => inner.type === 'StringLiteral' && keys.has(inner.value))) ||
        (/^Proxy\b/.test(calleeOf(node)) && runs > 0);
      const deleted = node.type === 'UnaryExpression' && node.operator === 'delete' && node.argument;
      if (
        deleted &&
        runs >= MANY_SHAPES &&
        isMember(deleted) &&
        (setsOne(around) || (!deleted.computed && isMadeWithOne(dotted(deleted.property))))
      ) {
        found.origin ??= `${place} deletes a key, which turns an object into a dictionary. Set it to undefined instead.`;
      } else if (runs >= MANY_SHAPES && /^Class(Declaration|Expression)$/.test(node.type) && setsOne(node)) {
        found.origin ??= `${place} declares a class each time that it runs, and each has shapes of its own. Declare it once.`;
      } else if (runs >= MANY_SHAPES && hasVaryingKey(node) && setsOne(around)) {
        found.origin ??= `${place} makes objects whose keys vary, so they have many shapes. Copy them into objects with fixed keys.`;
      }
      forEachChild(node, (child) =>
        look(child, /Function|Method/.test(child.type) || node === program ? child : around, runs),
      );
    }
    if (program) look(program, program, 1);
  }

  const mayMatter = ({ source }: FileProfile): boolean =>
    source.length <= MOST_CHARACTERS && [...keys, 'Proxy'].some((key) => source.includes(key));
  for (const file of [home, ...run.files.filter(({ path }) => path !== home.path)]
    .filter(mayMatter)
    .slice(0, MOST_FILES)) {
    search(file);
  }
  return { ...found, arePlain: unset.size === 0 && !mayBeOther };
}

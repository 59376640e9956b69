// A line that does little but read properties, and takes many times what that should. Its objects then have many shapes, or none.

import type * as t from '@babel/types';
import { counted, duration } from '../../../profile/numbers.js';
import type { Cause } from '../cause.js';
import type { Figures } from '../figures.js';
import { allPaths } from '../functions.js';
import { originsOf } from '../shape-origins.js';
import { dotted, isMember } from '../shapes.js';

/** With fewer hits, V8 may not have optimized the line. */
const LEAST_HITS = 1e6;
/** A read of an object of one shape takes a fraction of a nanosecond. It must be far slower if nothing in the code explains it. */
const SLOW_MS = { explained: 1.2e-6, unexplained: 4e-6, line: 3.5e-6 };
const LEAST_UNEXPLAINED_READS = 3;
/** In a heap above this size, the reads may only be missing the processor's caches. */
const SMALL_HEAP_BYTES = 32e6;

/** All that such a line may hold. None of these takes time, or allocates more than a number. */
const QUICK =
  /^(Identifier|PrivateName|(Numeric|String|Boolean|Null)Literal|(This|(Optional)?Member|Binary|Logical|Assignment|Update|Unary|Conditional)Expression|(Expression|If|Return|Block|For|ForOf|While|Continue|Break)Statement|Variable\w+|TS\w+)$/;
const SLOW_OPERATORS = /^(\*\*|%|\/)=?$|^(in|instanceof|delete)$/;
const ON_NUMBERS = /^(-|\*|<|>)=?$/;

const operatorOf = (node: t.Node): string => ('operator' in node ? node.operator : '');

/** The time of one hit, unless the line called anything, as it does a getter or a proxy's trap. */
function hitMs(node: t.Node, figures: Figures): number {
  const { hits = 0, selfMs = 0, totalMs = 0, waits } = figures.lineOf(node) ?? {};
  return hits >= LEAST_HITS && selfMs >= figures.leastMs && totalMs < 1.02 * selfMs && !waits
    ? selfMs / hits
    : 0;
}

export const slowReads: Cause = {
  name: 'slow-reads',
  mayApply: (node, figures) =>
    isMember(node) && figures.run.areTimesFine && hitMs(node, figures) >= SLOW_MS.line,
  examine(path, figures) {
    const { line } = path.node.loc!.start;
    const nodes = allPaths(path).flatMap(({ node }) => (node.loc!.start.line === line ? node : []));
    const members = nodes.filter(isMember);
    const keys = members.flatMap(({ computed, property }) =>
      computed || dotted(property) === 'length' ? [] : dotted(property),
    );
    const isQuick = nodes.every((node) => QUICK.test(node.type) && !SLOW_OPERATORS.test(operatorOf(node)));
    const ms = hitMs(path.node, figures);
    if (members[0] !== path.node || !isQuick || keys.length === 0 || ms / keys.length < SLOW_MS.explained) {
      return undefined;
    }

    const { origin, arePlain, haveGetters } = originsOf(new Set(keys), figures);
    const isSure =
      arePlain &&
      keys.length === members.length &&
      new Set(keys).size >= LEAST_UNEXPLAINED_READS &&
      ms / keys.length >= SLOW_MS.unexplained &&
      figures.run.heapBytes < SMALL_HEAP_BYTES &&
      nodes.some((node) => ON_NUMBERS.test(operatorOf(node)));
    if (haveGetters || !(origin ?? isSure)) return undefined;
    const reason =
      origin ?? 'Its objects may have many shapes. Make them all with the same keys, in the same order.';
    return { text: `${duration(ms, 2)} for ${counted(keys.length, 'property read')} is slow. ${reason}` };
  },
};

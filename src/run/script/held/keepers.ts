// Names the variables, fields and emitters that keep most of the heap. It starts from the script's variables in a heap
// snapshot, and goes down through their fields for as long as one field holds much.
//
// No value from the heap is reported. A key of an object may be one, so a name is only used if the source spells it out.

import { remembered } from '../../../profile/remembered.js';
import type { Keeper } from '../../../profile/types.js';
import type { FoundKeeper, Unit } from '../../runtime/messages.js';
import type { Support } from '../../runtime/support.js';
import type { Inspector } from '../../../system/inspector.js';
import { OWN_CODE, isInside, pathOfScript } from '../../../system/paths.js';
import { isBuiltin } from '../../../system/pristine.js';
import { nameInScope } from './scope-names.js';
import { Shares } from './shares.js';
import { Snapshot } from './snapshot.js';
import { countOf, fieldOf, moduleVariables, type Variable } from './variables.js';

const MOST_KEEPERS = 8;
const DEEPEST = 4;
/** A keeper has at least this many bytes, and this share of all that is held. */
const LEAST_BYTES = 500_000;
const LEAST_SHARE = 0.03;
/** We fill one of these with values, and find it in the snapshot by the name of its class. */
class LinetickKeptValues {}

const KINDS: Record<string, Keeper['kind'] | undefined> = {
  Map: 'Map',
  WeakMap: 'Map',
  Set: 'Set',
  Array: 'array',
};

function matchesIn(units: Unit[], pattern: RegExp): Set<string> {
  return new Set(units.flatMap((unit) => unit.sources).flatMap(({ source }) => source.match(pattern) ?? []));
}

class Finder {
  private readonly heap = new Snapshot();
  private readonly shares = new Shares(this.heap, (closure) => isInside(this.pathOf(closure), OWN_CODE));
  /** By V8's record of a function, which all its closures share. */
  private readonly scriptPath = remembered((shared: number) => {
    const { heap } = this;
    const script = Math.max(heap.inner(shared, 'script'), heap.inner(shared, 'script_or_debug_info'));
    const name = heap.inner(script, 'name');
    return (name >= 0 && pathOfScript(heap.nameOf(name))) || '';
  });
  private readonly words: Set<string>;

  constructor(
    private readonly inspector: Inspector,
    private readonly units: Unit[],
    private readonly leastBytes: number,
  ) {
    this.words = matchesIn(units, /#?[\p{ID_Start}_$][\p{ID_Continue}$]*/gu);
  }

  /** `known` have their values in the marked object, under their indexes. */
  find(known: Variable[]): FoundKeeper[] {
    const { heap, shares } = this;
    const marked = new Map<string, number[]>();
    const closures: number[] = [];
    for (let node = 0; node < heap.nodeCount; node++) {
      const type = heap.typeOf(node);
      if (type === 'closure') closures.push(node);
      if (type !== 'object' || heap.nameOf(node) !== LinetickKeptValues.name) continue;
      for (const edge of heap.edgesOf(node)) marked.set(heap.edgeName(edge), [heap.target(edge)]);
    }
    const nodesOf = (...names: string[]): number[] => names.flatMap((name) => marked.get(name) ?? []);
    shares.bar(nodesOf('support', 'stack', 'memory'));
    const captured = this.capturedBy(closures);
    // A variable of a function that runs often is itself kept by something, which is the better answer.
    const rounds = [
      [
        ...known.map((each, index) => ({ ...each, nodes: nodesOf(`at${index}`) })),
        ...captured.filter(({ nodes }) => nodes.length === 1),
      ],
      this.globalsOf(nodesOf('global')[0]),
      captured.filter(({ nodes }) => nodes.length > 1),
    ];
    return rounds.flatMap((variables) => {
      const wereFree = shares.claim(variables.flatMap(({ nodes }) => nodes));
      let at = 0;
      return variables.flatMap((each) =>
        this.keepersIn({ ...each, nodes: each.nodes.filter(() => wereFree[at++]) }),
      );
    });
  }

  private pathOf(closure: number): string {
    return this.scriptPath(this.heap.inner(closure, 'shared'));
  }

  /** The globals that the script names as such. The others are Node's. What the script sees is a proxy for their object. */
  private globalsOf(proxy: number): Variable[] {
    const { heap } = this;
    const named = matchesIn(this.units, /(?<=\bglobal(?:This)?\.)[\w$]+/g);
    const holder = heap.inner(heap.inner(proxy, 'map'), 'prototype');
    return (holder < 0 ? [] : heap.edgesOf(holder))
      .filter((edge) => heap.edgeType(edge) === 'property' && named.has(heap.edgeName(edge)))
      .map((edge) => ({
        name: `globalThis.${heap.edgeName(edge)}`,
        nodes: [heap.target(edge)],
        value: fieldOf(globalThis, heap.edgeName(edge)),
      }));
  }

  /** The variables that the script's functions have captured. */
  private capturedBy(closures: number[]): Variable[] {
    const { heap } = this;
    const byPath = new Map(this.units.map((unit) => [unit.path, unit]));
    const seen = new Set<number>();
    const variables = new Map<string, Variable>();
    for (const closure of closures) {
      const unit = byPath.get(this.pathOf(closure));
      let context = unit ? heap.inner(closure, 'context') : -1;
      while (context >= 0 && !seen.has(context) && heap.typeOf(context) === 'object') {
        seen.add(context);
        const slots = heap.edgesOf(context).filter((edge) => /^(context|hidden)$/.test(heap.edgeType(edge)));
        for (const [index, edge] of slots.entries()) {
          const name = heap.edgeName(edge);
          const key = `${heap.inner(context, 'scope_info')} ${name || index}`;
          if (!variables.has(key) && (!name || this.words.has(name))) {
            variables.set(key, { unit, name, nodes: [], seenBy: [closure, heap.target(edge)] });
          }
          variables.get(key)?.nodes.push(heap.target(edge));
        }
        context = heap.inner(context, 'previous');
      }
    }
    return [...variables.values()];
  }

  private keepersIn(variable: Variable): FoundKeeper[] {
    const { unit, nodes, value } = variable;
    // A variable that holds one of Node's modules leads to that module's code, which is not the script's to free.
    const isAskedFor = ({ source }: { source: string }): boolean =>
      new RegExp(`['"](node:)?${variable.name}['"]`).test(source);
    if (isBuiltin(variable.name) && unit?.sources.some(isAskedFor)) return [];
    const bytes = nodes.reduce((total, node) => total + this.shares.bytesOf(node), 0);
    if (bytes < this.leastBytes) return [];
    const name = variable.name || this.nameOf(...variable.seenBy!);
    const found: FoundKeeper[] =
      nodes.length > 1
        ? [{ names: [name], kind: 'closures', count: nodes.length, bytes }]
        : this.descend(nodes[0], name.split('.'), value);
    return found.map((each) => ({ ...each, base: unit?.base }));
  }

  private nameOf(closure: number, value: number): string {
    const { heap } = this;
    const valueId = heap.typeOf(value).includes('string') ? -1 : heap.idOf(value);
    const name = nameInScope(this.inspector, heap.idOf(closure), valueId);
    return name && this.words.has(name) ? name : '(unnamed)';
  }

  private descend(node: number, names: string[], value: unknown): FoundKeeper[] {
    const { heap, shares } = this;
    const fields = heap
      .edgesOf(node)
      .filter((edge) => heap.edgeType(edge) === 'property')
      .map((edge) => ({
        name: heap.edgeName(edge).replace(/^<symbol (#.*)>$/, '$1'),
        child: heap.target(edge),
      }));
    const large = fields.filter(
      ({ name, child }) =>
        shares.isUnder(child, node) &&
        shares.bytesOf(child) >= this.leastBytes &&
        this.words.has(name) &&
        name !== '_events',
    );
    // In a linked list, the same field comes again and again.
    const isChain = large.some(({ name, child }) =>
      heap.edgesOf(child).some((edge) => heap.edgeName(edge) === name),
    );
    const entered = isChain || names.length >= DEEPEST ? [] : large;
    const inner = entered.flatMap(({ name, child }) =>
      this.descend(child, [...names, name], fieldOf(value, name)),
    );
    const bytes = entered.reduce((left, { child }) => left - shares.bytesOf(child), shares.bytesOf(node));
    if (bytes < this.leastBytes) return inner;
    const events = fields.find(({ name, child }) => name === '_events' && shares.isUnder(child, node));
    const isEmitter = events !== undefined && shares.bytesOf(events.child) >= bytes / 2;
    const plainKind = heap.typeOf(node).includes('string')
      ? 'string'
      : (KINDS[heap.nameOf(node)] ?? 'object');
    const kind = isEmitter ? 'emitter' : plainKind;
    return [{ names, kind, count: countOf(value, kind), bytes }, ...inner];
  }
}

export function findKeepers(
  inspector: Inspector,
  support: Support,
  units: Unit[],
  heldBytes: number,
): FoundKeeper[] {
  const known = moduleVariables(support, units);
  const values = Object.fromEntries(known.map(({ value }, index) => [`at${index}`, value]));
  const { stack, memory } = support;
  support.handedOver = Object.assign(new LinetickKeptValues(), values, {
    support,
    stack,
    memory,
    global: globalThis,
  });
  const keepers = new Finder(inspector, units, Math.max(LEAST_BYTES, LEAST_SHARE * heldBytes)).find(known);
  support.handedOver = undefined;
  return keepers.sort((a, b) => b.bytes - a.bytes).slice(0, MOST_KEEPERS);
}

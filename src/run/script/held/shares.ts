// Shares the heap out among some variables. Each object goes to the variable that reaches it in the fewest steps, so no
// byte counts twice, and an object that two variables keep still counts for one of them.

import type { Snapshot } from './snapshot.js';

/** V8's own edges that lead from an object to code, to shapes, or to everything. */
const LEADS_AWAY = new Set([
  'map',
  'shared',
  'code',
  'feedback_cell',
  'scope_info',
  'native_context',
  'extension',
]);

const UNSEEN = -1;
const ROOT = -2;

export class Shares {
  /** By node: the node that it was first reached from, and its bytes with those of all that it first reached. */
  private readonly parent: Int32Array;
  private readonly bytes: Float64Array;
  private readonly queue: Uint32Array;
  private length = 0;

  /** `isBarrier` is asked about functions, and stops the walk at linetick's own. */
  constructor(
    private readonly heap: Snapshot,
    private readonly isBarrier: (closure: number) => boolean,
  ) {
    this.parent = new Int32Array(heap.nodeCount).fill(UNSEEN);
    this.bytes = new Float64Array(heap.nodeCount);
    this.queue = new Uint32Array(heap.nodeCount);
  }

  /** Keeps every walk out of some nodes. */
  bar(nodes: number[]): void {
    for (const node of nodes) this.parent[node] = ROOT;
  }

  /** Gives some nodes all that they reach and nobody has yet. Returns, for each, whether it was still free itself. */
  claim(roots: number[]): boolean[] {
    const { heap, parent, bytes, queue } = this;
    const first = this.length;
    const wereFree = roots.map((root) => this.reach(root, ROOT));
    for (let at = first; at < this.length; at++) {
      const node = queue[at];
      if (heap.typeOf(node) === 'closure' && this.isBarrier(node)) continue;
      for (let edge = heap.firstEdge[node]; edge < heap.firstEdge[node + 1]; edge++) {
        if (parent[heap.target(edge)] === UNSEEN && this.keeps(edge)) this.reach(heap.target(edge), node);
      }
    }
    for (let at = this.length - 1; at >= first; at--) {
      const node = queue[at];
      bytes[node] += heap.sizeOf(node);
      if (parent[node] !== ROOT) bytes[parent[node]] += bytes[node];
    }
    return wereFree;
  }

  bytesOf(node: number): number {
    return this.bytes[node];
  }

  /** Whether `child` is counted under `node` by a direct step. */
  isUnder(child: number, node: number): boolean {
    return this.parent[child] === node;
  }

  private reach(node: number, from: number): boolean {
    if (this.parent[node] !== UNSEEN) return false;
    this.parent[node] = from;
    this.queue[this.length++] = node;
    return true;
  }

  private keeps(edge: number): boolean {
    const { heap } = this;
    const [type, target] = [heap.edgeType(edge), heap.target(edge)];
    if (type === 'weak' || type === 'shortcut') return false;
    if (type === 'internal' && LEADS_AWAY.has(heap.edgeName(edge))) return false;
    if (type === 'property' && heap.edgeName(edge) === '__proto__') return false;
    const kind = heap.typeOf(target);
    if (kind === 'hidden') return !heap.nameOf(target).startsWith('system / NativeContext');
    return kind !== 'code' && kind !== 'synthetic' && kind !== 'object shape';
  }
}

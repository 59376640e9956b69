import { Call, MAX_CALL_NODES, MAX_SITES, State, type Memory } from './layout.js';

/**
 * The line-level call tree. Recursion is folded, or one function calling itself from two lines would grow it
 * without end. Folding drops no line from a path, and joins no two lines that did not call each other.
 */
export class CallTree {
  private readonly steps = new Map<number, number>();

  constructor(private readonly memory: Memory) {}

  /** The node for `place` when it is called from `parent`. */
  step(parent: number, place: number): number {
    const key = parent * MAX_SITES + place;
    let node = this.steps.get(key);
    if (node !== undefined) return node;
    node = this.foldBack(parent, place) || this.grow(parent, place);
    if (this.steps.size < 4 * MAX_CALL_NODES) this.steps.set(key, node);
    return node;
  }

  /** The ancestor to go back to, if everything since it has been seen on this path before; otherwise 0. */
  private foldBack(node: number, place: number): number {
    const { calls } = this.memory;
    while (node !== 0 && calls.get(node, Call.Place) !== place) {
      if (calls.get(node, Call.Repeats) === 0) return 0;
      node = calls.get(node, Call.Parent);
    }
    return node;
  }

  /**
   * In a full tree, a new path ends at its last known caller. Lines' own figures do not depend on the tree. There is more room
   * for roots, since their time would be in no node.
   */
  private grow(parent: number, place: number): number {
    const { calls, state } = this.memory;
    if (state[State.CallNodes] >= (parent === 0 ? 2 * MAX_CALL_NODES - 1 : MAX_CALL_NODES)) return parent;
    let earlier = parent;
    while (earlier !== 0 && calls.get(earlier, Call.Place) !== place) {
      earlier = calls.get(earlier, Call.Parent);
    }
    const node = state[State.CallNodes] + 1;
    calls.set(node, Call.Parent, parent);
    calls.set(node, Call.Place, place);
    calls.set(node, Call.Repeats, earlier === 0 ? 0 : 1);
    state[State.CallNodes] = node;
    return node;
  }
}

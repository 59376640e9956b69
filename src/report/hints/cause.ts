import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import type { Figures } from './figures.js';

export interface Finding {
  text: string;
  /** Where it can be fixed, and the code whose time it explains. Both are the examined node by default. */
  at?: t.Node;
  covers?: t.Node;
  faster?: { replaces: t.Node; code: string };
}

/** One well-known way to be slow. Where the evidence is not enough, it says nothing. */
export interface Cause {
  name: string;
  /** A quick look at a node on a hot line, before scopes are worked out. */
  mayApply(node: t.Node, figures: Figures): boolean;
  examine(path: NodePath, figures: Figures): Finding | undefined;
}
